//! The Akismet-compatible API, as a blog calls it.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::json;

use crate::harness::*;
use crate::mock::Mock;

const WORDPRESS: (&str, &str) = (
    "user-agent",
    "WordPress/6.4; https://blog.example | Akismet/5.3",
);

/// A server, and an Akismet key for it.
struct Blog {
    server: Server,
    key: String,
}

impl Blog {
    fn new() -> Self {
        let server = Server::start();
        let create_key = ["key", "create", "--role", "akismet", "--short"];
        let key = server.installation.run(&create_key).trim().to_owned();

        assert_eq!(key.len(), 12, "{key}");
        assert!(key.bytes().all(|byte| byte.is_ascii_hexdigit()), "{key}");
        Self { server, key }
    }

    fn call(&self, name: &str, headers: &[(&str, &str)], fields: &str) -> Reply {
        let fields = fields.replace(' ', "+");
        let form = format!("api_key={}&blog=https://blog.example&{fields}", self.key);

        let client = self.server.without_key();
        client.send("POST", &format!("/1.1/{name}"), headers, form)
    }

    /// The body, followed by a word for each header that changes its meaning.
    fn check(&self, headers: &[(&str, &str)], fields: &str) -> String {
        let reply = self.call("comment-check", headers, fields);

        let mut answer = reply.text.clone();
        if reply.header("x-akismet-error").is_some() {
            answer.push_str(" held");
        }
        if reply.header("x-akismet-pro-tip").is_some() {
            answer.push_str(" discard");
        }
        answer
    }
}

#[test]
fn the_key_may_come_any_way_and_only_an_akismet_key_works() {
    let Blog { server, key } = Blog::new();
    let client = server.without_key();
    let verify = |prefix: &str, headers: &[(&str, &str)], form: &str| {
        let path = format!("{prefix}/1.1/verify-key");
        client.send("POST", &path, headers, form).text
    };
    let in_form = |form: String| verify("", &[], &form);

    // Given both, it is `key` that is verified.
    assert_eq!(in_form(format!("key={key}&api_key=old")), "valid");
    assert_eq!(in_form(format!("key=new&api_key={key}")), "invalid");

    let host = format!("{key}.spam.example");
    assert_eq!(verify("", &[("host", &host)], ""), "valid");

    let basic = format!("Basic {}", BASE64_STANDARD.encode(format!("{key}.x:x")));
    assert_eq!(verify("", &[("authorization", &basic)], ""), "valid");

    assert_eq!(verify(&format!("/akismet/{key}"), &[], ""), "valid");

    assert_eq!(in_form(format!("key={}", server.key)), "invalid");

    // The two wrong keys above count towards the limit on guesses.
    let guesses: Vec<String> = (0..30).map(|n| in_form(format!("key={n:012x}"))).collect();
    assert_eq!(guesses[27..], ["invalid", "unavailable", "unavailable"]);
}

#[test]
fn verdicts_and_limits_map_to_what_each_client_understands() {
    let blog = Blog::new();

    let comments = [HONEST, DOUBTFUL, BLATANT].map(|text| format!("comment_content={text}"));
    let answers = |headers: &[_]| comments.clone().map(|fields| blog.check(headers, &fields));
    assert_eq!(answers(&[]), ["false", "true", "true discard"]);
    assert_eq!(
        answers(&[WORDPRESS]),
        ["false", "false held", "true discard"]
    );

    let from_one_ip = "user_ip=192.0.2.1&comment_content=Thanks";
    let flood: Vec<String> = (0..6).map(|_| blog.check(&[], from_one_ip)).collect();
    assert_eq!(flood[4..], ["false", "true"]);
    assert_eq!(blog.check(&[WORDPRESS], from_one_ip), "false held");

    let trapped = "comment_content=Thanks&honeypot_field_name=trap&trap=x";
    assert_eq!(blog.check(&[], trapped), "true");
}

#[test]
fn test_values_answer_as_documented_and_store_nothing() {
    let blog = Blog::new();
    let by_an_admin = format!("user_role=editor,administrator&comment_content={BLATANT}");
    let marked_as_test = format!("is_test=true&comment_content={DOUBTFUL}");

    for (fields, answer) in [
        ("comment_author=akismet-guaranteed-spam", "true"),
        ("comment_author=viagra-test-123", "true"),
        (
            "comment_author_email=akismet-guaranteed-spam@example.com",
            "true",
        ),
        (&by_an_admin, "false"),
        (&marked_as_test, "true"),
    ] {
        assert_eq!(blog.check(&[], fields), answer, "{fields}");
    }

    let feedback = blog.call("submit-spam", &[], "is_test=1&comment_content=x");
    assert_eq!(feedback.text, "Thanks for making the web a better place.");

    assert_empty(&blog.server.list("/v1/submissions"));
}

#[test]
fn text_is_decoded_and_forwarded_secrets_are_not_kept() {
    let blog = Blog::new();
    let koi8 = (
        "content-type",
        "application/x-www-form-urlencoded; charset=KOI8-R",
    );

    blog.check(&[], "blog_charset=windows-1251&comment_content=%E4%E0 it's");
    blog.check(&[koi8], "comment_content=%C4%C1 it's");
    blog.check(
        &[],
        "blog_charset=ISO-8859-1&comment_content=%D0%B4%D0%B0 it's",
    );
    blog.check(
        &[WORDPRESS],
        "comment_content=%D0%B4%D0%B0 it%5C's&POST_password=hunter2&HTTP_AUTHORIZATION=hunter2",
    );

    let items = blog.server.list("/v1/submissions");
    assert_eq!(column(&items, "content"), ["да it's"; 4]);

    let installation = &blog.server.installation;
    let dump = installation
        .with_app(async |app| app.store().dump(&installation.0.location).await.unwrap());
    assert_lacks(&dump, "hunter2");
}

#[test]
fn speaks_http_1_0() {
    let blog = Blog::new();
    let mut stream = blog.server.connect();

    let head = "POST /1.1/verify-key HTTP/1.0\r\nContent-Length: 16\r\n\r\n";
    write!(stream, "{head}key={}", blog.key).unwrap();
    let reply = std::io::read_to_string(stream).unwrap();

    assert_starts_with(&reply, "HTTP/1.0 200");
    assert_ends_with(&reply, "\r\n\r\nvalid");
}

#[test]
fn feedback_finds_the_earlier_check_and_applies_once() {
    let blog = Blog::new();
    let as_checked = "comment_content=It%5C's <b>fine</b> by me&comment_author=Jo";
    let as_reported = "comment_content=It's fine by me&comment_author=Jo";
    blog.check(&[WORDPRESS], as_checked);

    for _ in 0..2 {
        blog.call("submit-spam", &[WORDPRESS], as_reported);
    }
    blog.call("submit-ham", &[], "comment_content=Never checked here");

    let items = blog.server.list("/v1/submissions");
    assert_eq!(column(&items, "label"), ["ham", "spam"]);
    assert_eq!(blog.server.history(&items[1]), ["submit", "spam"]);
}

#[test]
fn a_decision_is_called_back_to_the_registered_origin_only() {
    let blog = Blog::new();
    let own_site = Mock::start();
    let other_site = Mock::start();
    blog.server.configure(json!({"origins": [own_site.url]}));
    let check_with_callback = |site: &Mock, text| {
        let fields = format!("comment_content={text}&callback={}/hook", site.url);
        let reply = blog.call("comment-check", &[WORDPRESS], &fields);
        json!({"id": reply.header("x-akismet-guid")})
    };
    let elsewhere = check_with_callback(&other_site, "Thanks");
    let item = check_with_callback(&own_site, DOUBTFUL);

    blog.server.decide(&elsewhere, "spam");
    blog.server.decide(&item, "approve");
    let expected = json!({
        "key": blog.key,
        "endpoint": "comment-check",
        "comments": [{"guid": item["id"], "result": "false"}],
    });
    assert_eq!(own_site.await_request(1).json(), expected);

    // WordPress repeats the decision to us, then changes its mind. Neither goes back to it.
    for call in ["submit-ham", "submit-spam"] {
        blog.call(call, &[WORDPRESS], &format!("comment_content={DOUBTFUL}"));
    }
    assert_eq!(blog.server.history(&item), ["submit", "approve", "spam"]);
    assert_eq!(blog.server.list("/v1/deliveries").len(), 1);
    assert_empty(&other_site.received());
}

#[test]
fn the_account_calls_have_their_shapes() {
    let blog = Blog::new();
    let key = &blog.key;
    blog.check(&[], &format!("comment_content={BLATANT}"));

    assert_eq!(blog.call("deactivate", &[], "").text, "deactivated");
    assert_eq!(blog.call("test", &[], "").text, "connected");

    let subscription = blog.call("get-subscription", &[], "").json;
    assert_eq!(subscription["status"], "active");

    let stats = blog.call("get-stats", &[], "from=6-months").json;
    assert_eq!(stats["spam"], 1);

    let usage = blog.server.get(&format!("/1.2/usage-limit?api_key={key}"));
    let expected = json!({"limit": "none", "usage": 1, "percentage": "0.00", "throttled": false});
    assert_eq!(usage, expected);

    let sites = blog.server.get(&format!("/1.2/key-sites?api_key={key}"));
    let today = sluicegate_store::Timestamp::now().date();
    let month = &today[.."YYYY-MM".len()];
    assert_eq!(sites[month][0]["api_calls"], 1, "{sites}");
}

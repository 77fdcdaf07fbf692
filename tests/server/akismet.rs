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

    // A neighbour's guesses lock out no right key.
    for _ in 0..20 {
        assert_eq!(in_form(format!("key={key}")), "valid");
    }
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
    assert_eq!(flood[4..], ["false", "false"]);
    assert_eq!(blog.check(&[WORDPRESS], from_one_ip), "false held");

    let past_the_limit = format!("user_ip=192.0.2.1:80&comment_content={BLATANT}");
    assert_eq!(blog.check(&[WORDPRESS], &past_the_limit), "true discard");
    let latest = blog.server.list("/v1/submissions?limit=3");
    assert_eq!(
        column(&latest, "status"),
        ["blocked", "pending", "approved"]
    );

    let recheck = "user_ip=192.0.2.1&comment_content=Another&recheck_reason=retry";
    assert_eq!(blog.check(&[WORDPRESS], recheck), "false");

    let by_akismet = "comment_content=Thanks&POST_ak_hp_textarea=x";
    assert_eq!(blog.check(&[WORDPRESS], by_akismet), "false held");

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

#[test]
fn every_reply_to_a_check_has_a_guid() {
    let blog = Blog::new();
    let oversized = format!("padding={}", "x".repeat(4_300_000));
    let too_long = format!("comment_content={}", "x".repeat(1_100_000));

    for fields in [
        "comment_author=viagra-test-123",
        "key=wrong",
        "is_test=1",
        &oversized,
        &too_long,
    ] {
        let reply = blog.call("comment-check", &[WORDPRESS], fields);
        assert_starts_with(reply.header("x-akismet-guid").unwrap(), "unstored-");
    }
    assert_eq!(blog.server.warnings(), ["akismet_keyless"]);
}

#[test]
fn a_client_that_cannot_hold_hears_spam_for_doubt_and_never_for_an_honest_person() {
    let blog = Blog::new();
    let check = |kind: &str, text: &str| {
        blog.check(&[WORDPRESS], &format!("{kind}&comment_content={text}"))
    };

    assert_eq!(check("comment_type=contact-form", DOUBTFUL), "true");
    assert_eq!(check("comment_type=contact-form", HONEST), "false");
    assert_eq!(
        check("comment_type=review&comment_post_ID=1", DOUBTFUL),
        "false held"
    );
    assert_eq!(check("comment_type=listing", HONEST), "false");
    assert_eq!(
        check(
            "content_type=signup&comment_author=FREE MONEY winner prize",
            ""
        ),
        "false"
    );

    let latest = blog.server.list("/v1/submissions?limit=2");
    assert_eq!(column(&latest, "kind"), ["signup", "listing"]);
    assert_eq!(column(&latest, "status"), ["flagged", "pending"]);
}

#[test]
fn a_body_of_another_type_is_read_or_never_called_clean() {
    let blog = Blog::new();
    let path = format!("/akismet/{}/1.1/comment-check", blog.key);
    let send = |content_type, body: &[u8]| {
        let headers = [("content-type", content_type)];
        blog.server
            .without_key()
            .send("POST", &path, &headers, body)
    };
    let multipart = format!(
        "--cut\r\nContent-Disposition: form-data; name=\"comment_content\"\r\n\r\n\
         {BLATANT}\r\n--cut--"
    );
    let json = json!({"comment_content": BLATANT}).to_string();

    assert_eq!(
        send("multipart/form-data; boundary=cut", multipart.as_bytes()).text,
        "true"
    );
    assert_eq!(send("application/json", json.as_bytes()).text, "true");
    assert_eq!(
        column(&blog.server.list("/v1/submissions"), "content"),
        [BLATANT; 2]
    );

    assert_eq!(blog.check(&[], "content=Hello"), "true");

    let as_array = format!("comment_author=Jo&comment_content[0]={BLATANT}");
    assert_eq!(blog.check(&[], &as_array), "true discard");
    let as_object = json!({"comment_author": "Jo", "comment_content": {"a": BLATANT}});
    assert_eq!(
        send("application/json", as_object.to_string().as_bytes()).text,
        "true"
    );

    let compressed = send("application/gzip", b"\x1f\x8b\x08");
    assert_eq!(compressed.text, "true");
    assert!(compressed.header("x-akismet-debug-help").is_some());
}

#[test]
fn notes_and_first_checks_of_pingbacks_are_judged_and_not_stored() {
    let blog = Blog::new();

    assert_eq!(
        blog.check(&[WORDPRESS], "comment_type=note&comment_content=Thanks"),
        "false"
    );
    let pingback = "comment_type=pingback&akismet_pre_check=1&comment_author_url=http://gclnk.com";
    assert_starts_with(&blog.check(&[WORDPRESS], pingback), "true");

    assert_empty(&blog.server.list("/v1/submissions"));
    assert_eq!(blog.server.get("/1.2/compatible-plugins"), json!({}));
}

#[test]
fn a_recheck_with_a_link_that_was_never_screened_is_screened() {
    let blog = Blog::new();
    blog.check(&[WORDPRESS], "comment_content=Thanks");
    let recheck = |fields| blog.check(&[WORDPRESS], &format!("recheck_reason=retry&{fields}"));

    assert_eq!(recheck("comment_content=Thanks"), "false");
    assert_eq!(blog.server.list("/v1/submissions").len(), 1);
    assert_ne!(
        recheck("comment_content=<a href='http://gclnk.com'>Thanks</a>"),
        "false"
    );
    assert_ne!(
        recheck("comment_content=Thanks&comment_author_url=http://gclnk.com/a"),
        "false"
    );
}

#[test]
fn feedback_on_an_erased_item_stores_nothing() {
    let blog = Blog::new();
    let reply = blog.call("comment-check", &[], "comment_content=Private");
    let guid = reply.header("x-akismet-guid").unwrap();
    blog.server.decide(&json!({"id": guid}), "erase");

    blog.call(
        "submit-ham",
        &[],
        &format!("comment_content=Private&guid={guid}"),
    );

    assert_eq!(
        column(&blog.server.list("/v1/submissions"), "status"),
        ["erased"]
    );
}

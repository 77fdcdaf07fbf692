use std::io::{Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::json;

use crate::harness::*;
use crate::mock::Mock;

const WORDPRESS: (&str, &str) = (
    "user-agent",
    "WordPress/6.4; https://blog.example | Akismet/5.3",
);

struct Blog {
    server: Server,
    key: String,
}

impl Blog {
    fn new() -> Self {
        let server = Server::start();
        let key = server
            .installation
            .run(&["key", "create", "--role", "akismet", "--short"])
            .trim()
            .to_owned();
        assert!(key.len() == 12 && key.bytes().all(|byte| byte.is_ascii_hexdigit()));
        Self { server, key }
    }

    fn call(&self, name: &str, headers: &[(&str, &str)], fields: &str) -> Reply {
        let form = format!(
            "api_key={}&blog=https://blog.example&{}",
            self.key,
            fields.replace(' ', "+")
        );
        self.server
            .with_key("")
            .send("POST", &format!("/1.1/{name}"), headers, form)
    }

    /// The body, with the headers that change its meaning.
    fn check(&self, headers: &[(&str, &str)], fields: &str) -> String {
        let reply = self.call("comment-check", headers, fields);
        let marks = [
            ("x-akismet-error", " held"),
            ("x-akismet-pro-tip", " discard"),
        ]
        .map(|(name, mark)| reply.header(name).map_or("", |_| mark));
        reply.text + &marks.concat()
    }
}

#[test]
fn the_key_may_come_any_way_and_only_an_akismet_key_works() {
    let Blog { server, key } = Blog::new();
    let verify = |path: &str, headers: &[(&str, &str)], form: String| {
        server
            .with_key("")
            .send("POST", &format!("{path}/1.1/verify-key"), headers, form)
            .text
    };
    assert_eq!(verify("", &[], format!("key={key}&api_key=old")), "valid");
    assert_eq!(verify("", &[], format!("key=new&api_key={key}")), "invalid");
    assert_eq!(
        verify(
            "",
            &[("host", &format!("{key}.spam.example"))],
            String::new()
        ),
        "valid"
    );
    assert_eq!(
        verify(
            "",
            &[(
                "authorization",
                &format!("Basic {}", BASE64_STANDARD.encode(format!("{key}.x:x")))
            )],
            String::new()
        ),
        "valid"
    );
    assert_eq!(
        verify(&format!("/akismet/{key}"), &[], String::new()),
        "valid"
    );
    assert_eq!(verify("", &[], format!("key={}", server.key)), "invalid");
    let guesses: Vec<String> = (0..30)
        .map(|n| verify("", &[], format!("key={n:012x}")))
        .collect();
    assert_eq!(guesses[27..], ["invalid", "unavailable", "unavailable"]);
}

#[test]
fn verdicts_and_limits_map_to_what_each_client_understands() {
    let blog = Blog::new();
    let check = |headers: &[_]| {
        [HONEST, DOUBTFUL, BLATANT]
            .map(|text| blog.check(headers, &format!("comment_content={text}")))
    };
    assert_eq!(check(&[]), ["false", "true", "true discard"]);
    assert_eq!(check(&[WORDPRESS]), ["false", "false held", "true discard"]);
    let flood: Vec<String> = (0..6)
        .map(|_| blog.check(&[], "user_ip=192.0.2.1&comment_content=Thanks"))
        .collect();
    assert_eq!(flood[4..], ["false", "true"]);
    assert_eq!(
        blog.check(&[WORDPRESS], "user_ip=192.0.2.1&comment_content=Thanks"),
        "false held"
    );
    assert_eq!(
        blog.check(
            &[],
            "comment_content=Thanks&honeypot_field_name=trap&trap=x"
        ),
        "true"
    );
}

#[test]
fn test_values_answer_as_documented_and_store_nothing() {
    let blog = Blog::new();
    for (fields, answer) in [
        ("comment_author=akismet-guaranteed-spam".to_owned(), "true"),
        ("comment_author=viagra-test-123".to_owned(), "true"),
        (
            "comment_author_email=akismet-guaranteed-spam@example.com".to_owned(),
            "true",
        ),
        (
            format!("user_role=editor,administrator&comment_content={BLATANT}"),
            "false",
        ),
        (format!("is_test=true&comment_content={DOUBTFUL}"), "true"),
    ] {
        assert_eq!(blog.check(&[], &fields), answer, "{fields}");
    }
    assert_eq!(
        blog.call("submit-spam", &[], "is_test=1&comment_content=x")
            .text,
        "Thanks for making the web a better place."
    );
    assert!(blog.server.list("/v1/submissions").is_empty());
}

#[test]
fn text_is_decoded_and_forwarded_secrets_are_not_kept() {
    let blog = Blog::new();
    for (headers, fields) in [
        (
            &[][..],
            "blog_charset=windows-1251&comment_content=%E4%E0 it's",
        ),
        (
            &[(
                "content-type",
                "application/x-www-form-urlencoded; charset=KOI8-R",
            )],
            "comment_content=%C4%C1 it's",
        ),
        (
            &[],
            "blog_charset=ISO-8859-1&comment_content=%D0%B4%D0%B0 it's",
        ),
        (
            &[WORDPRESS],
            "comment_content=%D0%B4%D0%B0 it%5C's&POST_password=hunter2&HTTP_AUTHORIZATION=hunter2",
        ),
    ] {
        blog.check(headers, fields);
    }
    let items = blog.server.list("/v1/submissions");
    assert_eq!(column(&items, "content"), ["да it's"; 4]);
    let installation = &blog.server.installation;
    assert!(
        !installation
            .with_app(async |app| app.store().dump(&installation.0.location).await.unwrap())
            .contains("hunter2")
    );
}

#[test]
fn speaks_http_1_0() {
    let blog = Blog::new();
    let mut stream =
        std::net::TcpStream::connect(blog.server.url.trim_start_matches("http://")).unwrap();
    write!(
        stream,
        "POST /1.1/verify-key HTTP/1.0\r\nContent-Length: 16\r\n\r\nkey={}",
        blog.key
    )
    .unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    assert!(
        reply.starts_with("HTTP/1.0 200") && reply.ends_with("\r\n\r\nvalid"),
        "{reply}"
    );
}

#[test]
fn feedback_finds_the_earlier_check_and_applies_once() {
    let blog = Blog::new();
    blog.check(
        &[WORDPRESS],
        "comment_content=It%5C's <b>fine</b> by me&comment_author=Jo",
    );
    for _ in 0..2 {
        blog.call(
            "submit-spam",
            &[WORDPRESS],
            "comment_content=It's fine by me&comment_author=Jo",
        );
    }
    blog.call("submit-ham", &[], "comment_content=Never checked here");
    let items = blog.server.list("/v1/submissions");
    assert_eq!(column(&items, "label"), ["ham", "spam"]);
    assert_eq!(
        column(&blog.server.list(&at(&items[1], "/audit")), "action"),
        ["submit", "spam"]
    );
}

#[test]
fn a_decision_is_called_back_to_the_registered_origin_only() {
    let (blog, own, other) = (Blog::new(), Mock::start(), Mock::start());
    blog.server.configure(json!({"origins": [own.url]}));
    let held = |site: &Mock, text| {
        let reply = blog.call(
            "comment-check",
            &[WORDPRESS],
            &format!("comment_content={text}&callback={}/hook", site.url),
        );
        json!({"id": reply.header("x-akismet-guid")})
    };
    let (elsewhere, item) = (held(&other, "Thanks"), held(&own, DOUBTFUL));
    blog.server.decide(&elsewhere, "spam");
    blog.server.decide(&item, "approve");
    let expected = json!({"key": blog.key, "endpoint": "comment-check", "comments": [{"guid": item["id"], "result": "false"}]});
    assert_eq!(own.await_request(1).json(), expected);
    // WordPress repeats the decision to us, then changes its mind; neither goes back to it.
    for call in ["submit-ham", "submit-spam"] {
        blog.call(call, &[WORDPRESS], &format!("comment_content={DOUBTFUL}"));
    }
    assert_eq!(
        column(&blog.server.list(&at(&item, "/audit")), "action"),
        ["submit", "approve", "spam"]
    );
    assert_eq!(
        (
            blog.server.list("/v1/deliveries").len(),
            other.received().len()
        ),
        (1, 0)
    );
}

#[test]
fn the_account_calls_have_their_shapes() {
    let blog = Blog::new();
    blog.check(&[], &format!("comment_content={BLATANT}"));
    assert_eq!(
        ["deactivate", "test"].map(|name| blog.call(name, &[], "").text),
        ["deactivated", "connected"]
    );
    assert_eq!(
        blog.call("get-subscription", &[], "").json["status"],
        "active"
    );
    assert_eq!(blog.call("get-stats", &[], "from=6-months").json["spam"], 1);
    let usage = blog
        .server
        .get(&format!("/1.2/usage-limit?api_key={}", blog.key));
    assert_eq!(
        usage,
        json!({"limit": "none", "usage": 1, "percentage": "0.00", "throttled": false})
    );
    let sites = blog
        .server
        .get(&format!("/1.2/key-sites?api_key={}", blog.key));
    assert_eq!(
        sites[&sluicegate_store::Timestamp::now().date()[..7]][0]["api_calls"],
        1
    );
}

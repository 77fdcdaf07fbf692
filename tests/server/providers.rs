//! Every outside service, against a mock on loopback.

use std::net::UdpSocket;

use serde_json::{Value, json};
use sluicegate_store::Timestamp;

use crate::harness::*;
use crate::mock::{Answer, Mock};

struct Bench {
    server: Server,
    service: Mock,
    name: &'static str,
    id: &'static str,
}

fn in_doubt(email: &str) -> Value {
    json!({"content": "Is the prize guaranteed?", "author": {"name": "Jo", "email": email}, "context": {"ip": "192.0.2.1"}, "fields": {"private": "note"}})
}

/// Makes doubt a matter of one phrase, whatever the model thinks.
fn doubting_server() -> Server {
    let server = Server::start();
    server.set_policy(json!({"weights": {"model.text": 0, "content.spam_phrase": 9}}));
    server
}

impl Bench {
    fn new(name: &'static str, id: &'static str) -> Self {
        Self {
            server: doubting_server(),
            service: Mock::start(),
            name,
            id,
        }
    }

    /// New settings also close the breaker.
    fn configure(&self, deadline_ms: u32) {
        let providers =
            json!({self.name: {"key": "k3y", "url": self.service.url}, "deadline_ms": deadline_ms});
        self.server
            .configure(json!({"origins": ["https://blog.example"], "providers": providers}));
    }

    fn ask(&self, answer: impl Into<Answer>) -> Value {
        let answer = answer.into();
        self.configure(if matches!(answer, Answer::Silence) {
            100
        } else {
            10_000
        });
        self.service.answer("/", answer);
        self.server.check(in_doubt("jo@bakery.com"))
    }

    fn weight(&self, answer: impl Into<Answer>) -> Option<f64> {
        let verdict = self.ask(answer);
        assert!(verdict["skipped"].is_null(), "{verdict}");
        signal(&verdict, self.id).and_then(|signal| signal["weight"].as_f64())
    }

    /// Each fault comes with what its reason must say. The faults that any service can have are added.
    fn assert_skips(&self, faults: Vec<(Answer, &str)>) {
        let common = [
            (Answer::Silence, "in time"),
            ("<html>".into(), "understood"),
            (Answer::Text(429, String::new()), "429"),
            (Answer::Text(500, String::new()), "500"),
        ];
        for (answer, reason) in faults.into_iter().chain(common) {
            let verdict = self.ask(answer);
            let skipped = &verdict["skipped"][0];
            assert!(
                skipped["id"] == self.id
                    && skipped["reason"].as_str().unwrap().contains(reason)
                    && !fired(&verdict, self.id),
                "{verdict}"
            );
        }
    }
}

#[test]
fn akismet_gives_an_opinion_and_hears_of_its_mistakes() {
    let bench = Bench::new("akismet", "provider.akismet");
    assert_eq!(
        [bench.weight("false"), bench.weight("true")],
        [Some(-1.0), Some(3.0)]
    );
    let sent = "api_key=k3y&blog=https%3A%2F%2Fblog.example&user_ip=192.0.2.1&comment_type=comment&comment_author=Jo\
        &comment_author_email=jo%40bakery.com&comment_content=Is+the+prize+guaranteed%3F&blog_charset=UTF-8";
    assert_eq!(bench.service.await_request(1).body, sent);
    let item = bench.server.submit(in_doubt("jo@bakery.com"));
    let header = |name, value: &str| Answer::WithHeader(200, "false", name, value.to_owned());
    bench.assert_skips(vec![
        ("invalid".into(), "key"),
        (
            header("x-akismet-debug-help", "Empty blog value"),
            "Empty blog",
        ),
        (header("x-akismet-alert-msg", "Over the limit"), "limit"),
        (header("x-akismet-error", "suspended"), "suspended"),
    ]);
    for (action, call) in [("approve", "/1.1/submit-ham"), ("spam", "")] {
        bench.server.decide(&item, action);
        eventually(|| {
            call.is_empty()
                || bench
                    .service
                    .received()
                    .iter()
                    .any(|request| request.path == call && request.body == sent)
        });
    }
    assert_eq!(
        column(&bench.server.list("/v1/deliveries"), "type"),
        ["feedback"]
    );
}

#[test]
fn cleantalk_is_believed_only_with_a_sound_account() {
    let bench = Bench::new("cleantalk", "provider.cleantalk");
    assert_eq!(
        [0, 1].map(|allow| bench.weight(json!({"allow": allow, "account_status": 1}))),
        [Some(3.0), Some(-1.0)]
    );
    let sent = json!({
        "method_name": "check_message", "auth_key": "k3y", "sender_ip": "192.0.2.1",
        "sender_email": "jo@bakery.com", "sender_nickname": "Jo", "message": "Is the prize guaranteed?",
    });
    assert_eq!(bench.service.await_request(1).json(), sent);
    let codes = [
        "KEY_NOT_FOUND",
        "SERVICE_DISABLED",
        "SERVICE_FREEZED",
        "TRIAL_EXPIRED",
    ]
    .map(|code| (json!({"allow": 1, "codes": code}).into(), code));
    let others = [
        (
            json!({"allow": 1, "account_status": 0}).into(),
            "not active",
        ),
        (
            json!({"allow": 1, "errno": 1, "errstr": "Bad"}).into(),
            "Bad",
        ),
    ];
    bench.assert_skips(codes.into_iter().chain(others).collect());
}

#[test]
fn stopforumspam_counts_by_its_confidence() {
    let bench = Bench::new("stopforumspam", "provider.stopforumspam");
    assert_eq!(
        bench.weight(
            json!({"success": 1, "ip": {"appears": 0}, "email": {"appears": 1, "confidence": 50}})
        ),
        Some(1.5)
    );
    assert_eq!(
        bench.weight(json!({"success": 1, "ip": {"appears": 0}})),
        None
    );
    assert_eq!(
        bench.service.await_request(1).body,
        "ip=192.0.2.1&email=jo%40bakery.com"
    );
    bench.assert_skips(vec![(
        json!({"success": 0, "error": "rate limit exceeded"}).into(),
        "rate limit",
    )]);
}

#[test]
fn rdap_tells_a_new_domain_from_an_old_or_unknown_one() {
    let bench = Bench::new("rdap", "reputation.new_domain");
    bench.assert_skips(Vec::new());
    let bootstrap = json!({"services": [[["com"], [format!("{}/registry/", bench.service.url)]]]});
    let registered = |days| json!({"events": [{"eventAction": "registration", "eventDate": Timestamp::now().add_days(days)}]});
    for (path, answer) in [
        (
            "/registry/domain/bakery.com",
            Answer::WithHeader(302, "", "location", "/registrar".to_owned()),
        ),
        ("/registrar", registered(-3).into()),
        ("/registry/domain/old.com", registered(-400).into()),
        (
            "/registry/domain/unknown.com",
            Answer::Text(404, String::new()),
        ),
        ("/registry/domain/undated.com", json!({"events": []}).into()),
    ] {
        bench.service.answer(path, answer);
    }
    assert_eq!(bench.weight(bootstrap), Some(1.5));
    for email in [
        "a@mail.old.com",
        "a@unknown.com",
        "a@undated.com",
        "a@bakery.fi",
        "a@gmail.com",
    ] {
        let verdict = bench.server.check(in_doubt(email));
        assert!(
            !fired(&verdict, bench.id) && verdict["skipped"].is_null(),
            "{verdict}"
        );
    }
}

/// Answers by the name's first label.
fn serve_dns(socket: &UdpSocket) {
    let mut packet = [0; 512];
    while let Ok((_, from)) = socket.recv_from(&mut packet) {
        let question_end = 12 + packet[12..].iter().position(|&byte| byte == 0).unwrap() + 5;
        let (code, exchange): (u8, &[u8]) = match &packet[13..13 + usize::from(packet[12])] {
            b"working" => (0, b"\x02mx\xc0\x0c"),
            b"refusing" => (0, b"\0"),
            b"missing" => (3, b""),
            b"failing" => (2, b""),
            b"garbled" => (0, b"\x3fcut short"),
            _ => continue,
        };
        let header = [
            packet[0],
            packet[1],
            0x81,
            0x80 | code,
            0,
            1,
            0,
            u8::from(code == 0),
            0,
            0,
            0,
            0,
        ];
        let record = [
            &[
                0xc0,
                0x0c,
                0,
                15,
                0,
                1,
                0,
                0,
                0,
                60,
                0,
                exchange.len() as u8 + 2,
                0,
                0,
            ],
            exchange,
        ]
        .concat();
        socket
            .send_to(
                &[
                    &header[..],
                    &packet[12..question_end],
                    if code == 0 { &record } else { &[] },
                ]
                .concat(),
                from,
            )
            .unwrap();
    }
}

#[test]
fn dns_tells_whether_a_domain_takes_mail() {
    let (server, socket) = (doubting_server(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let settings = json!({"providers": {"dns": {"server": socket.local_addr().unwrap()}, "deadline_ms": 2000}});
    std::thread::spawn(move || serve_dns(&socket));
    let ask = |label| {
        server.configure(settings.clone());
        let verdict = server.check(in_doubt(&format!("jo@{label}.com")));
        (
            fired(&verdict, "reputation.no_mail_server"),
            verdict["skipped"].is_array(),
        )
    };
    assert_eq!(
        ["working", "refusing", "missing"].map(ask),
        [(false, false), (true, false), (true, false)]
    );
    assert_eq!(
        ["failing", "garbled", "silent"].map(ask),
        [(false, true); 3]
    );
}

#[test]
fn a_service_is_asked_only_when_in_doubt_and_left_alone_while_it_fails() {
    let bench = Bench::new("akismet", "provider.akismet");
    bench.configure(10_000);
    bench.service.answer("/", Answer::Text(500, String::new()));
    for text in [HONEST, BLATANT] {
        bench.server.check(from_address(text, "192.0.2.1"));
    }
    assert!(bench.service.received().is_empty());
    for _ in 0..5 {
        assert_eq!(
            bench.server.submit(in_doubt("jo@bakery.com"))["skipped"][0]["id"],
            bench.id
        );
    }
    assert_eq!(
        (bench.service.received().len(), bench.server.warnings()),
        (3, vec![bench.id.to_owned()])
    );
}

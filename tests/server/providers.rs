//! Every outside service, against a mock on loopback.

use std::net::UdpSocket;

use serde_json::{Value, json};
use sluicegate_store::Timestamp;

use crate::harness::*;
use crate::mock::{Answer, Mock};

/// A submission that is doubtful enough for the providers to be asked.
fn in_doubt(email: &str) -> Value {
    json!({
        "content": "Is the prize guaranteed?",
        "author": {"name": "Jo", "email": email},
        "context": {"ip": "192.0.2.1"},
        "fields": {"private": "note"},
    })
}

/// Makes doubt a matter of one phrase, whatever the model thinks.
fn doubting_server() -> Server {
    let server = Server::start();
    server.set_policy(json!({"weights": {"model.text": 0, "content.spam_phrase": 9}}));
    server
}

/// A server, and a mock of the one provider that it asks.
struct Bench {
    server: Server,
    service: Mock,
    /// The provider's name in the settings.
    provider: &'static str,
    signal_id: &'static str,
}

impl Bench {
    fn new(provider: &'static str, signal_id: &'static str) -> Self {
        Self {
            server: doubting_server(),
            service: Mock::start(),
            provider,
            signal_id,
        }
    }

    /// Saving the settings also makes the server forget the service's earlier failures.
    fn configure(&self, deadline_ms: u32) {
        self.server.configure(json!({
            "origins": ["https://blog.example"],
            "providers": {
                self.provider: {"key": "k3y", "url": self.service.url},
                "deadline_ms": deadline_ms,
            },
        }));
    }

    /// The verdict on a doubtful submission, when the service gives this answer.
    fn ask(&self, answer: Answer) -> Value {
        self.configure(answer.deadline_ms());
        self.service.answer("/", answer);
        self.server.check(in_doubt("jo@bakery.com"))
    }

    /// The weight of the provider's signal, given an answer that must be understood.
    #[track_caller]
    fn weight(&self, answer: impl Into<Answer>) -> Option<f64> {
        let verdict = self.ask(answer.into());
        assert!(verdict["skipped"].is_null(), "{verdict}");
        weight_of(&verdict, self.signal_id)
    }

    #[track_caller]
    fn assert_skips(&self, fault: impl Into<Answer>, reason: &str) {
        let fault = fault.into();
        let verdict = self.ask(fault.clone());

        let skipped = &verdict["skipped"][0];
        assert_eq!(skipped["id"], self.signal_id, "{fault:?} gave {verdict}");
        assert_contains(text_of(&skipped["reason"]), reason);
        assert_not_fired(&verdict, self.signal_id);
    }

    /// These are the faults that any service can have.
    #[track_caller]
    fn assert_skips_common_faults(&self) {
        self.assert_skips(Answer::Silence, "in time");
        self.assert_skips("<html>", "understood");
        self.assert_skips(Answer::status(429), "429");
        self.assert_skips(Answer::status(500), "500");
    }
}

#[test]
fn akismet_gives_an_opinion_and_hears_of_its_mistakes() {
    let bench = Bench::new("akismet", "provider.akismet");
    assert_eq!(bench.weight("false"), Some(-1.0));
    assert_eq!(bench.weight("true"), Some(3.0));

    let sent = "api_key=k3y&blog=https%3A%2F%2Fblog.example&user_ip=192.0.2.1\
                &comment_type=comment&comment_author=Jo&comment_author_email=jo%40bakery.com\
                &comment_content=Is+the+prize+guaranteed%3F&blog_charset=UTF-8";
    assert_eq!(bench.service.await_request(1).body, sent);

    // The service still answers "true", so Akismet calls this item spam.
    let item = bench.server.submit(in_doubt("jo@bakery.com"));

    let with_header = |name, value: &str| Answer::WithHeader {
        status: 200,
        body: "false",
        header: (name, value.to_owned()),
    };
    let debug_help = with_header("x-akismet-debug-help", "Empty blog value");
    let alert = with_header("x-akismet-alert-msg", "Over the limit");
    let error = with_header("x-akismet-error", "suspended");
    bench.assert_skips("invalid", "key");
    bench.assert_skips(debug_help, "Empty blog");
    assert_eq!(bench.weight(alert), Some(-1.0));
    assert_eq!(bench.server.warnings(), ["akismet_alert"]);
    assert_eq!(
        bench.weight(with_header("x-akismet-recheck-after", "60")),
        None
    );
    bench.assert_skips(error, "suspended");
    bench.assert_skips_common_faults();

    bench.service.answer("/", "invalid");
    bench.server.decide(&item, "approve");
    eventually(|| {
        let requests = bench.service.received();
        requests
            .iter()
            .any(|request| request.path == "/1.1/submit-ham" && request.body == sent)
    });

    eventually(|| bench.server.list("/v1/deliveries")[0]["status"] == "failed");

    // A decision that agrees with Akismet adds no second delivery.
    bench.server.decide(&item, "spam");
    let deliveries = bench.server.list("/v1/deliveries");
    assert_eq!(column(&deliveries, "type"), ["feedback"]);
}

#[test]
fn cleantalk_is_believed_only_with_a_sound_account() {
    let bench = Bench::new("cleantalk", "provider.cleantalk");
    let spam = json!({"allow": 0, "account_status": 1});
    let honest = json!({"allow": 1, "account_status": 1});
    assert_eq!(bench.weight(spam), Some(3.0));
    assert_eq!(bench.weight(honest), Some(-1.0));

    let sent = json!({
        "method_name": "check_message",
        "auth_key": "k3y",
        "sender_ip": "192.0.2.1",
        "sender_email": "jo@bakery.com",
        "sender_nickname": "Jo",
        "message": "Is the prize guaranteed?",
    });
    assert_eq!(bench.service.await_request(1).json(), sent);

    let grey_listed = json!({"allow": 0, "codes": "DENIED_GREY_LIST"});
    assert_eq!(bench.weight(grey_listed), None);

    let origin = [("origin", "https://blog.example")];
    let mut submission = in_doubt("jo@bakery.com");
    submission["form"] = bench
        .server
        .send("POST", &bench.server.public_path("token"), &origin, "")
        .ok();
    submission["context"]["user_agent"] = json!("Browser/1");
    bench.server.set_policy(
        json!({"weights": {"model.text": 0, "content.spam_phrase": 9, "form.too_fast": 0}}),
    );
    bench.server.check(submission);
    let sent = bench.service.await_request(4).json();
    assert_eq!(
        sent["sender_info"],
        r#"{"REFFERRER":"","USER_AGENT":"Browser/1"}"#
    );
    assert!(sent["submit_time"].is_u64(), "{sent}");

    for code in [
        "KEY_NOT_FOUND",
        "SERVICE_DISABLED",
        "SERVICE_FREEZED",
        "TRIAL_EXPIRED",
    ] {
        bench.assert_skips(json!({"allow": 1, "codes": code}), code);
    }
    bench.assert_skips(json!({"allow": 1, "account_status": 0}), "not active");
    bench.assert_skips(json!({"allow": 1, "errno": 1, "errstr": "Bad"}), "Bad");
    bench.assert_skips_common_faults();
}

#[test]
fn stopforumspam_counts_by_its_confidence() {
    let bench = Bench::new("stopforumspam", "provider.stopforumspam");
    let listed = json!({
        "success": 1,
        "ip": {"appears": 0},
        "email": {"appears": 1, "confidence": 50},
    });
    let unlisted = json!({"success": 1, "ip": {"appears": 0}});
    assert_eq!(bench.weight(listed), Some(1.5));
    assert_eq!(bench.weight(unlisted), None);

    let sent = bench.service.await_request(1).body;
    assert_eq!(sent, "ip=192.0.2.1&email=jo%40bakery.com");

    let throttled = json!({"success": 0, "error": "rate limit exceeded"});
    bench.assert_skips(throttled, "rate limit");
    bench.assert_skips_common_faults();
}

fn registered_days_ago(days: i64) -> Value {
    let date = Timestamp::now().add_days(-days);
    json!({"events": [{"eventAction": "registration", "eventDate": date}]})
}

#[test]
fn rdap_tells_a_new_domain_from_an_old_or_unknown_one() {
    let bench = Bench::new("rdap", "reputation.new_domain");
    bench.assert_skips_common_faults();

    let service = &bench.service;
    let registry_has = |domain: &str, answer: Answer| {
        service.answer(&format!("/registry/domain/{domain}"), answer);
    };
    registry_has("bakery.com", Answer::redirect("/registrar"));
    service.answer("/registrar", registered_days_ago(3));
    registry_has("old.com", registered_days_ago(400).into());
    registry_has("unknown.com", Answer::status(404));
    registry_has("undated.com", json!({"events": []}).into());

    // The first answer says which registry serves which ending.
    let bootstrap = json!({"services": [[["com"], [format!("{}/registry/", service.url)]]]});
    assert_eq!(bench.weight(bootstrap), Some(1.5));

    for email in [
        "a@mail.old.com",
        "a@unknown.com",
        "a@undated.com",
        "a@bakery.fi",
        "a@gmail.com",
    ] {
        let verdict = bench.server.check(in_doubt(email));
        assert!(!fired(&verdict, bench.signal_id), "{email}: {verdict}");
        assert!(verdict["skipped"].is_null(), "{email}: {verdict}");
    }
}

#[test]
fn a_failing_registry_stops_neither_another_nor_what_is_known_already() {
    let bench = Bench::new("rdap", "reputation.new_domain");
    let service = &bench.service;
    let registry = |ending: &str| json!([[ending], [format!("{}/{ending}/", service.url)]]);
    let date_without_zone = Timestamp::now().to_string().replace('Z', "");
    let new = json!({"events": [{"eventAction": "registration", "eventDate": date_without_zone}]});
    service.answer("/com/", Answer::status(429));
    service.answer("/com/domain/bakery.com", &new);
    service.answer("/org/", &new);
    assert!(
        bench
            .weight(json!({"services": [registry("com"), registry("org")]}))
            .is_some()
    );
    let ask = |email| bench.server.check(in_doubt(email));

    for email in ["a@one.com", "a@two.com", "a@three.com"] {
        ask(email);
    }

    assert_contains(&ask("a@four.com")["skipped"].to_string(), "not asked");
    assert_fired(&ask("a@bakery.com"), bench.signal_id);
    assert_fired(&ask("a@other.org"), bench.signal_id);
}

const DNS_HEADER_BYTES: usize = 12;
const NO_ERROR: u8 = 0;
const SERVER_FAILURE: u8 = 2;
const NO_SUCH_DOMAIN: u8 = 3;

/// The reply to a query for MX records, chosen by the name's first label (RFC 1035, section 4).
fn dns_reply(query: &[u8]) -> Option<Vec<u8>> {
    // The question is a name, its closing zero, and two bytes each of type and class.
    let body = &query[DNS_HEADER_BYTES..];
    let name_length = body.iter().position(|&byte| byte == 0).unwrap();
    let question = &body[..name_length + 5];
    let first_label = &question[1..][..usize::from(question[0])];

    // In a name, `c0 0c` points back at the name in the question.
    let (code, exchange): (u8, &[u8]) = match first_label {
        b"working" => (NO_ERROR, b"\x02mx\xc0\x0c"),
        b"refusing" => (NO_ERROR, b"\0"),
        b"missing" => (NO_SUCH_DOMAIN, b""),
        b"failing" => (SERVER_FAILURE, b""),
        b"garbled" => (NO_ERROR, b"\x3fcut short"),
        _ => return None,
    };
    let has_answer = code == NO_ERROR;

    let mut reply = query[..2].to_vec(); // The query's id.
    reply.extend([0x81, 0x80 | code]); // A response, from a server that recurses.
    reply.extend([0, 1, 0, u8::from(has_answer)]); // How many questions and answers.
    reply.extend([0, 0, 0, 0]); // No other records.
    reply.extend(question);

    if has_answer {
        reply.extend([0xc0, 0x0c]); // The name.
        reply.extend([0, 15, 0, 1]); // Type MX, class IN.
        reply.extend([0, 0, 0, 60]); // Seconds to live.
        reply.extend([0, exchange.len() as u8 + 2]); // The length of the rest.
        reply.extend([0, 0]); // The preference.
        reply.extend(exchange);
    }
    Some(reply)
}

fn serve_dns(socket: &UdpSocket) {
    let mut query = [0; 512];
    while let Ok((_, sender)) = socket.recv_from(&mut query) {
        if let Some(reply) = dns_reply(&query) {
            socket.send_to(&reply, sender).unwrap();
        }
    }
}

#[test]
fn dns_tells_whether_a_domain_takes_mail() {
    let server = doubting_server();
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let settings = json!({
        "providers": {"dns": {"server": socket.local_addr().unwrap()}, "deadline_ms": 2000},
    });
    std::thread::spawn(move || serve_dns(&socket));
    let ask = |label| {
        server.configure(settings.clone());
        server.check(in_doubt(&format!("jo@{label}.com")))
    };
    let id = "reputation.no_mail_server";

    for (label, fires) in [("working", false), ("refusing", true), ("missing", true)] {
        let verdict = ask(label);
        assert_eq!(fired(&verdict, id), fires, "{label}: {verdict}");
        assert!(!verdict["skipped"].is_array(), "{label}: {verdict}");
    }

    for label in ["failing", "garbled", "silent"] {
        let verdict = ask(label);
        assert!(!fired(&verdict, id), "{label}: {verdict}");
        assert!(verdict["skipped"].is_array(), "{label}: {verdict}");
    }

    // A visitor's own broken domains turn the check off for nobody.
    for domain in [
        "failing.com",
        "failing.org",
        "failing.net",
        "silent.com",
        "silent.a.com",
        "silent.b.a.com",
    ] {
        server.check(in_doubt(&format!("jo@{domain}")));
    }
    assert_fired(&server.check(in_doubt("jo@missing.org")), id);
}

#[test]
fn a_service_is_asked_only_when_in_doubt_and_left_alone_while_it_fails() {
    let bench = Bench::new("akismet", "provider.akismet");
    bench.configure(10_000);
    bench.service.answer("/", Answer::status(500));

    for text in [HONEST, BLATANT] {
        bench.server.check(from_address(text, "192.0.2.1"));
    }
    assert_empty(&bench.service.received());

    for round in 0..5 {
        let item = bench.server.submit(in_doubt("jo@bakery.com"));
        assert_eq!(item["skipped"][0]["id"], bench.signal_id, "round {round}");
    }
    assert_eq!(bench.service.received().len(), 3);
    assert_eq!(bench.server.warnings(), [bench.signal_id]);
}

/// Settings for each provider, pointed at mocks that fail it, so that being asked shows as a skip.
fn failing_providers(service: &Mock) -> [(&'static str, Value); 6] {
    service.answer("/", Answer::status(500));
    let over_http = json!({"key": "k3y", "url": service.url});

    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let dns = json!({"server": socket.local_addr().unwrap()});
    std::thread::spawn(move || serve_dns(&socket));

    [
        ("akismet", over_http.clone()),
        ("cleantalk", over_http.clone()),
        ("stopforumspam", over_http.clone()),
        ("rdap", over_http),
        ("dns", dns),
        (
            "language_model",
            json!({"url": service.url, "model": "small"}),
        ),
    ]
}

/// A submission on which every provider has something to go on.
fn by_author(id: &str, content: &str) -> Value {
    json!({
        "content": content,
        "author": {"id": id, "email": "jo@failing.com"},
        "context": {"ip": "192.0.2.1"},
    })
}

#[test]
fn only_a_provider_that_is_always_asked_hears_of_a_clean_submission() {
    let server = doubting_server();
    let service = Mock::start();
    let providers = failing_providers(&service);
    let mut all = json!({});
    for (name, settings) in &providers {
        all[name] = settings.clone();
    }
    let skipped_under = |providers: &Value| {
        server.configure(json!({"origins": ["https://blog.example"], "providers": providers}));
        let verdict = server.check(by_author("u1", HONEST));
        column(verdict["skipped"].as_array().unwrap_or(&Vec::new()), "id")
    };
    assert_empty(&skipped_under(&all));

    for (name, _) in providers {
        let signal_id = match name {
            "rdap" => "reputation.new_domain".to_owned(),
            "dns" => "reputation.no_mail_server".to_owned(),
            _ => format!("provider.{name}"),
        };

        all[name]["ask"] = json!("always");
        assert_eq!(skipped_under(&all), [signal_id]);

        all[name]["ask"] = json!("in_doubt");
        assert_empty(&skipped_under(&all));
    }
}

#[test]
fn always_leaves_out_what_is_blocked_or_vouched_for() {
    let server = Server::start();
    server.add_list_entry(json!({"list": "allow", "type": "author", "value": "friend"}));
    server.submit_and_decide(by_author("u1", DOUBTFUL), "approve");

    let service = Mock::start();
    service.answer("/", json!({"allow": 0}));
    let cleantalk = json!({"key": "k3y", "url": service.url, "ask": "always"});
    server.configure(json!({"providers": {"cleantalk": cleantalk, "deadline_ms": 10_000}}));

    server.check(by_author("friend", HONEST));
    server.check(by_author("u2", BLATANT));
    server.check(by_author("u2", DOUBTFUL));
    assert_empty(&service.received());

    let item = server.submit(by_author("u2", HONEST));
    assert_fired(&item, "provider.cleantalk");
}

#[test]
fn settings_show_nothing_new_until_it_is_set() {
    let server = Server::start();
    let service = Mock::start();
    let mut providers = json!({
        "akismet": null,
        "cleantalk": {"key": "k3y", "url": service.url},
        "stopforumspam": null,
        "rdap": null,
        "dns": {"server": null},
        "deadline_ms": null,
    });
    let round_trip = |providers: &Value| {
        server.configure(json!({"providers": providers}));
        server.get("/v1/settings")["providers"].clone()
    };
    assert_eq!(round_trip(&providers), providers);

    providers["cleantalk"]["ask"] = json!("always");
    providers["dns"]["ask"] = json!("in_doubt");
    assert_eq!(round_trip(&providers), providers);

    providers["dns"]["ask"] = json!("often");
    let refusal = server.call("PUT", "/v1/settings", json!({"providers": providers}));
    assert_contains(&refusal.text, "providers.dns.ask");
}

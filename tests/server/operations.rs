//! What an operator relies on: logs, metrics, a proxy in front, overload and shutdown.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::{Value, json};

use crate::harness::*;

const MIB: usize = 1 << 20;

#[test]
fn logs_and_metrics_tell_of_requests_and_hold_no_secret_or_text() {
    let server = Installation::new().serve(&["--log", "debug", "--log-format", "json"]);

    let request_id = ("x-request-id", "trace-1");
    let body = json!({"content": "quokkatext casino"}).to_string();
    let reply = server.send("POST", "/v1/submissions", &[request_id], body);
    assert_eq!(reply.header("x-request-id"), Some("trace-1"));

    let path_with_key = "/akismet/secretkey/1.1/verify-key?api_key=secretkey";
    server.send("POST", path_with_key, &[], "");

    let log = server.log();
    let line: Value = serde_json::from_str(log.lines().next().unwrap()).unwrap();
    assert_eq!(line["request_id"], "trace-1");
    assert_eq!(line["route"], "/v1/submissions");
    assert_eq!(line["status"], 201);

    let metrics = server.try_get("/metrics").text;
    let counter = r#"sluicegate_http_requests_total{route="/v1/submissions",status="201"} 1"#;
    assert_contains(&metrics, counter);

    for secret in ["quokkatext", "secretkey", &server.key, &server.password] {
        assert_lacks(&log, secret);
        assert_lacks(&metrics, secret);
    }

    let readiness = server.get("/readyz");
    assert_eq!(readiness, json!({"database": true, "redis": null}));
}

#[test]
fn runs_under_a_prefix_whether_or_not_the_proxy_strips_it() {
    let server = Installation::new().serve(&["--prefix", "/spam/"]);
    let stripped = Client {
        url: server.url.trim_end_matches("/spam").to_owned(),
        key: server.key.clone(),
    };

    for client in [&server.client, &stripped] {
        let url = &client.url;

        let home = client.try_get("/");
        assert_eq!(home.header("location"), Some("/spam/sign-in"), "{url}");

        let sign_in = client.try_get("/sign-in");
        assert_contains(&sign_in.text, "href=\"/spam/assets/console.css\"");

        let created = client.try_submit(HONEST);
        assert_starts_with(created.header("location").unwrap(), "/spam/v1/");

        let document = client.get("/openapi.json");
        assert_eq!(document["servers"][0]["url"], "/spam", "{url}");
        assert_eq!(client.try_get("/docs/").status, 200, "{url}");
    }
}

#[test]
fn without_redis_screening_goes_on_with_local_limits_and_says_so() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let redis_url = format!("redis://{}", silent.local_addr().unwrap());
    let server = Installation::new().serve(&["--redis-url", &redis_url]);

    let replies: Vec<Reply> = (0..6)
        .map(|_| server.try_submit(from_address(HONEST, "192.0.2.1")))
        .collect();
    assert_eq!(replies[4].json["skipped"][0]["id"], "rate.shared");
    assert_eq!(replies[5].status, 429);

    let readiness = server.get("/readyz");
    assert_eq!(readiness, json!({"database": true, "redis": false}));

    let warnings = server.warnings();
    assert!(warnings.contains(&"redis".to_owned()), "{warnings:?}");
}

/// A request whose headers have been accepted, and whose body has not been sent.
fn begin_request(server: &Server, length: usize) -> TcpStream {
    const CONTINUE: &str = "HTTP/1.1 100 Continue\r\n\r\n";

    let key = &server.key;
    let head = format!(
        "POST /v1/submissions HTTP/1.1\r\n\
         Host: x\r\n\
         Authorization: Bearer {key}\r\n\
         Content-Length: {length}\r\n\
         Expect: 100-continue\r\n\r\n"
    );
    let mut stream = server.connect();
    stream.write_all(head.as_bytes()).unwrap();

    let mut interim = [0; CONTINUE.len()];
    stream.read_exact(&mut interim).unwrap();
    assert_eq!(String::from_utf8_lossy(&interim), CONTINUE);
    stream
}

fn send_spaces(stream: &mut TcpStream, count: usize) {
    // A request past the server's budget is turned away as it sends, which fails the write.
    let _ = stream.write_all(&vec![b' '; count]);
}

#[test]
fn overload_is_shed_and_passes() {
    let server = Server::start();
    let check_large = || {
        let large = json!({"content": HONEST, "context": {"referrer": "a".repeat(20_000)}});
        server.post("/v1/check", large)
    };

    let mut stalled: Vec<TcpStream> = (0..140).map(|_| begin_request(&server, MIB)).collect();
    assert_eq!(check_large().status, 200, "a declared size costs nothing");

    for stream in &mut stalled {
        send_spaces(stream, MIB - 1);
    }
    eventually(|| {
        // Those that were turned away gave their share back, so smaller bodies take up the rest.
        let mut filler = begin_request(&server, MIB);
        send_spaces(&mut filler, 20_000);
        stalled.push(filler);

        let reply = check_large();
        reply.status == 503 && reply.header("retry-after") == Some("1")
    });

    // A small request is still served.
    server.check(HONEST);

    drop(stalled);
    eventually(|| check_large().status == 200);
}

#[test]
#[ignore = "waits out the server's time-outs"]
fn slow_clients_are_cut_off() {
    let server = Server::start();
    let mut no_headers = server.connect();
    no_headers.write_all(b"GET /healthz HTTP/1.1\r\n").unwrap();
    let no_body = begin_request(&server, 100);

    let reply = std::io::read_to_string(no_headers).unwrap();
    assert_eq!(reply, "");

    let reply = std::io::read_to_string(no_body).unwrap();
    assert_starts_with(&reply, "HTTP/1.1 408");
}

#[test]
#[cfg(unix)]
fn sigterm_finishes_the_request_under_way() {
    let mut server = Server::start();
    let body = json!({"content": HONEST}).to_string();
    let mut stream = begin_request(&server, body.len());

    let mut kill = std::process::Command::new("sh");
    kill.args(["-c", &format!("kill -TERM {}", server.process.id())]);
    stdout(kill.output().unwrap());
    eventually(|| server.try_send("GET", "/healthz", &[], b"").is_err());

    stream.write_all(body.as_bytes()).unwrap();
    let reply = std::io::read_to_string(stream).unwrap();
    assert_starts_with(&reply, "HTTP/1.1 201");

    let exit = server.process.wait().unwrap();
    assert!(exit.success(), "{exit}");
}

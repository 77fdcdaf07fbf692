use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn logs_and_metrics_tell_of_requests_and_hold_no_secret_or_text() {
    let server = Installation::new().serve(&["--log", "debug", "--log-format", "json"]);
    let reply = server.send(
        "POST",
        "/v1/submissions",
        &[("x-request-id", "trace-1")],
        json!({"content": "quokkatext casino"}).to_string(),
    );
    assert_eq!(reply.header("x-request-id"), Some("trace-1"));
    server.send(
        "POST",
        "/akismet/secretkey/1.1/verify-key?api_key=secretkey",
        &[],
        "",
    );
    let (log, metrics) = (server.log(), server.send("GET", "/metrics", &[], "").text);
    let line: Value = serde_json::from_str(log.lines().next().unwrap()).unwrap();
    assert_eq!(
        json!([line["request_id"], line["route"], line["status"]]),
        json!(["trace-1", "/v1/submissions", 201])
    );
    assert!(
        metrics
            .contains(r#"sluicegate_http_requests_total{route="/v1/submissions",status="201"} 1"#),
        "{metrics}"
    );
    assert!(
        ["quokkatext", "secretkey", &server.key, &server.password]
            .iter()
            .all(|secret| !log.contains(secret) && !metrics.contains(secret))
    );
    assert_eq!(
        server.get("/readyz"),
        json!({"database": true, "redis": null})
    );
}

#[test]
fn runs_under_a_prefix_whether_or_not_the_proxy_strips_it() {
    let server = Installation::new().serve(&["--prefix", "/spam/"]);
    let stripped = Client {
        url: server.url.trim_end_matches("/spam").to_owned(),
        key: server.key.clone(),
    };
    for client in [&server.client, &stripped] {
        assert_eq!(
            client.send("GET", "/", &[], "").header("location"),
            Some("/spam/sign-in")
        );
        assert!(
            client
                .send("GET", "/sign-in", &[], "")
                .text
                .contains("href=\"/spam/assets/console.css\"")
        );
        assert!(
            client
                .post("/v1/submissions", json!({"content": HONEST}))
                .header("location")
                .unwrap()
                .starts_with("/spam/v1/")
        );
        assert_eq!(client.get("/openapi.json")["servers"][0]["url"], "/spam");
        assert_eq!(client.send("GET", "/docs/", &[], "").status, 200);
    }
}

#[test]
fn without_redis_screening_goes_on_with_local_limits_and_says_so() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Installation::new().serve(&[
        "--redis-url",
        &format!("redis://{}", silent.local_addr().unwrap()),
    ]);
    let replies: Vec<Reply> = (0..6)
        .map(|_| server.post("/v1/submissions", from_address(HONEST, "192.0.2.1")))
        .collect();
    assert_eq!(
        (&replies[4].json["skipped"][0]["id"], replies[5].status),
        (&json!("rate.shared"), 429)
    );
    assert_eq!(
        server.get("/readyz"),
        json!({"database": true, "redis": false})
    );
    assert!(server.warnings().contains(&"redis".to_owned()));
}

/// A request whose headers have been accepted, and whose body has not been sent.
fn begin_request(server: &Server, length: usize) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let headers = format!(
        "Host: x\r\nAuthorization: Bearer {}\r\nContent-Length: {length}\r\nExpect: 100-continue",
        server.key
    );
    write!(stream, "POST /v1/submissions HTTP/1.1\r\n{headers}\r\n\r\n").unwrap();
    let mut interim = [0; 25];
    stream.read_exact(&mut interim).unwrap();
    assert_eq!(&interim, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream
}

#[test]
fn overload_is_shed_and_passes() {
    let server = Server::start();
    let mut stalled: Vec<TcpStream> = (0..140).map(|_| begin_request(&server, 1 << 20)).collect();
    let large = || {
        server.post(
            "/v1/check",
            json!({"content": HONEST, "context": {"referrer": "a".repeat(20_000)}}),
        )
    };
    assert_eq!(large().status, 200, "a declared size costs nothing");
    // Those past the budget are turned away as they send.
    stalled
        .iter_mut()
        .for_each(|stream| drop(stream.write_all(&vec![b' '; (1 << 20) - 1])));
    eventually(|| {
        let mut filler = begin_request(&server, 1 << 20);
        drop(filler.write_all(&[b' '; 20_000]));
        stalled.push(filler);
        let reply = large();
        (reply.status, reply.header("retry-after")) == (503, Some("1"))
    });
    server.check(HONEST);
    drop(stalled);
    eventually(|| large().status == 200);
}

#[test]
#[ignore = "waits out the server's time-outs"]
fn slow_clients_are_cut_off() {
    let server = Server::start();
    let mut no_headers = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    no_headers.write_all(b"GET /healthz HTTP/1.1\r\n").unwrap();
    let no_body = begin_request(&server, 100);
    assert_eq!(std::io::read_to_string(no_headers).unwrap(), "");
    assert!(
        std::io::read_to_string(no_body)
            .unwrap()
            .starts_with("HTTP/1.1 408")
    );
}

#[test]
#[cfg(unix)]
fn sigterm_finishes_the_request_under_way() {
    let mut server = Server::start();
    let body = json!({"content": HONEST}).to_string();
    let mut stream = begin_request(&server, body.len());
    stdout(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -TERM {}", server.process.id())])
            .output()
            .unwrap(),
    );
    eventually(|| server.try_send("GET", "/healthz", &[], b"").is_err());
    stream.write_all(body.as_bytes()).unwrap();
    assert!(
        std::io::read_to_string(stream)
            .unwrap()
            .starts_with("HTTP/1.1 201")
    );
    assert!(server.process.wait().unwrap().success());
}

//! The console's guards. What it looks like and does is tested in a browser.

use serde_json::json;

use crate::harness::*;

fn cookie(reply: &Reply) -> String {
    reply
        .header("set-cookie")
        .unwrap()
        .split(';')
        .next()
        .unwrap()
        .to_owned()
}

fn csrf(page: &Reply) -> String {
    page.text
        .split("name=\"csrf\" value=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .to_owned()
}

fn sign_in(server: &Server, name: &str, password: &str, headers: &[(&str, &str)]) -> Reply {
    let form = server.send("GET", "/sign-in", &[], "");
    let body = format!(
        "csrf={}&name={name}&password={password}&next=//elsewhere.example",
        csrf(&form)
    );
    server.send(
        "POST",
        "/sign-in",
        &[&[("cookie", cookie(&form).as_str())], headers].concat(),
        body,
    )
}

#[test]
fn the_session_cookie_is_guarded_and_ends_at_sign_out() {
    let server = Server::start();
    assert_eq!(server.send("GET", "/sites/1/queue", &[], "").status, 303);
    let signed_in = sign_in(
        &server,
        "admin",
        &server.password,
        &[("host", "spam.example")],
    );
    assert_eq!(signed_in.header("location"), Some("/"));
    assert!(
        ["HttpOnly", "SameSite=Lax", "Secure"]
            .iter()
            .all(|flag| signed_in.header("set-cookie").unwrap().contains(flag))
    );
    let session = cookie(&signed_in);
    let queue = || server.send("GET", "/sites/1/queue", &[("cookie", &session)], "");
    assert!(
        queue()
            .header("content-security-policy")
            .unwrap()
            .starts_with("default-src 'none'")
    );
    server.send(
        "POST",
        "/sites/1/sign-out",
        &[("cookie", &session)],
        format!("csrf={}", csrf(&queue())),
    );
    assert_eq!(queue().status, 303);
}

#[test]
fn a_form_from_elsewhere_decides_nothing() {
    let server = Server::start();
    let (item, session) = (
        server.submit(DOUBTFUL),
        cookie(&sign_in(&server, "admin", &server.password, &[])),
    );
    let decide = |csrf: &str| {
        let form = format!(
            "csrf={csrf}&action=spam&item={}_1&back=//elsewhere.example",
            item["id"].as_str().unwrap()
        );
        server.send("POST", "/sites/1/decide", &[("cookie", &session)], form)
    };
    assert_eq!(
        [
            decide("").status,
            decide(&csrf(&server.send("GET", "/sign-in", &[], ""))).status
        ],
        [403, 403]
    );
    assert_eq!(server.read(&item)["status"], "flagged");
    let done = decide(&csrf(&server.send(
        "GET",
        "/sites/1/queue",
        &[("cookie", &session)],
        "",
    )));
    assert_eq!(
        (done.header("location"), &server.read(&item)["decided_by"]),
        (Some("/sites/1/queue"), &json!("user:admin"))
    );
}

#[test]
fn guessing_passwords_is_throttled() {
    let server = Server::start();
    let statuses: Vec<u16> = (0..6)
        .map(|_| sign_in(&server, "admin", "wrong", &[]).status)
        .collect();
    assert_eq!(statuses, [401, 401, 401, 401, 401, 429]);
    assert_eq!(sign_in(&server, "admin", &server.password, &[]).status, 429);
}

#[test]
fn a_moderator_keeps_to_their_role_and_site() {
    let server = Server::start();
    server.installation.run(&["site", "create", "other"]);
    let password = server
        .installation
        .run(&["user", "create", "helper", "--site", "default"]);
    let session = cookie(&sign_in(&server, "helper", password.trim(), &[]));
    let page = |path: &str| {
        server.send(
            "GET",
            &format!("/sites/{path}"),
            &[("cookie", &session)],
            "",
        )
    };
    assert_eq!(
        ["1/queue", "1/dashboard", "2/queue"].map(|path| page(path).status),
        [200, 200, 404]
    );
    for path in [
        "tuning",
        "settings",
        "deliveries",
        "privacy",
        "keys",
        "moderators",
    ] {
        assert_eq!(page(&format!("1/{path}")).status, 403, "{path}");
    }
    let form = format!(
        "csrf={}&name=x&role=admin&email=a@b.example&step=erase&reason=r",
        csrf(&page("1/queue"))
    );
    for path in [
        "tuning",
        "tuning/revert",
        "settings",
        "settings/rotate",
        "privacy",
        "keys",
        "keys/revoke",
        "moderators",
        "moderators/change",
        "sites",
    ] {
        assert_eq!(
            server
                .send(
                    "POST",
                    &format!("/sites/1/{path}"),
                    &[("cookie", &session)],
                    &form
                )
                .status,
            403,
            "{path}"
        );
    }
    server.installation.run(&["user", "password", "helper"]);
    assert_eq!(page("1/queue").status, 303);
}

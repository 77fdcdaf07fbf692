//! The console's guards. What it looks like and does is tested in a browser.

use serde_json::json;

use crate::harness::*;

/// The `name=value` of the cookie that a reply sets.
fn cookie(reply: &Reply) -> String {
    let header = reply.header("set-cookie").unwrap();
    header.split(';').next().unwrap().to_owned()
}

/// The token in a page's first form.
fn csrf(page: &Reply) -> String {
    let (_, rest) = page.text.split_once("name=\"csrf\" value=\"").unwrap();
    let (token, _) = rest.split_once('"').unwrap();
    token.to_owned()
}

/// Asks to be sent on to another host afterwards, which the console must not do.
fn sign_in(server: &Server, name: &str, password: &str, headers: &[(&str, &str)]) -> Reply {
    let page = server.try_get("/sign-in");
    let csrf = csrf(&page);
    let cookie = cookie(&page);

    let form = format!("csrf={csrf}&name={name}&password={password}&next=//elsewhere.example");
    let headers = [&[("cookie", cookie.as_str())], headers].concat();
    server.send("POST", "/sign-in", &headers, form)
}

/// A browser that has signed in.
struct Session<'a> {
    server: &'a Server,
    cookie: String,
}

impl<'a> Session<'a> {
    fn new(server: &'a Server, signed_in: &Reply) -> Self {
        let cookie = cookie(signed_in);
        Self { server, cookie }
    }

    fn get(&self, path: &str) -> Reply {
        let headers = [("cookie", self.cookie.as_str())];
        self.server.send("GET", path, &headers, "")
    }

    fn post(&self, path: &str, form: &str) -> Reply {
        let headers = [("cookie", self.cookie.as_str())];
        self.server.send("POST", path, &headers, form)
    }

    fn csrf(&self) -> String {
        csrf(&self.get("/sites/1/queue"))
    }
}

#[test]
fn an_admin_switches_learning_off_and_on_at_the_dashboard() {
    let server = Server::start();
    server.set_policy(json!({"support_contact": "help@example.org"}));
    let session = Session::new(&server, &sign_in(&server, "admin", &server.password, &[]));
    let switch = |to: &str| {
        let form = format!("csrf={}&learning={to}", session.csrf());
        assert_eq!(
            session.post("/sites/1/dashboard/learning", &form).status,
            303
        );
        server.get("/v1/policy")["policy"].clone()
    };

    let off = json!({"support_contact": "help@example.org", "learning": false});
    assert_eq!(switch("off"), off);
    assert_contains(
        &session.get("/sites/1/dashboard").text,
        "Switch learning on",
    );
    assert_eq!(switch("on"), json!({"support_contact": "help@example.org"}));
}

#[test]
fn the_session_cookie_is_guarded_and_ends_at_sign_out() {
    let server = Server::start();
    assert_eq!(server.try_get("/sites/1/queue").status, 303);

    let public_host = ("host", "spam.example");
    let signed_in = sign_in(&server, "admin", &server.password, &[public_host]);
    assert_eq!(signed_in.header("location"), Some("/"));
    for flag in ["HttpOnly", "SameSite=Lax", "Secure"] {
        assert_contains(signed_in.header("set-cookie").unwrap(), flag);
    }

    let session = Session::new(&server, &signed_in);
    let queue = session.get("/sites/1/queue");
    let policy = queue.header("content-security-policy").unwrap();
    assert_starts_with(policy, "default-src 'none'");

    session.post("/sites/1/sign-out", &format!("csrf={}", session.csrf()));
    assert_eq!(session.get("/sites/1/queue").status, 303);
}

#[test]
fn a_form_from_elsewhere_decides_nothing() {
    let server = Server::start();
    let item = server.submit(DOUBTFUL);
    let session = Session::new(&server, &sign_in(&server, "admin", &server.password, &[]));
    let decide = |csrf: &str| {
        let id = text_of(&item["id"]);
        let form = format!("csrf={csrf}&action=spam&item={id}_1&back=//elsewhere.example");
        session.post("/sites/1/decide", &form)
    };

    assert_eq!(decide("").status, 403);
    let strangers_token = csrf(&server.try_get("/sign-in"));
    assert_eq!(decide(&strangers_token).status, 403);
    assert_eq!(server.read(&item)["status"], "flagged");

    let done = decide(&session.csrf());
    assert_eq!(done.header("location"), Some("/sites/1/queue"));
    assert_eq!(server.read(&item)["decided_by"], "user:admin");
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

const ADMIN_PAGES: [&str; 6] = [
    "tuning",
    "settings",
    "deliveries",
    "privacy",
    "keys",
    "moderators",
];

const ADMIN_FORMS: [&str; 10] = [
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
];

#[test]
fn a_moderator_keeps_to_their_role_and_site() {
    let server = Server::start();
    let installation = &server.installation;
    installation.run(&["site", "create", "other"]);
    let password = installation.run(&["user", "create", "helper", "--site", "default"]);
    let session = Session::new(&server, &sign_in(&server, "helper", password.trim(), &[]));

    assert_eq!(session.get("/sites/1/queue").status, 200);
    assert_eq!(session.get("/sites/1/dashboard").status, 200);
    assert_eq!(session.get("/sites/2/queue").status, 404);

    for path in ADMIN_PAGES {
        let page = session.get(&format!("/sites/1/{path}"));
        assert_eq!(page.status, 403, "{path}");
    }

    let csrf = session.csrf();
    let form = format!("csrf={csrf}&name=x&role=admin&email=a@b.example&step=erase&reason=r");
    for path in ADMIN_FORMS {
        let reply = session.post(&format!("/sites/1/{path}"), &form);
        assert_eq!(reply.status, 403, "{path}");
    }

    // A new password signs the moderator out.
    installation.run(&["user", "password", "helper"]);
    assert_eq!(session.get("/sites/1/queue").status, 303);
}

#[test]
fn strangers_cannot_lock_out_a_browser_or_a_network_that_has_signed_in() {
    let server = Installation::new().serve(&["--trusted-proxies", "127.0.0.1"]);
    let from = |ip: &str, cookie: &str, password: &str| {
        sign_in(
            &server,
            "admin",
            password,
            &[("x-forwarded-for", ip), ("cookie", cookie)],
        )
    };
    let first = from("198.51.100.1", "", &server.password);
    let mut set_cookies = first.headers.get_all("set-cookie").iter();
    let device = set_cookies
        .next_back()
        .unwrap()
        .to_str()
        .unwrap()
        .split(';')
        .next()
        .unwrap();

    for number in 0..100 {
        assert_eq!(
            from(&format!("192.0.2.{}", number / 5), "", "wrong").status,
            401
        );
    }

    assert_eq!(from("198.51.100.2", "", &server.password).status, 429);
    assert_eq!(from("198.51.100.2", device, &server.password).status, 303);
    assert_eq!(from("198.51.100.1", "", &server.password).status, 303);
}

#[test]
fn two_sites_can_each_have_a_user_of_one_name() {
    let server = Server::start();
    let installation = &server.installation;
    installation.run(&["site", "create", "other"]);
    let create = ["key", "create", "--role", "admin", "--site", "other"];
    let other = server.with_key(&installation.run(&create));
    let user = |name, password| json!({"name": name, "role": "moderate", "password": password});

    server.post("/v1/users", user("kim", "first-password")).ok();
    other.post("/v1/users", user("kim", "second-password")).ok();
    assert_eq!(
        other
            .post("/v1/users", user("kim", "third-password"))
            .status,
        409
    );
    assert_eq!(
        other
            .post("/v1/users", user("admin", "third-password"))
            .status,
        409
    );

    let home_of = |name, password| {
        let session = Session::new(&server, &sign_in(&server, name, password, &[]));
        session.get("/").header("location").unwrap().to_owned()
    };
    assert_eq!(home_of("kim", "first-password"), "/sites/1/queue");
    assert_eq!(home_of("kim", "second-password"), "/sites/2/queue");
    assert_eq!(home_of("other/kim", "second-password"), "/sites/2/queue");

    installation.run(&["user", "remove", "other/kim"]);
    assert_empty(&other.list("/v1/users"));
    assert_eq!(column(&server.list("/v1/users"), "name"), ["kim"]);
}

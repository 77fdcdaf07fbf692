//! Every route in the OpenAPI document, against every role, no key, and another site's key.

use std::collections::BTreeSet;

use serde_json::json;

use crate::harness::*;

/// The least role, the method and path, and a valid body.
const ROUTES: &str = r#"
submit   POST   /v1/check {"content":"hello"}
submit   POST   /v1/submissions {"content":"hello"}
moderate GET    /v1/submissions
submit   GET    /v1/submissions/{id}
submit   PATCH  /v1/submissions/{id} {"title":"edited"}
moderate GET    /v1/submissions/{id}/audit
moderate GET    /v1/submissions/{id}/revisions
moderate GET    /v1/submissions/{id}/similar
submit   POST   /v1/submissions/{id}/reports {"reason":"spam"}
moderate GET    /v1/submissions/{id}/reports
moderate POST   /v1/submissions/{id}/decisions {"action":"spam"}
moderate POST   /v1/decisions {"action":"spam","items":[{"id":"x"}]}
moderate GET    /v1/accounts
submit   GET    /v1/accounts/{id}
moderate GET    /v1/accounts/{id}/audit
moderate POST   /v1/accounts/{id}/decisions {"action":"suspend"}
admin    POST   /v1/people/export {"author_id":"u"}
admin    POST   /v1/people/erase {"author_id":"u","reason":"r"}
moderate GET    /v1/lists
moderate POST   /v1/lists {"list":"deny","type":"name","value":"v"}
moderate DELETE /v1/lists/{id}
moderate GET    /v1/policy
admin    PUT    /v1/policy {"policy":{}}
admin    POST   /v1/policy/replay {"policy":{}}
admin    POST   /v1/policy/revert {"change":1}
moderate GET    /v1/scans
moderate POST   /v1/scans {}
moderate GET    /v1/scans/{id}
moderate GET    /v1/site
moderate GET    /v1/stats
moderate GET    /v1/audit
admin    GET    /v1/settings
admin    PUT    /v1/settings {}
admin    POST   /v1/settings/rotate-form-secret
admin    GET    /v1/deliveries
admin    GET    /v1/keys
admin    POST   /v1/keys {"role":"submit"}
admin    DELETE /v1/keys/{id}
admin    GET    /v1/users
admin    POST   /v1/users {"name":"second","role":"moderate","password":"a-long-password"}
admin    DELETE /v1/users/{name}
"#;

fn routes() -> impl Iterator<Item = Vec<&'static str>> {
    ROUTES
        .trim()
        .lines()
        .map(|line| line.split_whitespace().chain([""]).collect())
}

#[test]
fn the_table_has_every_route_that_takes_a_key() {
    let document = serde_json::to_value(sluicegate_web::openapi("")).unwrap();
    let paths = document["paths"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(path, _)| !path.starts_with("/v1/public/"));
    let documented = paths.flat_map(|(path, item)| {
        item.as_object()
            .unwrap()
            .keys()
            .map(move |method| format!("{} {path}", method.to_uppercase()))
    });
    assert_eq!(
        documented.collect::<BTreeSet<_>>(),
        routes().map(|route| route[1..3].join(" ")).collect()
    );
}

#[test]
fn every_route_admits_its_roles_and_no_other_site() {
    let server = Server::start();
    let item = server.submit(json!({"content": HONEST, "account": "team"}));
    let ids = [
        ("submissions", item["id"].clone()),
        ("accounts", json!("team")),
        (
            "lists",
            server
                .post(
                    "/v1/lists",
                    json!({"list": "deny", "type": "name", "value": "x"}),
                )
                .ok()["id"]
                .clone(),
        ),
        (
            "scans",
            server.post("/v1/scans", json!({})).ok()["id"].clone(),
        ),
        (
            "keys",
            server.post("/v1/keys", json!({"role": "submit"})).ok()["id"].clone(),
        ),
        (
            "users",
            server
                .post(
                    "/v1/users",
                    json!({"name": "mod", "role": "moderate", "password": "a-long-password"}),
                )
                .ok()["name"]
                .clone(),
        ),
    ];
    let holders =
        ["akismet", "submit", "moderate", "admin"].map(|role| (role, server.with_role(role)));
    server.installation.run(&["site", "create", "other"]);
    let stranger = server.with_key(
        &server
            .installation
            .run(&["key", "create", "--site", "other", "--role", "admin"]),
    );
    for path in ["submissions", "accounts", "lists", "scans", "users"] {
        assert!(stranger.list(&format!("/v1/{path}")).is_empty(), "{path}");
    }

    for route in routes() {
        let (least, method, pattern, body) = (route[0], route[1], route[2], route[3]);
        let id = ids
            .iter()
            .find(|(name, _)| pattern.starts_with(&format!("/v1/{name}/")))
            .map(|(_, id)| id.to_string().replace('"', ""));
        let path = pattern
            .replace("{name}", "{id}")
            .replace("{id}", &id.unwrap_or_default());
        let status = |client: &Client| client.send(method, &path, &[], body).status;
        assert_eq!(
            [
                status(&server.with_key("")),
                status(&server.with_key("sg_wrong"))
            ],
            [401, 401],
            "{method} {pattern}"
        );
        if pattern == "/v1/accounts/{id}/decisions" {
            // The other site may have an account of the same name, which is not ours.
            assert_eq!(
                (
                    status(&stranger),
                    &server.get("/v1/accounts/team")["status"]
                ),
                (200, &json!("active"))
            );
        } else if pattern.contains('{') {
            assert_eq!(status(&stranger), 404, "{method} {pattern}");
        }
        let first_admitted = holders.iter().position(|(role, _)| *role == least).unwrap();
        for (rank, (role, client)) in holders.iter().enumerate() {
            let (status, admitted) = (status(client), rank >= first_admitted);
            assert!(
                if admitted {
                    matches!(status, 200..300 | 404 | 409)
                } else {
                    status == 403
                },
                "{role}: {method} {pattern}: {status}"
            );
        }
    }
}

#[test]
fn a_submit_key_reads_only_the_status() {
    let server = Server::start();
    let status = server.with_role("submit").read(&server.submit(DOUBTFUL));
    assert_eq!(
        json!([status["status"], status["content"], status["signals"]]),
        json!(["flagged", null, null])
    );
}

#[test]
fn one_site_learns_nothing_from_another() {
    let server = Server::start();
    let before = server.check(HONEST);
    server.installation.run(&["site", "create", "other"]);
    let other = server.with_key(
        &server
            .installation
            .run(&["key", "create", "--site", "other", "--role", "admin"]),
    );
    other.decide(&other.submit(HONEST), "spam");
    assert_ne!(other.check(HONEST), before);
    assert_eq!(server.check(HONEST), before);
}

#[test]
fn secrets_are_stored_hashed_and_a_revoked_key_stops_at_once() {
    let server = Server::start();
    let issued = server.post("/v1/keys", json!({"role": "submit"})).ok();
    let holder = server.with_key(issued["key"].as_str().unwrap());
    holder.check(HONEST);
    let dump = server.installation.with_app(async |app| {
        app.store()
            .dump(&server.installation.0.location)
            .await
            .unwrap()
    });
    assert!(
        dump.contains("$argon2id$")
            && !dump.contains(&holder.key)
            && !dump.contains(&server.password)
    );
    server
        .send("DELETE", &format!("/v1/keys/{}", issued["id"]), &[], "")
        .ok();
    assert_eq!(holder.post("/v1/check", json!({})).status, 401);
}

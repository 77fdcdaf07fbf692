//! Every route in the OpenAPI document, against every role, no key, and another site's key.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::harness::*;

/// From the one that may do least to the one that may do most.
const ROLES: [&str; 4] = ["akismet", "submit", "moderate", "admin"];

/// The lowest role that is admitted, the method and path, and a valid body.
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
admin    POST   /v1/deliveries/{id}/retry
admin    GET    /v1/keys
admin    POST   /v1/keys {"role":"submit"}
admin    DELETE /v1/keys/{id}
admin    GET    /v1/users
admin    POST   /v1/users {"name":"second","role":"moderate","password":"a-long-password"}
admin    DELETE /v1/users/{name}
"#;

struct Route {
    min_role: &'static str,
    method: &'static str,
    pattern: &'static str,
    body: &'static str,
}

impl Route {
    fn parse(line: &'static str) -> Self {
        let mut words = line.split_whitespace();
        Self {
            min_role: words.next().unwrap(),
            method: words.next().unwrap(),
            pattern: words.next().unwrap(),
            body: words.next().unwrap_or_default(),
        }
    }

    fn name(&self) -> String {
        format!("{} {}", self.method, self.pattern)
    }

    fn admits(&self, role: &str) -> bool {
        let rank = |role| ROLES.iter().position(|&known| known == role).unwrap();
        rank(role) >= rank(self.min_role)
    }

    /// The pattern, filled in with the id of something in its collection.
    fn path(&self, ids: &[(&str, Value)]) -> String {
        for (collection, id) in ids {
            if self.pattern.starts_with(&format!("/v1/{collection}/")) {
                // Some ids are numbers, and some are text.
                let id = id.to_string().replace('"', "");
                return self.pattern.replace("{name}", &id).replace("{id}", &id);
            }
        }
        self.pattern.to_owned()
    }
}

fn routes() -> impl Iterator<Item = Route> {
    ROUTES.trim().lines().map(Route::parse)
}

/// Creates a second site, and returns its admin.
fn admin_of_another_site(server: &Server) -> Client {
    let installation = &server.installation;
    installation.run(&["site", "create", "other"]);

    let key = installation.run(&["key", "create", "--site", "other", "--role", "admin"]);
    server.with_key(&key)
}

#[test]
fn the_table_has_every_route_that_takes_a_key() {
    let document = serde_json::to_value(sluicegate_web::openapi("")).unwrap();

    let mut documented = BTreeSet::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        if path.starts_with("/v1/public/") {
            continue;
        }
        for method in methods.as_object().unwrap().keys() {
            documented.insert(format!("{} {path}", method.to_uppercase()));
        }
    }

    let in_table: BTreeSet<String> = routes().map(|route| route.name()).collect();
    assert_eq!(documented, in_table);
}

/// Creates something in each collection, and returns its id beside the collection's name.
fn one_of_each(server: &Server) -> [(&'static str, Value); 6] {
    let item = server.submit(json!({"content": HONEST, "account": "team"}));
    let entry = server.add_list_entry(json!({"list": "deny", "type": "name", "value": "x"}));
    let scan = server.post("/v1/scans", json!({})).ok();
    let key = server.post("/v1/keys", json!({"role": "submit"})).ok();
    let moderator = json!({"name": "mod", "role": "moderate", "password": "a-long-password"});
    let user = server.post("/v1/users", moderator).ok();

    [
        ("submissions", item["id"].clone()),
        ("accounts", json!("team")),
        ("lists", entry["id"].clone()),
        ("scans", scan["id"].clone()),
        ("keys", key["id"].clone()),
        ("users", user["name"].clone()),
    ]
}

#[test]
fn every_route_admits_its_roles_and_no_other_site() {
    let server = Server::start();
    let ids = one_of_each(&server);
    let holders = ROLES.map(|role| (role, server.with_role(role)));
    let stranger = admin_of_another_site(&server);

    for collection in ["submissions", "accounts", "lists", "scans", "users"] {
        let seen = stranger.list(&format!("/v1/{collection}"));
        assert!(seen.is_empty(), "{collection}: {seen:?}");
    }

    for route in routes() {
        let name = route.name();
        let path = route.path(&ids);
        let status_for = |client: &Client| client.send(route.method, &path, &[], route.body).status;

        assert_eq!(status_for(&server.without_key()), 401, "{name}");
        assert_eq!(status_for(&server.with_key("sg_wrong")), 401, "{name}");

        if route.pattern == "/v1/accounts/{id}/decisions" {
            // The other site may have an account of the same name, which is not ours.
            assert_eq!(status_for(&stranger), 200, "{name}");
            assert_eq!(server.get("/v1/accounts/team")["status"], "active");
        } else if route.pattern.contains('{') {
            assert_eq!(status_for(&stranger), 404, "{name}");
        }

        for (role, client) in &holders {
            let status = status_for(client);
            if route.admits(role) {
                // An earlier role may already have removed the thing, or decided on it.
                let is_admitted = matches!(status, 200..300 | 404 | 409);
                assert!(is_admitted, "{role}: {name}: {status}");
            } else {
                assert_eq!(status, 403, "{role}: {name}");
            }
        }
    }
}

#[test]
fn a_submit_key_reads_only_the_status() {
    let server = Server::start();
    let submitter = server.with_role("submit");
    let item = server.submit(DOUBTFUL);

    let shown = submitter.read(&item);

    assert_eq!(shown["status"], "flagged");
    assert_eq!(shown["content"], Value::Null);
    assert_eq!(shown["signals"], Value::Null);
}

#[test]
fn one_site_learns_nothing_from_another() {
    let server = Server::start();
    let before = server.check(HONEST);
    let other = admin_of_another_site(&server);

    other.submit_and_decide(HONEST, "spam");

    assert_ne!(other.check(HONEST), before);
    assert_eq!(server.check(HONEST), before);
}

#[test]
fn secrets_are_stored_hashed_and_a_revoked_key_stops_at_once() {
    let server = Server::start();
    let issued = server.post("/v1/keys", json!({"role": "submit"})).ok();
    let holder = server.with_key(text_of(&issued["key"]));
    holder.check(HONEST);

    let installation = &server.installation;
    let dump = installation
        .with_app(async |app| app.store().dump(&installation.0.location).await.unwrap());
    assert_contains(&dump, "$argon2id$");
    assert_lacks(&dump, &holder.key);
    assert_lacks(&dump, &server.password);

    server.delete(&format!("/v1/keys/{}", issued["id"])).ok();
    assert_eq!(holder.post("/v1/check", json!({})).status, 401);
}

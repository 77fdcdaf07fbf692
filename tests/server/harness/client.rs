//! An HTTP client for the server under test.
//!
//! A method that returns a [`Reply`] accepts any status. The others require success.

use std::io::Write;
use std::net::TcpStream;

use serde_json::{Value, json};

use super::concurrency::TIMEOUT;
use super::{array_of, at, column, text_of};

const MAX_REPLY_BYTES: u64 = 1 << 28;

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Reply {
    fn read(mut response: ureq::http::Response<ureq::Body>) -> Result<Self, ureq::Error> {
        let body = response.body_mut().with_config().limit(MAX_REPLY_BYTES);
        let text = String::from_utf8_lossy(&body.read_to_vec()?).into_owned();
        let json = serde_json::from_str(&text).unwrap_or_default();

        Ok(Self {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            text,
            json,
        })
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// Requires success, and returns the JSON.
    #[track_caller]
    pub fn ok(self) -> Value {
        let succeeded = (200..300).contains(&self.status);
        assert!(succeeded, "{} {}", self.status, self.text);
        self.json
    }
}

#[derive(Clone, Default)]
pub struct Client {
    pub url: String,
    /// An empty key is not sent.
    pub key: String,
}

impl Client {
    /// Fails only when no whole reply arrives.
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .timeout_global(Some(TIMEOUT))
            .build()
            .new_agent();

        let url = format!("{}{path}", self.url);
        let mut request = ureq::http::Request::builder().method(method).uri(url);
        if !self.key.is_empty() {
            request = request.header("authorization", format!("Bearer {}", self.key));
        }
        for &(name, value) in headers {
            request = request.header(name, value);
        }

        let response = match method {
            "POST" | "PUT" | "PATCH" => agent.run(request.body(body)?)?,
            _ => agent.run(request.body(())?)?,
        };
        Reply::read(response)
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl AsRef<[u8]>,
    ) -> Reply {
        self.try_send(method, path, headers, body.as_ref()).unwrap()
    }

    /// Starts a POST of `length` bytes with `body`, and leaves the connection open and unread.
    pub fn start_request(&self, path: &str, length: usize, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        let key = &self.key;
        let head = format!("Host: a\r\nAuthorization: Bearer {key}\r\nContent-Length: {length}");
        write!(stream, "POST {path} HTTP/1.1\r\n{head}\r\n\r\n{body}").unwrap();
        stream
    }

    pub fn call(&self, method: &str, path: &str, body: Value) -> Reply {
        self.send(method, path, &[], body.to_string())
    }

    pub fn post(&self, path: &str, body: Value) -> Reply {
        self.call("POST", path, body)
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &[], "")
    }

    pub fn try_get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.try_get(path).ok()
    }

    /// The first page of a list.
    #[track_caller]
    pub fn list(&self, path: &str) -> Vec<Value> {
        array_of(&self.get(path)["items"]).to_vec()
    }

    #[track_caller]
    pub fn check(&self, submission: impl Into<Value>) -> Value {
        self.post("/v1/check", as_submission(submission)).ok()
    }

    pub fn try_submit(&self, submission: impl Into<Value>) -> Reply {
        self.post("/v1/submissions", as_submission(submission))
    }

    #[track_caller]
    pub fn submit(&self, submission: impl Into<Value>) -> Value {
        self.try_submit(submission).ok()
    }

    #[track_caller]
    pub fn read(&self, item: &Value) -> Value {
        self.get(&at(item, ""))
    }

    pub fn edit(&self, item: &Value, changes: Value) -> Reply {
        self.call("PATCH", &at(item, ""), changes)
    }

    pub fn report(&self, item: &Value, report: Value) -> Reply {
        self.post(&at(item, "/reports"), report)
    }

    pub fn try_decide(&self, item: &Value, decision: Value) -> Reply {
        self.post(&at(item, "/decisions"), decision)
    }

    #[track_caller]
    pub fn decide(&self, item: &Value, action: &str) -> Value {
        let decision = json!({"action": action, "reason": "a test"});
        self.try_decide(item, decision).ok()
    }

    /// The item as it stands after the decision.
    #[track_caller]
    pub fn submit_and_decide(&self, submission: impl Into<Value>, action: &str) -> Value {
        let item = self.submit(submission);
        self.decide(&item, action)
    }

    /// The actions in an item's audit trail, oldest first.
    #[track_caller]
    pub fn history(&self, item: &Value) -> Vec<String> {
        column(&self.list(&at(item, "/audit")), "action")
    }

    #[track_caller]
    pub fn add_list_entry(&self, entry: Value) -> Value {
        self.post("/v1/lists", entry).ok()
    }

    #[track_caller]
    pub fn configure(&self, settings: Value) -> Value {
        self.call("PUT", "/v1/settings", settings).ok()
    }

    #[track_caller]
    pub fn set_policy(&self, policy: Value) {
        let body = json!({"policy": policy});
        self.call("PUT", "/v1/policy", body).ok();
    }

    /// The ids of the site's warnings.
    pub fn warnings(&self) -> Vec<String> {
        let site = self.get("/v1/site");
        column(array_of(&site["warnings"]), "id")
    }

    /// The path of one of the calls that a visitor's browser makes to this site.
    pub fn public_path(&self, call: &str) -> String {
        let site = self.get("/v1/site");
        format!("/v1/public/{}/{call}", text_of(&site["public_key"]))
    }

    pub fn with_key(&self, key: &str) -> Self {
        Self {
            url: self.url.clone(),
            key: key.trim().to_owned(),
        }
    }

    pub fn without_key(&self) -> Self {
        self.with_key("")
    }

    /// A client with a newly issued key.
    pub fn with_role(&self, role: &str) -> Self {
        let issued = self.post("/v1/keys", json!({"role": role})).ok();
        self.with_key(text_of(&issued["key"]))
    }
}

/// Plain text stands for a comment with that content.
fn as_submission(value: impl Into<Value>) -> Value {
    match value.into() {
        Value::String(content) => json!({"content": content}),
        submission => submission,
    }
}

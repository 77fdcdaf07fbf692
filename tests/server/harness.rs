//! Starts throwaway servers on loopback, and talks to them.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use sluicegate_app::App;
use sluicegate_store::Location;
use sluicegate_store::testing::TestDatabase;

pub const HONEST: &str =
    "The second example fails on my machine because the path has a space in it.";
/// Held, and not blocked: all its evidence is in its wording.
pub const DOUBTFUL: &str = "Work from home and make money fast, guaranteed.";
pub const BLATANT: &str = "Claim your prize at http://gclnk.com/win";

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
    pub json: Value,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        assert!(
            (200..300).contains(&self.status),
            "{} {}",
            self.status,
            self.text
        );
        self.json
    }
}

#[derive(Clone)]
pub struct Client {
    pub url: String,
    pub key: String,
}

impl Client {
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None);
        let agent = config
            .timeout_global(Some(Duration::from_secs(60)))
            .build()
            .new_agent();
        let mut request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.url));
        if !self.key.is_empty() {
            request = request.header("authorization", format!("Bearer {}", self.key));
        }
        let request = headers.iter().fold(request, |request, (name, value)| {
            request.header(*name, *value)
        });
        let has_body = matches!(method, "POST" | "PUT" | "PATCH");
        let mut response = if has_body {
            agent.run(request.body(body)?)
        } else {
            agent.run(request.body(())?)
        }?;
        let text = String::from_utf8_lossy(
            &response
                .body_mut()
                .with_config()
                .limit(1 << 28)
                .read_to_vec()?,
        )
        .into_owned();
        let json = serde_json::from_str(&text).unwrap_or_default();
        Ok(Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            text,
            json,
        })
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

    pub fn call(&self, method: &str, path: &str, body: Value) -> Reply {
        self.send(method, path, &[], body.to_string())
    }

    pub fn post(&self, path: &str, body: Value) -> Reply {
        self.call("POST", path, body)
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.send("GET", path, &[], "").ok()
    }

    #[track_caller]
    pub fn list(&self, path: &str) -> Vec<Value> {
        self.get(path)["items"].as_array().unwrap().clone()
    }

    /// Text stands for a comment.
    #[track_caller]
    pub fn check(&self, submission: impl Into<Value>) -> Value {
        self.post("/v1/check", as_submission(submission)).ok()
    }

    #[track_caller]
    pub fn submit(&self, submission: impl Into<Value>) -> Value {
        self.post("/v1/submissions", as_submission(submission)).ok()
    }

    #[track_caller]
    pub fn read(&self, item: &Value) -> Value {
        self.get(&at(item, ""))
    }

    #[track_caller]
    pub fn decide(&self, item: &Value, action: &str) -> Value {
        self.post(
            &at(item, "/decisions"),
            json!({"action": action, "reason": "a test"}),
        )
        .ok()
    }

    #[track_caller]
    pub fn configure(&self, settings: Value) -> Value {
        self.call("PUT", "/v1/settings", settings).ok()
    }

    #[track_caller]
    pub fn set_policy(&self, policy: Value) {
        self.call("PUT", "/v1/policy", json!({ "policy": policy }))
            .ok();
    }

    pub fn with_key(&self, key: &str) -> Self {
        Self {
            url: self.url.clone(),
            key: key.trim().to_owned(),
        }
    }

    pub fn with_role(&self, role: &str) -> Self {
        self.with_key(
            self.post("/v1/keys", json!({ "role": role })).ok()["key"]
                .as_str()
                .unwrap(),
        )
    }

    pub fn warnings(&self) -> Vec<String> {
        column(self.get("/v1/site")["warnings"].as_array().unwrap(), "id")
    }
}

fn as_submission(value: impl Into<Value>) -> Value {
    match value.into() {
        Value::String(content) => json!({ "content": content }),
        submission => submission,
    }
}

pub fn from_address(content: &str, ip: &str) -> Value {
    json!({"content": content, "context": {"ip": ip}})
}

pub fn at(item: &Value, rest: &str) -> String {
    format!("/v1/submissions/{}{rest}", item["id"].as_str().unwrap())
}

pub fn column(rows: &[Value], name: &str) -> Vec<String> {
    rows.iter()
        .map(|row| row[name].as_str().unwrap_or_default().to_owned())
        .collect()
}

pub fn signal<'a>(verdict: &'a Value, id: &str) -> Option<&'a Value> {
    verdict["signals"]
        .as_array()
        .unwrap()
        .iter()
        .find(|signal| signal["id"] == id)
}

pub fn fired(verdict: &Value, id: &str) -> bool {
    signal(verdict, id).is_some()
}

/// Waits for something that the background work will bring about. The deadline only ends a test that has failed.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "it never came about"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

pub fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (barrier, work) = (&std::sync::Barrier::new(count), &work);
    std::thread::scope(|scope| {
        let run = |n| {
            scope.spawn(move || {
                barrier.wait();
                work(n)
            })
        };
        (0..count)
            .map(run)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}

pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Runtime::new().unwrap().block_on(work)
}

/// The binary, with none of this environment's settings.
pub fn sluicegate() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sluicegate"));
    let is_setting =
        |name: &str| name.starts_with("SLUICEGATE_") || name.to_lowercase().ends_with("_proxy");
    for (name, _) in std::env::vars().filter(|(name, _)| is_setting(name)) {
        command.env_remove(name);
    }
    command.current_dir(env!("CARGO_TARGET_TMPDIR"));
    command
}

#[track_caller]
pub fn stdout(output: Output) -> String {
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn failure(output: Output) -> String {
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

#[derive(Clone)]
pub struct Installation(pub Arc<TestDatabase>);

impl Installation {
    pub fn new() -> Self {
        Self(Arc::new(block_on(TestDatabase::new()).unwrap()))
    }

    pub fn on_sqlite() -> Self {
        Self(Arc::new(TestDatabase::sqlite().unwrap()))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.folder.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = sluicegate();
        match &self.0.location {
            Location::Sqlite(_) => command.env("SLUICEGATE_DATA", self.0.folder.path()),
            Location::Postgres(url) => command.env("SLUICEGATE_DATABASE_URL", url),
        };
        command.args(arguments);
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> String {
        stdout(self.command(arguments).output().unwrap())
    }

    /// Reaches below the API, as another node would.
    pub fn with_app<T>(&self, work: impl AsyncFnOnce(App) -> T) -> T {
        block_on(async {
            work(
                App::open(sluicegate_app::Options::new(self.0.location.clone()))
                    .await
                    .unwrap(),
            )
            .await
        })
    }

    pub fn run_sql(&self, script: &str) {
        self.with_app(async |app| app.store().run_script(script).await.unwrap());
    }

    pub fn serve(&self, arguments: &[&str]) -> Server {
        self.launch(self.command(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat()))
    }

    pub fn launch(&self, mut command: Command) -> Server {
        let log = std::fs::File::options()
            .create(true)
            .append(true)
            .open(self.path("log"))
            .unwrap();
        let mut process = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let (mut client, mut password) = (
            Client {
                url: String::new(),
                key: String::new(),
            },
            String::new(),
        );
        for line in BufReader::new(process.stdout.take().unwrap())
            .lines()
            .map_while(Result::ok)
        {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["Password", shown] => password = shown.to_owned(),
                ["API", "key", key] => client.key = key.to_owned(),
                [.., "listening", "on", url] => {
                    client.url = url.trim_end_matches('/').to_owned();
                    break;
                }
                _ => {}
            }
        }
        let server = Server {
            process,
            client,
            password,
            installation: self.clone(),
        };
        assert!(
            !server.url.is_empty(),
            "the server did not start: {}",
            server.log()
        );
        server
    }
}

/// A running server, and a client that holds its first key.
pub struct Server {
    pub process: Child,
    pub client: Client,
    pub password: String,
    pub installation: Installation,
}

impl Server {
    pub fn start() -> Self {
        Installation::new().serve(&[])
    }

    /// After a `kill -9`.
    pub fn restart(self) -> Self {
        let (installation, key) = (self.installation.clone(), self.key.clone());
        drop(self);
        let mut server = installation.serve(&[]);
        server.client.key = key;
        server
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.installation.path("log")).unwrap()
    }
}

impl std::ops::Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have stopped already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

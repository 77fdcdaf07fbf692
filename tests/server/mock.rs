//! An outside service, on loopback.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::Value;
use tiny_http::{Header, Request, Response};

use crate::harness::eventually;

#[derive(Clone, Debug)]
pub struct Received {
    pub path: String,
    /// By name, in lower case.
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Received {
    fn read(request: &mut Request) -> Self {
        let mut headers = HashMap::new();
        for header in request.headers() {
            let name = header.field.to_string().to_lowercase();
            headers.insert(name, header.value.to_string());
        }

        Self {
            path: request.url().to_owned(),
            headers,
            body: std::io::read_to_string(request.as_reader()).unwrap(),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

#[derive(Clone, Debug)]
pub enum Answer {
    /// A status and a body.
    Text(u16, String),
    WithHeader {
        status: u16,
        body: &'static str,
        header: (&'static str, String),
    },
    /// A body that is sent only after this long.
    Late(Duration, String),
    /// The connection stays open, and nothing is sent.
    Silence,
}

impl Answer {
    /// A status with no body.
    pub fn status(status: u16) -> Self {
        Self::Text(status, String::new())
    }

    pub fn redirect(location: &str) -> Self {
        Self::WithHeader {
            status: 302,
            body: "",
            header: ("location", location.to_owned()),
        }
    }

    /// How long the server should wait for this answer: briefly for one that never comes, and
    /// otherwise so long that a busy machine cannot make it late.
    pub fn deadline_ms(&self) -> u32 {
        match self {
            Self::Silence => 100,
            _ => 10_000,
        }
    }
}

impl<T: ToString> From<T> for Answer {
    fn from(body: T) -> Self {
        Self::Text(200, body.to_string())
    }
}

#[derive(Default)]
struct State {
    /// By the start of the path.
    answers: HashMap<String, Answer>,
    received: Vec<Received>,
}

impl State {
    /// The longest match answers. With none, the answer is "ok".
    fn answer_to(&self, path: &str) -> Answer {
        let longest = self
            .answers
            .iter()
            .filter(|(start, _)| path.starts_with(*start))
            .max_by_key(|(start, _)| start.len());

        match longest {
            Some((_, answer)) => answer.clone(),
            None => "ok".into(),
        }
    }
}

pub struct Mock {
    pub url: String,
    server: Arc<tiny_http::Server>,
    state: Arc<Mutex<State>>,
}

impl Mock {
    pub fn start() -> Self {
        let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
        let state = Arc::default();
        let mock = Self {
            url: format!("http://{}", server.server_addr()),
            server: Arc::clone(&server),
            state: Arc::clone(&state),
        };

        std::thread::spawn(move || serve(&server, &state));
        mock
    }

    /// Sets the answer to every path that starts with `path`.
    pub fn answer(&self, path: &str, answer: impl Into<Answer>) {
        let mut state = self.state.lock().unwrap();
        state.answers.insert(path.to_owned(), answer.into());
    }

    pub fn received(&self) -> Vec<Received> {
        self.state.lock().unwrap().received.clone()
    }

    /// Waits for a request. The first is number 1.
    #[track_caller]
    pub fn await_request(&self, number: usize) -> Received {
        eventually(|| self.received().len() >= number);
        self.received().swap_remove(number - 1)
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.server.unblock();
    }
}

fn serve(server: &tiny_http::Server, state: &Mutex<State>) {
    // These are kept because dropping a request answers it with a 500.
    let mut unanswered = Vec::new();

    for mut request in server.incoming_requests() {
        let received = Received::read(&mut request);
        let mut state = state.lock().unwrap();
        state.received.push(received);

        match state.answer_to(request.url()) {
            Answer::Text(status, body) => respond(request, status, &body, ("x-mock", "yes")),
            Answer::WithHeader {
                status,
                body,
                header: (name, value),
            } => respond(request, status, body, (name, &value)),
            Answer::Late(delay, body) => {
                std::thread::spawn(move || {
                    std::thread::sleep(delay);
                    respond(request, 200, &body, ("x-mock", "yes"));
                });
            }
            Answer::Silence => unanswered.push(request),
        }
    }
}

fn respond(request: Request, status: u16, body: &str, (name, value): (&str, &str)) {
    let response = Response::from_string(body)
        .with_status_code(status)
        .with_header(Header::from_bytes(name, value).unwrap());

    // The caller may have given up.
    let _ = request.respond(response);
}

//! An outside service, on loopback.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use serde_json::Value;
use tiny_http::{Header, Response};

#[derive(Clone, Debug)]
pub struct Received {
    pub path: String,
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Received {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

#[derive(Clone, Debug)]
pub enum Answer {
    Text(u16, String),
    WithHeader(u16, &'static str, &'static str, String),
    Silence,
}

impl<T: ToString> From<T> for Answer {
    fn from(body: T) -> Self {
        Self::Text(200, body.to_string())
    }
}

#[derive(Default)]
struct State {
    /// By the start of the path; the longest match answers.
    answers: HashMap<String, Answer>,
    received: Vec<Received>,
}

pub struct Mock {
    pub url: String,
    server: Arc<tiny_http::Server>,
    state: Arc<Mutex<State>>,
}

impl Mock {
    pub fn start() -> Self {
        let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
        let mock = Self {
            url: format!("http://{}", server.server_addr()),
            server: Arc::clone(&server),
            state: Arc::default(),
        };
        let state = Arc::clone(&mock.state);
        std::thread::spawn(move || {
            let mut unanswered = Vec::new();
            for mut request in server.incoming_requests() {
                let body = std::io::read_to_string(request.as_reader()).unwrap();
                let headers = request.headers().iter().map(|header| {
                    (
                        header.field.to_string().to_lowercase(),
                        header.value.to_string(),
                    )
                });
                let mut state = state.lock().unwrap();
                state.received.push(Received {
                    path: request.url().to_owned(),
                    headers: headers.collect(),
                    body,
                });
                let matching = state
                    .answers
                    .iter()
                    .filter(|(path, _)| request.url().starts_with(*path))
                    .max_by_key(|(path, _)| path.len());
                let (status, header, body) =
                    match matching.map_or("ok".into(), |(_, answer)| answer.clone()) {
                        Answer::Text(status, body) => (status, ("x-mock", "yes".to_owned()), body),
                        Answer::WithHeader(status, body, name, value) => {
                            (status, (name, value), body.to_owned())
                        }
                        Answer::Silence => {
                            unanswered.push(request);
                            continue;
                        }
                    };
                let header = Header::from_bytes(header.0, header.1).unwrap();
                // The caller may have given up.
                let _ = request.respond(
                    Response::from_string(body)
                        .with_status_code(status)
                        .with_header(header),
                );
            }
        });
        mock
    }

    pub fn answer(&self, path: &str, answer: impl Into<Answer>) {
        self.state
            .lock()
            .unwrap()
            .answers
            .insert(path.to_owned(), answer.into());
    }

    pub fn received(&self) -> Vec<Received> {
        self.state.lock().unwrap().received.clone()
    }

    #[track_caller]
    pub fn await_request(&self, number: usize) -> Received {
        crate::harness::eventually(|| self.received().len() >= number);
        self.received().swap_remove(number - 1)
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.server.unblock();
    }
}

//! A stand-in for an outside service, on loopback.

use std::sync::mpsc::{Receiver, channel};

use crate::settings::Service;

/// Answers one request with a fixed body, and then stops.
pub(super) struct Mock {
    url: String,
    requests: Receiver<String>,
}

impl Mock {
    pub fn answering(body: &str) -> Self {
        let server = tiny_http::Server::http("127.0.0.1:0").unwrap();
        let url = format!("http://{}", server.server_addr());
        let response = tiny_http::Response::from_string(body);
        let (sender, requests) = channel();

        std::thread::spawn(move || {
            let mut request = server.recv().unwrap();
            let body = std::io::read_to_string(request.as_reader()).unwrap();
            let line = format!("{} {} {body}", request.method(), request.url());
            sender.send(line).unwrap();
            request.respond(response).unwrap();
        });
        Self { url, requests }
    }

    /// Settings that point a client here.
    pub fn service(&self) -> Service {
        Service {
            key: "key".to_owned(),
            url: Some(self.url.clone()),
            ask: None,
        }
    }

    /// The method, the path and the body of the request that was answered.
    pub fn request(&self) -> String {
        self.requests.try_recv().unwrap()
    }
}

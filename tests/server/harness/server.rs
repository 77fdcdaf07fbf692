//! A server process that lasts as long as its test.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};

use super::{Client, Installation};

const LOG_FILE: &str = "log";

/// A running server, and a client that holds its first key.
pub struct Server {
    pub process: Child,
    pub client: Client,
    /// The admin's. It is empty unless this start set the installation up.
    pub password: String,
    pub installation: Installation,
}

impl Server {
    pub fn start() -> Self {
        Installation::new().serve(&[])
    }

    /// Runs a command that serves the installation, and waits until it listens.
    pub fn launch(installation: &Installation, mut command: Command) -> Self {
        let log = File::options()
            .create(true)
            .append(true)
            .open(installation.path(LOG_FILE))
            .unwrap();
        let mut process = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let greeting = process.stdout.take().unwrap();

        let mut server = Self {
            process,
            client: Client::default(),
            password: String::new(),
            installation: installation.clone(),
        };
        server.read_greeting(greeting);

        let started = !server.url.is_empty();
        assert!(started, "the server did not start: {}", server.log());
        server
    }

    /// Notes the secrets, which only a first start shows, and the URL, which comes last.
    fn read_greeting(&mut self, greeting: ChildStdout) {
        for line in BufReader::new(greeting).lines().map_while(Result::ok) {
            let words: Vec<&str> = line.split_whitespace().collect();
            match words[..] {
                ["Password", password] => self.password = password.to_owned(),
                ["API", "key", key] => self.client.key = key.to_owned(),
                [.., "listening", "on", url] => {
                    self.client.url = url.trim_end_matches('/').to_owned();
                    return;
                }
                _ => {}
            }
        }
    }

    /// Kills the server as `kill -9` would, and starts another on the same installation.
    pub fn restart(self) -> Self {
        let installation = self.installation.clone();
        let key = self.key.clone();
        drop(self);

        let mut server = installation.serve(&[]);
        server.client.key = key;
        server
    }

    /// A bare connection, for requests that the client cannot make.
    pub fn connect(&self) -> TcpStream {
        TcpStream::connect(self.url.trim_start_matches("http://")).unwrap()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.installation.path(LOG_FILE)).unwrap()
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

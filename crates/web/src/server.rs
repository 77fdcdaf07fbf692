//! Accepts connections, within limits, and drains them at shutdown.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::{Request, Uri};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use sluicegate_app::App;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutWriter;
use tower_service::Service;

use crate::body::KIB;
use crate::visitor::Peer;
use crate::{Options, Shared};

const MAX_CONNECTIONS: usize = 4096;
/// For the request line and the headers together.
const MAX_HEAD_BYTES: usize = 64 * KIB;
/// For a request's headers, and for an idle connection's next request.
const HEADER_TIMEOUT: Duration = Duration::from_secs(20);
/// For a client that has stopped reading its reply.
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);
/// For the requests that are under way at shutdown.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(25);
/// Accepting fails mostly for want of file descriptors, and trying again at once would only spin.
const ACCEPT_BACKOFF: Duration = Duration::from_millis(100);

/// Serves until `shutdown` completes, then finishes the requests under way.
pub async fn serve(
    listener: TcpListener,
    app: Arc<App>,
    options: Options,
    shutdown: impl Future<Output = ()>,
) {
    let server = Server::new(app, options);

    let mut shutdown = pin!(shutdown);
    loop {
        let accepted = tokio::select! {
            () = &mut shutdown => break,
            accepted = server.accept(&listener) => accepted,
        };
        match accepted {
            Ok(connection) => server.spawn(connection),
            Err(error) => {
                tracing::warn!(%error, "could not accept a connection");
                sleep(ACCEPT_BACKOFF).await;
            }
        }
    }

    // New clients are refused from here on, instead of waiting for an answer that will not come.
    drop(listener);
    server.drain().await;
}

struct Server {
    shared: Arc<Shared>,
    router: Router,
    /// A permit for each connection that may be open.
    slots: Arc<Semaphore>,
    graceful: GracefulShutdown,
}

/// A connection that has been accepted, and is yet to be served.
struct Connection {
    stream: TcpStream,
    peer: SocketAddr,
    slot: OwnedSemaphorePermit,
}

impl Server {
    fn new(app: Arc<App>, options: Options) -> Self {
        let shared = Arc::new(Shared::new(app, options));
        Self {
            router: crate::router(&shared),
            shared,
            slots: Arc::new(Semaphore::new(MAX_CONNECTIONS)),
            graceful: GracefulShutdown::new(),
        }
    }

    /// Waits for a free slot first, so that clients beyond the limit wait in the system's backlog.
    async fn accept(&self, listener: &TcpListener) -> io::Result<Connection> {
        let slot = Arc::clone(&self.slots)
            .acquire_owned()
            .await
            .expect("the semaphore is never closed");

        let (stream, peer) = listener.accept().await?;
        Ok(Connection { stream, peer, slot })
    }

    /// Serves the connection's requests in a task of its own.
    fn spawn(&self, connection: Connection) {
        let Connection { stream, peer, slot } = connection;

        // If this fails, replies are only slower.
        let _ = stream.set_nodelay(true);
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(WRITE_TIMEOUT));

        let router = self.router.clone();
        let shared = Arc::clone(&self.shared);
        let service = service_fn(move |mut request| {
            prepare_for_routing(&mut request, peer, &shared.options.prefix);
            router.clone().call(request)
        });

        let serving = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(MAX_HEAD_BYTES)
            .serve_connection(TokioIo::new(Box::pin(stream)), service);
        let serving = self.graceful.watch(serving);

        tokio::spawn(async move {
            if let Err(error) = serving.await {
                tracing::debug!(%error, "a connection ended badly");
            }
            drop(slot);
        });
    }

    /// Closes idle connections, and waits for the others to finish their requests.
    async fn drain(self) {
        let drained = timeout(DRAIN_TIMEOUT, self.graceful.shutdown()).await;
        if drained.is_err() {
            tracing::warn!("some requests did not finish before the shutdown");
        }
    }
}

/// Notes who sent the request, and takes the prefix off its path.
fn prepare_for_routing(request: &mut Request<Incoming>, peer: SocketAddr, prefix: &str) {
    // A socket that listens on both IP versions reports IPv4 peers as IPv6 addresses.
    let peer_ip = peer.ip().to_canonical();
    request.extensions_mut().insert(Peer(peer_ip));

    // A proxy may pass the prefix on or strip it, and both must work.
    if let Some(uri) = without_prefix(request.uri(), prefix) {
        *request.uri_mut() = uri;
    }
}

/// Gives `None` if the path is not under `prefix`.
fn without_prefix(uri: &Uri, prefix: &str) -> Option<Uri> {
    if prefix.is_empty() {
        return None;
    }

    let rest = uri.path_and_query()?.as_str().strip_prefix(prefix)?;
    match rest.bytes().next() {
        Some(b'/') => rest.parse().ok(),
        None | Some(b'?') => format!("/{rest}").parse().ok(),
        // The path only begins with the same letters, as `/spammer` does with `/spam`.
        Some(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stripped(uri: &'static str, prefix: &str) -> Option<String> {
        without_prefix(&Uri::from_static(uri), prefix).map(|uri| uri.to_string())
    }

    #[test]
    fn the_prefix_comes_off_a_path_under_it() {
        assert_eq!(stripped("/spam/queue?q=a", "/spam").unwrap(), "/queue?q=a");
        assert_eq!(stripped("/spam", "/spam").unwrap(), "/");
        assert_eq!(stripped("/spam?q=a", "/spam").unwrap(), "/?q=a");
    }

    #[test]
    fn any_other_path_is_left_alone() {
        assert_eq!(stripped("/queue", "/spam"), None);
        assert_eq!(stripped("/spammer", "/spam"), None);
        assert_eq!(stripped("/queue", ""), None);
    }
}

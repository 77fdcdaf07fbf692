//! Accepts connections, within limits, and drains them at shutdown.

use std::sync::Arc;
use std::time::Duration;

use axum::http::{Request, Uri};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use sluicegate_app::App;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tower_service::Service;

use crate::visitor::Peer;
use crate::{Options, Shared, observe};

const MOST_CONNECTIONS: usize = 4096;
/// For a request's headers, and for an idle connection's next request.
const HEADER_TIMEOUT: Duration = Duration::from_secs(20);
/// For a client that has stopped reading its reply.
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);
const LARGEST_HEAD: usize = 64 << 10;
const DRAIN_TIMEOUT: Duration = Duration::from_secs(25);

/// Serves until `shutdown` completes, then finishes the requests under way.
pub async fn serve(
    listener: TcpListener,
    app: App,
    options: Options,
    shutdown: impl Future<Output = ()>,
) {
    let shared = Arc::new(Shared {
        app,
        options,
        metrics: observe::Metrics::new(),
    });
    let router = crate::router(&shared);
    let (graceful, slots) = (
        GracefulShutdown::new(),
        Arc::new(Semaphore::new(MOST_CONNECTIONS)),
    );
    let mut shutdown = std::pin::pin!(shutdown);
    loop {
        let accept = async {
            (
                Arc::clone(&slots).acquire_owned().await,
                listener.accept().await,
            )
        };
        let (slot, stream, peer) = tokio::select! {
            () = &mut shutdown => break,
            accepted = accept => match accepted {
                (slot, Ok((stream, peer))) => (slot, stream, peer),
                (_, Err(error)) => {
                    tracing::warn!(%error, "could not accept a connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                }
            },
        };
        // Without it replies are only slower.
        let _ = stream.set_nodelay(true);
        let mut stream = tokio_io_timeout::TimeoutWriter::new(stream);
        stream.set_timeout(Some(WRITE_TIMEOUT));
        let (router, shared) = (router.clone(), Arc::clone(&shared));
        let service =
            hyper::service::service_fn(move |mut request: Request<hyper::body::Incoming>| {
                request
                    .extensions_mut()
                    .insert(Peer(peer.ip().to_canonical()));
                if let Some(uri) = without_prefix(request.uri(), &shared.options.prefix) {
                    *request.uri_mut() = uri;
                }
                router.clone().call(request)
            });
        let mut builder = http1::Builder::new();
        builder
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(LARGEST_HEAD);
        let connection =
            graceful.watch(builder.serve_connection(TokioIo::new(Box::pin(stream)), service));
        tokio::spawn(async move {
            if let Err(error) = connection.await {
                tracing::debug!(%error, "a connection ended badly");
            }
            drop(slot);
        });
    }
    drop(listener);
    if tokio::time::timeout(DRAIN_TIMEOUT, graceful.shutdown())
        .await
        .is_err()
    {
        tracing::warn!("some requests did not finish before the shutdown");
    }
}

/// A proxy may pass the prefix on or strip it; both work.
fn without_prefix(uri: &Uri, prefix: &str) -> Option<Uri> {
    let rest = uri
        .path_and_query()
        .filter(|_| !prefix.is_empty())?
        .as_str()
        .strip_prefix(prefix)?;
    match rest.bytes().next() {
        Some(b'/') => rest.parse().ok(),
        None | Some(b'?') => format!("/{rest}").parse().ok(),
        Some(_) => None,
    }
}

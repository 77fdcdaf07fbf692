//! Reads request bodies, within limits of size and time.

use std::cell::RefCell;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use serde::de::DeserializeOwned;
use serde_json::error::Category;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::problem::{Problem, Reply};

const TIMEOUT: Duration = Duration::from_secs(30);
/// An oversized body is read and dropped for this long, so that a client still sending it gets to read the 413.
const DISCARD_TIMEOUT: Duration = Duration::from_secs(3);
/// Bodies up to this size are bounded by the number of requests alone, and so are never shed for larger ones.
const SMALL: usize = 16 << 10;

/// The bytes of larger bodies that may be in memory at once. They are charged as they arrive, not as declared.
static BUDGET: Semaphore = Semaphore::const_new(128 << 20);

tokio::task_local! {
    static CHARGED: RefCell<Vec<SemaphorePermit<'static>>>;
}

/// Keeps what a request's body was charged until the request is answered.
pub(crate) async fn within_budget<T>(request: impl Future<Output = T>) -> T {
    CHARGED.scope(RefCell::default(), request).await
}

fn charge(bytes: usize) -> Reply<()> {
    let permit = BUDGET
        .try_acquire_many(bytes as u32)
        .map_err(|_| Problem::overloaded())?;
    let keep = |charged: &RefCell<Vec<SemaphorePermit<'static>>>| {
        let mut charged = charged.borrow_mut();
        match charged.last_mut() {
            Some(earlier) => earlier.merge(permit),
            None => charged.push(permit),
        }
    };
    CHARGED.try_with(keep).map_err(|_| Problem::overloaded())
}

pub(crate) fn too_large(what: &str, limit: usize) -> Problem {
    let size = if limit >= 1 << 20 {
        format!("{} MiB", limit >> 20)
    } else {
        format!("{} KiB", limit >> 10)
    };
    Problem::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("{what} is larger than the limit of {size}"),
    )
}

async fn in_time<T>(reading: impl Future<Output = Reply<T>>) -> Reply<T> {
    let late = |_| {
        Problem::new(
            StatusCode::REQUEST_TIMEOUT,
            format!(
                "the body did not arrive within {} seconds",
                TIMEOUT.as_secs()
            ),
        )
    };
    tokio::time::timeout(TIMEOUT, reading).await.map_err(late)?
}

pub(crate) async fn read(mut body: Body, limit: usize) -> Reply<Bytes> {
    let declared = http_body::Body::size_hint(&body).lower();
    let mut bytes = Vec::new();
    let fits = declared <= limit as u64
        && in_time(async {
            while let Some(frame) = body.frame().await {
                let frame = frame
                    .map_err(|_| Problem::new(StatusCode::BAD_REQUEST, "the body was cut short"))?;
                let data = frame.into_data().unwrap_or_default();
                if bytes.len() + data.len() > SMALL {
                    charge(data.len())?;
                }
                bytes.extend_from_slice(&data);
                if bytes.len() > limit {
                    return Ok(false);
                }
            }
            Ok(true)
        })
        .await?;
    if fits {
        return Ok(bytes.into());
    }
    // Whether or not the client finishes in time, the answer is the same.
    let _ = tokio::time::timeout(DISCARD_TIMEOUT, async {
        while let Some(Ok(_)) = body.frame().await {}
    })
    .await;
    Err(too_large("the body", limit))
}

/// Reads one JSON object, and names the field at fault if it does not fit `T`.
pub(crate) fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Reply<T> {
    let bytes = bytes
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(bytes)
        .trim_ascii_start();
    if !bytes.starts_with(b"{") {
        return Err(Problem::new(
            StatusCode::BAD_REQUEST,
            "the body must be a JSON object",
        ));
    }
    serde_json::from_slice(bytes).map_err(|error| {
        // Tracking the path slows parsing, so it is done only once there is an error to explain.
        match serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_slice(
            bytes,
        )) {
            Err(located) if error.classify() == Category::Data => invalid_at(&located),
            _ => Problem::new(
                StatusCode::BAD_REQUEST,
                format!("the body is not valid JSON: {error}"),
            ),
        }
    })
}

pub(crate) fn invalid_at<E: ToString>(error: &serde_path_to_error::Error<E>) -> Problem {
    Problem::invalid(
        error.path().to_string().trim_matches('.'),
        error.inner().to_string(),
    )
}

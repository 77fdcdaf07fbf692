//! Reads request bodies, within limits of size and time.

use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use serde::de::DeserializeOwned;
use serde_json::error::Category;

use crate::problem::{Problem, Reply};

const TIMEOUT: Duration = Duration::from_secs(30);
/// How much of an oversized body is read and dropped, so that a client still sending it gets to read the 413.
const MOST_DISCARDED: usize = 32 << 20;

pub(crate) fn too_large(what: &str, limit: usize) -> Problem {
    let size = if limit >= 1 << 20 { format!("{} MiB", limit >> 20) } else { format!("{} KiB", limit >> 10) };
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format!("{what} is larger than the limit of {size}"))
}

async fn in_time<T>(reading: impl Future<Output = Reply<T>>) -> Reply<T> {
    let late = |_| {
        Problem::new(
            StatusCode::REQUEST_TIMEOUT,
            format!("the body did not arrive within {} seconds", TIMEOUT.as_secs()),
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
                let frame =
                    frame.map_err(|_| Problem::new(StatusCode::BAD_REQUEST, "the body was cut short"))?;
                bytes.extend_from_slice(&frame.into_data().unwrap_or_default());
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
    if declared <= MOST_DISCARDED as u64 {
        discard(body).await;
    }
    Err(too_large("the body", limit))
}

async fn discard(mut body: Body) {
    let mut discarded = 0;
    while discarded <= MOST_DISCARDED
        && let Ok(Some(Ok(frame))) = tokio::time::timeout(Duration::from_millis(200), body.frame()).await
    {
        // A trickle counts as more than it is, which bounds the time too.
        discarded += frame.data_ref().map_or(0, Bytes::len).max(MOST_DISCARDED >> 12);
    }
}

/// Reads one JSON object, and names the field at fault if it does not fit `T`.
pub(crate) fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Reply<T> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    if !bytes.starts_with(b"{") {
        return Err(Problem::new(StatusCode::BAD_REQUEST, "the body must be a JSON object"));
    }
    serde_json::from_slice(bytes).map_err(|error| {
        // Tracking the path slows parsing, so it is done only once there is an error to explain.
        match serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_slice(bytes)) {
            Err(located) if error.classify() == Category::Data => invalid_at(&located),
            _ => Problem::new(StatusCode::BAD_REQUEST, format!("the body is not valid JSON: {error}")),
        }
    })
}

pub(crate) fn invalid_at<E: ToString>(error: &serde_path_to_error::Error<E>) -> Problem {
    Problem::invalid(error.path().to_string().trim_matches('.'), error.inner().to_string())
}

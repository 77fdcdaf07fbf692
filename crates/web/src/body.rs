//! Reads request bodies, within limits of size, time and memory.

use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use http_body::Body as _;
use http_body_util::BodyExt;
use serde::de::DeserializeOwned;
use serde_json::error::Category;
use sluicegate_app::mend_half_characters;
use tokio::time::timeout;

use crate::allowance;
use crate::problem::{Problem, Reply};

pub(crate) const KIB: usize = 1024;
pub(crate) const MIB: usize = 1024 * KIB;

const READ_TIMEOUT: Duration = Duration::from_secs(30);
const DISCARD_TIMEOUT: Duration = Duration::from_secs(3);
/// Bodies up to this size are not charged to the budget, so large ones cannot crowd them out. The
/// limit on the number of connections bounds the memory that they take.
const MAX_UNCHARGED_BYTES: usize = 16 * KIB;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Reads a whole body of at most `limit` bytes.
pub(crate) async fn read(body: Body, limit: usize) -> Reply<Bytes> {
    allowance::without_slot(read_or_discard(body, limit)).await
}

async fn read_or_discard(mut body: Body, limit: usize) -> Reply<Bytes> {
    let declared_length = body.size_hint().lower();
    if declared_length <= limit as u64 {
        let Ok(reading) = timeout(READ_TIMEOUT, read_up_to(&mut body, limit)).await else {
            return Err(timed_out());
        };
        if let Some(bytes) = reading? {
            return Ok(bytes);
        }
    }

    discard(body).await;
    Err(too_large("the body", limit))
}

/// Gives `None` as soon as the body proves longer than `limit`.
async fn read_up_to(body: &mut Body, limit: usize) -> Reply<Option<Bytes>> {
    let mut bytes = Vec::new();
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(|_| cut_short())?;
        // A frame that is not data holds trailers, which nothing here reads.
        let data = frame.into_data().unwrap_or_default();

        if bytes.len() + data.len() > MAX_UNCHARGED_BYTES {
            allowance::charge(data.len())?;
        }
        bytes.extend_from_slice(&data);

        if bytes.len() > limit {
            return Ok(None);
        }
    }
    Ok(Some(bytes.into()))
}

/// Reads and drops the rest of a body for a while. A client that is still sending would otherwise
/// see its connection reset, and never read the 413.
async fn discard(mut body: Body) {
    let drain = async { while let Some(Ok(_)) = body.frame().await {} };
    // Whether or not the client finishes in time, the answer is the same.
    let _ = timeout(DISCARD_TIMEOUT, drain).await;
}

/// Reads a body that is one JSON object of at most `limit` bytes.
pub(crate) async fn read_json<T: DeserializeOwned>(body: Body, limit: usize) -> Reply<T> {
    let bytes = read(body, limit).await?;
    parse_json(&bytes)
}

/// Parses one JSON object, and names the field at fault if it does not fit `T`.
pub(crate) fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Reply<T> {
    let json = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    let json = json.trim_ascii_start();

    // Serde would also fill a struct from an array, by position.
    if !json.starts_with(b"{") {
        return Err(not_json(json));
    }

    serde_json::from_slice(json).or_else(|_| {
        let json = mend_half_characters(json);
        serde_json::from_slice(&json).map_err(|error| explain_json_error::<T>(&json, &error))
    })
}

/// A 400 that says what the body seems to be instead.
fn not_json(body: &[u8]) -> Problem {
    let is_form = || {
        let name = body.split(|&byte| byte == b'=').next().unwrap_or(body);
        name.len() < body.len() && name.first().is_some_and(u8::is_ascii_alphabetic)
    };
    let cause = match body {
        [0x1f, 0x8b, ..] => ", and not compressed",
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..] => " in UTF-8, not UTF-16",
        _ if is_form() => ", not a URL-encoded form",
        _ if body.starts_with(b"{") => " in UTF-8; this one has bytes of another encoding",
        _ => "",
    };

    let detail = format!("the body must be a JSON object{cause}");
    Problem::new(StatusCode::BAD_REQUEST, detail)
}

/// Tracking the path to a field slows parsing. It is therefore done in a second pass, once there
/// is an error to explain.
fn explain_json_error<T: DeserializeOwned>(json: &[u8], error: &serde_json::Error) -> Problem {
    if str::from_utf8(json).is_err() || json.starts_with(b"{\0") {
        return not_json(json);
    }
    if error.classify() == Category::Data {
        let mut deserializer = serde_json::Deserializer::from_slice(json);
        if let Err(located) = serde_path_to_error::deserialize::<_, T>(&mut deserializer) {
            return invalid_at(&located);
        }
    }

    let detail = format!("the body is not valid JSON: {error}");
    Problem::new(StatusCode::BAD_REQUEST, detail)
}

/// A 422 that names the field at which parsing failed.
pub(crate) fn invalid_at<E: ToString>(error: &serde_path_to_error::Error<E>) -> Problem {
    // The path of the whole document is a lone dot, which names no field.
    let path = error.path().to_string();
    Problem::invalid(path.trim_matches('.'), error.inner().to_string())
}

/// A 413 that says `what` is over its `limit` of bytes.
pub(crate) fn too_large(what: &str, limit: usize) -> Problem {
    let size = if limit >= MIB {
        format!("{} MiB", limit / MIB)
    } else {
        format!("{} KiB", limit / KIB)
    };
    let detail = format!("{what} is larger than the limit of {size}");
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
}

fn timed_out() -> Problem {
    let seconds = READ_TIMEOUT.as_secs();
    let detail = format!("the body did not arrive within {seconds} seconds");
    Problem::new(StatusCode::REQUEST_TIMEOUT, detail)
}

fn cut_short() -> Problem {
    Problem::new(StatusCode::BAD_REQUEST, "the body was cut short")
}

#[cfg(test)]
mod tests {
    use sluicegate_engine::Submission;

    use super::*;

    fn refusal(json: &str) -> Problem {
        parse_json::<Submission>(json.as_bytes()).unwrap_err()
    }

    #[test]
    fn json_may_follow_a_byte_order_mark_and_spaces() {
        let json = "\u{feff} \n{\"content\": \"Hello\"}";
        let submission: Submission = parse_json(json.as_bytes()).unwrap();
        assert_eq!(submission.content, "Hello");
    }

    #[test]
    fn anything_but_one_json_object_is_a_bad_request() {
        for json in ["", "[]", "{", "{} {}"] {
            assert_eq!(refusal(json).status, 400, "{json:?}");
        }
    }

    #[test]
    fn a_value_of_the_wrong_type_is_named_by_its_path() {
        let problem = refusal(r#"{"author": {"name": {}}}"#);

        assert_eq!(problem.status, 422);
        assert_eq!(problem.field.as_deref(), Some("author.name"));
    }

    #[tokio::test]
    async fn a_body_may_reach_its_limit_but_not_pass_it() {
        let at_limit = read(Body::from(vec![0; KIB]), KIB).await;
        assert_eq!(at_limit.unwrap().len(), KIB);

        let past_limit = read(Body::from(vec![0; KIB + 1]), KIB).await;
        assert_eq!(
            past_limit.unwrap_err().detail,
            "the body is larger than the limit of 1 KiB"
        );
    }
}

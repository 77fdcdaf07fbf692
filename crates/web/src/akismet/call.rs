//! Reads one call: its fields, in whatever character set, and its key, wherever the client put it.

use std::collections::HashMap;
use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::{HeaderMap, header};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use encoding_rs::{Encoding, WINDOWS_1252};
use sluicegate_app::akismet::Client;

use super::Refusal;
use crate::extract::header_text;
use crate::visitor::Visitor;
use crate::{Shared, body};

/// Room for a submission at the limit, percent-encoded.
const LARGEST_CALL: usize = 4 << 20;
const MOST_FIELDS: usize = 2000;

pub(super) struct Call {
    pub client: Client,
    pub is_wordpress: bool,
    fields: HashMap<String, String>,
}

impl Call {
    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }
}

impl FromRequest<Arc<Shared>> for Call {
    type Rejection = Refusal;

    async fn from_request(request: Request, shared: &Arc<Shared>) -> Result<Self, Refusal> {
        let (mut parts, body) = request.into_parts();
        let Ok(Visitor(visitor)) = Visitor::from_request_parts(&mut parts, shared).await;
        let path = RawPathParams::from_request_parts(&mut parts, shared)
            .await
            .ok();
        let encoded = [
            parts.uri.query().unwrap_or_default().as_bytes(),
            b"&",
            &body::read(body, LARGEST_CALL).await?,
        ]
        .concat();
        let fields = decode(&encoded, header_text(&parts.headers, header::CONTENT_TYPE));
        // WordPress sends its stored key as `api_key` while it verifies a new `key`, so `key` alone counts.
        let named = ["key", "api_key"]
            .iter()
            .find_map(|name| fields.get(*name).filter(|key| !key.is_empty()));
        let candidates = match named {
            Some(key) => vec![key.trim().to_owned()],
            None => path
                .iter()
                .flatten()
                .map(|(_, key)| key.to_owned())
                .chain(keys_in(&parts.headers))
                .collect(),
        };
        let client = shared
            .app
            .akismet_client(&candidates, visitor)
            .await?
            .ok_or(Refusal::InvalidKey)?;
        let agent = header_text(&parts.headers, header::USER_AGENT);
        Ok(Self {
            client,
            is_wordpress: agent.contains("WordPress/") && agent.contains("Akismet/"),
            fields,
        })
    }
}

/// The first label of a Basic user name, and of the host.
fn keys_in(headers: &HeaderMap) -> Vec<String> {
    let basic = header_text(headers, header::AUTHORIZATION)
        .strip_prefix("Basic ")
        .and_then(|text| BASE64_STANDARD.decode(text).ok());
    let names = basic
        .and_then(|user| String::from_utf8(user).ok())
        .into_iter()
        .chain([header_text(headers, header::HOST).to_owned()]);
    names
        .filter_map(|name| name.split(['.', ':']).next().map(str::to_ascii_lowercase))
        .collect()
}

/// Clients send UTF-8 whatever they declare, so the declared character set is only for bytes that are not.
pub(crate) fn decode(encoded: &[u8], content_type: &str) -> HashMap<String, String> {
    let unescape = |part: &[u8]| -> Vec<u8> {
        let spaced: Vec<u8> = part
            .iter()
            .map(|&byte| if byte == b'+' { b' ' } else { byte })
            .collect();
        percent_encoding::percent_decode(&spaced).collect()
    };
    let pair = |pair: &[u8]| {
        let mut halves = pair.splitn(2, |&byte| byte == b'=').map(unescape);
        Some((
            String::from_utf8_lossy(&halves.next()?).into_owned(),
            halves.next()?,
        ))
    };
    let raw: HashMap<String, Vec<u8>> = encoded
        .split(|&byte| byte == b'&')
        .filter_map(pair)
        .take(MOST_FIELDS)
        .collect();
    let in_header = content_type
        .split_once("charset=")
        .map(|(_, label)| label.trim_matches(['"', ';', ' ']).as_bytes());
    let labels = raw
        .get("blog_charset")
        .map(Vec::as_slice)
        .into_iter()
        .chain(in_header);
    let charset = labels
        .into_iter()
        .find_map(Encoding::for_label_no_replacement)
        .unwrap_or(WINDOWS_1252);
    let text = |bytes| {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            charset
                .decode_without_bom_handling(error.as_bytes())
                .0
                .into_owned()
        })
    };
    raw.into_iter()
        .map(|(name, value)| (name, text(value)))
        .collect()
}

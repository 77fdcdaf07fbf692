//! Reads one call: its fields, and its key, wherever the client put it.

use std::collections::HashMap;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use sluicegate_app::flows::akismet::{self, Client};

use super::form;
use super::refusal::Refusal;
use crate::Shared;
use crate::body::{self, MIB};
use crate::extract::header_text;
use crate::problem::Reply;
use crate::visitor::Visitor;

/// Room for a submission at the limit, percent-encoded.
const MAX_CALL_BYTES: usize = 4 * MIB;

/// A request that has shown a valid key. A handler checks the key just by taking one.
pub(super) struct Call {
    pub client: Client,
    /// Whether WordPress's Akismet plugin sent it.
    pub is_wordpress: bool,
    fields: HashMap<String, String>,
}

impl Call {
    /// A field of the query or the body, or the empty string if there is none.
    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }

    /// The same, together with the `name[0]`, `name[1]` and so on in which PHP sends an array.
    pub fn field_or_array(&self, name: &str) -> String {
        let is_part = |key: &str| {
            key.strip_prefix(name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        let mut parts: Vec<_> = self.fields.iter().filter(|(key, _)| is_part(key)).collect();
        parts.sort();

        let texts: Vec<&str> = parts.into_iter().map(|(_, text)| text.as_str()).collect();
        texts.join("\n")
    }

    pub fn has_field(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }

    /// Discourse and some libraries call it `content_type`.
    pub fn comment_type(&self) -> &str {
        match self.field("comment_type") {
            "" => self.field("content_type"),
            given => given,
        }
    }
}

impl FromRequest<Arc<Shared>> for Call {
    type Rejection = Refusal;

    async fn from_request(request: Request, shared: &Arc<Shared>) -> Result<Self, Refusal> {
        let (mut parts, body) = request.into_parts();
        let Ok(Visitor(ip)) = Visitor::from_request_parts(&mut parts, shared).await;
        let fields = read_fields(&parts, body).await?;

        let candidates = match key_in_fields(&fields) {
            Some(key) => vec![key.to_owned()],
            None => keys_outside_fields(&mut parts).await,
        };
        let client = akismet::authenticate(&shared.app, &candidates, ip).await?;
        if client.is_none() && parts.uri.path().ends_with("/comment-check") {
            akismet::note_keyless_check(&shared.app, fields.get("blog").map_or("", String::as_str));
        }

        Ok(Self {
            client: client.ok_or(Refusal::InvalidKey)?,
            is_wordpress: is_wordpress(&parts.headers),
            fields,
        })
    }
}

/// The fields of the query and the body together. The body's come later, and so win.
async fn read_fields(parts: &Parts, body: Body) -> Reply<HashMap<String, String>> {
    let query = parts.uri.query().unwrap_or_default();
    let body = body::read(body, MAX_CALL_BYTES).await?;
    let content_type = header_text(&parts.headers, header::CONTENT_TYPE);

    let body = if let Ok(boundary) = multer::parse_boundary(content_type) {
        form::from_multipart(body, boundary).await?
    } else if body.trim_ascii_start().starts_with(b"{") {
        form::from_json(&body)?
    } else {
        body.into()
    };

    let encoded = [query.as_bytes(), b"&", &body].concat();
    Ok(form::decode(&encoded, content_type))
}

/// While WordPress verifies a new `key`, it also sends its stored one as `api_key`. So where there
/// is a `key`, it alone counts.
fn key_in_fields(fields: &HashMap<String, String>) -> Option<&str> {
    ["key", "api_key"]
        .into_iter()
        .filter_map(|name| fields.get(name))
        .find(|key| !key.is_empty())
        .map(|key| key.trim())
}

/// Whatever could be a key in the path, the Basic user name and the host name, in that order.
async fn keys_outside_fields(parts: &mut Parts) -> Vec<String> {
    let mut keys = Vec::new();

    // The key is the only parameter that these routes have.
    if let Ok(parameters) = RawPathParams::from_request_parts(parts, &()).await {
        keys.extend(parameters.iter().map(|(_name, key)| key.to_owned()));
    }
    if let Some(credentials) = basic_credentials(&parts.headers) {
        keys.push(first_label(&credentials));
    }
    keys.push(first_label(header_text(&parts.headers, header::HOST)));

    keys
}

/// The `user:password` of Basic authentication.
fn basic_credentials(headers: &HeaderMap) -> Option<String> {
    let encoded = header_text(headers, header::AUTHORIZATION).strip_prefix("Basic ")?;
    let decoded = BASE64_STANDARD.decode(encoded).ok()?;
    String::from_utf8(decoded).ok()
}

/// The `key` of `key.example.com:8080` or of `key:password`, in lower case.
fn first_label(name: &str) -> String {
    let end = name.find(['.', ':']).unwrap_or(name.len());
    name[..end].to_ascii_lowercase()
}

fn is_wordpress(headers: &HeaderMap) -> bool {
    let user_agent = header_text(headers, header::USER_AGENT);
    user_agent.contains("WordPress/") && user_agent.contains("Akismet/")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key_in(encoded: &str) -> Option<String> {
        let fields = form::decode(encoded.as_bytes(), "");
        key_in_fields(&fields).map(str::to_owned)
    }

    #[test]
    fn key_overrides_api_key_unless_it_is_empty() {
        assert_eq!(key_in("api_key=stored&key=new").unwrap(), "new");
        assert_eq!(key_in("api_key=stored&key=").unwrap(), "stored");
        assert_eq!(key_in("blog=example"), None);
    }

    #[test]
    fn a_label_ends_at_a_dot_or_a_colon() {
        assert_eq!(first_label("AbC.spam.example:8080"), "abc");
        assert_eq!(first_label("abc:pass.word"), "abc");
        assert_eq!(first_label("abc"), "abc");
    }
}

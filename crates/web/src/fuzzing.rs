//! The way in for the fuzz target.

use axum::http::{HeaderMap, HeaderValue};
use sluicegate_engine::Submission;

use crate::console::Evidence;
use crate::{ForwardingHeader, Options, akismet, body, extract, visitor};

/// Hands the bytes to each of this crate's parsers.
pub fn parse(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    drop((
        akismet::decode(bytes, &text),
        extract::parse_form::<Submission>(bytes),
        body::parse_json::<Submission>(bytes),
    ));
    let shown = Evidence::quoted_in([&*text].into_iter())
        .mark(&text)
        .to_string();
    assert!(!shown.contains("<a"));
    let Ok(value) = HeaderValue::from_bytes(bytes) else {
        return;
    };
    let names = ["forwarded", "x-forwarded-for"]
        .into_iter()
        .flat_map(str::parse);
    let headers: HeaderMap = names.map(|name| (name, value.clone())).collect();
    for forwarding_header in [ForwardingHeader::Forwarded, ForwardingHeader::XForwardedFor] {
        let options = Options {
            trusted_proxies: "10.0.0.0/8".parse().into_iter().collect(),
            forwarding_header,
            ..Options::default()
        };
        visitor::resolve([10, 0, 0, 1].into(), &headers, &options);
    }
}

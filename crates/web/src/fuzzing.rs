//! The way in for the fuzz target.

use std::net::Ipv4Addr;

use axum::http::{HeaderMap, HeaderValue};
use ipnet::IpNet;
use sluicegate_engine::Submission;

use crate::console::Evidence;
use crate::{ForwardingHeader, Options, akismet, body, extract, visitor};

/// Hands the bytes to each of this crate's parsers. They may refuse them, but must not panic.
pub fn parse(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);

    akismet::decode(bytes, &text);
    let _ = extract::parse_form::<Submission>(bytes);
    let _ = body::parse_json::<Submission>(bytes);

    mark_as_evidence(&text);
    resolve_as_forwarding_headers(bytes);
}

/// Whatever was submitted, the console must not show it as a link.
fn mark_as_evidence(text: &str) {
    let evidence = Evidence::quoted_in([text].into_iter());
    let html = evidence.mark(text).to_string();
    assert!(!html.contains("<a"), "the marked text holds a link: {html}");
}

fn resolve_as_forwarding_headers(bytes: &[u8]) {
    let Ok(value) = HeaderValue::from_bytes(bytes) else {
        return;
    };
    let proxy_ip = Ipv4Addr::new(10, 0, 0, 1);
    let proxies: IpNet = "10.0.0.0/8".parse().expect("it is a network");

    for forwarding_header in [ForwardingHeader::Forwarded, ForwardingHeader::XForwardedFor] {
        let mut headers = HeaderMap::new();
        headers.insert(forwarding_header.name(), value.clone());

        let options = Options {
            trusted_proxies: vec![proxies],
            forwarding_header,
            ..Options::default()
        };
        visitor::resolve(proxy_ip.into(), &headers, &options);
    }
}

//! Finds the visitor's IP address, behind any trusted proxies.

use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr};
use std::str::FromStr;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;
use sluicegate_engine::parse_ip;

use crate::{Options, Shared};

/// The one header that the trusted proxies write. The other may be the client's own invention.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ForwardingHeader {
    /// `X-Forwarded-For: 192.0.2.1, 10.0.0.2`
    #[default]
    XForwardedFor,
    /// `Forwarded: for=192.0.2.1;proto=https, for=10.0.0.2`, from RFC 7239.
    Forwarded,
}

impl ForwardingHeader {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::XForwardedFor => "x-forwarded-for",
            Self::Forwarded => "forwarded",
        }
    }

    /// The IP address in one of this header's comma-separated hops.
    fn ip_in(self, hop: &[u8]) -> Option<IpAddr> {
        let hop = str::from_utf8(hop).ok()?;
        let node = match self {
            Self::XForwardedFor => hop,
            Self::Forwarded => for_parameter(hop)?,
        };
        parse_ip(node)
    }
}

impl FromStr for ForwardingHeader {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::XForwardedFor, Self::Forwarded]
            .into_iter()
            .find(|header| header.name().eq_ignore_ascii_case(name))
            .ok_or("expected x-forwarded-for or forwarded")
    }
}

/// The IP address that the connection comes from, which may be a proxy's.
#[derive(Clone, Copy)]
pub(crate) struct Peer(pub IpAddr);

/// The IP address of whoever made the request.
pub(crate) struct Visitor(pub IpAddr);

impl FromRequestParts<Arc<Shared>> for Visitor {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        shared: &Arc<Shared>,
    ) -> Result<Self, Infallible> {
        let peer_ip = match parts.extensions.get::<Peer>() {
            Some(&Peer(ip)) => ip,
            None => Ipv4Addr::UNSPECIFIED.into(),
        };
        Ok(Self(resolve(peer_ip, &parts.headers, &shared.options)))
    }
}

/// The IP address of whoever made a request that arrived from `peer_ip`.
///
/// Each proxy appends the address that it was called from, and a client can invent whatever stands
/// before that. So the hops are read from the right, and each is believed only if the one who wrote
/// it is a trusted proxy.
pub(crate) fn resolve(peer_ip: IpAddr, headers: &HeaderMap, options: &Options) -> IpAddr {
    let header = options.forwarding_header;
    let hops_from_right = headers
        .get_all(header.name())
        .iter()
        .rev()
        .flat_map(|line| split_from_right(line.as_bytes(), b','));

    let mut ip = peer_ip;
    for hop in hops_from_right {
        if !is_trusted_proxy(ip, options) {
            break;
        }
        let Some(caller_ip) = header.ip_in(hop) else {
            break;
        };
        ip = caller_ip;
    }
    ip
}

fn is_trusted_proxy(ip: IpAddr, options: &Options) -> bool {
    let networks = &options.trusted_proxies;
    networks.iter().any(|network| network.contains(&ip))
}

/// The parts that are not empty, last first. A separator within quotes is none. Quotes are paired
/// from the right, so that one which the client left open cannot swallow what a proxy added.
fn split_from_right(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    let parts = text.rsplit(move |&byte| {
        is_quoted ^= byte == b'"';
        byte == separator && !is_quoted
    });
    parts.filter(|part| !part.trim_ascii().is_empty())
}

/// The value of `for` in a hop such as `proto=https;for=192.0.2.1`.
fn for_parameter(hop: &str) -> Option<&str> {
    split_from_right(hop.as_bytes(), b';')
        .filter_map(|parameter| str::from_utf8(parameter).ok()?.split_once('='))
        .find(|(name, _)| name.trim().eq_ignore_ascii_case("for"))
        .map(|(_, value)| value)
}

#[cfg(test)]
mod tests {
    use super::ForwardingHeader::{Forwarded, XForwardedFor};
    use super::*;

    const PROXY: &str = "10.0.0.1";

    fn headers(header: ForwardingHeader, lines: &[&str]) -> HeaderMap {
        let mut headers = HeaderMap::new();
        for line in lines {
            headers.append(header.name(), line.parse().unwrap());
        }
        headers
    }

    /// Whom a server that trusts `10.0.0.0/8` takes for the visitor.
    fn visitor(peer: &str, believed: ForwardingHeader, headers: &HeaderMap) -> String {
        let options = Options {
            trusted_proxies: vec!["10.0.0.0/8".parse().unwrap()],
            forwarding_header: believed,
            ..Options::default()
        };
        resolve(peer.parse().unwrap(), headers, &options).to_string()
    }

    #[test]
    fn a_peer_that_is_no_trusted_proxy_is_not_believed() {
        let sent = headers(XForwardedFor, &["198.51.100.1"]);
        assert_eq!(visitor("192.0.2.9", XForwardedFor, &sent), "192.0.2.9");
    }

    #[test]
    fn the_visitor_is_the_first_untrusted_hop_from_the_right() {
        let sent = headers(XForwardedFor, &["203.0.113.66, 198.51.100.1", "10.0.0.2"]);
        assert_eq!(visitor(PROXY, XForwardedFor, &sent), "198.51.100.1");
    }

    #[test]
    fn an_ipv4_address_in_ipv6_form_is_read_as_ipv4() {
        let sent = headers(XForwardedFor, &["::ffff:198.51.100.1"]);
        assert_eq!(visitor(PROXY, XForwardedFor, &sent), "198.51.100.1");
    }

    #[test]
    fn nothing_beyond_an_unreadable_hop_is_believed() {
        let sent = headers(XForwardedFor, &["198.51.100.1, nonsense"]);
        assert_eq!(visitor(PROXY, XForwardedFor, &sent), PROXY);
    }

    #[test]
    fn the_header_that_the_proxies_do_not_write_is_ignored() {
        let sent = headers(Forwarded, &["for=198.51.100.1"]);
        assert_eq!(visitor(PROXY, XForwardedFor, &sent), PROXY);
    }

    #[test]
    fn the_standard_header_may_have_other_parameters_and_a_port() {
        let line = r#"for=192.0.2.1, proto=https;For="[2001:db8::1]:80""#;
        let sent = headers(Forwarded, &[line]);
        assert_eq!(visitor(PROXY, Forwarded, &sent), "2001:db8::1");
    }

    #[test]
    fn every_legal_form_of_the_standard_header_is_read() {
        let lines = [
            "for=198.51.100.1, ",
            r#"for="198.51.100.1:_port""#,
            r#"for=198.51.100.1;note="a, b;for=10.0.0.9""#,
            r#"for="left open, for=198.51.100.1"#,
        ];

        for line in lines {
            assert_eq!(
                visitor(PROXY, Forwarded, &headers(Forwarded, &[line])),
                "198.51.100.1",
                "{line}"
            );
        }
    }

    #[test]
    fn an_obfuscated_hop_names_no_visitor() {
        let sent = headers(Forwarded, &["for=_hidden"]);
        assert_eq!(visitor(PROXY, Forwarded, &sent), PROXY);
    }
}

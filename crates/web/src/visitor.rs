//! Who is at the other end, behind any trusted proxies.

use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::str::FromStr;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;

use crate::{Options, Shared};

/// The one header that the trusted proxies write. The other may be the client's own invention.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ForwardingHeader {
    #[default]
    XForwardedFor,
    Forwarded,
}

impl FromStr for ForwardingHeader {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_ascii_lowercase().as_str() {
            "x-forwarded-for" => Ok(Self::XForwardedFor),
            "forwarded" => Ok(Self::Forwarded),
            _ => Err("expected x-forwarded-for or forwarded"),
        }
    }
}

/// The address that the connection comes from.
#[derive(Clone, Copy)]
pub(crate) struct Peer(pub IpAddr);

pub(crate) struct Visitor(pub IpAddr);

impl FromRequestParts<Arc<Shared>> for Visitor {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        shared: &Arc<Shared>,
    ) -> Result<Self, Infallible> {
        let peer = parts
            .extensions
            .get::<Peer>()
            .map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0);
        Ok(Self(resolve(peer, &parts.headers, &shared.options)))
    }
}

/// Walks the hops from the right for as long as a trusted proxy vouches for the next.
pub(crate) fn resolve(peer: IpAddr, headers: &HeaderMap, options: &Options) -> IpAddr {
    let standard = options.forwarding_header == ForwardingHeader::Forwarded;
    let lines = headers.get_all(if standard {
        "forwarded"
    } else {
        "x-forwarded-for"
    });
    let hops = lines
        .iter()
        .rev()
        .flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
    let mut visitor = peer;
    for hop in hops.map(|hop| std::str::from_utf8(hop).unwrap_or_default()) {
        let named = |pair| {
            str::split_once(pair, '=').filter(|(name, _)| name.trim().eq_ignore_ascii_case("for"))
        };
        let node = if standard {
            hop.split(';').find_map(named).map_or("", |(_, node)| node)
        } else {
            hop
        };
        match parse_node(node) {
            Some(next)
                if options
                    .trusted_proxies
                    .iter()
                    .any(|proxy| proxy.contains(&visitor)) =>
            {
                visitor = next
            }
            _ => break,
        }
    }
    visitor
}

fn parse_node(node: &str) -> Option<IpAddr> {
    let node = node.trim().trim_matches('"');
    let with_port = node.parse::<SocketAddr>().map(|address| address.ip());
    with_port
        .or_else(|_| node.trim_matches(['[', ']']).parse())
        .ok()
        .map(|ip| ip.to_canonical())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn visitor(peer: &str, header: &'static str, believed: &str, lines: &[&str]) -> String {
        let options = Options {
            trusted_proxies: vec!["10.0.0.0/8".parse().unwrap()],
            forwarding_header: believed.parse().unwrap(),
            ..Options::default()
        };
        let mut headers = HeaderMap::new();
        for line in lines {
            headers.append(header, line.parse().unwrap());
        }
        resolve(peer.parse().unwrap(), &headers, &options).to_string()
    }

    #[test]
    fn only_trusted_proxies_are_believed_and_only_from_the_right() {
        let name = "x-forwarded-for";
        assert_eq!(
            visitor("192.0.2.9", name, name, &["198.51.100.1"]),
            "192.0.2.9"
        );
        assert_eq!(
            visitor(
                "10.0.0.1",
                name,
                name,
                &["203.0.113.66, 198.51.100.1", "10.0.0.2"]
            ),
            "198.51.100.1"
        );
        assert_eq!(
            visitor("10.0.0.1", name, name, &["::ffff:198.51.100.1"]),
            "198.51.100.1"
        );
        assert_eq!(
            visitor("10.0.0.1", name, name, &["198.51.100.1, nonsense"]),
            "10.0.0.1"
        );
        assert_eq!(
            visitor("10.0.0.1", "forwarded", name, &["for=198.51.100.1"]),
            "10.0.0.1"
        );
    }

    #[test]
    fn reads_the_standard_header() {
        let name = "forwarded";
        assert_eq!(
            visitor(
                "10.0.0.1",
                name,
                name,
                &[r#"for=192.0.2.1, proto=https;For="[2001:db8::1]:80""#]
            ),
            "2001:db8::1"
        );
        assert_eq!(
            visitor("10.0.0.1", name, name, &["for=_hidden"]),
            "10.0.0.1"
        );
    }
}

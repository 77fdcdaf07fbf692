//! IP addresses as servers and proxies write them.

use std::net::IpAddr;

/// Reads one IP address that may have quotes, brackets, a port or a zone, such as
/// `[fe80::1%eth0]:80`. An IPv4-mapped address is unmapped.
pub fn parse_ip(text: &str) -> Option<IpAddr> {
    let text = text.trim().trim_matches('"');

    let host = if let Some(bracketed) = text.strip_prefix('[') {
        bracketed.split_once(']')?.0
    } else {
        // An IPv6 address has at least two colons, so a lone one comes before a port.
        match text.split_once(':') {
            Some((host, port)) if !port.contains([':', ',']) => host,
            _ => text,
        }
    };

    let without_zone = host.split_once('%').map_or(host, |(address, _)| address);
    let ip: IpAddr = without_zone.parse().ok()?;
    Some(ip.to_canonical())
}

/// The bare address, or nothing where a proxy did not know it. Of a forwarded list, the first
/// address is the visitor's. Any other text is kept, to be refused as the caller's mistake.
pub fn normalise_ip(text: String) -> String {
    if text.trim().parse::<IpAddr>().is_ok() {
        return text;
    }

    let is_from_proxy = text.contains(',') || text.trim().eq_ignore_ascii_case("unknown");
    match text.split(',').find_map(parse_ip) {
        Some(ip) => ip.to_string(),
        None if is_from_proxy => String::new(),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_found_however_a_proxy_wrote_it() {
        let cases = [
            ("203.0.113.7:51234", "203.0.113.7"),
            ("203.0.113.7:_hidden", "203.0.113.7"),
            ("[2001:db8::1]", "2001:db8::1"),
            ("\"[2001:db8::1]:443\"", "2001:db8::1"),
            ("fe80::1%eth0", "fe80::1"),
            ("unknown, 203.0.113.7:80, 10.0.0.1", "203.0.113.7"),
            ("Unknown", ""),
            ("a, b", ""),
            ("999.1.1.1", "999.1.1.1"),
        ];

        for (written, kept) in cases {
            assert_eq!(normalise_ip(written.to_owned()), kept, "{written}");
        }
    }
}

//! Facts about IP addresses and mail domains.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// Domains at which anyone can have a mailbox, so that the domain says nothing of its user.
const FREE_MAIL_DOMAINS: &[&str] = &[
    "126.com",
    "163.com",
    "aol.com",
    "free.fr",
    "gmail.com",
    "gmx.com",
    "gmx.de",
    "gmx.net",
    "hotmail.co.uk",
    "hotmail.com",
    "icloud.com",
    "libero.it",
    "live.com",
    "mail.com",
    "mail.ru",
    "me.com",
    "msn.com",
    "naver.com",
    "orange.fr",
    "outlook.com",
    "proton.me",
    "protonmail.com",
    "qq.com",
    "rediffmail.com",
    "seznam.cz",
    "tutanota.com",
    "web.de",
    "wp.pl",
    "yahoo.co.uk",
    "yahoo.com",
    "yandex.com",
    "yandex.ru",
    "ymail.com",
    "zoho.com",
];

pub(crate) fn is_free_mail_domain(domain: &str) -> bool {
    FREE_MAIL_DOMAINS.contains(&domain)
}

/// An IPv4 address, or an IPv6 address's /64: what one household or server has to itself.
pub(crate) fn network_of(ip: IpAddr) -> String {
    match ip.to_canonical() {
        IpAddr::V4(ip) => ip.to_string(),
        IpAddr::V6(ip) => {
            let first_half = ip.to_bits() & (u128::MAX << 64);
            format!("{}/64", Ipv6Addr::from_bits(first_half))
        }
    }
}

/// Whether an address can stand for one visitor. A private or loopback address cannot: behind a
/// misconfigured proxy, every visitor seems to have the same one.
pub(crate) fn is_public(ip: IpAddr) -> bool {
    let is_local = match ip {
        IpAddr::V4(ip) => ip.is_private() || ip.is_link_local() || is_carrier_grade(ip),
        IpAddr::V6(ip) => ip.is_unique_local() || ip.is_unicast_link_local(),
    };
    !is_local && !ip.is_loopback() && !ip.is_unspecified()
}

/// 100.64.0.0/10, which carriers share among their customers.
fn is_carrier_grade(ip: Ipv4Addr) -> bool {
    matches!(ip.octets(), [100, 64..=127, _, _])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ip(text: &str) -> IpAddr {
        text.parse().unwrap()
    }

    #[test]
    fn a_network_is_what_one_household_has() {
        assert_eq!(network_of(ip("192.0.2.7")), "192.0.2.7");
        assert_eq!(network_of(ip("::ffff:192.0.2.7")), "192.0.2.7");
        assert_eq!(network_of(ip("2001:db8:1:2:3:4:5:6")), "2001:db8:1:2::/64");
    }

    #[test]
    fn shared_addresses_are_not_public() {
        for shared in [
            "127.0.0.1",
            "10.1.2.3",
            "100.127.0.1",
            "::1",
            "fd00::1",
            "::",
        ] {
            assert!(!is_public(ip(shared)), "{shared}");
        }
        for public in ["192.0.2.7", "100.63.0.1", "100.128.0.1", "2001:db8::1"] {
            assert!(is_public(ip(public)), "{public}");
        }
    }
}

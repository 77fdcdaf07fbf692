//! The domain of a submission's mail address, for the services that look it up.

use sluicegate_engine::{Submission, canonical_email};
use url::Host;

use crate::support::net::is_free_mail_domain;

const MAX_LABEL_BYTES: usize = 63;

/// The domain in ASCII, if it is well formed and worth asking about. It goes into a URL and a DNS
/// query, so it may hold nothing but letters, digits, hyphens and dots.
pub(super) fn mail_domain(submission: &Submission) -> Option<String> {
    let email = canonical_email(&submission.author.email)?;
    let (_, host) = email.rsplit_once('@')?;
    let Ok(Host::Domain(domain)) = Host::parse(host) else {
        return None;
    };

    let is_well_formed = domain.contains('.') && domain.split('.').all(is_label);
    if !is_well_formed || is_free_mail_domain(&domain) {
        return None;
    }
    Some(domain)
}

fn is_label(label: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
    (1..=MAX_LABEL_BYTES).contains(&label.len()) && label.bytes().all(is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn domain_of(email: &str) -> Option<String> {
        let mut submission = Submission::default();
        submission.author.email = email.to_owned();
        mail_domain(&submission)
    }

    #[test]
    fn only_a_plain_domain_of_someones_own_is_asked_about() {
        let punycode = "xn--bcher-kva.example".to_owned();
        assert_eq!(domain_of("a@Bücher.example"), Some(punycode));

        for email in ["a@gmail.com", "a@localhost", "a@192.0.2.1", "a@x_y.example"] {
            assert_eq!(domain_of(email), None, "{email}");
        }
    }
}

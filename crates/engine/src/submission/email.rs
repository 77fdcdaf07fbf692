//! Tells when two mail addresses reach the same mailbox.

/// SMTP carries none that is longer.
const MAX_EMAIL_BYTES: usize = 254;

/// The form that every spelling of one mailbox shares: lower case, without a `+tag` or Gmail's
/// dots. `None` if it is too long, or lacks a mailbox or a domain.
pub fn canonical_email(email: &str) -> Option<String> {
    let email = email.trim();
    if email.len() > MAX_EMAIL_BYTES {
        return None;
    }

    let email = email.to_lowercase();
    let (local_part, domain) = email.rsplit_once('@')?;
    let mailbox = match local_part.split_once('+') {
        Some((mailbox, _tag)) => mailbox,
        None => local_part,
    };
    if mailbox.is_empty() || domain.is_empty() {
        return None;
    }

    let canonical = match domain.trim_end_matches('.') {
        "gmail.com" | "googlemail.com" => format!("{}@gmail.com", mailbox.replace('.', "")),
        domain => format!("{mailbox}@{domain}"),
    };
    Some(canonical)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_matter_everywhere_but_at_gmail() {
        let gmail = canonical_email(" Robin.Oak+shop@GoogleMail.com ");
        let other = canonical_email("Robin.Oak+shop@Example.org.");

        assert_eq!(gmail.as_deref(), Some("robinoak@gmail.com"));
        assert_eq!(other.as_deref(), Some("robin.oak@example.org"));
    }

    #[test]
    fn a_mailbox_and_a_domain_are_needed() {
        for email in ["robin", "robin@", "@example.org", "+shop@example.org"] {
            assert_eq!(canonical_email(email), None, "{email}");
        }
    }
}

//! Rules about the author's mail address and phone number.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use foldhash::HashSet;

use crate::bytes::count_digits;
use crate::lexicon::{self, LINK_HOSTS};
use crate::signal::{Finding, SignalId, quote};
use crate::submission::Author;
use crate::text::with_parents;

/// The longest address that SMTP can carry.
const MAX_EMAIL_BYTES: usize = 254;
const MIN_ENDING_BYTES: usize = 2;
const MAX_MAILBOX_DIGITS: usize = 6;
/// A mailbox is cut up when dots make this many pieces of it, or one fewer and those are scraps.
const MIN_PIECES_OF_ANY_SIZE: usize = 6;
const MIN_SCRAPS: usize = 5;
const MAX_SCRAP_BYTES: f32 = 3.0;
/// How many digits a phone number has, with any prefix for dialling abroad.
const PHONE_DIGITS: RangeInclusive<usize> = 6..=17;

/// What people type on both sides of the `@` when they would rather give no address.
const PLACEHOLDERS: &[&str] = &[
    "test", "testing", "admin", "fake", "spam", "asdf", "foo", "bar", "none", "nobody", "noemail",
    "no", "na", "example", "email", "user", "abc", "xxx", "a", "x",
];
/// Providers whose mailboxes are account or phone numbers.
const NUMBERED_PROVIDERS: &[&str] = &[
    "qq.com",
    "163.com",
    "126.com",
    "139.com",
    "users.noreply.github.com",
];
/// The names reserved for examples, which the maintained list counts as disposable.
const EXAMPLE_DOMAINS: &[&str] = &["example.com", "example.org", "example.net"];

static DISPOSABLE_DOMAINS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let mut domains = HashSet::from_iter(mailchecker::blacklist());
    domains.extend(lexicon::section(LINK_HOSTS, "disposable mail"));

    // The maintained list also has services that forward to someone's real mailbox for good.
    for relay in lexicon::section(LINK_HOSTS, "mail relays") {
        domains.remove(relay);
    }
    domains
});

pub(super) fn check(author: &Author, findings: &mut Vec<Finding>) {
    let email = author.email.trim();
    if !email.is_empty() {
        check_email(email, findings);
    }

    let phone = author.phone.trim();
    if !phone.is_empty() && !is_possible_phone(phone) {
        findings.push(Finding::new(SignalId::InvalidPhone, quote(phone)));
    }
}

fn check_email(email: &str, findings: &mut Vec<Finding>) {
    let Some((mailbox, domain)) = split_email(email) else {
        findings.push(Finding::new(SignalId::InvalidEmail, quote(email)));
        return;
    };

    if is_placeholder(&mailbox, &domain) {
        findings.push(Finding::new(SignalId::PlaceholderEmail, quote(email)));
    } else if is_disposable(&domain) {
        findings.push(Finding::new(SignalId::DisposableEmail, quote(&domain)));
    }

    if is_cut_up(&mailbox, &domain) {
        findings.push(Finding::new(SignalId::DottedEmail, quote(email)));
    }

    let digits = count_digits(&mailbox);
    if digits > MAX_MAILBOX_DIGITS && !NUMBERED_PROVIDERS.contains(&domain.as_str()) {
        let evidence = format!("{digits} digits before the @ (limit {MAX_MAILBOX_DIGITS})");
        findings.push(Finding::new(SignalId::NumericEmail, evidence));
    }
}

fn is_placeholder(mailbox: &str, domain: &str) -> bool {
    let first_label = domain.split('.').next().unwrap_or_default();

    PLACEHOLDERS.contains(&mailbox) && PLACEHOLDERS.contains(&first_label)
}

/// Gmail ignores dots, so bots scatter them to sign one mailbox up again and again. People put
/// them between names and initials.
fn is_cut_up(mailbox: &str, domain: &str) -> bool {
    if !matches!(domain, "gmail.com" | "googlemail.com") {
        return false;
    }

    let untagged = mailbox.split('+').next().unwrap_or_default();
    let pieces = untagged.split('.').count();
    let mean_bytes = untagged.replace('.', "").len() as f32 / pieces as f32;

    pieces >= MIN_PIECES_OF_ANY_SIZE || (pieces >= MIN_SCRAPS && mean_bytes <= MAX_SCRAP_BYTES)
}

fn is_disposable(domain: &str) -> bool {
    with_parents(domain).any(|parent| DISPOSABLE_DOMAINS.contains(parent))
        && !with_parents(domain).any(|parent| EXAMPLE_DOMAINS.contains(&parent))
}

/// The mailbox and the domain of a well-formed address, in lower case.
fn split_email(email: &str) -> Option<(String, String)> {
    if email.len() > MAX_EMAIL_BYTES {
        return None;
    }

    let (mailbox, domain) = email.rsplit_once('@')?;
    let (_, ending) = domain.rsplit_once('.')?;

    let is_in_mailbox = |c: char| c.is_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c);
    let is_in_label = |c: char| c.is_alphanumeric() || c == '-';
    let is_well_formed = is_dotted(mailbox, is_in_mailbox)
        && is_dotted(domain, is_in_label)
        && ending.len() >= MIN_ENDING_BYTES
        && ending.contains(char::is_alphabetic);

    is_well_formed.then(|| (mailbox.to_lowercase(), domain.to_lowercase()))
}

/// Whether `text` is runs of allowed characters with single dots between them.
fn is_dotted(text: &str, is_allowed: impl Fn(char) -> bool) -> bool {
    text.split('.')
        .all(|part| !part.is_empty() && part.chars().all(&is_allowed))
}

fn is_possible_phone(phone: &str) -> bool {
    let from_first_digit = phone.trim_start_matches(|c: char| !c.is_numeric());
    // An extension follows a letter or `#`, and is no part of the number's length.
    let number = from_first_digit
        .split(|c: char| c.is_alphabetic() || c == '#')
        .next()
        .unwrap_or_default();

    let digits = || number.chars().filter(|c| c.is_numeric());
    let is_filler = digits().all(|digit| digit == '0' || digit == '1');

    !is_filler && PHONE_DIGITS.contains(&digits().count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_well_formed_email_is_split_in_lower_case() {
        let (mailbox, domain) = split_email("Jo.O'Neil@Mail.Example.org").unwrap();

        assert_eq!(mailbox, "jo.o'neil");
        assert_eq!(domain, "mail.example.org");
    }

    #[test]
    fn a_malformed_email_is_not_split() {
        for email in ["jo", "@a.org", "jo@host", "j..o@a.org", "jo@a.b", "jo@a.12"] {
            assert_eq!(split_email(email), None, "{email}");
        }
    }

    #[test]
    fn an_extension_does_not_count_towards_a_phone_number() {
        assert!(is_possible_phone("Tel. +44 20 7946 0958 ext. 1234567"));
        assert!(!is_possible_phone("234 #56789"));
    }
}

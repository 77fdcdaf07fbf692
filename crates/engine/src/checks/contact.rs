//! The author's mail address and phone number.

use std::sync::LazyLock;

use foldhash::HashSet;

use crate::lexicon::{self, LINK_HOSTS};
use crate::signal::{Finding, SignalId, quote};
use crate::submission::Author;
use crate::text::with_parents;

const MOST_MAILBOX_DIGITS: usize = 6;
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

static DISPOSABLE: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    mailchecker::blacklist()
        .into_iter()
        .chain(lexicon::section(LINK_HOSTS, "disposable mail"))
        .collect()
});

pub(super) fn check(author: &Author, findings: &mut Vec<Finding>) {
    let (email, phone) = (author.email.trim(), author.phone.trim());
    if !email.is_empty() {
        check_email(email, findings);
    }
    if !phone.is_empty() && !is_possible_phone(phone) {
        findings.push(Finding::new(SignalId::InvalidPhone, quote(phone)));
    }
}

fn check_email(email: &str, findings: &mut Vec<Finding>) {
    let Some((mailbox, domain)) = split_email(email) else {
        return findings.push(Finding::new(SignalId::InvalidEmail, quote(email)));
    };
    let label = domain.split('.').next().unwrap_or_default();
    let is_placeholder = |part: &str| PLACEHOLDERS.contains(&part);
    if is_placeholder(&mailbox) && is_placeholder(label) {
        findings.push(Finding::new(SignalId::PlaceholderEmail, quote(email)));
    } else if with_parents(&domain).any(|domain| DISPOSABLE.contains(domain))
        && !is_documentation(&domain)
    {
        findings.push(Finding::new(SignalId::DisposableEmail, quote(&domain)));
    }
    let digits = mailbox.bytes().filter(u8::is_ascii_digit).count();
    if digits > MOST_MAILBOX_DIGITS && !NUMBERED_PROVIDERS.contains(&domain.as_str()) {
        let evidence = format!("{digits} digits before the @ (limit {MOST_MAILBOX_DIGITS})");
        findings.push(Finding::new(SignalId::NumericEmail, evidence));
    }
}

/// The names reserved for examples, which the maintained list counts as disposable.
fn is_documentation(domain: &str) -> bool {
    with_parents(domain)
        .any(|domain| matches!(domain, "example.com" | "example.org" | "example.net"))
}

/// The mailbox and the domain of a well-formed address, in lower case.
fn split_email(email: &str) -> Option<(String, String)> {
    let (mailbox, domain) = email.rsplit_once('@').filter(|_| email.len() <= 254)?;
    let in_mailbox = |c: char| c.is_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c);
    let in_label = |c: char| c.is_alphanumeric() || c == '-';
    let dotted = |text: &str, allowed: &dyn Fn(char) -> bool| {
        text.split('.')
            .all(|part| !part.is_empty() && part.chars().all(allowed))
    };
    let ending = domain.rsplit_once('.')?.1;
    let well_formed =
        dotted(mailbox, &in_mailbox) && dotted(domain, &in_label) && ending.len() >= 2;
    (well_formed && ending.contains(char::is_alphabetic))
        .then(|| (mailbox.to_lowercase(), domain.to_lowercase()))
}

fn is_possible_phone(phone: &str) -> bool {
    // An extension follows a letter or `#`, and is no part of the number's length.
    let start = phone.trim_start_matches(|c: char| !c.is_numeric());
    let number = start
        .split(|c: char| c.is_alphabetic() || c == '#')
        .next()
        .unwrap_or_default();
    let digits = || number.chars().filter(|c| c.is_numeric());
    (6..=17).contains(&digits().count()) && digits().any(|digit| digit != '0' && digit != '1')
}

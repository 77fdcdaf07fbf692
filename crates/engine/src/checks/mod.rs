//! The rules, each of which reads a parsed submission and reports what it saw.
//!
//! The policy decides what a finding is worth.

mod contact;
mod evasion;
mod gibberish;
mod links;
mod lures;
mod names;
mod repetition;
mod style;
mod wording;

use crate::document::Document;
use crate::phrases::Phrases;
use crate::signal::Finding;

pub(crate) use wording::SPAM_PHRASES;

/// Runs every rule. The findings are always in the same order.
pub(crate) fn run(document: &Document, phrases: &Phrases, max_links: usize) -> Vec<Finding> {
    let mut findings = Vec::new();

    wording::check(document, phrases, &mut findings);
    lures::check(document, &mut findings);
    repetition::check(document, &mut findings);
    style::check(document, &mut findings);
    evasion::check(document, &mut findings);
    gibberish::check(document, &mut findings);
    links::check(document, max_links, &mut findings);
    contact::check(&document.submission.author, &mut findings);
    names::check(document, &mut findings);

    findings
}

//! The rules, each of which reads a parsed submission and reports what it saw.
//!
//! The policy decides what a finding is worth.

mod contact;
mod evasion;
mod gibberish;
mod language;
mod links;
mod lures;
mod names;
mod noise;
mod phones;
mod repetition;
mod style;
mod wording;

use crate::document::Document;
use crate::model::spelling::Spelling;
use crate::phrases::Phrases;
use crate::policy::Languages;
use crate::signal::Finding;

pub(crate) use wording::SPAM_PHRASES;

/// What the rules hold a submission to.
pub(crate) struct Standards<'a> {
    pub phrases: &'a Phrases,
    pub languages: &'a Languages,
    pub spelling: &'a Spelling,
    pub max_links: usize,
}

/// Runs every rule. The findings are always in the same order.
pub(crate) fn run(document: &Document, standards: &Standards) -> Vec<Finding> {
    let mut findings = Vec::new();

    wording::check(document, standards.phrases, &mut findings);
    lures::check(document, &mut findings);
    phones::check(document, &mut findings);
    language::check(document, standards.languages, &mut findings);
    repetition::check(document, &mut findings);
    style::check(document, &mut findings);
    evasion::check(document, &mut findings);
    gibberish::check(document, &mut findings);
    noise::check(document, standards.spelling, &mut findings);
    links::check(document, standards, &mut findings);
    contact::check(&document.submission.author, &mut findings);
    names::check(document, &mut findings);

    findings
}

//! Rules about attempts to get into a page or past a filter: scripts and disguised words.

use crate::document::Document;
use crate::signal::{Finding, SignalId, quote, quote_all};
use crate::text::{Disguise, Text, is_script_url};

/// A field is full of disguises when more than one word in this many has one.
const DENSE_ONE_IN: usize = 5;
/// Disguises are strays when fewer than one word in this many has one.
const SPARSE_ONE_IN: usize = 25;
/// Between dense and sparse, the strength grows up to this many disguised words.
const FULL_STRENGTH_WORDS: usize = 3;
const NICKNAME_STRENGTH: f32 = 0.3;
const SPARSE_STRENGTH: f32 = 0.25;

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    findings.extend(script_injection(document));
    findings.extend(obfuscation(document));
}

fn script_injection(document: &Document) -> Option<Finding> {
    let submission = document.submission;

    let script = match document.texts().find_map(|text| text.script.as_deref()) {
        Some(script) => script,
        None if is_script_url(&submission.url) || is_script_url(&submission.author.url) => {
            "javascript:"
        }
        None => return None,
    };

    Some(Finding::new(SignalId::ScriptInjection, quote(script)))
}

fn obfuscation(document: &Document) -> Option<Finding> {
    let disguised = || document.texts().flat_map(disguised_words);
    let (_, first_disguise) = disguised().next()?;

    let is_mixed = disguised().any(|(_, disguise)| disguise != first_disguise);
    let how = if is_mixed {
        "disguised letters"
    } else {
        describe(first_disguise)
    };
    let words = quote_all(disguised().map(|(word, _)| word));

    let finding = Finding::new(SignalId::Obfuscation, format!("{how} in {words}"));
    Some(finding.with_strength(obfuscation_strength(document, first_disguise)))
}

fn obfuscation_strength(document: &Document, first_disguise: Disguise) -> f32 {
    let count: usize = document.texts().map(disguised_count).sum();

    if count == 1 && is_dressed_up_nickname(&document.author_name, first_disguise) {
        return NICKNAME_STRENGTH;
    }

    let is_dense = |text: &Text| disguised_count(text) * DENSE_ONE_IN > text.words.len();
    if document.texts().any(is_dense) {
        return 1.0;
    }

    // Pasted text carries a stray soft hyphen, or a letter from the other keyboard layout.
    if count * SPARSE_ONE_IN < document.word_count() {
        return SPARSE_STRENGTH;
    }

    count.min(FULL_STRENGTH_WORDS) as f32 / FULL_STRENGTH_WORDS as f32
}

/// People do dress up a nickname, but not a word that the wording rules look for.
fn is_dressed_up_nickname(name: &Text, disguise: Disguise) -> bool {
    let is_ornament = matches!(disguise, Disguise::Styled | Disguise::LookAlike);
    let hides_cue = name.cues().any(|word| word.disguise.is_some());

    is_ornament && !hides_cue && disguised_count(name) == 1
}

fn describe(disguise: Disguise) -> &'static str {
    match disguise {
        Disguise::Invisible => "invisible characters",
        Disguise::Styled => "styled letters",
        Disguise::LookAlike => "look-alike letters",
        Disguise::Spaced => "spaced-out letters",
    }
}

/// The disguised words outside code, in folded form.
fn disguised_words(text: &Text) -> impl Iterator<Item = (&str, Disguise)> {
    text.prose_words().filter_map(|word| {
        let disguise = word.disguise?;
        Some((text.folded_word(word), disguise))
    })
}

fn disguised_count(text: &Text) -> usize {
    disguised_words(text).count()
}

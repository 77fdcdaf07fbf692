//! The rule about text in a language that the site does not expect.

use whatlang::{Detector, Lang, Script};

use crate::document::{Document, clip};
use crate::policy::Languages;
use crate::signal::{Finding, SignalId};

/// Fewer words are a greeting, a name or a term, in any language.
const MIN_WORDS: usize = 4;
/// The start of a text tells its language as well as the whole does.
const MAX_SAMPLE_BYTES: usize = 1000;

pub(super) fn check(document: &Document, expected: &Languages, findings: &mut Vec<Finding>) {
    if expected.is_empty() {
        return;
    }

    let words: usize = document.body().map(|text| text.prose_words().count()).sum();
    if words < MIN_WORDS {
        return;
    }

    if let Some(what) = unexpected_language(&sample(document), expected) {
        let evidence = format!("{what}, and the site expects {expected}");
        findings.push(Finding::new(SignalId::Language, evidence));
    }
}

/// The start of the body, without code and addresses, which are in no language.
fn sample(document: &Document) -> String {
    let mut sample = String::new();
    for stretch in document.body().flat_map(|text| text.prose()) {
        sample.push_str(clip(stretch, MAX_SAMPLE_BYTES - sample.len()));
        if sample.len() >= MAX_SAMPLE_BYTES {
            break;
        }
        sample.push(' ');
    }
    sample
}

/// Says what the text is in, if that is surely not an expected language.
fn unexpected_language(sample: &str, expected: &Languages) -> Option<String> {
    let found = whatlang::detect(sample)?;
    let language = found.lang();

    // Japanese can be written in Chinese characters alone.
    let may_be_japanese = found.script() == Script::Mandarin && expected.contains(Lang::Jpn);
    if expected.contains(language) || may_be_japanese {
        return None;
    }

    // A comment that quotes an English error message may have more letters from that.
    let in_expected_script = |script: Script| script.langs().iter().any(|&l| expected.contains(l));
    if found.script() == Script::Latin && other_script(sample).is_some_and(in_expected_script) {
        return None;
    }

    if found.is_reliable() {
        return Some(format!("it is in {}", language.eng_name()));
    }

    if is_clearly_closer(sample, language, expected) {
        return Some("it is in another language".to_owned());
    }

    // Related languages are hard to tell apart, but an alphabet is not.
    let script = found.script();
    (!in_expected_script(script)).then(|| format!("it is in the {} script", script.name()))
}

/// Whether the text is surely more like `language` than like any expected one. A short text that
/// might be Spanish or Portuguese is still not English.
fn is_clearly_closer(sample: &str, language: Lang, expected: &Languages) -> bool {
    let candidates = expected.all().chain([language]).collect();
    let Some(found) = Detector::with_allowlist(candidates).detect(sample) else {
        return false;
    };

    let has_rival = expected
        .all()
        .any(|rival| found.script().langs().contains(&rival));
    has_rival && found.lang() == language && found.is_reliable()
}

/// The script of the letters that are not ASCII.
fn other_script(sample: &str) -> Option<Script> {
    let others: String = sample.chars().filter(|c| !c.is_ascii()).collect();
    whatlang::detect_script(&others).filter(|&script| script != Script::Latin)
}

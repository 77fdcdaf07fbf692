//! The rule about text that a machine made for no reader: random letters, probes and encoded text.

mod probes;
mod randomness;

use crate::document::Document;
use crate::model::spelling::Spelling;
use crate::policy::Profile;
use crate::signal::{Finding, SignalId, quote};
use crate::text::Text;

/// The log-odds of randomness from which a name or a title starts to count.
const MIN_NAME_LOG_ODDS: f32 = 2.0;
/// The same for the text. An honest reply may be one odd word, such as the name of a command.
const MIN_TEXT_LOG_ODDS: f32 = 8.0;
const LOG_ODDS_TO_FULL_STRENGTH: f32 = 5.0;
/// Beside readable text, a random title is likely a code, and a random name a shy visitor's.
const BESIDE_TEXT_STRENGTH: f32 = 0.25;
/// How many letters, all the same, make a name that nobody has.
const MIN_REPEATED_LETTERS: usize = 5;

pub(super) fn check(document: &Document, spelling: &Spelling, findings: &mut Vec<Finding>) {
    let finding = probe(document)
        .or_else(|| encoded_text(document))
        .or_else(|| held_down_key(document))
        .or_else(|| random_letters(document, spelling));
    findings.extend(finding);
}

fn noise(what: &str, text: &str) -> Finding {
    Finding::new(SignalId::Noise, format!("{what}: {}", quote(text)))
}

fn probe(document: &Document) -> Option<Finding> {
    let submission = document.submission;
    let main_fields = [
        &submission.title,
        &submission.content,
        &submission.author.name,
    ];

    let mut fields = main_fields.into_iter().chain(submission.fields.values());
    let probe = fields.find(|field| probes::is_probe(field))?;
    Some(noise("a scanner's probe", probe))
}

fn encoded_text(document: &Document) -> Option<Finding> {
    let encoded = document.texts().find_map(|text| text.encoded.as_deref())?;
    Some(noise("needlessly encoded text", encoded))
}

/// In a comment that would be laughter, so only names count.
fn held_down_key(document: &Document) -> Option<Finding> {
    if document.profile != Profile::Name {
        return None;
    }

    let is_one_letter = |name: &&Text| {
        let letters = || name.folded.bytes().filter(|&byte| byte != b' ');
        let first = letters().next().filter(u8::is_ascii_alphabetic);
        letters().all(|letter| Some(letter) == first) && letters().count() >= MIN_REPEATED_LETTERS
    };
    let name = document.names().find(is_one_letter)?;
    Some(noise("one letter repeated", &name.visible))
}

fn random_letters(document: &Document, spelling: &Spelling) -> Option<Finding> {
    let submission = document.submission;
    let strength_of = |field: &str, min_log_odds: f32| {
        let log_odds = randomness::log_odds(field, spelling)?;
        let strength = (log_odds - min_log_odds) / LOG_ODDS_TO_FULL_STRENGTH;
        (strength > 0.0).then_some(strength.min(1.0))
    };

    let of_content = strength_of(&submission.content, MIN_TEXT_LOG_ODDS);
    let is_readable = |text: &Text| {
        text.folded.contains(char::is_alphabetic)
            && strength_of(&text.visible, MIN_NAME_LOG_ODDS).is_none()
    };
    let of_label = |field| {
        let strength = strength_of(field, MIN_NAME_LOG_ODDS)?;
        let has_readable_text = is_readable(&document.content) || is_readable(&document.title);
        if has_readable_text && document.profile != Profile::Name {
            return Some(strength * BESIDE_TEXT_STRENGTH);
        }
        Some(strength)
    };

    let fields = [
        (&submission.title, of_label(&submission.title)),
        (&submission.content, of_content),
        (&submission.author.name, of_label(&submission.author.name)),
    ];
    let (field, strength) = fields
        .into_iter()
        .filter_map(|(field, strength)| Some((field, strength?)))
        .max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(noise("random letters", field).with_strength(strength))
}

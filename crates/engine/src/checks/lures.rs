//! The rule about luring readers to a messenger or a phone, where no moderator can follow.

use std::sync::LazyLock;

use regex::Regex;

use super::links::built_in_links;
use crate::document::Document;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Link, Text, Word, WordClass};

/// How many words after the name of a messenger a handle still counts.
const MAX_HANDLE_DISTANCE: usize = 3;

static MESSENGERS: LazyLock<Vec<Link>> = LazyLock::new(|| built_in_links("messengers"));

/// Matches "call me on 555 0100 199". It is run on folded text, where punctuation has become spaces
/// and line feeds.
static PHONE_LURE: LazyLock<Regex> = LazyLock::new(|| {
    let request = r"(?:call|text|sms|message|dm) (?:me|us|him|her)";
    let messenger = r"whatsapp|whats app|telegram|viber|wechat";
    let filler = r"(?:[ \n](?:me|us|him|her|at|on|via|now|number|no|is))*";
    let number = r"\d(?: ?\d){6,14}";

    let pattern = format!(r"(?-u)\b(?:{request}|{messenger}){filler}[ \n]{number}");
    Regex::new(&pattern).expect("the built-in pattern for phone lures is valid")
});

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let evidence = if let Some(link) = document.links().find(|link| opens_chat(link)) {
        quote(&link.host_and_path())
    } else if let Some(lure) = document.texts().find_map(written_lure) {
        quote(lure)
    } else {
        return;
    };

    findings.push(Finding::new(SignalId::ContactLure, evidence));
}

/// Whether a link leads to someone on a messenger, and not just to its home page.
fn opens_chat(link: &Link) -> bool {
    let has_path = link.path.len() > "/".len();

    has_path && MESSENGERS.iter().any(|host| link.is_under(host))
}

fn written_lure(text: &Text) -> Option<&str> {
    // Every lure holds a cue word, and most text has none.
    if !text.has(WordClass::CUE) {
        return None;
    }

    phone_lure(text).or_else(|| handle_lure(text))
}

fn phone_lure(text: &Text) -> Option<&str> {
    if !text.has(WordClass::NUMBER) {
        return None;
    }

    PHONE_LURE.find(&text.folded).map(|found| found.as_str())
}

/// Finds "Telegram me @handle".
fn handle_lure(text: &Text) -> Option<&str> {
    let is_messenger = |word: &Word| {
        word.class.is(WordClass::CUE) && matches!(text.folded_word(word), "telegram" | "whatsapp")
    };
    let is_handle = |word: &&Word| text.visible[..word.visible.start].ends_with('@');

    for (at, word) in text.words.iter().enumerate() {
        if !is_messenger(word) {
            continue;
        }

        let mut following = text.words[at + 1..].iter().take(MAX_HANDLE_DISTANCE);
        if let Some(handle) = following.find(is_handle) {
            return Some(&text.visible[word.visible.start..handle.visible.end]);
        }
    }

    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::parse_address;

    #[test]
    fn the_phone_pattern_compiles_and_matches_through_punctuation() {
        let text = Text::parse("Please call me at: 555-0100-199.");

        assert_eq!(written_lure(&text), Some("call me at 555 0100 199"));
    }

    #[test]
    fn a_handle_is_a_lure_only_soon_after_a_messenger() {
        let near = Text::parse("Just Telegram me @robin today");
        let far = Text::parse("Telegram is down again, thanks @robin");

        assert_eq!(written_lure(&near), Some("Telegram me @robin"));
        assert_eq!(written_lure(&far), None);
    }

    #[test]
    fn a_messengers_home_page_opens_no_chat() {
        assert!(opens_chat(&parse_address("https://t.me/robin").unwrap()));
        assert!(!opens_chat(&parse_address("https://t.me/").unwrap()));
    }
}

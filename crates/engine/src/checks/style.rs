//! How the text looks: capitals, length, emoji and symbols.

use crate::document::Document;
use crate::lexicon::WordClass;
use crate::policy::Profile;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Text, Word, is_emoji, is_unspaced};

const SHORTEST_TEXT: usize = 10;
const FEWEST_SHOUTED_LETTERS: usize = 12;
const MOST_DECORATIONS: usize = 5;

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    findings.extend(excessive_caps(document));
    findings.extend(too_short(document));
    findings.extend(template_wrapping(&document.content));
    findings.extend(decoration(document, SignalId::Emoji, "emoji", |text| {
        text.emoji
    }));
    findings.extend(decoration(
        document,
        SignalId::Symbols,
        "symbols",
        symbol_count,
    ));
}

fn excessive_caps(document: &Document) -> Option<Finding> {
    let has_lower_case =
        |text: &Text, word: &&Word| text.visible_word(word).ends_with(char::is_lowercase);
    let quiet_bytes = |text: &Text| {
        text.prose_words()
            .filter(|word| has_lower_case(text, word))
            .map(|word| word.visible.len())
            .sum::<usize>()
    };
    // Most text is plainly not shouted, and need not be counted letter by letter.
    if document.body().map(quiet_bytes).sum::<usize>() * 3
        > document.body().map(|text| text.folded.len()).sum::<usize>() * 2
    {
        return None;
    }
    let (mut letters, mut capitals, mut shouted_stop_words, mut shouted_long_words) = (0, 0, 0, 0);
    for text in document.body() {
        for word in text.prose_words() {
            let (mut length, mut upper) = (0, 0);
            for letter in text
                .visible_word(word)
                .chars()
                .filter(|c| !c.is_ascii_digit())
            {
                length += 1;
                upper += usize::from(letter.is_uppercase());
            }
            letters += length;
            capitals += upper;
            shouted_long_words += usize::from(upper == length && length >= 6);
            shouted_stop_words += usize::from(upper == length && word.class.is(WordClass::STOP));
        }
    }
    let only_acronyms = shouted_long_words == 0 && shouted_stop_words < 2;
    (capitals >= FEWEST_SHOUTED_LETTERS && capitals * 2 > letters && !only_acronyms).then(|| {
        Finding::new(
            SignalId::ExcessiveCaps,
            format!("{}% capitals (limit 50%)", capitals * 100 / letters),
        )
    })
}

fn too_short(document: &Document) -> Option<Finding> {
    let content = &document.content;
    if document.profile == Profile::Name
        || content.visible.trim().is_empty()
        || !content.links.is_empty()
    {
        return None;
    }
    // One character of a script without spaces says as much as several letters.
    let characters = || {
        document
            .body()
            .flat_map(|text| text.visible.trim().chars())
            .take(SHORTEST_TEXT)
    };
    let length: usize = characters()
        .map(|c| if is_unspaced(c) { 3 } else { 1 })
        .sum();
    let evidence = || {
        format!(
            "{} characters (at least {SHORTEST_TEXT} expected)",
            characters().count()
        )
    };
    (length < SHORTEST_TEXT).then(|| Finding::new(SignalId::TooShort, evidence()))
}

fn template_wrapping(text: &Text) -> Option<Finding> {
    let mid_sentence = |before: &str, after: &str| {
        before.ends_with(char::is_alphabetic) && after.starts_with(char::is_lowercase)
    };
    let cuts = |stretch: &str| {
        let breaks = memchr::memchr_iter(b'\n', stretch.as_bytes());
        breaks
            .filter(|&at| {
                stretch[..at]
                    .strip_suffix(' ')
                    .is_some_and(|line| mid_sentence(line, &stretch[at + 1..]))
            })
            .count()
    };
    let count: usize = text.prose().map(cuts).sum();
    let evidence = || format!("line breaks in mid-sentence: {count}");
    (count > 0).then(|| {
        Finding::new(SignalId::TemplateWrapping, evidence())
            .with_strength(count.min(2) as f32 / 2.0)
    })
}

fn decoration(
    document: &Document,
    id: SignalId,
    noun: &str,
    count: fn(&Text) -> usize,
) -> Option<Finding> {
    if document.profile == Profile::Name
        && let Some(name) = document.names().find(|name| count(name) > 0)
    {
        return Some(Finding::new(
            id,
            format!("{noun} in the name {}", quote(&name.visible)),
        ));
    }
    let total: usize = document.texts().map(count).sum();
    let limit = MOST_DECORATIONS.max(document.word_count() / 5);
    (total > limit).then(|| Finding::new(id, format!("{total} {noun} (limit {limit})")))
}

/// Arrows, stars, boxes and runs of currency signs; not punctuation, mathematics or emoji.
fn symbol_count(text: &Text) -> usize {
    let is_ornament = |c: char| matches!(c, '←'..='⇿' | '▀'..='➿' | '⬀'..='⯿' | '꧁' | '꧂');
    let count = |stretch: &str| {
        let ornaments = if stretch.is_ascii() {
            0
        } else {
            stretch.matches(|c| is_ornament(c) && !is_emoji(c)).count()
        };
        ornaments
            + if stretch.contains('$') {
                stretch.matches("$$$").count() * 3
            } else {
                0
            }
    };
    text.prose().map(count).sum()
}

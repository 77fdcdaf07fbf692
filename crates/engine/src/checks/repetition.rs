//! Words and letters that come too often.

use foldhash::HashMap;

use crate::document::Document;
use crate::lexicon::WordClass;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Text, Word, is_unspaced};

const STUFFING_COUNT: usize = 5;
/// A stuffed word is at least one in this many.
const STUFFING_DENSITY: usize = 8;
const LETTER_RUN: usize = 5;
const WORD_RUN: usize = 3;

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    findings.extend(document.body().find_map(keyword_stuffing));
    findings.extend(document.texts().find_map(repeated_characters));
    findings.extend(document.texts().find_map(repeated_words));
}

fn keyword_stuffing(text: &Text) -> Option<Finding> {
    let total = text.prose_words().count();
    let needed = STUFFING_COUNT.max(total.div_ceil(STUFFING_DENSITY));
    if total < needed {
        return None;
    }
    // Counting by a few bits of the hash can only overcount, so most text is cleared without a table.
    let candidates = text
        .prose_words()
        .filter(|word| word.folded.len() >= 4 && !word.class.is(WordClass::STOP));
    let mut buckets = [0; 128];
    candidates
        .clone()
        .for_each(|word| buckets[word.hash as usize % 128] += 1);
    let mut counts: HashMap<u64, (usize, &Word)> = HashMap::default();
    for word in candidates.filter(|word| buckets[word.hash as usize % 128] >= needed) {
        counts.entry(word.hash).or_insert((0, word)).0 += 1;
    }
    let is_keyword = |word: &str| {
        word.chars().filter(|c| c.is_alphabetic()).count() >= 4 || word.starts_with(is_unspaced)
    };
    let stuffed = counts
        .into_values()
        .filter(|&(count, word)| count >= needed && is_keyword(text.folded_word(word)));
    let (count, word) = stuffed.max_by_key(|&(count, word)| (count, word.hash))?;
    let evidence = format!(
        "{} {count} times in {total} words",
        quote(text.folded_word(word))
    );
    Some(Finding::new(SignalId::KeywordStuffing, evidence))
}

fn repeated_characters(text: &Text) -> Option<Finding> {
    // A quick look, which the compiler vectorises, clears nearly all plain text.
    let from = |offset: usize| text.visible.as_bytes().get(offset..).unwrap_or_default();
    let spans = from(0)
        .iter()
        .zip(from(1))
        .zip(from(2))
        .zip(from(LETTER_RUN - 1));
    let differences = spans.map(|(((a, b), c), d)| ((a ^ b) | (a ^ c) | (a ^ d)) & !0x20);
    if differences.fold(u8::MAX, u8::min) != 0 && text.visible.is_ascii() {
        return None;
    }
    text.prose().find_map(|stretch| {
        let (mut previous, mut run) = (' ', 0);
        let repeated = stretch.chars().find(|character| {
            let character = character.to_ascii_lowercase();
            run = if character == previous { run + 1 } else { 1 };
            previous = character;
            run >= LETTER_RUN && (character == '!' || character.is_alphabetic())
        })?;
        Some(Finding::new(
            SignalId::RepeatedCharacters,
            quote(&repeated.to_string().repeat(LETTER_RUN)),
        ))
    })
}

fn repeated_words(text: &Text) -> Option<Finding> {
    let run = text
        .words
        .chunk_by(|a, b| a.hash == b.hash && !a.in_code && !b.in_code)
        .find(|run| {
            let word = text.folded_word(&run[0]);
            run.len() >= WORD_RUN && word.chars().filter(|c| c.is_alphabetic()).count() >= 2
        })?;
    let evidence = format!(
        "{} {} times running",
        quote(text.folded_word(&run[0])),
        run.len()
    );
    Some(Finding::new(SignalId::RepeatedWords, evidence))
}

//! Rules about words and letters that come too often.

use foldhash::HashMap;

use crate::document::Document;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Text, Word, WordClass, is_unspaced};

/// A stuffed word comes at least this often.
const MIN_STUFFING_COUNT: usize = 5;
/// A stuffed word is at least one in this many.
const STUFFING_ONE_IN: usize = 8;
const MIN_KEYWORD_LETTERS: usize = 4;
/// How many counters the first, rough count of words has.
const BUCKETS: usize = 128;

const MIN_CHARACTER_RUN: usize = 5;
/// The one bit in which an ASCII capital differs from its small letter.
const ASCII_CASE_BIT: u8 = 0x20;

const MIN_WORD_RUN: usize = 3;
/// Numbers and single letters repeat in honest tables and lists.
const MIN_REPEATED_WORD_LETTERS: usize = 2;

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    findings.extend(document.body().find_map(keyword_stuffing));
    findings.extend(document.texts().find_map(repeated_characters));
    findings.extend(document.texts().find_map(repeated_words));
}

fn keyword_stuffing(text: &Text) -> Option<Finding> {
    let total = text.prose_words().count();
    let min_count = MIN_STUFFING_COUNT.max(total.div_ceil(STUFFING_ONE_IN));
    if total < min_count {
        return None;
    }

    // The hash breaks ties, so that the table's order does not matter.
    let Tally { word, count } = tally_frequent_words(text, min_count)
        .into_values()
        .filter(|tally| tally.count >= min_count && is_keyword(text.folded_word(tally.word)))
        .max_by_key(|tally| (tally.count, tally.word.hash))?;

    let keyword = quote(text.folded_word(word));
    let evidence = format!("{keyword} {count} times in {total} words");
    Some(Finding::new(SignalId::KeywordStuffing, evidence))
}

/// A word, and how often it comes.
struct Tally<'a> {
    word: &'a Word,
    count: usize,
}

/// Counts, by hash, every possible keyword that comes `min_count` times, and perhaps a few others.
fn tally_frequent_words(text: &Text, min_count: usize) -> HashMap<u64, Tally<'_>> {
    let candidates = || {
        text.prose_words().filter(|word| {
            word.folded.len() >= MIN_KEYWORD_LETTERS && !word.class.is(WordClass::STOP)
        })
    };
    let bucket_of = |word: &Word| word.hash as usize % BUCKETS;

    // Counting by a few bits of the hash can only overcount, so most text never needs the table.
    let mut rough_counts = [0; BUCKETS];
    for word in candidates() {
        rough_counts[bucket_of(word)] += 1;
    }

    let mut tallies = HashMap::default();
    for word in candidates() {
        if rough_counts[bucket_of(word)] >= min_count {
            let tally = tallies.entry(word.hash).or_insert(Tally { word, count: 0 });
            tally.count += 1;
        }
    }

    tallies
}

fn is_keyword(word: &str) -> bool {
    letter_count(word) >= MIN_KEYWORD_LETTERS || word.starts_with(is_unspaced)
}

fn letter_count(word: &str) -> usize {
    word.chars().filter(|c| c.is_alphabetic()).count()
}

fn repeated_characters(text: &Text) -> Option<Finding> {
    if !may_have_character_run(&text.visible) {
        return None;
    }

    let character = text.prose().find_map(first_repeated_character)?;

    let run = character.to_string().repeat(MIN_CHARACTER_RUN);
    Some(Finding::new(SignalId::RepeatedCharacters, quote(&run)))
}

/// A quick look that clears nearly all ASCII text. It has no branch in its loop, so that the
/// compiler can vectorise it.
fn may_have_character_run(text: &str) -> bool {
    let bytes_from = |offset: usize| text.as_bytes().get(offset..).unwrap_or_default();

    // For each place where a run could start, take its first three bytes and its last. Their
    // difference is zero only if they are all the same, case aside.
    let samples = bytes_from(0)
        .iter()
        .zip(bytes_from(1))
        .zip(bytes_from(2))
        .zip(bytes_from(MIN_CHARACTER_RUN - 1));
    let differences = samples.map(|(((first, second), third), last)| {
        ((first ^ second) | (first ^ third) | (first ^ last)) & !ASCII_CASE_BIT
    });

    differences.fold(u8::MAX, u8::min) == 0 || !text.is_ascii()
}

/// The letter or exclamation mark that completes the first long run, as it is written there.
fn first_repeated_character(stretch: &str) -> Option<char> {
    let mut previous = ' ';
    let mut run = 0;

    for written in stretch.chars() {
        let character = written.to_ascii_lowercase();
        run = if character == previous { run + 1 } else { 1 };
        previous = character;

        if run >= MIN_CHARACTER_RUN && (character == '!' || character.is_alphabetic()) {
            return Some(written);
        }
    }

    None
}

fn repeated_words(text: &Text) -> Option<Finding> {
    let is_repeat = |a: &Word, b: &Word| a.hash == b.hash && !a.in_code && !b.in_code;
    let run = text
        .words
        .chunk_by(is_repeat)
        .filter(|run| run.len() >= MIN_WORD_RUN)
        .find(|run| letter_count(text.folded_word(&run[0])) >= MIN_REPEATED_WORD_LETTERS)?;

    let word = quote(text.folded_word(&run[0]));
    let evidence = format!("{word} {} times running", run.len());
    Some(Finding::new(SignalId::RepeatedWords, evidence))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_five_letters_or_exclamation_marks() {
        for (stretch, expected) in [
            ("sooOoO good", Some('O')),
            ("wow!!!!!", Some('!')),
            ("soooo good", None),
            ("1000000 ------", None),
        ] {
            assert_eq!(first_repeated_character(stretch), expected, "{stretch}");
        }
    }

    #[test]
    fn the_quick_look_clears_plain_text_and_misses_no_run() {
        assert!(!may_have_character_run("a good bookkeeper"));

        for text in ["aAaAa", "wow!!!!!", "ééééé"] {
            assert!(may_have_character_run(text), "{text}");
        }
    }
}

//! Rules about words and letters that come too often.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use crate::document::Document;
use crate::lexicon::{self, NAME_WORDS};
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Text, Word, WordClass, is_unspaced};

/// A stuffed word comes at least this often.
const MIN_STUFFING_COUNT: usize = 5;
/// A stuffed word is at least one in this many.
const STUFFING_ONE_IN: usize = 8;
const MIN_KEYWORD_LETTERS: usize = 4;
/// How many counters the first, rough count of words has.
const BUCKETS: usize = 128;

/// A longer list of one word's uses is written for a search engine.
const MAX_LISTED_SERVICES: usize = 12;
/// An honest list may have one "emergency" or "local" in it.
const MAX_SEARCH_WORDS: usize = 1;

/// How many words a repeated phrase has.
const PHRASE_WORDS: RangeInclusive<usize> = 2..=12;
const MIN_PHRASE_COUNT: usize = 3;
/// "Come on, come on, come on" is shorter, and is only excitement.
const MIN_FILLED_WORDS: usize = 8;

const MIN_CHARACTER_RUN: usize = 5;
/// The one bit in which an ASCII capital differs from its small letter.
const ASCII_CASE_BIT: u8 = 0x20;

const MIN_WORD_RUN: usize = 3;
/// Numbers and single letters repeat in honest tables and lists.
const MIN_REPEATED_WORD_LETTERS: usize = 2;

static SEARCH_WORDS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| lexicon::section(NAME_WORDS, "search words").collect());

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

    if is_list_of_services(text, word, count) {
        return None;
    }

    let keyword = quote(text.folded_word(word));
    let evidence = format!("{keyword} {count} times in {total} words");
    Some(Finding::new(SignalId::KeywordStuffing, evidence))
}

/// Whether each use of a word names something else, as in "roof repairs, roof windows and roof
/// insulation". Stuffing repeats itself, or pairs the word with what people type into a search.
fn is_list_of_services(text: &Text, keyword: &Word, count: usize) -> bool {
    if count > MAX_LISTED_SERVICES {
        return false;
    }

    let mut services = HashSet::default();
    let mut search_words = 0;
    for (at, word) in text.words.iter().enumerate() {
        if word.hash != keyword.hash {
            continue;
        }

        let before = at.checked_sub(1).map(|at| &text.words[at]);
        let before = before.filter(|before| are_adjacent(text, before, word));
        let after = text.words.get(at + 1);
        let after = after.filter(|after| are_adjacent(text, word, after));

        let neighbours = [before, after].map(|word| word.map(|word| text.folded_word(word)));
        let is_search_word = |word: &&&str| SEARCH_WORDS.contains(**word);
        search_words += neighbours.iter().flatten().filter(is_search_word).count();
        services.insert(neighbours);
    }

    // The word may also stand alone, as in the firm's name.
    services.len() + 1 >= count && search_words <= MAX_SEARCH_WORDS
}

fn are_adjacent(text: &Text, first: &Word, second: &Word) -> bool {
    matches!(
        &text.visible[first.visible.end..second.visible.start],
        "" | " " | "-"
    )
}

/// The phrase of a few words that fills half of a text by being repeated, and how often it comes.
pub(super) fn filling_phrase(text: &Text) -> Option<(&str, usize)> {
    let words = &text.words;
    let is_repeat =
        |at: usize, period: usize| words[at].hash == words[at - period].hash && !words[at].in_code;

    if words.len() < MIN_FILLED_WORDS {
        return None;
    }

    for period in PHRASE_WORDS.filter(|&period| middle_repeats(words, period)) {
        let mut run = 0;
        for at in period..=words.len() {
            if at < words.len() && is_repeat(at, period) {
                run += 1;
                continue;
            }

            let covered = run + period;
            let phrase = &words[at - covered..][..period];
            let fills = covered >= MIN_FILLED_WORDS && covered * 2 >= words.len();
            if fills && covered / period >= MIN_PHRASE_COUNT && is_phrase(phrase) {
                let visible = phrase[0].visible.start..phrase[period - 1].visible.end;
                return Some((&text.visible[visible], covered / period));
            }
            run = 0;
        }
    }
    None
}

/// Whatever fills half of a text covers one of its two middle words, so this clears most texts.
fn middle_repeats(words: &[Word], period: usize) -> bool {
    let repeats = |at: usize| {
        let places = [at.checked_sub(period), Some(at + period)];
        let mut others = places.into_iter().filter_map(|place| words.get(place?));
        others.any(|other| other.hash == words[at].hash)
    };

    repeats((words.len() - 1) / 2) || repeats(words.len() / 2)
}

/// Laughter and rows of figures repeat too, and say nothing.
fn is_phrase(words: &[Word]) -> bool {
    let says_something =
        |word: &Word| !word.class.is(WordClass::STOP) && !word.class.is(WordClass::NUMBER);

    words.iter().any(says_something) && words.iter().any(|word| word.hash != words[0].hash)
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
    if rough_counts.iter().all(|&count| count < min_count) {
        return tallies;
    }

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

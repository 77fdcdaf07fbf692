//! Picks out the features of each view.

use std::ops::RangeInclusive;

use super::bag::{Bag, Tag};
use super::view::{View, pair};
use crate::document::{Document, MAX_LABEL_BYTES, clip};
use crate::lexicon::{Standing, WordClass};
use crate::policy::Profile;
use crate::text::{Link, Text, Word};

/// Stands for the missing word before a sentence, or after a text.
const BOUNDARY: u64 = 0;
/// Longer numbers count as having this many digits.
const MAX_NUMBER_DIGITS: usize = 12;
/// A longer gap between two words is no feature.
const MAX_GAP_BYTES: usize = 6;

/// Links past this many add nothing that the first ones did not say.
const MAX_LINKS: usize = 6;
/// About how many slots a link fills.
const SLOTS_PER_LINK: usize = 64;
const MAX_ANCHOR_WORDS: usize = 12;
const MAX_DOMAIN_LABEL_BYTES: usize = 40;
const DOMAIN_LABEL_RUNS: RangeInclusive<usize> = 3..=5;
const MAX_SUBDOMAINS: usize = 3;
const MAX_PATH_BYTES: usize = 200;
const MAX_PATH_WORDS: usize = 12;

const MAX_NAME_WORDS: usize = 12;
const MAX_NAME_BYTES: usize = 40;
const NAME_RUNS: RangeInclusive<usize> = 2..=4;
/// About how many slots each byte of a name fills.
const SLOTS_PER_NAME_BYTE: usize = 4;
const MAX_SHAPE_CHARS: usize = 12;

/// A word's hash in the words' view, where numbers count by their length alone.
pub(crate) fn word_hash(text: &Text, word: &Word) -> u64 {
    let is_digits = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    if word.class.is(WordClass::NUMBER) && is_digits(text.folded_word(word)) {
        word.folded.len().min(MAX_NUMBER_DIGITS) as u64
    } else {
        word.hash
    }
}

/// The slots of [`View::Words`], and where among them each paragraph after the first starts.
pub(super) fn words(document: &Document) -> (Vec<u32>, Vec<usize>) {
    // Each word fills two slots, and some have a gap before them.
    let capacity = document.word_count() * 5 / 2 + 2;
    let mut bag = Bag::new(View::Words, document.profile, capacity);
    let mut paragraph_starts = Vec::new();

    for text in document.body().filter(|text| !text.words.is_empty()) {
        add_words(text, &mut bag, &mut paragraph_starts);
    }

    let slots = bag.finish_with_marks(&mut paragraph_starts);
    (slots, paragraph_starts)
}

fn add_words(text: &Text, bag: &mut Bag, paragraph_starts: &mut Vec<usize>) {
    let mut previous_hash = BOUNDARY;
    let mut previous_end = 0;

    for word in &text.words {
        let gap = &text.visible.as_bytes()[previous_end..word.visible.start];
        if word.starts_sentence {
            previous_hash = BOUNDARY;
            if !bag.is_empty() && has_blank_line(gap) {
                paragraph_starts.push(bag.len());
            }
        }
        // Mail programs and PDF readers wrap honest text with a space and a line break.
        let is_space = gap == b" " || gap == b" \n";
        if !is_space && gap.len() <= MAX_GAP_BYTES {
            bag.add_text(Tag::Gap, gap);
        }

        let hash = word_hash(text, word);
        bag.add(hash);
        bag.add(pair(previous_hash, hash));

        previous_hash = hash;
        previous_end = word.visible.end;
    }
    bag.add(pair(previous_hash, BOUNDARY));
}

pub(crate) fn has_blank_line(gap: &[u8]) -> bool {
    gap.windows(2).any(|bytes| bytes == b"\n\n")
}

/// The slots of [`View::Letters`].
pub(super) fn letters(document: &Document) -> Vec<u32> {
    let capacity = document.content.folded.len() + 2;
    let mut bag = Bag::new(View::Letters, document.profile, capacity);

    for text in document.body().filter(|text| !text.folded.is_empty()) {
        // The last four bytes serve as their own hash. The text is read with a space at each end.
        let mut run = u32::from(b' ');
        let mut advance = |byte: u8| {
            run = (run << 8) | u32::from(generalise(byte));
            u64::from(run)
        };
        bag.add_all(text.folded.bytes().map(&mut advance));
        bag.add(advance(b' '));
    }
    bag.finish()
}

/// Makes all digits alike, and a line break like a space.
fn generalise(byte: u8) -> u8 {
    match byte {
        b'0'..=b'9' => b'0',
        b'\n' => b' ',
        other => other,
    }
}

/// The slots of [`View::Links`], for the links that are wanted.
pub(crate) fn link_slots(document: &Document, is_wanted: impl Fn(&Link) -> bool) -> Vec<u32> {
    let capacity = document.links().take(MAX_LINKS).count() * SLOTS_PER_LINK;
    let mut bag = Bag::new(View::Links, document.profile, capacity);

    for link in document.own_links().filter(|link| is_wanted(link)) {
        add_url(link, &mut bag);
    }

    let mut previous_host = "";
    let mut added = 0;
    for (text, link) in document.body_links().filter(|(_, link)| is_wanted(link)) {
        // Several links in a row to one host count as one.
        if link.host == previous_host {
            continue;
        }
        previous_host = &link.host;

        add_url(link, &mut bag);
        for word in text.anchor_words(link).iter().take(MAX_ANCHOR_WORDS) {
            bag.add_tagged(Tag::AnchorWord, word.hash);
        }

        added += 1;
        if added == MAX_LINKS {
            break;
        }
    }
    bag.finish()
}

fn add_url(link: &Link, bag: &mut Bag) {
    bag.add(pair(link.syntax as u64, link.standing as u64));
    bag.add_text(Tag::Domain, link.domain());

    // A well-known domain speaks for itself. Any other is also judged by its parts.
    if link.standing != Standing::WellKnown {
        bag.add_text(Tag::Suffix, link.suffix());

        let label = clip(link.label(), MAX_DOMAIN_LABEL_BYTES);
        bag.add_runs(Tag::DomainLabel, label, DOMAIN_LABEL_RUNS);

        let subdomains = link.stem().rsplit('.').skip(1);
        for subdomain in subdomains.take(MAX_SUBDOMAINS) {
            bag.add_text(Tag::Subdomain, subdomain);
        }
    }

    let path = clip(&link.path, MAX_PATH_BYTES).to_ascii_lowercase();
    let path_words = path
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(|word| word.len() > 1);
    for word in path_words.take(MAX_PATH_WORDS) {
        bag.add_text(Tag::PathWord, word);
    }
}

/// The slots of [`View::Author`].
pub(super) fn author(name: &Text) -> Vec<u32> {
    if name.visible.is_empty() {
        return Vec::new();
    }

    // A name means the same in every profile, so it fills only shared slots, as a comment does.
    let capacity = name.folded.len().min(MAX_NAME_BYTES) * SLOTS_PER_NAME_BYTE;
    let mut bag = Bag::new(View::Author, Profile::Comment, capacity);

    for word in name.words.iter().take(MAX_NAME_WORDS) {
        bag.add(word.hash);
    }
    // Letters of other alphabets would only tell the language.
    if name.folded.is_ascii() {
        bag.add_runs(Tag::Name, clip(&name.folded, MAX_NAME_BYTES), NAME_RUNS);
    }
    bag.add_text(Tag::NameShape, shape(&name.visible));
    bag.finish()
}

/// A name's pattern of capitals, small letters and digits: `Aa Aa0` for `Robin Oak77`.
fn shape(name: &str) -> String {
    let name = clip(name, MAX_LABEL_BYTES);
    let mut shape: Vec<char> = name.chars().map(shape_of_char).collect();
    shape.dedup();
    shape.into_iter().take(MAX_SHAPE_CHARS).collect()
}

fn shape_of_char(c: char) -> char {
    if c.is_uppercase() {
        'A'
    } else if c.is_alphabetic() {
        'a'
    } else if c.is_numeric() {
        '0'
    } else {
        c
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_keeps_one_character_for_each_run() {
        assert_eq!(shape("Robin Oak77"), "Aa Aa0");
        assert_eq!(shape("xX__Érik__Xx"), "aA_Aa_Aa");
    }
}

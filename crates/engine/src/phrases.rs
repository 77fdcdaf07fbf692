//! Phrase matching on folded text: by whole words, or by characters in scripts without spaces.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::text::stand_ins::{self, Masked};
use crate::text::{self, Text, Word, is_unspaced};

/// A list of phrases, indexed so that each word of a text costs one look-up.
#[derive(Debug, Default)]
pub(crate) struct Phrases {
    /// By the hash of their first word.
    forms: HashMap<u64, Vec<Arc<Form>>>,
    /// By the outline of each of their words, to be found from a masked word.
    by_outline: HashMap<u64, Vec<WordInForm>>,
    /// The phrases in scripts without spaces, by their first character.
    unspaced: HashMap<char, Vec<Form>>,
}

#[derive(Debug)]
struct WordInForm {
    form: Arc<Form>,
    /// Where the word starts in the folded form.
    start: usize,
}

/// One way in which a phrase can read in folded text.
#[derive(Debug)]
struct Form {
    /// The phrase as written in the list.
    written: String,
    folded: String,
    /// Without its spaces, as a phrase reads once spelled-out letters are rejoined.
    is_joined: bool,
}

/// An occurrence of a phrase in a text.
pub(crate) struct Found<'a> {
    /// As written in the list.
    pub phrase: &'a str,
    /// Its place in the visible text.
    pub visible: Range<usize>,
    pub in_code: bool,
}

impl Phrases {
    /// Leaves out phrases that hold no word, and those that fold to the same as an earlier one.
    pub fn new<'a>(list: impl IntoIterator<Item = &'a str>) -> Self {
        let mut phrases = Self::default();

        for written in list {
            let folded = text::fold(written);
            if folded.is_empty() {
                continue;
            }

            // One character alone is part of too many words.
            if folded.contains(is_unspaced) && folded.chars().nth(1).is_some() {
                phrases.add_unspaced(written, &folded);
                phrases.add_unspaced(written, &text::fold_sentences(written));
                continue;
            }

            if folded.contains(' ') {
                phrases.add(Form {
                    written: written.to_owned(),
                    folded: folded.replace(' ', ""),
                    is_joined: true,
                });
            }
            phrases.add(Form {
                written: written.to_owned(),
                folded,
                is_joined: false,
            });
        }

        phrases
    }

    fn add(&mut self, form: Form) {
        let first_word = form.folded.split(' ').next().unwrap_or_default();
        let hash = xxh3_64(first_word.as_bytes());
        let forms = self.forms.entry(hash).or_default();

        let is_known = forms
            .iter()
            .any(|known| known.folded == form.folded && known.is_joined == form.is_joined);
        if is_known {
            return;
        }

        let form = Arc::new(form);
        forms.push(Arc::clone(&form));
        if form.is_joined {
            return;
        }

        let mut start = 0;
        for word in form.folded.split(' ') {
            let places = self.by_outline.entry(stand_ins::outline(word)).or_default();
            places.push(WordInForm {
                form: Arc::clone(&form),
                start,
            });
            start += word.len() + " ".len();
        }
    }

    fn add_unspaced(&mut self, written: &str, folded: &str) {
        let folded = folded.replace(' ', "");
        let Some(first) = folded.chars().next() else {
            return;
        };

        let forms = self.unspaced.entry(first).or_default();
        if forms.iter().all(|known| known.folded != folded) {
            forms.push(Form {
                written: written.to_owned(),
                folded,
                is_joined: true,
            });
        }
    }

    /// Each occurrence of a phrase. Those in plain words come first, in the order of the text.
    pub fn find<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = Found<'a>> {
        let candidates = text
            .words
            .iter()
            .filter_map(|word| Some((word, self.forms.get(&word.hash)?)));
        let in_plain_words = candidates.flat_map(move |(first, forms)| {
            forms
                .iter()
                .filter_map(move |form| form.match_at(first, text))
        });

        in_plain_words
            .chain(self.find_masked(text))
            .chain(self.find_unspaced(text))
    }

    /// The occurrences in which digits or signs stand in for letters.
    fn find_masked<'a>(&'a self, text: &'a Text) -> Vec<Found<'a>> {
        let mut found = Vec::new();

        for (index, masked) in text.masked.iter().enumerate() {
            let outline = stand_ins::outline(&text.visible[masked.visible.clone()]);
            let places = self.by_outline.get(&outline).into_iter().flatten();

            found.extend(places.filter_map(|place| place.match_at(&text.masked[index..], text)));
        }

        found
    }

    /// The occurrences in scripts without spaces, wherever punctuation or the segmenter cut them.
    fn find_unspaced<'a>(&'a self, text: &'a Text) -> Vec<Found<'a>> {
        let mut found = Vec::new();
        if self.unspaced.is_empty() || !text.has_unspaced {
            return found;
        }

        for (start, character) in text.folded.char_indices() {
            let forms = self.unspaced.get(&character).into_iter().flatten();

            found.extend(forms.filter_map(|form| form.match_across_spaces(start, text)));
        }

        found
    }

    /// Each occurrence of a phrase outside code, as written in the list.
    pub fn in_prose<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = &'a str> {
        self.find(text)
            .filter(|found| !found.in_code)
            .map(|found| found.phrase)
    }
}

impl Form {
    /// The occurrence that starts with the word `first`, if there is one.
    fn match_at(&self, first: &Word, text: &Text) -> Option<Found<'_>> {
        // Without a disguise or dots, "freemoney" is a word of its own.
        if self.is_joined && first.disguise.is_none() && !text.visible_word(first).contains('.') {
            return None;
        }

        let start = first.folded.start;
        if !text.folded[start..].starts_with(&self.folded) {
            return None;
        }

        self.found_at(start..start + self.folded.len(), text)
    }

    /// The occurrence that starts at this offset of the folded text, if spaces are passed over.
    fn match_across_spaces(&self, start: usize, text: &Text) -> Option<Found<'_>> {
        let mut rest = &text.folded[start..];
        for character in self.folded.chars() {
            rest = rest.trim_start_matches(' ').strip_prefix(character)?;
        }

        self.found_at(start..text.folded.len() - rest.len(), text)
    }

    /// The occurrence at this range of the folded text, unless it cuts a word of a script that has
    /// spaces.
    fn found_at(&self, range: Range<usize>, text: &Text) -> Option<Found<'_>> {
        let first = text.word_at(range.start)?;
        let last = text.word_at(range.end - 1)?;

        let may_start_inside = self.is_joined && self.folded.starts_with(is_unspaced);
        let may_end_inside = self.is_joined && self.folded.ends_with(is_unspaced);
        let starts_well = first.folded.start == range.start || may_start_inside;
        let ends_well = last.folded.end == range.end || may_end_inside;

        (starts_well && ends_well).then(|| Found {
            phrase: &self.written,
            visible: first.visible.start..last.visible.end,
            in_code: first.in_code,
        })
    }
}

impl WordInForm {
    /// The occurrence in which this word is the first of `masked`, and no earlier word is masked.
    fn match_at(&self, masked: &[Masked], text: &Text) -> Option<Found<'_>> {
        let (earlier, from_here) = self.form.folded.split_at(self.start);

        let mut at = masked.first()?.folded.start;
        let start = text.folded[..at].strip_suffix(earlier)?.len();

        let mut masked = masked.iter().peekable();
        for (index, word) in from_here.split(' ').enumerate() {
            if index > 0 {
                at = end_of(" ", at, &text.folded)?;
            }

            at = match masked.next_if(|next| next.folded.start == at) {
                Some(next) if stand_ins::reads_as(&text.visible[next.visible.clone()], word) => {
                    next.folded.end
                }
                Some(_) => return None,
                None => end_of(word, at, &text.folded)?,
            };
        }

        // A phrase that is listed with these very digits has been found in plain words.
        if text.folded[start..at] == self.form.folded {
            return None;
        }

        self.form.found_at(start..at, text)
    }
}

/// Where `expected` ends, if `text` has it at `at`.
fn end_of(expected: &str, at: usize, text: &str) -> Option<usize> {
    text[at..]
        .starts_with(expected)
        .then(|| at + expected.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(source: &str) -> usize {
        let phrases = Phrases::new(["Free money", "free  MONEY!", "..."]);

        phrases.in_prose(&Text::parse(source)).count()
    }

    #[test]
    fn a_phrase_is_found_once_through_case_and_disguise() {
        for source in ["get FREE money", "get f.r.e.e.m.o.n.e.y"] {
            assert_eq!(count(source), 1, "{source}");
        }
    }

    #[test]
    fn a_phrase_is_whole_words_of_one_sentence_outside_code() {
        for source in ["free moneybox", "freemoney", "free. Money", "`free money`"] {
            assert_eq!(count(source), 0, "{source}");
        }
    }

    #[test]
    fn a_phrase_is_found_once_through_digits_and_signs() {
        for (phrase, source, expected) in [
            ("purple gadget", "a purp1e g4dget here", 1),
            ("purple gadget", "a purple g@dget here", 1),
            ("quick cash", "qu1ck ca$h", 1),
            ("cheap gadget", "ch3ap g4dg3t", 1),
            ("g4dget", "a g4dget", 1),
            ("purple gadget", "purp1e gadgets", 0),
            ("purple gadget", "deeppurple g4dget", 0),
            ("purple gadget", "purp1e. Gadget", 0),
            ("pixels", "my pixel5", 0),
        ] {
            assert_eq!(count_of(phrase, source), expected, "{source}");
        }
    }

    #[test]
    fn a_phrase_without_spaces_is_found_however_it_is_cut() {
        for (phrase, source, expected) in [
            ("代开发票", "本公司代开发票业务", 1),
            ("代开发票", "本公司代开，发票业务", 1),
            ("代开发票", "本公司代*开 发-票业务", 1),
            ("代开发票", "代。开。发。票", 1),
            ("オンラインカジノ", "人気のオンライン・カジノです", 1),
            ("加qq", "请加 QQ 联系", 1),
            ("你好。朋友", "你好。朋友们", 1),
            ("加qq", "请加qqq", 0),
            ("代开发票", "请别人代开。发票在桌上", 0),
            ("代开发票", "请别人代开！发票在桌上", 0),
            ("票", "发票", 0),
        ] {
            assert_eq!(count_of(phrase, source), expected, "{source}");
        }
    }

    fn count_of(phrase: &str, source: &str) -> usize {
        Phrases::new([phrase]).find(&Text::parse(source)).count()
    }
}

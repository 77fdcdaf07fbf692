//! A parsed field, and the ways in which the checks and the model look at it.

use std::iter;
use std::ops::Range;

use super::bare;
use super::link::{Link, Syntax};
use super::markup::Markup;
use super::split::{Split, split};
use super::stand_ins::Masked;
use super::words::{Word, WordClass};
use crate::lexicon;

#[derive(Debug, Default)]
pub(crate) struct Text {
    /// What a reader sees, without markup.
    pub visible: String,
    /// The words in folded form: a space between words, a line feed between sentences.
    pub folded: String,
    /// Every word outside links and mail addresses that are written out.
    pub words: Vec<Word>,
    /// In the order of the text.
    pub links: Vec<Link>,
    pub emails: usize,
    pub emoji: usize,
    pub formatting_tags: usize,
    /// The first piece of script outside code.
    pub script: Option<String>,
    /// The start of the first run that needlessly percent-encodes ASCII letters.
    pub encoded: Option<String>,
    /// How many digits were decorated. Full-width ones are ordinary among Chinese and Japanese.
    pub styled_digits: usize,
    /// The words that may hide an unlisted word behind digits or signs, in order.
    pub masked: Vec<Masked>,
    /// Whether some of it is in a script without spaces.
    pub has_unspaced: bool,
    /// Dotted names that may be links although they do not look it.
    possible_links: Vec<String>,
    /// Every class that one of the words is in.
    classes: WordClass,
    /// The ranges of `visible` that are code, addresses or excused, sorted by their start.
    not_prose: Vec<Range<usize>>,
}

impl Text {
    pub fn parse(source: &str) -> Self {
        Self::parse_all([source])
    }

    /// Reads several fields as one text. Markup left open in one does not reach into the next.
    pub fn parse_all<'a>(sources: impl IntoIterator<Item = &'a str>) -> Self {
        let mut sources = sources
            .into_iter()
            .filter(|source| !source.is_empty())
            .peekable();
        if sources.peek().is_none() {
            return Self::default();
        }

        let mut markup = Markup::default();
        for source in sources {
            markup.read(source);
        }

        Self::from_markup(markup)
    }

    fn from_markup(markup: Markup) -> Self {
        let Markup {
            canvas,
            mut links,
            code,
            script,
            encoded,
            formatting_tags,
        } = markup;

        links.sort_by_key(|link| link.span.start);
        let anchors: Vec<_> = links.iter().map(|link| link.span.clone()).collect();

        let addresses = bare::find(&canvas.text);
        let address_ranges = addresses.ranges();
        let Split {
            folded,
            mut words,
            masked,
            has_unspaced,
        } = split(&canvas, &address_ranges);

        let anchor_text = merged(anchors.clone());

        let mut classes = WordClass::default();
        for word in &mut words {
            word.class = classify(word, &folded);
            word.in_code = is_covered(&code, word.visible.start);
            word.in_anchor = is_covered(&anchor_text, word.visible.start);
            classes = classes.and(word.class);
        }

        for mut link in addresses.links {
            // An address used as its own anchor text is one link, not two.
            let repeats_its_target = index_covering(&anchors, link.span.start)
                .is_some_and(|anchor| links[anchor].host == link.host);
            if !repeats_its_target {
                link.in_code = is_covered(&code, link.span.start);
                links.push(link);
            }
        }
        links.sort_by_key(|link| link.span.start);

        let mut not_prose = address_ranges;
        not_prose.extend(code);
        not_prose.sort_by_key(|range| range.start);

        let mut styled_digits = canvas.decorated_digits;
        if !has_unspaced {
            styled_digits += canvas.full_width_digits;
        }

        Self {
            visible: canvas.text,
            folded,
            words,
            links,
            emails: addresses.emails.len(),
            emoji: canvas.emoji,
            formatting_tags,
            script,
            encoded,
            styled_digits,
            masked,
            has_unspaced,
            possible_links: addresses.possible_links,
            classes,
            not_prose,
        }
    }

    /// Has the rules pass over these ranges of the visible text, as they do over code.
    pub fn excuse(&mut self, ranges: Vec<Range<usize>>) {
        if ranges.is_empty() {
            return;
        }

        let ranges = merged(ranges);
        for word in &mut self.words {
            word.in_code |= is_covered(&ranges, word.visible.start);
        }

        self.not_prose.extend(ranges);
        self.not_prose.sort_by_key(|range| range.start);
    }

    /// The dotted names that were taken for code, prose or a slip, read as links after all.
    pub fn possible_links(&self) -> impl Iterator<Item = Link> {
        self.possible_links
            .iter()
            .filter_map(|name| Link::parse(&format!("//{name}"), Syntax::Mention))
    }

    pub fn folded_word(&self, word: &Word) -> &str {
        &self.folded[word.folded.clone()]
    }

    pub fn visible_word(&self, word: &Word) -> &str {
        &self.visible[word.visible.clone()]
    }

    /// Whether any word is in `class`. This is much quicker than looking at each.
    pub fn has(&self, class: WordClass) -> bool {
        self.classes.is(class)
    }

    /// The words outside code that a wording rule looks for.
    pub fn cues(&self) -> impl Iterator<Item = &Word> {
        let candidates: &[Word] = if self.has(WordClass::CUE) {
            &self.words
        } else {
            &[]
        };

        candidates
            .iter()
            .filter(|word| word.class.is(WordClass::CUE) && !word.in_code)
    }

    /// The words outside code.
    pub fn prose_words(&self) -> impl Iterator<Item = &Word> + Clone {
        self.words.iter().filter(|word| !word.in_code)
    }

    /// The stretches of visible text outside code and addresses. Some may be empty.
    pub fn prose(&self) -> impl Iterator<Item = &str> {
        // An empty range at the end brings out the last stretch.
        let end = self.visible.len();
        let skipped_ranges = self.not_prose.iter().cloned().chain(iter::once(end..end));

        let mut from = 0;
        skipped_ranges.map(move |skipped| {
            // Ranges overlap where code holds an address, and then nothing lies between them.
            let stretch = self.visible.get(from..skipped.start).unwrap_or_default();
            from = from.max(skipped.end);
            stretch
        })
    }

    /// The words of a link's anchor text.
    pub fn anchor_words(&self, link: &Link) -> &[Word] {
        let words_before = |offset: usize| {
            self.words
                .partition_point(|word| word.visible.start < offset)
        };

        &self.words[words_before(link.span.start)..words_before(link.span.end)]
    }

    /// The word that holds this offset of the folded text, or else the next word.
    pub fn word_at(&self, folded_offset: usize) -> Option<&Word> {
        let index = self
            .words
            .partition_point(|word| word.folded.end <= folded_offset);

        self.words.get(index)
    }
}

fn classify(word: &Word, folded_text: &str) -> WordClass {
    let listed = lexicon::class_of_hash(word.hash);
    let first_byte = folded_text.as_bytes().get(word.folded.start);

    if first_byte.is_some_and(u8::is_ascii_digit) {
        listed.and(WordClass::NUMBER)
    } else {
        listed
    }
}

/// Sorts ranges and joins those that overlap, so that none hides the one around it from a search.
fn merged(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| range.start);

    ranges.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });

    ranges
}

/// Among ranges sorted by their start, the index of the last to start by `offset`, if it holds it.
fn index_covering(ranges: &[Range<usize>], offset: usize) -> Option<usize> {
    let started = ranges.partition_point(|range| range.start <= offset);
    let index = started.checked_sub(1)?;

    ranges[index].contains(&offset).then_some(index)
}

fn is_covered(ranges: &[Range<usize>], offset: usize) -> bool {
    index_covering(ranges, offset).is_some()
}

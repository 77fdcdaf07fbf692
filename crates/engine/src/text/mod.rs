//! Parses a field once into what every check reads: visible text, folded words and links.

mod bare;
mod canvas;
mod html;
mod letters;
mod link;
mod markup;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

pub(crate) use canvas::is_emoji;
pub use canvas::is_invisible;
pub(crate) use html::is_script_address;
pub(crate) use letters::is_unspaced;
pub(crate) use link::{Link, Syntax, with_parents};
pub(crate) use words::Word;

use crate::lexicon::{self, WordClass};
use canvas::Canvas;
use markup::Markup;

/// How a word was hidden from filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Disguise {
    Invisible,
    Styled,
    LookAlike,
    Spaced,
}

#[derive(Debug, Default)]
pub(crate) struct Text {
    /// What a reader sees, without markup.
    pub visible: String,
    /// The words in folded form: a space between words, a line feed between sentences.
    pub folded: String,
    /// Every word outside addresses.
    pub words: Vec<Word>,
    pub links: Vec<Link>,
    pub emails: usize,
    pub emoji: usize,
    pub formatting_tags: usize,
    /// The first piece of script outside code.
    pub script: Option<String>,
    /// Every class that one of the words is in.
    classes: WordClass,
    /// The ranges of `visible` that are code or addresses, by their start.
    verbatim: Vec<Range<usize>>,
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
            if !markup.canvas.text.is_empty() {
                markup.canvas.text.push_str("\n\n");
            }
            markup.read(source);
        }
        let Markup {
            canvas,
            mut links,
            code,
            script,
            formatting_tags,
        } = markup;
        let bare::Addresses {
            links: bare_links,
            emails,
        } = bare::find(&canvas.text);
        let mut verbatim: Vec<_> = bare_links
            .iter()
            .map(|link| &link.span)
            .chain(&emails)
            .cloned()
            .collect();
        verbatim.sort_by_key(|range| range.start);
        let (folded, mut words) = words::split(&canvas.text, &canvas.marks, &verbatim);

        links.sort_by_key(|link| link.span.start);
        let anchors: Vec<_> = links.iter().map(|link| link.span.clone()).collect();
        let mut classes = WordClass::default();
        for word in &mut words {
            let is_number = folded
                .as_bytes()
                .get(word.folded.start)
                .is_some_and(u8::is_ascii_digit);
            word.class = lexicon::word_class(word.hash).and(if is_number {
                WordClass::NUMBER
            } else {
                WordClass::default()
            });
            classes = classes.and(word.class);
            word.in_code = covering(&code, word.visible.start).is_some();
            word.in_anchor = covering(&anchors, word.visible.start).is_some();
        }
        for mut link in bare_links {
            // An address used as its own anchor text is one link, not two.
            if covering(&anchors, link.span.start)
                .is_none_or(|anchor| links[anchor].host != link.host)
            {
                link.in_code = covering(&code, link.span.start).is_some();
                links.push(link);
            }
        }
        links.sort_by_key(|link| link.span.start);
        verbatim.extend(code);
        verbatim.sort_by_key(|range| range.start);
        let Canvas {
            text: visible,
            emoji,
            ..
        } = canvas;
        Self {
            visible,
            folded,
            words,
            links,
            emails: emails.len(),
            emoji,
            formatting_tags,
            script,
            classes,
            verbatim,
        }
    }

    /// Has the rules pass over these ranges of the visible text, as they do over code.
    pub fn excuse(&mut self, mut ranges: Vec<Range<usize>>) {
        if !ranges.is_empty() {
            ranges.sort_by_key(|range| (range.start, range.end));
            self.words
                .iter_mut()
                .for_each(|word| word.in_code |= covering(&ranges, word.visible.start).is_some());
            self.verbatim.extend(ranges);
            self.verbatim.sort_by_key(|range| range.start);
        }
    }

    pub fn folded_word(&self, word: &Word) -> &str {
        &self.folded[word.folded.clone()]
    }

    pub fn visible_word(&self, word: &Word) -> &str {
        &self.visible[word.visible.clone()]
    }

    pub fn has(&self, class: WordClass) -> bool {
        self.classes.is(class)
    }

    /// The words outside code that a wording rule looks for.
    pub fn cues(&self) -> impl Iterator<Item = &Word> {
        let words = if self.has(WordClass::CUE) {
            &self.words[..]
        } else {
            &[]
        };
        words
            .iter()
            .filter(|word| word.class.is(WordClass::CUE) && !word.in_code)
    }

    /// The words outside code.
    pub fn prose_words(&self) -> impl Iterator<Item = &Word> + Clone {
        self.words.iter().filter(|word| !word.in_code)
    }

    /// The stretches of visible text outside code and addresses.
    pub fn prose(&self) -> impl Iterator<Item = &str> {
        let end = self.visible.len();
        self.verbatim
            .iter()
            .cloned()
            .chain(std::iter::once(end..end))
            .scan(0, |from, skipped| {
                let stretch = self.visible.get(*from..skipped.start).unwrap_or_default();
                *from = skipped.end.max(*from);
                Some(stretch)
            })
    }

    /// The words of a link's anchor text.
    pub fn anchor_words(&self, link: &Link) -> &[Word] {
        let first_at = |offset: usize| {
            self.words
                .partition_point(|word| word.visible.start < offset)
        };
        &self.words[first_at(link.span.start)..first_at(link.span.end)]
    }

    /// The word that holds this offset of the folded text.
    pub fn word_at(&self, folded_offset: usize) -> Option<&Word> {
        self.words.get(
            self.words
                .partition_point(|word| word.folded.end <= folded_offset),
        )
    }
}

/// Folds a phrase as submitted text is folded, so that the two can be compared.
pub fn fold(phrase: &str) -> String {
    let mut canvas = Canvas::default();
    canvas.write(phrase);
    words::split(&canvas.text, &canvas.marks, &[])
        .0
        .replace('\n', " ")
}

/// Reads the value of a field that should hold one address.
pub(crate) fn parse_address(address: &str) -> Option<Link> {
    if address.is_empty() {
        return None;
    }
    let mut canvas = Canvas::default();
    canvas.write(address);
    bare::sole_address(&canvas.text, Syntax::Field)
}

/// The index of the range that holds `offset`, among ranges sorted by their start.
fn covering(ranges: &[Range<usize>], offset: usize) -> Option<usize> {
    let index = ranges
        .partition_point(|range| range.start <= offset)
        .checked_sub(1)?;
    ranges[index].contains(&offset).then_some(index)
}

//! Splits visible text into folded words, rejoining those that were spelled out letter by letter.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::canvas::{Canvas, Mark};
use super::characters::{is_chinese_or_japanese, is_unspaced};
use super::letters::{self, Surroundings};
use super::pieces::{self, Rejoined};
use super::scripts::Scripts;
use super::spelled;
use super::stand_ins::{self, Masked};
use super::words::{Disguise, Word, WordClass};

/// Enough for the alphabets of Europe and the Middle East, and too few for a Chinese character,
/// which is a word by itself.
const MAX_LETTER_BYTES: usize = 2;
/// How many single letters in a row are taken for a spelled-out word.
const MIN_SPELLED_LETTERS: usize = 4;
/// The same with spaces between them. Some languages can put four words of one letter in a row.
const MIN_SPELLED_LETTERS_WITH_SPACES: usize = 5;
/// Fewer are a raised ending, as in "XIXᵉ" or "Mᵐᵉ", which is spelling.
const MIN_STYLED_LETTERS: usize = 3;
/// Shorter words are units and variables.
const MIN_DISGUISED_LETTERS: usize = 3;

/// A text as words.
#[derive(Debug)]
pub(super) struct Split {
    /// With a space between words, and a line feed between sentences.
    pub folded: String,
    pub words: Vec<Word>,
    pub masked: Vec<Masked>,
    /// Whether some of it is in a script without spaces.
    pub has_unspaced: bool,
}

/// `addresses` are ranges to leave out, in order.
pub(super) fn split(canvas: &Canvas, addresses: &[Range<usize>]) -> Split {
    let text = canvas.text.as_str();
    let pieces = pieces::find(text, addresses);
    let may_have_stand_ins = stand_ins::may_be_in(text);
    let mut builder = Builder::new(canvas, pieces.ranges.len());

    let mut rejoined = pieces.rejoined.iter().peekable();
    let mut rest = pieces.ranges.as_slice();
    while let Some(first) = rest.first() {
        let run = letter_run(text, rest);

        // Once one word has been spelled out, shorter runs are taken for words too.
        let is_spelled =
            run > 1 && (builder.has_spelled_word || run >= min_spelled_letters(text, first));

        let used = if is_spelled {
            builder.push_spelled(&rest[..run]);
            run
        } else if let Some(stretch) = rejoined.next_if(|next| next.range.start == first.start) {
            builder.push_rejoined(stretch, rest)
        } else if may_have_stand_ins && let Some(used) = builder.push_masked(rest) {
            used
        } else {
            builder.push(first.clone(), &text[first.clone()], None);
            1
        };
        rest = &rest[used..];
    }

    Split {
        folded: builder.folded,
        words: builder.words,
        masked: builder.masked,
        has_unspaced: builder.scripts.has_unspaced,
    }
}

/// The pieces, from the first, that end by `end`.
fn pieces_up_to(pieces: &[Range<usize>], end: usize) -> &[Range<usize>] {
    let count = pieces.iter().take_while(|piece| piece.end <= end).count();

    &pieces[..count]
}

fn min_spelled_letters(text: &str, first_letter: &Range<usize>) -> usize {
    if text[first_letter.end..].starts_with(' ') {
        MIN_SPELLED_LETTERS_WITH_SPACES
    } else {
        MIN_SPELLED_LETTERS
    }
}

/// How many pieces, from the first, are single letters with the same separator between them. It is
/// 1 when the first piece starts no such run.
fn letter_run(text: &str, pieces: &[Range<usize>]) -> usize {
    let between = |left: &Range<usize>, right: &Range<usize>| &text[left.end..right.start];

    let separator = match pieces {
        [first, second, ..] if is_single_letter(text, first) => between(first, second),
        _ => return 1,
    };
    if !is_letter_separator(separator) {
        return 1;
    }

    let further_letters = pieces
        .windows(2)
        .take_while(|pair| {
            is_single_letter(text, &pair[1]) && between(&pair[0], &pair[1]) == separator
        })
        .count();
    let last = &pieces[further_letters];
    let run = 1 + further_letters;

    // In "a g.o.o.d" the article is a word of its own, and the `g` belongs to what follows.
    let last_starts_next_run = separator.ends_with(' ')
        && pieces.get(run).is_some_and(|next| {
            is_single_letter(text, next) && !between(last, next).contains(char::is_whitespace)
        });

    if last_starts_next_run && run > 1 {
        run - 1
    } else {
        run
    }
}

fn is_single_letter(text: &str, piece: &Range<usize>) -> bool {
    if piece.len() > MAX_LETTER_BYTES {
        return false;
    }

    let mut letters = text[piece.clone()].chars();
    letters.next().is_some_and(char::is_alphabetic) && letters.next().is_none()
}

fn is_letter_separator(gap: &str) -> bool {
    matches!(
        gap,
        " " | "." | "-" | "_" | "*" | "·" | "•" | "|" | "~" | ". "
    )
}

/// Whether an oddity in this word counts as a disguise. Only letters with case are counted, since
/// scripts without it need their invisible joiners.
fn can_be_disguised(folded: &str) -> bool {
    let mut cased_letters = folded.chars().filter(|letter| letter.is_lowercase());

    cased_letters.nth(MIN_DISGUISED_LETTERS - 1).is_some()
}

/// Whether the text between two words holds the end of a sentence or of a paragraph.
fn ends_sentence(gap: &str) -> bool {
    gap.contains(['.', '!', '?', '。']) || gap.bytes().filter(|&byte| byte == b'\n').count() > 1
}

/// Gathers the words and the folded text, one word at a time.
struct Builder<'a> {
    text: &'a str,
    /// The marks after the last word.
    marks: &'a [Mark],
    scripts: Scripts,
    /// A word so far was disguised by being spelled out.
    has_spelled_word: bool,
    /// A word so far was disguised with look-alike letters.
    has_look_alike_word: bool,
    folded: String,
    words: Vec<Word>,
    masked: Vec<Masked>,
    /// The last stretch of scattered characters, inside which no sentence starts.
    rejoined: Range<usize>,
}

impl<'a> Builder<'a> {
    fn new(canvas: &'a Canvas, word_capacity: usize) -> Self {
        Self {
            text: &canvas.text,
            marks: &canvas.marks,
            scripts: Scripts::of(&canvas.text),
            has_spelled_word: false,
            has_look_alike_word: false,
            folded: String::with_capacity(canvas.text.len()),
            words: Vec::with_capacity(word_capacity),
            masked: Vec::new(),
            rejoined: 0..0,
        }
    }

    /// Adds single letters as one word.
    fn push_spelled(&mut self, letters: &[Range<usize>]) {
        let (Some(first), Some(last)) = (letters.first(), letters.last()) else {
            return;
        };
        let visible = first.start..last.end;
        let word: String = letters
            .iter()
            .map(|letter| &self.text[letter.clone()])
            .collect();

        if spelled::is_honest(&word, &self.text[visible.clone()], &self.text[last.end..]) {
            self.push(visible, &word, None);
        } else {
            self.has_spelled_word = true;
            self.push(visible, &word, Some(Disguise::Spaced));
        }
    }

    /// Adds the words of a stretch of scattered characters, and returns how many pieces they were.
    fn push_rejoined(&mut self, stretch: &Rejoined, pieces: &[Range<usize>]) -> usize {
        let pieces = pieces_up_to(pieces, stretch.range.end);
        self.rejoined = stretch.range.clone();

        for piece in pieces {
            let written = &self.text[piece.clone()];
            let word: String = written.matches(is_chinese_or_japanese).collect();
            self.push(piece.clone(), &word, None);

            let had_gap = word.len() < written.len();
            if stretch.is_trick
                && had_gap
                && let Some(pushed) = self.words.last_mut()
            {
                pushed.disguise = Some(Disguise::Spaced);
            }
        }

        pieces.len()
    }

    /// Adds the word at the first piece if it has stand-ins, and returns how many pieces it was.
    fn push_masked(&mut self, pieces: &[Range<usize>]) -> Option<usize> {
        let first = pieces.first()?;
        if stand_ins::is_plain_word(self.text, first) {
            return None;
        }

        let whole = stand_ins::with_signs(self.text, first);
        let parts = pieces_up_to(pieces, whole.end);

        // The signs may also be punctuation, or run into an address, which is no piece.
        let last_end = parts.last()?.end;
        let is_one_word = whole != *first
            && matches!(&self.text[last_end..whole.end], "" | "@" | "$")
            && stand_ins::is_masked(&self.text[whole.clone()]);
        if is_one_word && self.push_listed_reading(&whole) {
            return Some(parts.len());
        }

        let is_first_masked = stand_ins::is_masked(&self.text[first.clone()]);
        if is_first_masked && self.push_listed_reading(first) {
            return Some(1);
        }

        if is_one_word {
            self.push_unlisted(whole, parts);
            Some(parts.len())
        } else if is_first_masked {
            self.push_unlisted(first.clone(), &pieces[..1]);
            Some(1)
        } else {
            None
        }
    }

    /// Adds the listed word that a masked word stands for, and says whether there is one.
    fn push_listed_reading(&mut self, visible: &Range<usize>) -> bool {
        let Some(reading) = stand_ins::listed_reading(&self.text[visible.clone()]) else {
            return false;
        };

        self.push(visible.clone(), &reading, Some(Disguise::LookAlike));
        true
    }

    /// Adds the parts of a masked word as they are written, and notes it for a site's own phrases.
    fn push_unlisted(&mut self, visible: Range<usize>, parts: &[Range<usize>]) {
        let first_word = self.words.len();
        for part in parts {
            self.push(part.clone(), &self.text[part.clone()], None);
        }

        if let Some(first) = self.words.get(first_word) {
            let folded = first.folded.start..self.folded.len();
            self.masked.push(Masked { visible, folded });
        }
    }

    /// Adds a word. A disguise in its letters takes the place of `known_disguise`.
    fn push(&mut self, visible: Range<usize>, word: &str, known_disguise: Option<Disguise>) {
        let starts_sentence = self.starts_sentence(visible.start);
        if !self.words.is_empty() {
            self.folded.push(if starts_sentence { '\n' } else { ' ' });
        }

        let marked_disguise = self.take_marks(&visible);
        let surroundings = Surroundings {
            mostly_cyrillic: self.scripts.mostly_cyrillic,
            has_real_cyrillic: self.scripts.has_real_cyrillic,
            styled: marked_disguise == Some(Disguise::Styled),
            follows_look_alike: self.has_look_alike_word,
        };

        let start = self.folded.len();
        let had_look_alikes = letters::fold_word(word, surroundings, &mut self.folded);
        let folded = &self.folded[start..];

        let mut disguise = marked_disguise
            .or(had_look_alikes.then_some(Disguise::LookAlike))
            .or(known_disguise);
        if disguise.is_some() && !can_be_disguised(folded) {
            disguise = None;
        }
        self.has_look_alike_word |= had_look_alikes && disguise == Some(Disguise::LookAlike);

        self.words.push(Word {
            folded: start..self.folded.len(),
            visible,
            hash: xxh3_64(folded.as_bytes()),
            class: WordClass::default(),
            disguise,
            starts_sentence,
            in_code: false,
            in_anchor: false,
        });
    }

    fn starts_sentence(&self, word_start: usize) -> bool {
        let Some(previous) = self.words.last() else {
            return true;
        };
        let gap = previous.visible.end..word_start;
        if self.rejoined.contains(&gap.start) {
            return false;
        }

        // Scripts without spaces have none after a sentence either.
        if self.scripts.has_unspaced && matches!(&self.text[gap.clone()], "!" | "?") {
            return self.text[..gap.start].ends_with(is_unspaced);
        }

        // A full stop with no space after it, as in "1.5", ends nothing.
        gap.len() > 1 && ends_sentence(&self.text[gap])
    }

    /// Uses up the marks as far as the end of `word`, and returns the disguise that they show.
    fn take_marks(&mut self, word: &Range<usize>) -> Option<Disguise> {
        let mut styled_letters = 0;
        let mut has_invisible = false;

        while let Some((mark, rest)) = self.marks.split_first()
            && mark.at < word.end
        {
            self.marks = rest;

            match mark.disguise {
                // Full-width Latin letters are ordinary among Chinese and Japanese.
                Disguise::Styled if mark.at >= word.start && !self.scripts.has_unspaced => {
                    styled_letters += 1;
                }
                // One before the first letter does not break the word up.
                Disguise::Invisible if mark.at > word.start => has_invisible = true,
                _ => {}
            }
        }

        if styled_letters >= MIN_STYLED_LETTERS {
            Some(Disguise::Styled)
        } else if has_invisible {
            Some(Disguise::Invisible)
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(text: &str) -> String {
        split(&Canvas::of(text), &[]).folded
    }

    fn first_disguise(text: &str) -> Option<Disguise> {
        split(&Canvas::of(text), &[]).words[0].disguise
    }

    #[test]
    fn sentences_and_paragraphs_end_in_a_line_feed() {
        assert_eq!(
            folded("Use 1.5. It\nworks\n\nBye"),
            "use 1 5\nit works\nbye"
        );
    }

    #[test]
    fn an_article_is_not_joined_to_the_spelled_word_after_it() {
        assert_eq!(folded("a g.o.o.d day"), "a good day");
    }

    #[test]
    fn each_disguise_is_told_apart() {
        for (text, expected) in [
            ("cas\u{200b}ino", Disguise::Invisible),
            ("ｃａｓｉｎｏ", Disguise::Styled),
            ("c\u{430}sino", Disguise::LookAlike),
            ("c-a-s-i-n-o", Disguise::Spaced),
        ] {
            assert_eq!(first_disguise(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn honest_spellings_are_no_disguise() {
        for text in [
            "N.A.S.A.",
            "a b c d e",
            "x y z",
            "q r n m k",
            "XIXᵉ",
            "TNFα",
        ] {
            assert_eq!(first_disguise(text), None, "{text}");
        }
    }
}

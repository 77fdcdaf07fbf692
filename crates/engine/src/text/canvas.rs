//! The visible text of a field, cleaned character by character as it is written.

use std::iter;
use std::ops::RangeInclusive;

use icu_normalizer::ComposingNormalizerBorrowed;

use super::characters::{is_emoji, is_invisible, is_pictograph, unstyled_letter};
use super::digits::{decorated_number, is_small_digit};
use super::words::Disguise;

const ZERO_WIDTH_JOINER: char = '\u{200d}';
/// Asks for the character before it to be shown as an emoji.
const EMOJI_SELECTOR: char = '\u{fe0f}';
/// Draws a key around the character before it.
const KEYCAP: char = '\u{20e3}';
const SKIN_TONES: RangeInclusive<char> = '\u{1f3fb}'..='\u{1f3ff}';
/// The most that one character may grow to. A ligature of a whole sentence would multiply the work.
const MAX_EXPANSION_BYTES: usize = 8;

/// Text with entities decoded, invisible characters dropped and styled letters made plain. Case is
/// kept.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub text: String,
    /// In the order of the text.
    pub marks: Vec<Mark>,
    /// How many emoji a reader sees.
    pub emoji: usize,
    /// How many digits were decorated, other than by being full-width.
    pub decorated_digits: usize,
    pub full_width_digits: usize,
}

/// A place where a character was dropped or made plain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// An offset of the canvas's text.
    pub at: usize,
    pub disguise: Disguise,
}

impl Canvas {
    /// A canvas that holds only `raw`.
    pub fn of(raw: &str) -> Self {
        let mut canvas = Self::default();
        canvas.write(raw);
        canvas
    }

    /// Cleans `raw` and appends it.
    pub fn write(&mut self, raw: &str) {
        let decoded = htmlize::unescape(raw);
        if is_clean_ascii(&decoded) {
            self.text.push_str(&decoded);
            return;
        }

        let composed = ComposingNormalizerBorrowed::new_nfc().normalize(&decoded);
        let mut rest = &*composed;
        let mut previous = ' ';

        while let Some(character) = rest.chars().next() {
            let printable = rest.bytes().take_while(|&byte| is_printable(byte)).count();
            if printable > 0 {
                self.text.push_str(&rest[..printable]);
                rest = &rest[printable..];
                // No printable ASCII character changes how the next one is read.
                previous = ' ';
            } else {
                self.write_character(character, previous);
                rest = &rest[character.len_utf8()..];
                previous = character;
            }
        }
    }

    fn write_character(&mut self, character: char, previous: char) {
        match character {
            // The carriage return has been written as a line feed already.
            '\n' if previous == '\r' => {}
            '\n' | '\t' | '‘' | '’' | '“' | '”' => self.text.push(character),
            // The common Latin, Cyrillic and Chinese letters need none of the look-ups below.
            'À'..='ÿ' | '\u{400}'..='\u{4ff}' | '\u{4e00}'..='\u{9fff}' => {
                self.text.push(character)
            }
            // The other ways to end a line.
            '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}' => self.text.push('\n'),
            // The remains of a wrong encoding, not a disguise.
            char::REPLACEMENT_CHARACTER | '\u{80}'..='\u{9f}' => {}
            EMOJI_SELECTOR => {
                if is_pictograph(previous) && !is_emoji(previous) {
                    self.emoji += 1;
                }
            }
            KEYCAP => {
                if self.text.ends_with(|c: char| c.is_ascii_digit()) {
                    self.decorated_digits += 1;
                }
            }
            '０'..='９' => {
                self.full_width_digits += 1;
                self.write_normalised(character);
            }
            // One alone is a power or a footnote.
            _ if is_small_digit(character) && is_small_digit(previous) => {
                self.decorated_digits += 1;
                self.write_normalised(character);
            }
            _ if let Some(number) = decorated_number(character) => self.write_number(number),
            _ if is_invisible(character) => self.mark(self.text.len(), Disguise::Invisible),
            '´' => self.text.push('\''),
            // These would otherwise turn into letters and join the word before them.
            '™' | 'ª' | 'º' | '№' | '℃' | '℉' => self.text.push('°'),
            _ => match unstyled_letter(character) {
                Some(letter) => self.write_unstyled(letter),
                None if is_emoji(character) => self.write_emoji(character, previous),
                None => self.write_normalised(character),
            },
        }
    }

    fn write_number(&mut self, number: u32) {
        let digits = number.to_string();

        self.decorated_digits += digits.len();
        self.text.push_str(&digits);
    }

    fn write_unstyled(&mut self, letter: char) {
        self.mark(self.text.len(), Disguise::Styled);
        self.text.push(letter);
    }

    fn write_emoji(&mut self, emoji: char, previous: char) {
        let continues_previous = previous == ZERO_WIDTH_JOINER || SKIN_TONES.contains(&emoji);
        if !continues_previous {
            self.emoji += 1;
        }

        self.text.push(emoji);
    }

    /// Writes the character's compatibility form: `a` for a bold or full-width one, say.
    fn write_normalised(&mut self, character: char) {
        let start = self.text.len();
        let normaliser = ComposingNormalizerBorrowed::new_nfkc();
        let normalised = normaliser.normalize_iter(iter::once(character));
        self.text.extend(normalised);

        let written = &self.text.as_bytes()[start..];
        if written.len() > MAX_EXPANSION_BYTES {
            self.text.truncate(start);
            self.text.push(character);
        } else if matches!(written, [letter] if letter.is_ascii_alphabetic()) {
            self.mark(start, Disguise::Styled);
        }
    }

    fn mark(&mut self, at: usize, disguise: Disguise) {
        self.marks.push(Mark { at, disguise });
    }
}

fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

/// Whether there is nothing to clean. Unlike `all`, a fold has no early exit, so the compiler can
/// vectorise it.
fn is_clean_ascii(text: &str) -> bool {
    text.bytes().fold(true, |is_clean, byte| {
        is_clean & matches!(byte, b' '..=b'~' | b'\n' | b'\t')
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_line_ending_becomes_one_line_feed() {
        assert_eq!(Canvas::of("a\r\nb\rc\u{2028}d").text, "a\nb\nc\nd");
    }

    #[test]
    fn an_emoji_of_several_characters_counts_once() {
        let family = "👩\u{200d}👩\u{200d}👧";
        let thumb_with_skin_tone = "👍\u{1f3fd}";
        let heart_with_selector = "\u{2764}\u{fe0f}";

        for emoji in [family, thumb_with_skin_tone, heart_with_selector] {
            assert_eq!(Canvas::of(emoji).emoji, 1, "{emoji}");
        }
    }

    #[test]
    fn only_short_ligatures_are_spelled_out() {
        assert_eq!(Canvas::of("\u{fb01}").text, "fi");
        assert_eq!(Canvas::of("\u{fdfa}").text, "\u{fdfa}");
    }
}

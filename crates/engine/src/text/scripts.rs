//! Tells which scripts a text is written in.

use super::characters::{is_cyrillic, is_unspaced};
use crate::bytes;

/// The first byte of the first Greek letter in UTF-8. Every later script starts with a byte at
/// least as high.
const FIRST_GREEK_BYTE: u8 = 0xcd;
/// In UTF-8 it starts curly quotes, dashes and symbols, which Latin text has too.
const PUNCTUATION_BYTE: u8 = 0xe2;

/// The scripts that a text is written in.
#[derive(Debug, Default)]
pub(super) struct Scripts {
    pub mostly_cyrillic: bool,
    /// It has Cyrillic letters that cannot pass for Latin ones.
    pub has_real_cyrillic: bool,
    pub has_unspaced: bool,
}

impl Scripts {
    pub fn of(text: &str) -> Self {
        // A pass that the compiler vectorises clears text that is all Latin.
        let is_other = |byte: u8| (byte >= FIRST_GREEK_BYTE) & (byte != PUNCTUATION_BYTE);
        if bytes::position(text.as_bytes(), is_other).is_none() {
            return Self::default();
        }

        let mut latin = 0;
        let mut cyrillic = 0;
        let mut has_unspaced = false;

        for character in text.chars() {
            match character {
                // These Latin letters and their Cyrillic twins cannot tell the alphabets apart.
                'a' | 'c' | 'e' | 'o' | 'p' | 'x' | 'y' | 'i' => {}
                'а' | 'с' | 'е' | 'о' | 'р' | 'х' | 'у' | 'і' => {}
                'a'..='z' => latin += 1,
                _ if is_cyrillic(character) => cyrillic += 1,
                _ => has_unspaced |= is_unspaced(character),
            }
        }

        Self {
            mostly_cyrillic: cyrillic > latin,
            has_real_cyrillic: cyrillic > 0 && text.contains(is_unmistakably_cyrillic),
            has_unspaced,
        }
    }
}

fn is_unmistakably_cyrillic(letter: char) -> bool {
    matches!(letter, 'б' | 'д' | 'ж'..='й' | 'л' | 'п' | 'ф' | 'ц'..='ы' | 'э'..='я' | 'є' | 'ї')
}

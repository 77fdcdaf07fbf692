//! The visible text of a field, cleaned character by character as it is written.

use icu_normalizer::ComposingNormalizerBorrowed;
use icu_properties::CodePointSetData;
use icu_properties::props::{DefaultIgnorableCodePoint, EmojiPresentation, ExtendedPictographic};

use super::Disguise;

const ZERO_WIDTH_JOINER: char = '\u{200d}';
const EMOJI_SELECTOR: char = '\u{fe0f}';
const SMALL_CAPITALS: &str = "ᴀaʙbᴄcᴅdᴇeꜰfɢgʜhɪiᴊjᴋkĸkʟlᴍmʍmɴnᴏoᴘpꞯqʀrꜱsᴛtᴜuᴠvᴡwʏyᴢz";

/// Text with entities decoded, invisible characters dropped and styled letters made plain. Case is kept.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub text: String,
    /// Where in `text` a character was dropped or restyled, in order.
    pub marks: Vec<(usize, Disguise)>,
    pub emoji: usize,
}

impl Canvas {
    pub fn write(&mut self, raw: &str) {
        let decoded = htmlize::unescape(raw);
        if decoded.bytes().fold(true, |plain, byte| {
            plain & matches!(byte, b' '..=b'~' | b'\n' | b'\t')
        }) {
            return self.text.push_str(&decoded);
        }
        let composed = ComposingNormalizerBorrowed::new_nfc().normalize(&decoded);
        let (mut rest, mut previous) = (&*composed, ' ');
        while let Some(character) = rest.chars().next() {
            let plain = rest
                .bytes()
                .take_while(|byte| matches!(byte, b' '..=b'~'))
                .count();
            if plain > 0 {
                self.text.push_str(&rest[..plain]);
                (rest, previous) = (&rest[plain..], ' ');
            } else {
                self.write_character(character, previous);
                (rest, previous) = (&rest[character.len_utf8()..], character);
            }
        }
    }

    fn write_character(&mut self, character: char, previous: char) {
        match character {
            '\n' if previous == '\r' => {}
            '\n' | '\t' | '‘' | '’' | '“' | '”' | 'À'..='ÿ' | 'Ѐ'..='ӿ' | '一'..='鿿' => {
                self.text.push(character)
            }
            '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}' => self.text.push('\n'),
            // The remains of a wrong encoding, not a disguise.
            '\u{fffd}' | '\u{80}'..='\u{9f}' => {}
            EMOJI_SELECTOR => {
                self.emoji += usize::from(is_pictograph(previous) && !is_emoji(previous))
            }
            _ if is_invisible(character) => self.marks.push((self.text.len(), Disguise::Invisible)),
            '´' => self.text.push('\''),
            // These would otherwise turn into letters and join the word before them.
            '™' | 'ª' | 'º' | '№' | '℃' | '℉' => self.text.push('°'),
            _ => match styled_letter(character) {
                Some(letter) => {
                    self.marks.push((self.text.len(), Disguise::Styled));
                    self.text.push(letter);
                }
                None if is_emoji(character) => {
                    let continues =
                        previous == ZERO_WIDTH_JOINER || matches!(character, '🏻'..='🏿');
                    self.emoji += usize::from(!continues);
                    self.text.push(character);
                }
                None => self.write_compatible(character),
            },
        }
    }

    fn write_compatible(&mut self, character: char) {
        let start = self.text.len();
        self.text.extend(
            ComposingNormalizerBorrowed::new_nfkc().normalize_iter(std::iter::once(character)),
        );
        // A ligature of a whole sentence would multiply the work.
        if self.text.len() - start > 8 {
            self.text.truncate(start);
            self.text.push(character);
        } else if matches!(&self.text.as_bytes()[start..], [letter] if letter.is_ascii_alphabetic())
        {
            self.marks.push((start, Disguise::Styled));
        }
    }
}

/// Whether a character takes no room when shown.
pub fn is_invisible(character: char) -> bool {
    (character.is_control() && !matches!(character, '\n' | '\r' | '\t'))
        || CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
}

pub(crate) fn is_emoji(character: char) -> bool {
    CodePointSetData::new::<EmojiPresentation>().contains(character)
}

fn is_pictograph(character: char) -> bool {
    is_emoji(character) || CodePointSetData::new::<ExtendedPictographic>().contains(character)
}

/// The plain form of the styled letters that compatibility normalisation leaves alone.
pub(super) fn styled_letter(character: char) -> Option<char> {
    let nth_letter =
        |first: char| char::from_u32(u32::from('A') + u32::from(character) - u32::from(first));
    match character {
        '🅐'..='🅩' => nth_letter('🅐'),
        '🅰'..='🆉' => nth_letter('🅰'),
        'ĸ' | 'ɢ'..='ʟ' | 'ᴀ'..='ᴢ' | 'ꜰ'..='ꞯ' => SMALL_CAPITALS
            .split_once(character)
            .and_then(|(_, rest)| rest.chars().next()),
        _ => None,
    }
}

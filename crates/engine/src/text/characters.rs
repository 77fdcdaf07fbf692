//! Tells what sort of character something is.

use icu_properties::props::{
    DefaultIgnorableCodePoint, EmojiPresentation, ExtendedPictographic, GeneralCategory,
    GeneralCategoryGroup,
};
use icu_properties::{CodePointMapData, CodePointSetData};

/// Each small capital, followed by its plain letter.
const SMALL_CAPITALS: &str = "ᴀaʙbᴄcᴅdᴇeꜰfɢgʜhɪiᴊjᴋkĸkʟlᴍmʍmɴnᴏoᴘpꞯqʀrꜱsᴛtᴜuᴠvᴡwʏyᴢz";

/// Whether a character takes no room when shown.
pub fn is_invisible(character: char) -> bool {
    (character.is_control() && !matches!(character, '\n' | '\r' | '\t'))
        || CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
}

/// Whether a character is shown as an emoji by default.
pub(crate) fn is_emoji(character: char) -> bool {
    CodePointSetData::new::<EmojiPresentation>().contains(character)
}

/// Whether a character can be shown as an emoji, by default or when a selector follows it.
pub(super) fn is_pictograph(character: char) -> bool {
    is_emoji(character) || CodePointSetData::new::<ExtendedPictographic>().contains(character)
}

pub(super) fn is_cyrillic(letter: char) -> bool {
    matches!(letter, '\u{400}'..='\u{52f}')
}

/// Whether a character is an accent or a vowel sign that belongs to the letter before it.
pub(super) fn is_combining_mark(character: char) -> bool {
    let category = CodePointMapData::<GeneralCategory>::new().get(character);

    GeneralCategoryGroup::Mark.contains(category)
}

/// Whether the letter's script is written without spaces between words.
pub(crate) fn is_unspaced(letter: char) -> bool {
    matches!(
        letter,
        '\u{e00}'..='\u{eff}' // Thai and Lao
            | '\u{1000}'..='\u{109f}' // Burmese
            | '\u{1780}'..='\u{17ff}' // Khmer
            | '\u{3040}'..='\u{30ff}' // Hiragana and Katakana
            | '\u{3400}'..='\u{9fff}' // Chinese characters
            | '\u{20000}'..='\u{3ffff}' // Rare Chinese characters
    )
}

pub(super) fn is_chinese_or_japanese(letter: char) -> bool {
    letter >= 'ぁ' && is_unspaced_letter(letter)
}

/// Like [`is_unspaced`], without the punctuation that lies among the katakana.
pub(super) fn is_unspaced_letter(letter: char) -> bool {
    is_unspaced(letter) && !matches!(letter, '・' | '゠')
}

pub(super) fn is_apostrophe(character: char) -> bool {
    matches!(character, '\'' | '’' | '`')
}

/// The plain form of the styled letters that compatibility normalisation leaves alone.
pub(super) fn unstyled_letter(character: char) -> Option<char> {
    let counted_from = |styled_a: char| {
        let place_in_alphabet = u32::from(character) - u32::from(styled_a);
        char::from_u32(u32::from('A') + place_in_alphabet)
    };

    match character {
        '🅐'..='🅩' => counted_from('🅐'),
        '🅰'..='🆉' => counted_from('🅰'),
        'ĸ' | 'ɢ'..='ʟ' | 'ᴀ'..='ᴢ' | 'ꜰ'..='ꞯ' => {
            paired_with(SMALL_CAPITALS, character)
        }
        _ => None,
    }
}

/// The second of the pair that starts with `character`, in a table of pairs of characters.
pub(super) fn paired_with(table: &str, character: char) -> Option<char> {
    let mut characters = table.chars();

    while let (Some(first), Some(second)) = (characters.next(), characters.next()) {
        if first == character {
            return Some(second);
        }
    }

    None
}

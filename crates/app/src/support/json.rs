//! Mends JSON that a caller cut in the middle of a character.

use std::borrow::Cow;

const ESCAPE_BYTES: usize = r"\uD83D".len();
const REPLACEMENT: &[u8] = br"\uFFFD";

/// Replaces each escaped half of a surrogate pair that stands alone with U+FFFD. JavaScript writes
/// one when a text is shortened within an emoji, and serde refuses the whole document for it.
pub fn mend_half_characters(json: &[u8]) -> Cow<'_, [u8]> {
    let mut mended = Cow::Borrowed(json);
    let mut index = 0;

    while let Some(offset) = json.get(index..).and_then(next_backslash) {
        index += offset;
        let following = code_unit_at(json, index + ESCAPE_BYTES);

        index += match (code_unit_at(json, index), following) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 2 * ESCAPE_BYTES,
            (Some(0xD800..=0xDFFF), _) => {
                mended.to_mut()[index..index + ESCAPE_BYTES].copy_from_slice(REPLACEMENT);
                ESCAPE_BYTES
            }
            // This also steps over an escaped backslash.
            _ => 2,
        };
    }
    mended
}

fn next_backslash(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|&byte| byte == b'\\')
}

/// The number in a `\uXXXX` that starts at `index`.
fn code_unit_at(json: &[u8], index: usize) -> Option<u16> {
    let digits = json
        .get(index..index + ESCAPE_BYTES)?
        .strip_prefix(br"\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_lone_half_is_replaced() {
        let json = br#""\ud83d \ud83d\ude00 \ude00\ud83d\ud83d\ude00 \\ud83d""#;

        let text: String = serde_json::from_slice(&mend_half_characters(json)).unwrap();

        assert_eq!(text, "\u{fffd} 😀 \u{fffd}\u{fffd}😀 \\ud83d");
    }

    #[test]
    fn a_document_that_ends_within_an_escape_is_left_alone() {
        for json in [&br"\"[..], br"\ud8"] {
            assert_eq!(mend_half_characters(json), json);
        }
    }
}

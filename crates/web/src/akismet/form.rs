//! Decodes a call's URL-encoded fields, in whatever character set they come.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};
use percent_encoding::percent_decode;

const MAX_FIELDS: usize = 2000;

/// The fields by name. Of two with the same name, the later one counts.
///
/// Clients send UTF-8 whatever they declare, so the declared character set is used only for values
/// that are not UTF-8.
pub(crate) fn decode(encoded: &[u8], content_type: &str) -> HashMap<String, String> {
    let raw_fields: HashMap<String, Vec<u8>> = encoded
        .split(|&byte| byte == b'&')
        .filter_map(split_pair)
        .take(MAX_FIELDS)
        .collect();

    let charset = declared_charset(&raw_fields, content_type).unwrap_or(WINDOWS_1252);
    raw_fields
        .into_iter()
        .map(|(name, value)| (name, to_text(value, charset)))
        .collect()
}

/// Splits `name=value`. The value stays bytes, since a later field may name its character set.
fn split_pair(pair: &[u8]) -> Option<(String, Vec<u8>)> {
    let equals_sign = pair.iter().position(|&byte| byte == b'=')?;
    let name = unescape(&pair[..equals_sign]);
    let value = unescape(&pair[equals_sign + 1..]);

    Some((String::from_utf8_lossy(&name).into_owned(), value))
}

fn unescape(escaped: &[u8]) -> Vec<u8> {
    let with_spaces: Vec<u8> = escaped
        .iter()
        .map(|&byte| if byte == b'+' { b' ' } else { byte })
        .collect();
    percent_decode(&with_spaces).collect()
}

/// The character set that the `blog_charset` field names, or else the one in the content type.
fn declared_charset(
    raw_fields: &HashMap<String, Vec<u8>>,
    content_type: &str,
) -> Option<&'static Encoding> {
    if let Some(label) = raw_fields.get("blog_charset")
        && let Some(charset) = Encoding::for_label_no_replacement(label)
    {
        return Some(charset);
    }

    let (_, label) = content_type.split_once("charset=")?;
    let label = label.trim_matches(['"', ';', ' ']);
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn to_text(bytes: Vec<u8>, fallback: &'static Encoding) -> String {
    match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(not_utf8) => {
            let (text, _had_errors) = fallback.decode_without_bom_handling(not_utf8.as_bytes());
            text.into_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LATIN_2: &str = "application/x-www-form-urlencoded; charset=iso-8859-2";

    #[test]
    fn pairs_are_split_and_unescaped() {
        let fields = decode(b"text=a+b%2Bc=d&no_value&twice=1&twice=2", "");

        assert_eq!(fields["text"], "a b+c=d");
        assert_eq!(fields["twice"], "2");
        assert_eq!(fields.get("no_value"), None);
    }

    #[test]
    fn utf8_is_read_as_such_whatever_is_declared() {
        assert_eq!(decode(b"text=%C3%A9", LATIN_2)["text"], "é");
    }

    #[test]
    fn other_bytes_follow_the_field_then_the_header_then_windows_1252() {
        let with_field = b"text=%E8&blog_charset=windows-1251";

        assert_eq!(decode(with_field, LATIN_2)["text"], "и");
        assert_eq!(decode(b"text=%E8", LATIN_2)["text"], "č");
        assert_eq!(decode(b"text=%E8", "")["text"], "è");
    }
}

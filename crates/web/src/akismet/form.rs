//! Decodes a call's URL-encoded fields, in whatever character set they come.

use std::collections::HashMap;

use axum::body::{Body, Bytes};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, WINDOWS_1252};
use multer::Multipart;
use percent_encoding::percent_decode;
use serde_json::{Map, Value};
use sluicegate_engine::deserialize::optional_text;

use crate::body;
use crate::multipart::malformed;
use crate::problem::Reply;

const MAX_FIELDS: usize = 2000;
/// What WordPress forwards of a visitor's request, and so a visitor can multiply.
const FORWARDED_PREFIXES: [&[u8]; 2] = [b"POST_", b"HTTP_"];
const ESCAPE: u8 = 0x1b;

/// A multipart body's fields, URL-encoded. PHP's curl sends one when it is given an array.
pub(super) async fn from_multipart(body: Bytes, boundary: String) -> Reply<Vec<u8>> {
    let mut multipart = Multipart::new(Body::from(body).into_data_stream(), boundary);

    let mut encoded = Vec::new();
    while let Some(field) = multipart.next_field().await.map_err(malformed)? {
        let name = field.name().unwrap_or_default().to_owned();
        append(
            &mut encoded,
            &name,
            &field.bytes().await.map_err(malformed)?,
        );
    }
    Ok(encoded)
}

/// A JSON object's texts, URL-encoded.
pub(super) fn from_json(body: &[u8]) -> Reply<Vec<u8>> {
    let object: Map<String, Value> = body::parse_json(body)?;

    let mut encoded = Vec::new();
    for (name, value) in &object {
        // An object is judged as it is written, so that no text in it goes unread.
        let text = optional_text(value).unwrap_or_else(|_| Some(value.to_string()));
        append(&mut encoded, name, text.unwrap_or_default().as_bytes());
    }
    Ok(encoded)
}

fn append(encoded: &mut Vec<u8>, name: &str, value: &[u8]) {
    let name = form_urlencoded::byte_serialize(name.as_bytes());
    let value = form_urlencoded::byte_serialize(value);
    encoded.extend(
        name.chain(["="])
            .chain(value)
            .chain(["&"])
            .flat_map(str::bytes),
    );
}

/// The fields by name. Of two with the same name, the later one counts.
///
/// Clients send UTF-8 whatever they declare, so the declared character set is used only if some
/// value is not UTF-8.
pub(crate) fn decode(encoded: &[u8], content_type: &str) -> HashMap<String, String> {
    let is_forwarded = |pair: &[u8]| {
        FORWARDED_PREFIXES
            .iter()
            .any(|prefix| pair.starts_with(prefix))
    };
    let pairs = |forwarded: bool| {
        let pairs = encoded.split(|&byte| byte == b'&');
        let of_sort = pairs.filter(move |pair| is_forwarded(pair) == forwarded);
        of_sort.filter_map(split_pair).take(MAX_FIELDS)
    };
    let raw_fields: HashMap<String, Vec<u8>> = pairs(true).chain(pairs(false)).collect();

    let charset = declared_charset(&raw_fields, content_type);
    // A short value in a two-byte set can be UTF-8 by chance, so there the others decide for it.
    let is_foreign = |value: &Vec<u8>| {
        str::from_utf8(value).is_err() || (charset == Some(ISO_2022_JP) && value.contains(&ESCAPE))
    };
    let applies_to_all = charset
        .is_some_and(|charset| !charset.is_single_byte() && charset != UTF_8)
        && raw_fields.values().any(is_foreign);

    let charset = charset.unwrap_or(WINDOWS_1252);
    raw_fields
        .into_iter()
        .map(|(name, value)| (name, to_text(value, charset, applies_to_all)))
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
        && let Some(charset) = charset_named(label)
    {
        return Some(charset);
    }

    let (_, label) = content_type.split_once("charset=")?;
    let label = label.trim_matches(['"', ';', ' ']);
    charset_named(label.as_bytes())
}

/// PHP has names of its own for some.
fn charset_named(label: &[u8]) -> Option<&'static Encoding> {
    let label = label.to_ascii_lowercase();
    let standard: &[u8] = match label.as_slice() {
        b"sjis-win" | b"cp932" => b"shift_jis",
        b"eucjp-win" | b"eucjp" | b"cp51932" => b"euc-jp",
        b"jis" | b"iso-2022-jp-ms" => b"iso-2022-jp",
        b"cp949" | b"uhc" => b"euc-kr",
        b"cp936" | b"euc-cn" => b"gbk",
        b"cp950" | b"big-5" => b"big5",
        other => other,
    };
    Encoding::for_label_no_replacement(standard).map(Encoding::output_encoding)
}

fn to_text(bytes: Vec<u8>, charset: &'static Encoding, is_certain: bool) -> String {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) if !is_certain => return text,
        Ok(text) => text.into_bytes(),
        Err(not_utf8) => not_utf8.into_bytes(),
    };

    let (text, _had_errors) = charset.decode_without_bom_handling(&bytes);
    text.into_owned()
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
    fn a_visitors_own_fields_cannot_crowd_out_the_others() {
        let crowd: String = (0..3000)
            .map(|number| format!("POST_{number}=x&"))
            .collect();

        assert_eq!(
            decode(format!("{crowd}api_key=k").as_bytes(), "")["api_key"],
            "k"
        );
    }

    #[test]
    fn east_asian_sets_are_read_by_phps_names_too() {
        let cases = [
            ("SJIS-win&text=%93%FA", "日"),
            ("eucJP-win&text=%C6%FC", "日"),
            ("ISO-2022-JP&text=%1B%24BF%7C%1B%28B", "日"),
            ("CP949&text=%C7%D1", "한"),
            ("GB2312&other=%D6%D0&text=%C4%BF", "目"),
        ];

        for (fields, text) in cases {
            assert_eq!(
                decode(format!("blog_charset={fields}").as_bytes(), "")["text"],
                text
            );
        }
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

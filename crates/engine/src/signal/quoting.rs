//! Puts submitted text into evidence.

/// A longer text is cut, and followed by an ellipsis.
const MAX_QUOTE_CHARS: usize = 60;
const MAX_QUOTES: usize = 4;
/// Room for nearly any list of quotes, in bytes.
const CAPACITY: usize = 80;

/// Submitted text as it appears in evidence: short, on one line and in double quotes.
pub(crate) fn quote(text: &str) -> String {
    quote_all([text])
}

/// The first few texts, each as [`quote`] gives it, with commas between.
pub(crate) fn quote_all<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let mut quoted = String::with_capacity(CAPACITY);
    for text in texts.into_iter().take(MAX_QUOTES) {
        if !quoted.is_empty() {
            quoted.push_str(", ");
        }
        push_quote(text, &mut quoted);
    }
    quoted
}

fn push_quote(text: &str, quoted: &mut String) {
    let shown = shorten(text);
    let is_harmful = |c: char| c.is_control() || c == '"';

    quoted.push('"');
    for (index, part) in shown.trim().split(is_harmful).enumerate() {
        if index > 0 {
            quoted.push(' ');
        }
        quoted.push_str(part);
    }
    quoted.push('"');

    // The ellipsis goes outside, so that what is inside can be found in the submission.
    if shown.len() < text.len() {
        quoted.push('…');
    }
}

fn shorten(text: &str) -> &str {
    // A text has no more characters than bytes, so most need no counting.
    if text.len() <= MAX_QUOTE_CHARS {
        return text;
    }
    match text.char_indices().nth(MAX_QUOTE_CHARS) {
        Some((end, _)) => &text[..end],
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quote_holds_no_line_break_or_quotation_mark() {
        assert_eq!(quote(" one\ntwo\"three "), r#""one two three""#);
    }

    #[test]
    fn a_long_text_is_cut_by_characters() {
        let longest = "é".repeat(MAX_QUOTE_CHARS);

        assert_eq!(quote(&longest), format!("\"{longest}\""));
        assert_eq!(quote(&format!("{longest}é")), format!("\"{longest}\"…"));
    }

    #[test]
    fn only_the_first_texts_are_quoted() {
        let quoted = quote_all(["a", "b", "c", "d", "e"]);

        assert_eq!(quoted, r#""a", "b", "c", "d""#);
    }
}

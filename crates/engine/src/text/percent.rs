//! Decodes percent-encoded text that is no part of a URL.

use percent_encoding::percent_decode_str;

/// Fewer different letters may be a format string, such as `%4d%4d`.
const MIN_NEEDLESS_LETTERS: u32 = 3;
/// How much of a run is kept as evidence.
const MAX_SAMPLE_BYTES: usize = 30;
/// How far back the start of a URL is looked for in what has been written.
const MAX_LOOK_BACK_BYTES: usize = 256;
const HEXADECIMAL: u32 = 16;

#[derive(Debug)]
pub(super) struct Decoded<'a> {
    pub text: String,
    /// The start of the first run that encodes ASCII letters, which never need it.
    pub needless: Option<&'a str>,
}

/// Decodes `source`, unless nothing in it is encoded. `written` is the text that it continues.
pub(super) fn decode<'a>(written: &str, source: &'a str) -> Option<Decoded<'a>> {
    memchr::memchr_iter(b'%', source.as_bytes()).find_map(|at| escaped_byte(source, at))?;

    let mut decoded = Decoded {
        text: String::with_capacity(source.len()),
        needless: None,
    };

    // Markup characters, such as the brackets of a query, cut a URL into several sources.
    let mut continues_url = ends_in_url(written);
    for run in source.split_inclusive(char::is_whitespace) {
        if continues_url || !decoded.push_encoded(run) {
            decoded.text.push_str(run);
        }
        continues_url = false;
    }

    Some(decoded)
}

impl<'a> Decoded<'a> {
    /// Appends a run without spaces in decoded form if it is encoded, and says whether it was.
    fn push_encoded(&mut self, run: &'a str) -> bool {
        let Some(first_escape) = run.find('%') else {
            return false;
        };
        if is_url(&run[..first_escape]) || is_percentages(run) {
            return false;
        }

        let escapes = || {
            run.match_indices('%')
                .filter_map(|(at, _)| escaped_byte(run, at))
        };
        if escapes().nth(1).is_none() && !hides_letter_in_word(run, first_escape) {
            return false;
        }

        let alphabet = escapes()
            .filter(u8::is_ascii_alphabetic)
            .fold(0_u32, |seen, letter| {
                seen | 1 << (letter.to_ascii_lowercase() - b'a')
            });
        let is_needless = alphabet.count_ones() >= MIN_NEEDLESS_LETTERS;

        let spaced = run.replace('+', " ");
        let text = percent_decode_str(&spaced).decode_utf8_lossy();
        // One bad byte must not hide a run, but otherwise it shows that this is something else.
        let is_text = !text.contains(is_garbage);
        if !is_text && !is_needless {
            return false;
        }

        if is_needless && self.needless.is_none() {
            let encoded = run[first_escape..].trim_end();
            self.needless = Some(&encoded[..encoded.floor_char_boundary(MAX_SAMPLE_BYTES)]);
        }
        self.text.push_str(&text);

        true
    }
}

/// The byte that the `%` at `at` encodes.
fn escaped_byte(text: &str, at: usize) -> Option<u8> {
    let digits = text.get(at + 1..at + "%00".len())?;
    if digits.starts_with('+') {
        return None;
    }

    u8::from_str_radix(digits, HEXADECIMAL).ok()
}

/// As in "ch%65ap".
fn hides_letter_in_word(run: &str, at: usize) -> bool {
    escaped_byte(run, at).is_some_and(|byte| byte.is_ascii_alphabetic())
        && run[..at].ends_with(char::is_alphabetic)
        && run[at + "%00".len()..].starts_with(char::is_alphabetic)
}

/// As in "70%30%" and "50%25%25".
fn is_percentages(run: &str) -> bool {
    run.starts_with(|c: char| c.is_ascii_digit()) && !run.contains(char::is_alphabetic)
}

fn is_garbage(character: char) -> bool {
    character == char::REPLACEMENT_CHARACTER
        || (character.is_control() && !character.is_whitespace())
}

/// Whether the start of a run is that of a URL, a path or a query.
fn is_url(start: &str) -> bool {
    let has_query = start.contains('?') && start.contains('=');

    has_query || start.contains('/')
}

fn ends_in_url(written: &str) -> bool {
    let from = written.len().saturating_sub(MAX_LOOK_BACK_BYTES);
    let tail = &written[written.ceil_char_boundary(from)..];

    tail.rsplit(char::is_whitespace).next().is_some_and(is_url)
}

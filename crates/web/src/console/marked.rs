//! Submitted text as a moderator should see it: the evidence highlighted, and nothing invisible.

use std::ops::Range;

use askama::Template;
use sluicegate_engine::{Verdict, fold, is_invisible};

/// Longer text is shown whole but highlighted only this far.
const MAX_HIGHLIGHTED_BYTES: usize = 20_000;

/// The zero-width non-joiner and joiner, and the selectors of text and emoji style.
const JOINERS_AND_SELECTORS: [char; 4] = ['\u{200c}', '\u{200d}', '\u{fe0e}', '\u{fe0f}'];

/// Text that renders as escaped HTML.
#[derive(Debug, Default, Template)]
#[template(path = "marked.html")]
pub(crate) struct Marked {
    runs: Vec<Run>,
}

impl askama::filters::HtmlSafe for Marked {}

impl Marked {
    fn push(&mut self, character: char, style: Style) {
        match self.runs.last_mut() {
            Some(run) if run.style == style => run.push(character),
            _ => {
                let mut run = Run {
                    text: String::new(),
                    style,
                };
                run.push(character);
                self.runs.push(run);
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Style {
    highlighted: bool,
    /// The characters are shown by their code points, such as `U+200B`.
    invisible: bool,
}

/// Neighbouring characters of one style.
#[derive(Debug)]
struct Run {
    text: String,
    style: Style,
}

impl Run {
    fn push(&mut self, character: char) {
        if !self.style.invisible {
            self.text.push(character);
            return;
        }

        if !self.text.is_empty() {
            self.text.push(' ');
        }
        self.text += &format!("U+{:04X}", u32::from(character));
    }
}

/// Everything that a verdict quotes against a submission.
#[derive(Default)]
pub(crate) struct Evidence {
    /// The folded words of each quotation. None is empty.
    quotes: Vec<Vec<String>>,
}

impl Evidence {
    pub fn of(verdict: &Verdict) -> Self {
        let against = verdict.signals.iter().filter(|signal| signal.weight > 0.0);
        Self::quoted_in(against.map(|signal| signal.evidence.as_str()))
    }

    /// Takes whatever stands between double quotation marks.
    pub fn quoted_in<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let mut quotes = Vec::new();
        for text in texts {
            // Split at the marks, every second piece is inside a pair of them.
            for quote in text.split('"').skip(1).step_by(2) {
                let folded = fold(quote);
                let words: Vec<String> = folded.split_whitespace().map(str::to_owned).collect();
                if !words.is_empty() {
                    quotes.push(words);
                }
            }
        }
        Self { quotes }
    }

    pub fn mark(&self, text: &str) -> Marked {
        let mut places = self.places_in(text).into_iter().peekable();
        let mut marked = Marked::default();
        let mut highlight_end = 0;
        let mut previous = ' ';

        for (at, character) in text.char_indices() {
            // Places may overlap, so the highlight lasts to the furthest end of any that has begun.
            while let Some(place) = places.next_if(|place| place.start <= at) {
                highlight_end = highlight_end.max(place.end);
            }

            let style = Style {
                highlighted: at < highlight_end,
                invisible: is_invisible(character) && !is_part_of_spelling(character, previous),
            };
            marked.push(character, style);
            previous = character;
        }
        marked
    }

    /// The bytes of `text` where a quotation stands, sorted by their start.
    ///
    /// Words are compared folded, so that a quotation is found through a disguise.
    fn places_in(&self, text: &str) -> Vec<Range<usize>> {
        if self.quotes.is_empty() {
            return Vec::new();
        }

        let words = words_of(&text[..text.floor_char_boundary(MAX_HIGHLIGHTED_BYTES)]);

        let mut places = Vec::new();
        for quote in &self.quotes {
            for window in words.windows(quote.len()) {
                if window.iter().map(|word| &word.folded).eq(quote) {
                    let first = &window[0];
                    let last = &window[window.len() - 1];
                    places.push(first.place.start..last.place.end);
                }
            }
        }

        places.sort_by_key(|place| place.start);
        places
    }
}

struct Word {
    /// Its bytes in the text as it was written.
    place: Range<usize>,
    folded: String,
}

fn words_of(text: &str) -> Vec<Word> {
    let mut words = Vec::new();
    let mut start = 0;

    // Each piece keeps the separator that ends it, so that the lengths add up to offsets.
    for piece in text.split_inclusive(separates_words) {
        let word = piece.trim_end_matches(separates_words);
        if !word.is_empty() {
            words.push(Word {
                place: start..start + word.len(),
                folded: fold(word),
            });
        }
        start += piece.len();
    }
    words
}

/// An invisible character does not, since spammers put them inside words.
fn separates_words(character: char) -> bool {
    let is_in_word = character.is_alphanumeric()
        || is_invisible(character)
        || matches!(character, '\'' | '’' | '%');
    !is_in_word
}

/// Emoji, and scripts without case such as Persian, need joiners and selectors.
fn is_part_of_spelling(character: char, previous: char) -> bool {
    let has_case = previous.is_lowercase() || previous.is_uppercase();
    JOINERS_AND_SELECTORS.contains(&character) && !previous.is_ascii() && !has_case
}

#[cfg(test)]
mod tests {
    use sluicegate_engine::{Engine, Submission};

    use super::*;

    fn shows_a_code_point(text: &str) -> bool {
        let marked = Evidence::default().mark(text);
        marked.runs.iter().any(|run| run.style.invisible)
    }

    #[test]
    fn highlights_evidence_through_a_disguise_and_escapes_the_rest() {
        let text = "<i>zqx</i> Cl\u{200b}ick HERE";
        let mut verdict = Engine::new().check(&Submission::comment(text)).unwrap();
        verdict
            .signals
            .retain(|signal| signal.id.as_str() == "content.spam_phrase");

        assert_eq!(
            Evidence::of(&verdict).mark(text).to_string(),
            "&#60;i&#62;zqx&#60;/i&#62; <mark>Cl</mark>\
             <span class=\"invisible\" title=\"An invisible character\">U+200B</span>\
             <mark>ick HERE</mark>"
        );
    }

    #[test]
    fn overlapping_quotations_make_one_highlight() {
        let evidence = Evidence::quoted_in([r#""two three" and "one two""#].into_iter());

        assert_eq!(
            evidence.mark("one two three and\nfour").to_string(),
            "<mark>one two three</mark> and\nfour"
        );
    }

    #[test]
    fn leaves_emoji_and_persian_joiners_alone_but_not_a_direction_override() {
        assert!(!shows_a_code_point(
            "👨\u{200d}👩\u{200d}👧 ❤\u{fe0f} نمی\u{200c}دانم"
        ));
        assert!(shows_a_code_point("photo\u{202e}gpj.exe"));
    }
}

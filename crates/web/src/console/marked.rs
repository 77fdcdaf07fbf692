//! Submitted text as a moderator should see it: the evidence highlighted, and nothing invisible.

use std::ops::Range;

use askama::Template;
use sluicegate_engine::{Verdict, fold, is_invisible};

/// Longer text is shown whole but highlighted only this far.
const MOST_HIGHLIGHTED_BYTES: usize = 20_000;

#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    pub text: String,
    pub highlighted: bool,
    /// `text` names a character instead of being it.
    pub invisible: bool,
}

#[derive(Debug, Template)]
#[template(path = "marked.html")]
pub(crate) struct Marked {
    runs: Vec<Run>,
}

impl askama::filters::HtmlSafe for Marked {}

/// The folded words of everything that a verdict quotes against a submission.
#[derive(Default)]
pub(crate) struct Evidence(Vec<Vec<String>>);

impl Evidence {
    pub fn of(verdict: &Verdict) -> Self {
        let against = verdict.signals.iter().filter(|signal| signal.weight > 0.0);
        Self::quoted_in(against.map(|signal| signal.evidence.as_str()))
    }

    pub fn quoted_in<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let quotes = texts.flat_map(|text| text.split('"').skip(1).step_by(2));
        let words = |quote| {
            fold(quote)
                .split_whitespace()
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        Self(
            quotes
                .map(words)
                .filter(|words| !words.is_empty())
                .collect(),
        )
    }

    fn places_in(&self, text: &str) -> Vec<Range<usize>> {
        let text = &text[..text.floor_char_boundary(if self.0.is_empty() {
            0
        } else {
            MOST_HIGHLIGHTED_BYTES
        })];
        let in_word =
            |c: char| c.is_alphanumeric() || is_invisible(c) || matches!(c, '\'' | '’' | '%');
        let mut words = Vec::new();
        let mut at = 0;
        for piece in text.split_inclusive(|c| !in_word(c)) {
            let word = piece.trim_end_matches(|c| !in_word(c));
            words.extend((!word.is_empty()).then(|| (at..at + word.len(), fold(word))));
            at += piece.len();
        }
        let matches = |quote: &Vec<String>| {
            let found = words
                .windows(quote.len())
                .filter(|run| run.iter().map(|(_, word)| word).eq(quote));
            found
                .map(|run| run[0].0.start..run[run.len() - 1].0.end)
                .collect::<Vec<_>>()
        };
        let mut places: Vec<_> = self.0.iter().flat_map(matches).collect();
        places.sort_by_key(|place| place.start);
        places
    }

    pub fn mark(&self, text: &str) -> Marked {
        let mut places = self.places_in(text).into_iter().peekable();
        let (mut runs, mut previous, mut highlight_end) = (Vec::<Run>::new(), ' ', 0);
        for (at, character) in text.char_indices() {
            while let Some(place) = places.next_if(|place| place.start <= at) {
                highlight_end = highlight_end.max(place.end);
            }
            // Joiners and selectors belong to emoji and to scripts such as Persian.
            let belongs = matches!(character, '\u{200c}' | '\u{200d}' | '\u{fe0e}' | '\u{fe0f}')
                && !previous.is_ascii()
                && !previous.is_lowercase()
                && !previous.is_uppercase();
            let (highlighted, invisible) =
                (at < highlight_end, is_invisible(character) && !belongs);
            if runs
                .last()
                .is_none_or(|run| (run.highlighted, run.invisible) != (highlighted, invisible))
            {
                runs.push(Run {
                    text: String::new(),
                    highlighted,
                    invisible,
                });
            }
            match runs.last_mut() {
                Some(run) if invisible => {
                    run.text += &format!(
                        "{}U+{:04X}",
                        if run.text.is_empty() { "" } else { " " },
                        u32::from(character)
                    )
                }
                Some(run) => run.text.push(character),
                None => {}
            }
            previous = character;
        }
        Marked { runs }
    }
}

#[cfg(test)]
mod tests {
    use sluicegate_engine::{Engine, Submission};

    use super::*;

    #[test]
    fn highlights_evidence_through_a_disguise_and_escapes_the_rest() {
        let text = "<i>zqx</i> Cl\u{200b}ick HERE";
        let mut verdict = Engine::new().check(&Submission::comment(text)).unwrap();
        verdict
            .signals
            .retain(|signal| signal.id.as_str() == "content.spam_phrase");
        assert_eq!(
            Evidence::of(&verdict).mark(text).to_string(),
            "&#60;i&#62;zqx&#60;/i&#62; <mark>Cl</mark><span class=\"invisible\" title=\"An invisible character\">U+200B</span><mark>ick HERE</mark>"
        );
    }

    #[test]
    fn leaves_emoji_and_persian_joiners_alone_but_not_a_direction_override() {
        let shown = |text| {
            Evidence::default()
                .mark(text)
                .runs
                .iter()
                .any(|run| run.invisible)
        };
        assert!(!shown("👨‍👩‍👧 ❤️ نمی‌دانم"));
        assert!(shown("photo\u{202e}gpj.exe"));
    }
}

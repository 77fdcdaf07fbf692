//! Folds a phrase that holds no markup, such as a list entry or a search query.

use super::canvas::Canvas;
use super::split::split;
use super::{letters, pieces};

/// Folds a phrase as submitted text is folded, so that the two can be compared.
///
/// Case, accents, punctuation and disguises go, and one space is left between words.
///
/// ```
/// use sluicegate_engine::fold;
///
/// assert_eq!(fold("Crème  BRÛLÉE!"), "creme brulee");
/// assert_eq!(fold("c.a.s.i.n.o"), "casino");
/// ```
pub fn fold(phrase: &str) -> String {
    fold_sentences(phrase).replace('\n', " ")
}

/// Like [`fold`], but with a line feed between sentences.
pub(crate) fn fold_sentences(phrase: &str) -> String {
    split(&Canvas::of(phrase), &[]).folded
}

/// Folds an entry of the built-in word lists. Seeing through a disguise takes those lists, so this
/// folds only case, accents and punctuation.
pub(crate) fn fold_listed_word(entry: &str) -> String {
    let text = Canvas::of(entry).text;

    let mut folded = String::new();
    for piece in pieces::find(&text, &[]).ranges {
        if !folded.is_empty() {
            folded.push(' ');
        }
        letters::fold_as_written(&text[piece], &mut folded);
    }

    folded
}

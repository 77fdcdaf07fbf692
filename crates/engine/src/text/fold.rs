//! Folds a phrase that holds no markup, such as a list entry or a search query.

use super::canvas::Canvas;
use super::split::split;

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
    let (folded, _words) = split(&Canvas::of(phrase), &[]);

    folded.replace('\n', " ")
}

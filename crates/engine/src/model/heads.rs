//! The model's first stage: a linear model for each view, whose scores the trees combine.

use super::features::Trend::Rising;
use super::features::{Aspect, Sink};
use super::tokens::{Tokens, View};
use crate::document::Document;

/// A weight is stored as one byte, in multiples of this, so that the tables stay in the
/// processor's cache.
pub(crate) const WEIGHT_STEP: f32 = 0.1;
pub(crate) const VOCABULARY_BITS: usize = 1 << 20;
pub(crate) const VOCABULARY_BYTES: usize = VOCABULARY_BITS / 8;

/// Up to this share of known words, a text's language is wholly unfamiliar.
const UNFAMILIAR_SHARE: f32 = 0.3;
/// From this share on, it is wholly familiar.
const FAMILIAR_SHARE: f32 = 0.65;
/// How many slots at the end of a text are also scored alone: about twenty words.
const ENDING_SLOTS: usize = 45;
/// Every text is scaled as if it had this many more slots, so that a very short one scores less.
const LENGTH_PADDING: f32 = 4.0;
/// A stretch gets this many more again, so that a word or two cannot make a bad one.
const STRETCH_PADDING: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Heads {
    /// For each view, the weight of each slot, in multiples of [`WEIGHT_STEP`].
    pub weights: [Vec<i8>; View::ALL.len()],
    /// One bit for each word that many honest texts used.
    pub vocabulary: Vec<u8>,
}

impl Heads {
    pub fn empty() -> Self {
        Self {
            weights: View::ALL.map(|view| vec![0; view.slots()]),
            vocabulary: vec![0; VOCABULARY_BYTES],
        }
    }

    /// A slot's weight in log-odds.
    pub fn weight(&self, view: View, slot: u32) -> f32 {
        f32::from(self.weights[view as usize][slot as usize]) * WEIGHT_STEP
    }

    /// From 0, for a language in which training saw little honest text, to 1. The words are given
    /// by their [`vocabulary_bits`].
    pub fn familiarity(&self, words: impl Iterator<Item = u32>) -> f32 {
        let mut known = 0_u32;
        let mut total = 0_u32;
        for bit in words {
            let byte = self.vocabulary[bit as usize / 8];
            known += u32::from((byte >> (bit % 8)) & 1);
            total += 1;
        }

        // Counting one known word more makes a text without words familiar.
        let share = (known as f32 + 1.0) / (total as f32 + 1.0);
        let familiarity = (share - UNFAMILIAR_SHARE) / (FAMILIAR_SHARE - UNFAMILIAR_SHARE);
        familiarity.clamp(0.0, 1.0)
    }

    /// Puts each view's score first, in the order of [`View::ALL`], and then the scores of parts
    /// of the text.
    pub fn measure(&self, tokens: &Tokens, out: &mut impl Sink) {
        let words: Vec<i8> = self.weights_of(tokens, View::Words).collect();
        out.put("word_score", Aspect::Words, Rising, score_of(&words));

        for (view, name) in [
            (View::Letters, "letter_score"),
            (View::Links, "link_score"),
            (View::Author, "author_score"),
        ] {
            let total = self.weights_of(tokens, view).map(i32::from).sum();
            let view_score = score(total, tokens.view(view).len());
            out.put(name, Aspect::of_view(view), Rising, view_score);
        }

        // Honest padding lowers the score of a whole text, but not that of its worst part.
        let Sides { worse, better } = sides(&words, &tokens.paragraph_starts);
        out.put("worse_side", Aspect::Words, Rising, worse);
        out.put("side_gap", Aspect::Words, Rising, worse - better);

        let stretch = worst_stretch(&words);
        out.put("worst_stretch", Aspect::Words, Rising, stretch);

        let ending = &words[words.len().saturating_sub(ENDING_SLOTS)..];
        out.put("ending_score", Aspect::Words, Rising, score_of(ending));
    }

    fn weights_of(&self, tokens: &Tokens, view: View) -> impl Iterator<Item = i8> {
        let table = &self.weights[view as usize];
        tokens.view(view).iter().map(|&slot| table[slot as usize])
    }
}

/// The places in the vocabulary of a document's words.
pub(crate) fn vocabulary_bits<'a>(document: &'a Document) -> impl Iterator<Item = u32> + 'a {
    document
        .body()
        .flat_map(|text| &text.words)
        .map(|word| (word.hash % VOCABULARY_BITS as u64) as u32)
}

/// The factor that keeps a long text from outscoring a short one by length alone.
pub(crate) fn length_scale(slots: usize) -> f32 {
    1.0 / (slots as f32 + LENGTH_PADDING).sqrt()
}

fn sum(weights: &[i8]) -> i32 {
    weights.iter().copied().map(i32::from).sum()
}

/// The log-odds of a number of slots whose stored weights add up to `total`.
fn score(total: i32, slots: usize) -> f32 {
    total as f32 * WEIGHT_STEP * length_scale(slots)
}

fn score_of(weights: &[i8]) -> f32 {
    score(sum(weights), weights.len())
}

/// The score of the run of slots that has the greatest sum, found by Kadane's algorithm.
fn worst_stretch(weights: &[i8]) -> f32 {
    #[derive(Clone, Copy, Default)]
    struct Stretch {
        total: i32,
        slots: usize,
    }

    let mut current = Stretch::default();
    let mut worst = Stretch::default();
    for &weight in weights {
        // A stretch that has fallen to zero would only lower what follows it, so it ends there.
        current.total = (current.total + i32::from(weight)).max(0);
        current.slots = if current.total > 0 {
            current.slots + 1
        } else {
            0
        };
        if current.total > worst.total {
            worst = current;
        }
    }
    score(worst.total, worst.slots + STRETCH_PADDING)
}

/// The scores of the text on either side of a paragraph break. The worse is the more like spam.
#[derive(Debug, PartialEq)]
struct Sides {
    worse: f32,
    better: f32,
}

/// Cuts the text at the break that gives the worst side. If no side is worse than the whole text,
/// both scores are that of the whole.
fn sides(weights: &[i8], paragraph_starts: &[usize]) -> Sides {
    let total = sum(weights);
    let whole = score(total, weights.len());
    let mut sides = Sides {
        worse: whole,
        better: whole,
    };

    let mut total_before = 0;
    let mut previous_start = 0;
    for &start in paragraph_starts {
        total_before += sum(&weights[previous_start..start]);
        previous_start = start;

        let before = score(total_before, start);
        let after = score(total - total_before, weights.len() - start);
        if before.max(after) > sides.worse {
            sides = Sides {
                worse: before.max(after),
                better: before.min(after),
            };
        }
    }
    sides
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_does_not_lower_the_worst_stretch() {
        let bare = worst_stretch(&[30, -5, 20]);
        let padded = worst_stretch(&[-9, 4, -9, 30, -5, 20, -9, -9]);

        assert_eq!(bare, score(45, 3 + STRETCH_PADDING));
        assert_eq!(padded, bare);
    }

    #[test]
    fn a_text_is_cut_at_the_break_that_sets_its_worst_side_apart() {
        let weights = [-10, -10, -10, -10, 30, 30];
        let expected = Sides {
            worse: score(60, 2),
            better: score(-40, 4),
        };

        assert_eq!(sides(&weights, &[2, 4]), expected);
    }

    #[test]
    fn familiarity_follows_the_share_of_known_words() {
        let mut heads = Heads::empty();
        heads.vocabulary[1] = 0b10;

        assert_eq!(heads.familiarity([9; 10].into_iter()), 1.0);
        assert_eq!(heads.familiarity([8; 10].into_iter()), 0.0);
        assert_eq!(heads.familiarity([].into_iter()), 1.0);
    }
}

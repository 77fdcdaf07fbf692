//! The linear models, one for each view, whose scores the trees combine.

use super::structure::{Aspect, Sink, Trend};
use super::tokens::{Tokens, View};
use crate::document::Document;

/// Weights are stored as one byte, in multiples of this, so that the tables stay in the processor's cache.
pub(crate) const WEIGHT_STEP: f32 = 0.1;
pub(crate) const VOCABULARY_BITS: usize = 1 << 20;
/// Between these shares of familiar words, a language goes from unknown to well known.
const FAMILIAR_SHARES: (f32, f32) = (0.3, 0.65);
/// How many slots of the end of a text are also scored alone: about twenty words.
const ENDING: usize = 45;

/// The factor that keeps a long text from outscoring a short one by length alone.
pub(crate) fn length_scale(slots: usize) -> f32 {
    1.0 / (slots as f32 + 4.0).sqrt()
}

/// The places in the vocabulary of a document's words.
pub(crate) fn vocabulary_bits<'a>(document: &'a Document) -> impl Iterator<Item = u32> + 'a {
    document
        .body()
        .flat_map(|text| &text.words)
        .map(|word| (word.hash % VOCABULARY_BITS as u64) as u32)
}

#[derive(Clone, Debug)]
pub(crate) struct Heads {
    pub weights: [Vec<i8>; View::ALL.len()],
    /// One bit for each word that many honest texts used.
    pub vocabulary: Vec<u8>,
}

impl Heads {
    pub fn empty() -> Self {
        Self {
            weights: View::ALL.map(|view| vec![0; view.slots()]),
            vocabulary: vec![0; VOCABULARY_BITS / 8],
        }
    }

    pub fn weight(&self, view: View, slot: u32) -> f32 {
        f32::from(self.weights[view as usize][slot as usize]) * WEIGHT_STEP
    }

    /// From 0, for a language in which training saw little honest text, to 1.
    pub fn familiarity(&self, words: impl Iterator<Item = u32>) -> f32 {
        let known = |bit: u32| u32::from(self.vocabulary[bit as usize / 8] >> (bit % 8) & 1);
        let (seen, total) = words.fold((0, 0), |(seen, total), bit| (seen + known(bit), total + 1));
        let (unknown, known) = FAMILIAR_SHARES;
        (((seen as f32 + 1.0) / (total as f32 + 1.0) - unknown) / (known - unknown)).clamp(0.0, 1.0)
    }

    /// Puts each view's score first, in the order of [`View::ALL`].
    pub fn measure(&self, tokens: &Tokens, out: &mut impl Sink) {
        let weights = |view: View| {
            tokens
                .view(view)
                .iter()
                .map(move |&slot| self.weights[view as usize][slot as usize])
        };
        let words: Vec<i8> = weights(View::Words).collect();
        out.put(
            "word_score",
            Aspect::Words,
            Trend::Rising,
            score(sum(&words), words.len()),
        );
        for (view, name) in [
            (View::Letters, "letter_score"),
            (View::Links, "link_score"),
            (View::Author, "author_score"),
        ] {
            let total = weights(view).map(i32::from).sum();
            out.put(
                name,
                Aspect::of_view(view),
                Trend::Rising,
                score(total, tokens.view(view).len()),
            );
        }
        let (worse, better) = sides(&words, &tokens.paragraphs);
        let ending = &words[words.len().saturating_sub(ENDING)..];
        out.put("worse_side", Aspect::Words, Trend::Rising, worse);
        out.put("side_gap", Aspect::Words, Trend::Rising, worse - better);
        out.put(
            "worst_stretch",
            Aspect::Words,
            Trend::Rising,
            worst_stretch(&words),
        );
        out.put(
            "ending_score",
            Aspect::Words,
            Trend::Rising,
            score(sum(ending), ending.len()),
        );
    }
}

fn sum(weights: &[i8]) -> i32 {
    weights.iter().copied().map(i32::from).sum()
}

fn score(sum: i32, slots: usize) -> f32 {
    sum as f32 * WEIGHT_STEP * length_scale(slots)
}

/// The score of the worst stretch of the text, which honest padding around it cannot lower.
fn worst_stretch(weights: &[i8]) -> f32 {
    let (mut sum, mut length, mut worst) = (0, 0, (0, 0));
    for &weight in weights {
        sum = (sum + i32::from(weight)).max(0);
        length = (length + 1) * usize::from(sum > 0);
        worst = if sum > worst.0 { (sum, length) } else { worst };
    }
    score(worst.0, worst.1 + 16)
}

/// The scores on either side of the paragraph break that sets the worst side apart, that side first.
fn sides(weights: &[i8], paragraphs: &[usize]) -> (f32, f32) {
    let total = sum(weights);
    let whole = score(total, weights.len());
    let (mut sides, mut before, mut from) = ((whole, whole), 0, 0);
    for &at in paragraphs {
        (before, from) = (before + sum(&weights[from..at]), at);
        let (first, second) = (score(before, at), score(total - before, weights.len() - at));
        if first.max(second) > sides.0 {
            sides = (first.max(second), first.min(second));
        }
    }
    sides
}

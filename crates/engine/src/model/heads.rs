//! The linear models, one for each view, whose scores the trees combine.

use super::structure::{Aspect, Sink, Trend};
use super::tokens::{Tokens, View};
use crate::document::Document;

/// Stored weights are multiples of this.
pub(crate) const WEIGHT_STEP: f32 = 1.0 / 1024.0;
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
    document.body().flat_map(|text| &text.words).map(|word| (word.hash % VOCABULARY_BITS as u64) as u32)
}

#[derive(Clone, Debug)]
pub(crate) struct Heads {
    pub weights: [Vec<i16>; View::ALL.len()],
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

    fn score(&self, view: View, slots: &[u32]) -> f32 {
        let weights = &self.weights[view as usize];
        let sum: i64 = slots.iter().map(|&slot| i64::from(weights[slot as usize])).sum();
        sum as f32 * WEIGHT_STEP * length_scale(slots.len())
    }

    /// The score of the worst stretch of the text, which honest padding around it cannot lower.
    fn worst_stretch(&self, slots: &[u32]) -> f32 {
        let (mut sum, mut length, mut worst) = (0.0, 0, (0.0, 0));
        for &slot in slots {
            (sum, length) = (sum + self.weight(View::Words, slot), length + 1);
            if sum <= 0.0 {
                (sum, length) = (0.0, 0);
            } else if sum > worst.0 {
                worst = (sum, length);
            }
        }
        worst.0 * length_scale(worst.1 + 16)
    }

    /// Puts each view's score first, in the order of [`View::ALL`].
    pub fn measure(&self, tokens: &Tokens, out: &mut impl Sink) {
        for (view, name) in
            View::ALL.into_iter().zip(["word_score", "letter_score", "link_score", "author_score"])
        {
            out.put(name, Aspect::of_view(view), Trend::Rising, self.score(view, tokens.view(view)));
        }
        let words = tokens.view(View::Words);
        let ending = &words[words.len().saturating_sub(ENDING)..];
        out.put("worst_stretch", Aspect::Words, Trend::Rising, self.worst_stretch(words));
        out.put("ending_score", Aspect::Words, Trend::Rising, self.score(View::Words, ending));
    }
}

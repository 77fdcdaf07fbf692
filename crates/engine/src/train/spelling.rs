//! Counts how honest people spell.

use std::collections::BTreeSet;

use super::Source;
use crate::document::Document;
use crate::model::spelling::{COST_STEP, Context, LETTERS, SPELLING_BYTES, SYMBOLS, Spelling};
use crate::policy::Profile;
use crate::submission::Submission;

/// Every context counts as having been seen this many more times, followed by what follows its
/// last letter alone. That gives unseen spellings a fair chance.
const SMOOTHING: f32 = 8.0;
/// A longer run of letters in honest text is a token or a key.
const MAX_WORD_LETTERS: usize = 18;

/// Each distinct word counts once, because a name is more like a rare word than a common one.
pub(super) fn fit(sources: &[Source]) -> Spelling {
    let mut words = BTreeSet::new();
    for (submission, label) in sources.iter().flat_map(|source| &source.examples) {
        if !label.is_spam() {
            collect_words(submission, &mut words);
        }
    }

    let mut counts = vec![0.0; SPELLING_BYTES];
    for word in &words {
        let mut context = Context::WORD_START;
        for letter in word.bytes() {
            counts[context.index_of(letter)] += 1.0;
            context = context.followed_by(letter);
        }
    }

    Spelling {
        costs: costs(&counts),
    }
}

fn collect_words(submission: &Submission, words: &mut BTreeSet<String>) {
    let document = Document::parse(submission, Profile::Comment);
    for text in document.texts() {
        for word in text.prose_words().map(|word| text.folded_word(word)) {
            let is_letters = word.bytes().all(|byte| byte.is_ascii_lowercase());
            if is_letters && word.len() <= MAX_WORD_LETTERS && !words.contains(word) {
                words.insert(word.to_owned());
            }
        }
    }
}

fn costs(counts: &[f32]) -> Vec<u8> {
    // Contexts that end in the same symbol are `SYMBOLS` apart.
    let mut after_symbol = [[1.0; LETTERS]; SYMBOLS];
    for (context, counts) in counts.chunks(LETTERS).enumerate() {
        for (sum, count) in after_symbol[context % SYMBOLS].iter_mut().zip(counts) {
            *sum += count;
        }
    }

    let mut costs = Vec::with_capacity(SPELLING_BYTES);
    for (context, counts) in counts.chunks(LETTERS).enumerate() {
        let total: f32 = counts.iter().sum();
        let fallback = after_symbol[context % SYMBOLS];
        let fallback_total: f32 = fallback.iter().sum();

        for (count, fallback) in counts.iter().zip(fallback) {
            let chance = (count + SMOOTHING * fallback / fallback_total) / (total + SMOOTHING);
            costs.push((-chance.ln() / COST_STEP).round() as u8);
        }
    }
    costs
}

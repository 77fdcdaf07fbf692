//! Adds altered copies of some comments, under their own labels.
//!
//! A copy has honest text or an honest website added, its lines wrapped, or optional fields left
//! out. The trees thus learn to take none of these for evidence.

use std::ops::Range;

use rayon::prelude::*;

use super::Source;
use super::folds::FOLDS;
use super::random::Random;
use super::row::Row;
use crate::engine::Engine;
use crate::policy::Profile;
use crate::submission::{Author, Context, Label, Submission};

const SEED: u64 = 1;
/// The lengths of the honest comments that serve as padding.
const PADDING_BYTES: Range<usize> = 100..900;
const MAIL_LINE_BYTES: usize = 72;
/// A copy's weight, as a share of its original's.
const ALTERED_WEIGHT: f32 = 0.3;
/// The same for padded spam, which real data hardly have.
const PADDED_SPAM_WEIGHT: f32 = 2.5;

/// A row, with the example that it was read from.
struct Original<'a> {
    row: &'a Row,
    submission: &'a Submission,
    label: Label,
}

impl Original<'_> {
    fn is_real_comment(&self) -> bool {
        self.row.is_representative && self.row.profile == Profile::Comment
    }
}

/// What a fold's honest examples can lend. Lending within a fold keeps the folds apart.
#[derive(Default)]
struct HonestParts<'a> {
    paddings: Vec<&'a str>,
    authors_with_websites: Vec<&'a Author>,
}

/// `rows` must be those of the sources' examples, in order.
pub(super) fn altered_rows(engine: &Engine, rows: &[Row], sources: &[Source]) -> Vec<Row> {
    let examples = sources.iter().flat_map(|source| &source.examples);
    let originals: Vec<Original> = rows
        .iter()
        .zip(examples)
        .map(|(row, (submission, label))| Original {
            row,
            submission,
            label: *label,
        })
        .collect();
    let parts = honest_parts(&originals);

    // Choices are made on one thread, so that they are repeatable. Only reading is parallel.
    let mut random = Random::new(SEED);
    let mut copies = Vec::new();
    for original in &originals {
        if original.is_real_comment()
            && let Some(copy) = alter(original, &parts[original.row.fold], &mut random)
        {
            copies.push((original, copy));
        }
    }

    copies
        .par_iter()
        .filter_map(|(original, copy)| read_copy(engine, original, copy))
        .collect()
}

fn honest_parts<'a>(originals: &[Original<'a>]) -> [HonestParts<'a>; FOLDS] {
    let mut by_fold: [HonestParts; FOLDS] = Default::default();
    for original in originals.iter().filter(|original| !original.row.is_spam) {
        let parts = &mut by_fold[original.row.fold];
        let submission = original.submission;

        if original.is_real_comment() && PADDING_BYTES.contains(&submission.content.len()) {
            parts.paddings.push(&submission.content);
        }
        if !submission.author.url.is_empty() {
            parts.authors_with_websites.push(&submission.author);
        }
    }
    by_fold
}

/// A copy with one random change, or `None` if this comment is to have no copy.
fn alter(original: &Original, parts: &HonestParts, random: &mut Random) -> Option<Submission> {
    let mut copy = original.submission.clone();
    let padding = random.choose(&parts.paddings).unwrap_or("");

    // Each number is one chance in twelve.
    match random.below(12) {
        0 | 1 => copy.content = format!("{padding}\n\n{}", copy.content),
        2 => copy.content = format!("{}\n\n{padding}", copy.content),
        3 => copy.context = Context::default(),
        4 => {
            copy.context = Context::default();
            copy.author.name.clear();
        }
        // Many sites lost their honest commenters' websites in an import, and none lost the
        // spammers'.
        5..8 if !original.row.is_spam => {
            copy.author = random.choose(&parts.authors_with_websites)?.clone();
        }
        8 if !original.row.is_spam => copy.content = wrapped(&copy.content),
        _ => return None,
    }
    Some(copy)
}

/// The text as a mail program sends it, with a space and a line break at the end of each line.
fn wrapped(text: &str) -> String {
    let mut wrapped = String::new();
    let mut line_bytes = 0;
    for word in text.split_inclusive(' ') {
        if line_bytes + word.len() > MAIL_LINE_BYTES {
            wrapped.push('\n');
            line_bytes = 0;
        }
        wrapped.push_str(word);
        line_bytes += word.len();
    }
    wrapped
}

/// `None` if the change made the copy invalid: too large, or with nothing left to judge.
fn read_copy(engine: &Engine, original: &Original, copy: &Submission) -> Option<Row> {
    let row = Row::read(engine, copy, original.label).ok()?;

    let is_padded = copy.content.len() > original.submission.content.len();
    let share = if row.is_spam && is_padded {
        PADDED_SPAM_WEIGHT
    } else {
        ALTERED_WEIGHT
    };

    Some(Row {
        source: original.row.source,
        is_altered: true,
        cluster: original.row.cluster,
        fold: original.row.fold,
        weight: original.row.weight * share,
        ..row
    })
}

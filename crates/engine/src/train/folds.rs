//! Deals rows into folds, so that no row is judged by a model that saw its source or a copy of it.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::Source;
use super::row::Row;
use crate::memory::sketch::Sketch;

pub(super) const FOLDS: usize = 7;
/// No row is in this fold, so holding it out means learning from every row.
pub(super) const NO_FOLD: usize = FOLDS;
/// From this likeness on, two rows with the same label are in one cluster.
const MIN_COPY_LIKENESS: f32 = 0.6;

/// Sets each row's cluster and fold.
///
/// Representative sources go to folds whole. Other rows are spread by cluster, so that every fold's
/// model learns from them.
pub(super) fn assign(rows: &mut [Row], sources: &[Source]) {
    assign_clusters(rows);

    let source_folds = source_folds(sources);
    for row in rows {
        row.fold = source_folds[row.source].unwrap_or(row.cluster % FOLDS);
    }
}

/// The first row of a cluster.
#[derive(Clone, Copy)]
struct Leader {
    index: usize,
    sketch: Sketch,
}

/// Each row joins the first leader that it is found to be like, or else becomes a leader.
fn assign_clusters(rows: &mut [Row]) {
    // By band and label.
    let mut leaders: HashMap<(u32, bool), Leader> = HashMap::default();

    for (index, row) in rows.iter_mut().enumerate() {
        row.cluster = index;
        let Some(sketch) = row.sketch else { continue };

        let keys = sketch.bands().map(|band| (band, row.is_spam));
        let alike = keys
            .iter()
            .filter_map(|key| leaders.get(key))
            .find(|leader| leader.sketch.likeness(&sketch) >= MIN_COPY_LIKENESS);
        match alike {
            Some(leader) => row.cluster = leader.index,
            None => leaders.extend(keys.map(|key| (key, Leader { index, sketch }))),
        }
    }
}

/// The fold of each source that goes to one whole. Representative sources do only if there are
/// enough to give every fold one.
fn source_folds(sources: &[Source]) -> Vec<Option<usize>> {
    let mut folds = vec![None; sources.len()];

    // A family of spam is left out whole too, since new families keep coming.
    let families = (0..sources.len()).filter(|&index| sources[index].purpose.is_some());
    for (rank, index) in families.enumerate() {
        folds[index] = Some(rank % FOLDS);
    }

    let mut representative: Vec<usize> = (0..sources.len())
        .filter(|&index| sources[index].is_representative())
        .collect();
    if representative.len() < FOLDS {
        return folds;
    }

    // Dealing the largest first keeps the folds about even.
    representative.sort_by_key(|&index| Reverse(sources[index].examples.len()));
    for (rank, index) in representative.into_iter().enumerate() {
        folds[index] = Some(rank % FOLDS);
    }
    folds
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::submission::{Label, Submission};

    fn sources(sizes: &[usize]) -> Vec<Source> {
        let example = (Submission::comment("text"), Label::Ham);
        let source = |&size| Source::new("site", vec![example.clone(); size]);
        sizes.iter().map(source).collect()
    }

    #[test]
    fn sources_are_dealt_largest_first() {
        let folds = source_folds(&sources(&[1, 2, 3, 4, 5, 6, 7, 8]));

        assert_eq!(folds, [0, 6, 5, 4, 3, 2, 1, 0].map(Some));
    }

    #[test]
    fn a_few_sources_are_not_dealt_whole() {
        assert_eq!(source_folds(&sources(&[1, 2])), [None, None]);
    }
}

//! Sorts each feature's values into a few bins, so that only their edges need be tried as splits.

use crate::model::features::FEATURES;
use crate::model::trees::Inputs;

pub(super) const MAX_BINS: usize = 64;
/// In choosing edges, one value counts for at most a bin's even share of the rows divided by this.
const REPEAT_DIVISOR: usize = 4;

/// The rows' inputs, both as they are and in bins.
pub(crate) struct Table<'a> {
    inputs: &'a [Inputs],
    /// By feature.
    columns: Vec<Column>,
}

impl<'a> Table<'a> {
    /// There must be at least one row.
    pub fn new(inputs: &'a [Inputs]) -> Self {
        let column = |feature: usize| {
            let values: Vec<f32> = inputs.iter().map(|row| row[feature]).collect();
            Column::new(&values)
        };
        Self {
            inputs,
            columns: (0..FEATURES.len()).map(column).collect(),
        }
    }

    pub(super) fn inputs(&self, row: usize) -> &Inputs {
        &self.inputs[row]
    }

    pub(super) fn column(&self, feature: usize) -> &Column {
        &self.columns[feature]
    }
}

/// One feature, in bins.
pub(super) struct Column {
    /// The greatest value of each bin, rising. Values above the last edge make one more bin.
    pub edges: Vec<f32>,
    /// By row.
    bins: Vec<u8>,
}

impl Column {
    fn new(values: &[f32]) -> Self {
        let edges = edges(values);
        let bin_of = |&value: &f32| edges.partition_point(|&edge| edge < value) as u8;
        let bins = values.iter().map(bin_of).collect();
        Self { edges, bins }
    }

    pub fn bin(&self, row: usize) -> usize {
        usize::from(self.bins[row])
    }
}

/// Evenly spaced quantiles of the values.
///
/// Many features are zero in nearly every row, and so would be nearly all their quantiles. Each
/// value's repeats are therefore capped first.
fn edges(values: &[f32]) -> Vec<f32> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f32::total_cmp);

    let max_repeats = sorted.len() / (MAX_BINS * REPEAT_DIVISOR) + 1;
    let thinned: Vec<f32> = sorted
        .chunk_by(|a, b| a == b)
        .flat_map(|repeats| repeats.iter().take(max_repeats))
        .copied()
        .collect();

    let max_edges = MAX_BINS - 1;
    let mut edges: Vec<f32> = (0..max_edges)
        .map(|edge| thinned[edge * thinned.len() / max_edges])
        .collect();
    edges.dedup();
    edges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_values_get_bins_beside_a_common_one() {
        let mut values = vec![2.0, 1.0];
        values.resize(1000, 0.0);

        let column = Column::new(&values);

        assert_eq!(column.edges, [0.0, 1.0, 2.0]);
        assert_eq!(column.bins[..3], [2, 1, 0]);
    }

    #[test]
    fn many_values_fill_every_bin_and_no_more() {
        let values: Vec<f32> = (0..1000_u16).map(f32::from).collect();

        let column = Column::new(&values);

        assert_eq!(column.bin(0), 0);
        assert_eq!(column.bin(999), MAX_BINS - 1);
    }
}

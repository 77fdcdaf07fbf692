//! A count out of a total, with how far it can be trusted.

use serde::Serialize;
use sluicegate_engine::{Label, Verdict};

use super::judged::Judged;

/// The standard deviations on either side of the mean that hold 95% of a normal distribution.
const Z: f64 = 1.959_964;

/// `low` and `high` bound the 95% Wilson interval, which stays sound near 0% and 100%.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Share {
    pub count: usize,
    pub of: usize,
    pub share: f64,
    pub low: f64,
    pub high: f64,
}

impl Share {
    /// `None` if the total is zero.
    pub fn new(count: usize, of: usize) -> Option<Self> {
        if of == 0 {
            return None;
        }

        let total = of as f64;
        let share = count as f64 / total;

        let centre = share + Z * Z / (2.0 * total);
        let spread = Z * (share * (1.0 - share) / total + Z * Z / (4.0 * total * total)).sqrt();
        let scale = 1.0 + Z * Z / total;

        Some(Self {
            count,
            of,
            share,
            low: ((centre - spread) / scale).max(0.0),
            high: ((centre + spread) / scale).min(1.0),
        })
    }

    /// Of the rows with this label, the share whose verdict passes the test.
    pub fn among<'a>(
        rows: impl IntoIterator<Item = &'a Judged>,
        label: Label,
        test: impl Fn(&Verdict) -> bool,
    ) -> Option<Self> {
        let mut count = 0;
        let mut total = 0;

        for row in rows.into_iter().filter(|row| row.label == label) {
            total += 1;
            if test(&row.verdict) {
                count += 1;
            }
        }

        Self::new(count, total)
    }
}

#[cfg(test)]
mod tests {
    use super::Share;

    fn interval(count: usize, of: usize) -> Option<String> {
        let share = Share::new(count, of)?;

        Some(format!("{:.4} {:.4}", share.low, share.high))
    }

    #[test]
    fn the_interval_is_wilsons() {
        assert_eq!(interval(81, 263).unwrap(), "0.2553 0.3662");
        assert_eq!(interval(0, 20).unwrap(), "0.0000 0.1611");
        assert_eq!(interval(0, 0), None);
    }
}

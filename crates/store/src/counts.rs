//! Running totals by day, kept in step with the rows, so that figures cost the same however many rows there are.

use std::collections::BTreeMap;

use crate::sql::{record, sql};
use crate::{Database, Result, Transaction};

record! {
    "counts",
    pub struct Count {
        pub seq: i64,
        pub site: i64,
        /// Days since 1970, or [`Counts::ALL_TIME`].
        pub day: i64,
        pub name: String,
        pub total: i64,
    }
}

/// Amounts to add, by site, day and name.
#[derive(Debug, Default)]
pub struct Counts(Vec<((i64, i64, String), i64)>);

impl Counts {
    /// The day of totals that belong to no day.
    pub const ALL_TIME: i64 = -1;

    pub fn add(&mut self, site: i64, day: i64, name: impl Into<String>, amount: i64) {
        self.0.push(((site, day, name.into()), amount));
    }
}

impl Database {
    pub async fn counts(
        &self,
        site: i64,
        days: std::ops::RangeInclusive<i64>,
    ) -> Result<Vec<Count>> {
        self.all(sql!(
            "site = ? AND day >= ? AND day <= ?",
            site,
            days.start(),
            days.end()
        ))
        .await
    }
}

impl Transaction {
    pub(crate) async fn add_counts(&self, batch: Vec<&Counts>) -> Result<()> {
        let mut sums = BTreeMap::new();
        batch
            .iter()
            .flat_map(|counts| &counts.0)
            .for_each(|(key, amount)| *sums.entry(key).or_insert(0) += amount);
        let row = |((site, day, name), total): (&(i64, i64, String), i64)| {
            (total != 0).then(|| Count {
                seq: 0,
                site: *site,
                day: *day,
                name: name.clone(),
                total,
            })
        };
        let rows: Vec<Count> = sums.into_iter().filter_map(row).collect();
        let upsert =
            "ON CONFLICT (site, day, name) DO UPDATE SET total = counts.total + excluded.total";
        self.insert_all(&rows.iter().collect::<Vec<_>>(), upsert)
            .await
    }
}

//! The standing of addresses, mail addresses and authors: from -100 to 100, and lapsing when idle.

use std::collections::BTreeMap;

use crate::sql::{record, sql};
use crate::{Database, Result, Timestamp, Transaction};

const BOUND: i64 = 100;

record! {
    "reputations",
    pub struct Reputation {
        pub seq: i64,
        pub site: i64,
        pub subject: String,
        pub score: i64,
        pub expires_at: Timestamp,
    }
}

#[derive(Clone, Debug)]
pub struct ReputationChange {
    pub site: i64,
    /// A hash of the address or id.
    pub subject: String,
    pub amount: i64,
    pub expires_at: Timestamp,
}

impl Database {
    pub async fn reputation(&self, site: i64, subject: &str, now: Timestamp) -> Result<i64> {
        let score = sql!(
            "SELECT score AS value FROM reputations WHERE site = ? AND subject = ?",
            site,
            subject
        );
        Ok(self
            .value(score.then(sql!(" AND expires_at > ?", now)))
            .await?
            .unwrap_or_default())
    }
}

impl Transaction {
    pub(crate) async fn change_reputations(&self, changes: &[&ReputationChange]) -> Result<()> {
        let mut merged = BTreeMap::new();
        for &ReputationChange {
            site,
            ref subject,
            amount,
            expires_at,
        } in changes.iter().copied()
        {
            let new = || Reputation {
                seq: 0,
                site,
                subject: subject.clone(),
                score: 0,
                expires_at,
            };
            let row = merged.entry((site, subject)).or_insert_with(new);
            row.score = (row.score + amount).clamp(-BOUND, BOUND);
        }
        let (least, greatest) = if self.is_sqlite() {
            ("MIN", "MAX")
        } else {
            ("LEAST", "GREATEST")
        };
        let kept = "CASE WHEN reputations.expires_at > ? THEN reputations.score ELSE 0 END";
        let upsert = sql!(
            " ON CONFLICT (site, subject) DO UPDATE SET expires_at = excluded.expires_at, \
             score = {least}({BOUND}, {greatest}(-{BOUND}, excluded.score + {kept}))",
            Timestamp::now()
        );
        self.insert_all(&merged.values().collect::<Vec<_>>(), upsert)
            .await
    }

    pub async fn remove_reputation(&self, site: i64, subject: &str) -> Result<()> {
        self.execute(sql!(
            "DELETE FROM reputations WHERE site = ? AND subject = ?",
            site,
            subject
        ))
        .await
        .map(drop)
    }

    pub async fn remove_lapsed_reputations(&self, now: Timestamp) -> Result<()> {
        self.execute(sql!("DELETE FROM reputations WHERE expires_at <= ?", now))
            .await
            .map(drop)
    }
}

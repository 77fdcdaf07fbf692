//! The standing of IP addresses, mail addresses and authors. It lapses when they are idle.

use std::collections::BTreeMap;

use crate::database::Database;
use crate::driver::Dialect;
use crate::error::{During, Result};
use crate::ids::{Seq, SiteId};
use crate::sql::{record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

const MIN_SCORE: i64 = -100;
const MAX_SCORE: i64 = 100;

record! {
    "reputations",
    /// How one subject stands on one site.
    pub struct Reputation {
        pub seq: Seq,
        pub site: SiteId,
        pub subject: String,
        pub score: i64,
        pub expires_at: Timestamp,
    }
}

/// Something that a subject has earned or lost.
#[derive(Clone, Debug)]
pub struct ReputationChange {
    pub site: SiteId,
    /// A hash of the address or the id.
    pub subject: String,
    pub amount: i64,
    /// A score that had lapsed by this time starts again from zero.
    pub at: Timestamp,
    /// When the new score lapses.
    pub expires_at: Timestamp,
}

impl Database {
    /// A subject's score, which is zero if it has none or it has lapsed.
    pub async fn reputation(&self, site: SiteId, subject: &str, now: Timestamp) -> Result<i64> {
        let query = sql!(
            "SELECT score AS value FROM reputations
             WHERE site = :site AND subject = :subject AND expires_at > :now",
            site,
            subject,
            now,
        );
        let score = self.value(query).await.during("reading a reputation")?;
        Ok(score.unwrap_or(0))
    }
}

impl Transaction {
    pub(crate) async fn change_reputations(&self, changes: &[&ReputationChange]) -> Result<()> {
        let Some(now) = changes.iter().map(|change| change.at).max() else {
            return Ok(());
        };
        let sums = sum_by_subject(changes);
        let rows: Vec<&Reputation> = sums.iter().collect();

        let (least, greatest) = match self.dialect() {
            Dialect::Sqlite => (sql!("MIN"), sql!("MAX")),
            Dialect::Postgres => (sql!("LEAST"), sql!("GREATEST")),
        };
        let on_conflict = sql!(
            "ON CONFLICT (site, subject) DO UPDATE SET
                 expires_at = excluded.expires_at,
                 score = :least(:max, :greatest(:min,
                     excluded.score
                     + CASE WHEN reputations.expires_at > :now THEN reputations.score ELSE 0 END
                 ))",
            least,
            greatest,
            max = MAX_SCORE,
            min = MIN_SCORE,
            now,
        );
        self.upsert_all(&rows, on_conflict)
            .await
            .during("changing reputations")
    }

    pub async fn remove_reputation(&self, site: SiteId, subject: &str) -> Result<()> {
        let delete = sql!(
            "DELETE FROM reputations WHERE site = :site AND subject = :subject",
            site,
            subject,
        );
        self.execute(delete).await.during("erasing a reputation")
    }

    /// Removes the lapsed scores of every site.
    pub async fn remove_lapsed_reputations(&self, now: Timestamp) -> Result<()> {
        let delete = sql!("DELETE FROM reputations WHERE expires_at <= :now", now);
        self.execute(delete)
            .await
            .during("removing lapsed reputations")
    }
}

/// One row for each subject, since a statement may touch a row only once. They are sorted, so
/// that nodes take rows in the same order and cannot deadlock.
fn sum_by_subject(changes: &[&ReputationChange]) -> Vec<Reputation> {
    let mut sums = BTreeMap::new();
    for change in changes {
        let sum = sums
            .entry((change.site, &change.subject))
            .or_insert_with(|| Reputation {
                seq: Seq::NONE,
                site: change.site,
                subject: change.subject.clone(),
                score: 0,
                expires_at: change.expires_at,
            });
        sum.score = (sum.score + change.amount).clamp(MIN_SCORE, MAX_SCORE);
    }
    sums.into_values().collect()
}

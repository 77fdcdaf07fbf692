//! The standing of IP addresses, mail addresses and authors. It lapses when they are idle.
//!
//! A score is stored as the plain sum of what was earned, so that any part can be taken back
//! exactly. It is cut off at its bounds only when it is read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::database::Database;
use crate::error::{During, QueryResult, Result};
use crate::ids::{Seq, SiteId};
use crate::sql::{Bind, Sql, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

/// A score reads as at most this far from zero.
pub const MAX_SCORE: i64 = 100;

record! {
    "reputations",
    /// How one subject stands on one site.
    pub struct Reputation {
        /// A subject whose score has lapsed or was erased starts again under another.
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

/// What a label added to one score. It names nobody.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Earning {
    pub reputation: Seq,
    pub amount: i64,
}

impl ReputationChange {
    fn as_row(&self) -> Reputation {
        Reputation {
            seq: Seq::NONE,
            site: self.site,
            subject: self.subject.clone(),
            score: self.amount,
            expires_at: self.expires_at,
        }
    }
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
        let score: Option<i64> = self.value(query).await.during("reading a reputation")?;
        Ok(score.unwrap_or(0).clamp(-MAX_SCORE, MAX_SCORE))
    }

    /// All of a site's scores.
    pub async fn reputations(&self, site: SiteId) -> Result<Vec<Reputation>> {
        let query = sql!("SELECT * FROM reputations WHERE site = :site", site);
        self.all(query).await.during("listing reputations")
    }
}

impl Transaction {
    /// Adds what is never taken back. That raises no score past the highest that can be read.
    pub(crate) async fn credit_reputations(&self, changes: &[&ReputationChange]) -> Result<()> {
        let Some(now) = changes.iter().map(|change| change.at).max() else {
            return Ok(());
        };
        let sums = sum_by_subject(changes);
        let rows: Vec<&Reputation> = sums.iter().collect();

        let new_score = sql!(
            "CASE
                 WHEN reputations.score >= :max THEN reputations.score
                 WHEN reputations.score + excluded.score > :max THEN :max
                 ELSE reputations.score + excluded.score
             END",
            max = MAX_SCORE,
        );
        self.upsert_reputations(&rows, new_score, now)
            .await
            .during("changing reputations")
    }

    /// Adds the whole amount, and returns what is needed to take it back.
    pub async fn earn(&self, change: &ReputationChange) -> Result<Earning> {
        let operation = "changing a reputation";
        let new_score = sql!("reputations.score + excluded.score");
        self.upsert_reputations(&[&change.as_row()], new_score, change.at)
            .await
            .during(operation)?;

        let query = sql!(
            "SELECT seq AS value FROM reputations WHERE site = :site AND subject = :subject",
            site = change.site,
            subject = change.subject,
        );
        let seq = self.value(query).await.during(operation)?;
        Ok(Earning {
            reputation: seq.unwrap_or(Seq::NONE),
            amount: change.amount,
        })
    }

    /// Adds to a score if it is still there, and then returns its subject.
    pub async fn adjust_reputation(&self, seq: Seq, amount: i64) -> Result<Option<String>> {
        let update = sql!(
            "UPDATE reputations SET score = score + :amount WHERE seq = :seq
             RETURNING subject AS value",
            amount,
            seq,
        );
        self.value(update).await.during("adjusting a reputation")
    }

    /// The rows are sorted by site.
    async fn upsert_reputations(
        &self,
        rows: &[&Reputation],
        new_score: Sql,
        now: Timestamp,
    ) -> QueryResult<()> {
        for of_site in rows.chunk_by(|a, b| a.site == b.site) {
            let remove_lapsed = sql!(
                "DELETE FROM reputations
                 WHERE site = :site AND subject IN :subjects AND expires_at <= :now",
                site = of_site[0].site,
                subjects = Sql::tuple(of_site.iter().map(|row| row.subject.bind())),
                now,
            );
            self.execute(remove_lapsed).await?;
        }

        let on_conflict = sql!(
            "ON CONFLICT (site, subject) DO UPDATE
             SET expires_at = excluded.expires_at, score = :new_score",
            new_score,
        );
        self.upsert_all(rows, on_conflict).await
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
        let add = |sum: &mut Reputation| sum.score = MAX_SCORE.min(sum.score + change.amount);
        sums.entry((change.site, &change.subject))
            .and_modify(add)
            .or_insert_with(|| change.as_row());
    }
    sums.into_values().collect()
}

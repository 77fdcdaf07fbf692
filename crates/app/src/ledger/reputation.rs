//! What IP addresses, mail addresses and authors earn by their submissions.

use sluicegate_engine::{Label, Outcome, Submission, canonical_email};
use sluicegate_store::{Item, ReputationChange, SiteId, Timestamp};

use super::state::Ledger;
use crate::site::SiteConfig;
use crate::support::net::{is_public, network_of};
use crate::support::text::non_empty;
use crate::support::{Result, secret};

/// What a submission that was allowed earns its IP address.
const POINTS_FOR_CLEAN: i64 = 5;
/// What a person's label earns everyone behind a submission.
pub(crate) const POINTS_FOR_APPROVED: i64 = 10;
pub(crate) const POINTS_FOR_SPAM: i64 = -20;

/// Half of a SHA-256 hash is plenty to tell subjects apart.
const SUBJECT_DIGITS: usize = 32;

/// Something behind a submission that has a reputation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    Ip,
    Email,
    Author,
}

impl Holder {
    pub const ALL: [Self; 3] = [Self::Ip, Self::Email, Self::Author];

    /// The hash under which this holder's score is stored, if the submission has such a holder.
    pub fn subject(self, submission: &Submission) -> Option<String> {
        // The tags are part of the stored hashes, so they cannot be renamed.
        let mut hash = match self {
            Self::Ip => {
                let ip = submission.ip().filter(|&ip| is_public(ip))?;
                secret::hash(&["address", &network_of(ip)])
            }
            Self::Email => {
                let email = canonical_email(&submission.author.email)?;
                secret::hash(&["email", &email])
            }
            Self::Author => {
                let id = non_empty(&submission.author.id)?;
                secret::hash(&["author", id])
            }
        };

        hash.truncate(SUBJECT_DIGITS);
        Some(hash)
    }

    /// How long an idle score lasts. An IP address changes hands, and a person stays who they are.
    fn idle_days(self, config: &SiteConfig) -> i64 {
        // The hash of an IP address is easily reversed, so it must not outlive the address.
        let address_days = config.settings().retention.address_days;
        match self {
            Self::Ip => address_days.map_or(30, i64::from).min(30),
            Self::Email | Self::Author => 365,
        }
    }

    fn change(
        self,
        config: &SiteConfig,
        submission: &Submission,
        amount: i64,
        now: Timestamp,
    ) -> Option<ReputationChange> {
        Some(ReputationChange {
            site: config.record.seq,
            subject: self.subject(submission)?,
            amount,
            at: now,
            expires_at: now.add_days(self.idle_days(config)),
        })
    }
}

/// The score of one holder behind a submission, from -100 to 100. It is zero for a stranger.
pub(crate) async fn standing(
    ledger: &Ledger,
    site: SiteId,
    holder: Holder,
    submission: &Submission,
) -> Result<i64> {
    match holder.subject(submission) {
        Some(subject) => ledger.reputation(site, &subject).await,
        None => Ok(0),
    }
}

/// A clean submission earns its IP address a little. Any other only keeps the score from lapsing.
pub(super) fn for_new(
    config: &SiteConfig,
    item: &Item,
    now: Timestamp,
) -> Option<ReputationChange> {
    Holder::Ip.change(config, &item.body, credit_for(item), now)
}

pub(super) fn credit_for(item: &Item) -> i64 {
    match item.verdict.judged() {
        Outcome::Allow => POINTS_FOR_CLEAN,
        Outcome::Review | Outcome::Block => 0,
    }
}

/// What an item's label earns everyone behind the text that it is about.
pub(super) fn for_label(config: &SiteConfig, item: &Item, now: Timestamp) -> Vec<ReputationChange> {
    let Some(label) = item.label else {
        return Vec::new();
    };

    Holder::ALL
        .into_iter()
        .filter_map(|holder| holder.change(config, item.labelled_body(), points_for(label), now))
        .collect()
}

pub(super) fn points_for(label: Label) -> i64 {
    match label {
        Label::Spam => POINTS_FOR_SPAM,
        Label::Ham => POINTS_FOR_APPROVED,
    }
}

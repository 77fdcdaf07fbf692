//! What IP addresses, mail addresses and authors earn by their submissions.

use sluicegate_engine::{Label, Outcome, Submission, canonical_email};
use sluicegate_store::{Item, ReputationChange, SiteId, Timestamp};

use super::state::Ledger;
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
    fn idle_days(self) -> i64 {
        match self {
            Self::Ip => 30,
            Self::Email | Self::Author => 365,
        }
    }

    fn change(
        self,
        site: SiteId,
        submission: &Submission,
        amount: i64,
        now: Timestamp,
    ) -> Option<ReputationChange> {
        Some(ReputationChange {
            site,
            subject: self.subject(submission)?,
            amount,
            at: now,
            expires_at: now.add_days(self.idle_days()),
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
pub(super) fn for_new(item: &Item, now: Timestamp) -> Option<ReputationChange> {
    let amount = match item.verdict.judged() {
        Outcome::Allow => POINTS_FOR_CLEAN,
        Outcome::Review | Outcome::Block => 0,
    };
    Holder::Ip.change(item.site, &item.body, amount, now)
}

/// Takes back what an item's earlier label earned, and gives what its new one does.
pub(super) fn for_relabelling(
    before: &Item,
    after: &Item,
    now: Timestamp,
) -> Vec<ReputationChange> {
    let mut changes = Vec::new();
    if let Some(label) = before.label {
        changes.extend(for_all_holders(before, -points_for(label), now));
    }
    if let Some(label) = after.label {
        changes.extend(for_all_holders(after, points_for(label), now));
    }
    changes
}

fn points_for(label: Label) -> i64 {
    match label {
        Label::Spam => POINTS_FOR_SPAM,
        Label::Ham => POINTS_FOR_APPROVED,
    }
}

/// The same amount for everyone behind the text that the label is about.
fn for_all_holders(item: &Item, amount: i64, now: Timestamp) -> Vec<ReputationChange> {
    Holder::ALL
        .into_iter()
        .filter_map(|holder| holder.change(item.site, item.labelled_body(), amount, now))
        .collect()
}

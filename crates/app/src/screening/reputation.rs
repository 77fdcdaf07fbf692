//! What addresses, mail addresses and authors earn, and what that says about their next submission.

use std::net::IpAddr;

use sluicegate_engine::{Analysis, Finding, Outcome, SignalId, Submission, canonical_email};
use sluicegate_store::{Item, LabelColumn, ReputationChange, Timestamp};

use super::rate::network_of;
use crate::{App, Result, Site, secret};

const CLEAN: i64 = 5;
const APPROVED: i64 = 10;
const SPAM: i64 = -20;
const FULL_TRUST: i64 = 3 * APPROVED;

const FREE_PROVIDERS: &[&str] = &[
    "gmail.com",
    "yahoo.com",
    "ymail.com",
    "hotmail.com",
    "outlook.com",
    "live.com",
    "msn.com",
    "aol.com",
    "icloud.com",
    "me.com",
    "proton.me",
    "protonmail.com",
    "gmx.com",
    "gmx.de",
    "gmx.net",
    "web.de",
    "mail.com",
    "mail.ru",
    "yandex.com",
    "yandex.ru",
    "zoho.com",
    "qq.com",
    "163.com",
    "126.com",
    "naver.com",
    "orange.fr",
    "free.fr",
    "libero.it",
    "wp.pl",
    "seznam.cz",
    "tutanota.com",
    "hotmail.co.uk",
    "yahoo.co.uk",
    "rediffmail.com",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    Address,
    Email,
    Author,
}

impl Holder {
    pub const ALL: [Self; 3] = [Self::Address, Self::Email, Self::Author];

    /// A hash that stands for this holder of the submission, if it has one.
    pub fn subject(self, submission: &Submission) -> Option<String> {
        let (tag, value) = match self {
            Self::Address => (
                "address",
                submission
                    .ip()
                    .filter(|&ip| is_public(ip))
                    .map(network_of)?,
            ),
            Self::Email => ("email", canonical_email(&submission.author.email)?),
            Self::Author => (
                "author",
                Some(submission.author.id.clone()).filter(|id| !id.is_empty())?,
            ),
        };
        Some(secret::hash(&[tag, &value])[..32].to_owned())
    }

    /// Addresses change hands; people stay who they are for longer.
    fn idle_days(self) -> i64 {
        if self == Self::Address { 30 } else { 365 }
    }

    fn change(self, site: i64, submission: &Submission, amount: i64) -> Option<ReputationChange> {
        let expires_at = Timestamp::now().add_days(self.idle_days());
        Some(ReputationChange {
            site,
            subject: self.subject(submission)?,
            amount,
            expires_at,
        })
    }
}

/// Behind a misconfigured proxy or an anonymiser, everyone shares one of the others.
pub(crate) fn is_public(ip: IpAddr) -> bool {
    match ip {
        IpAddr::V4(ip) => {
            let carrier_grade = ip.octets()[0] == 100 && ip.octets()[1] & 0xc0 == 64;
            !(ip.is_loopback()
                || ip.is_private()
                || ip.is_link_local()
                || ip.is_unspecified()
                || carrier_grade)
        }
        IpAddr::V6(ip) => {
            !(ip.is_loopback()
                || ip.is_unspecified()
                || ip.is_unique_local()
                || ip.is_unicast_link_local())
        }
    }
}

pub(crate) fn is_free_provider(domain: &str) -> bool {
    FREE_PROVIDERS.contains(&domain)
}

/// A clean submission earns a little; any other keeps the record from lapsing.
pub(super) fn for_new(item: &Item) -> Option<ReputationChange> {
    Holder::Address.change(
        item.site,
        &item.body,
        if item.verdict.judged() == Outcome::Allow {
            CLEAN
        } else {
            0
        },
    )
}

/// What a label earns for whoever sent the labelled text; with `sign` -1, what taking it back costs.
pub(crate) fn for_label(item: &Item, sign: i64) -> impl Iterator<Item = ReputationChange> {
    let amount = item.label.map(|label| {
        sign * if label == LabelColumn::Spam {
            SPAM
        } else {
            APPROVED
        }
    });
    let body = item.extras.labelled_body.as_ref().unwrap_or(&item.body);
    Holder::ALL
        .into_iter()
        .filter_map(move |holder| holder.change(item.site, body, amount?))
}

impl App {
    async fn standing(&self, site: &Site, holder: Holder, submission: &Submission) -> Result<i64> {
        let Some(subject) = holder.subject(submission) else {
            return Ok(0);
        };
        Ok(self
            .reputations
            .get(
                (site.id, subject.clone()),
                self.store.reputation(site.id, &subject, Timestamp::now()),
            )
            .await?)
    }

    pub(crate) fn forget_cached(&self, changes: &[ReputationChange]) {
        changes.iter().for_each(|change| {
            self.reputations
                .invalidate(&(change.site, change.subject.clone()))
        });
    }

    pub(super) async fn has_poor_address(
        &self,
        site: &Site,
        submission: &Submission,
    ) -> Result<bool> {
        Ok(self.standing(site, Holder::Address, submission).await? < 0)
    }

    pub(super) async fn judge_reputation(
        &self,
        site: &Site,
        analysis: &mut Analysis<'_>,
    ) -> Result<()> {
        let submission = analysis.submission();
        let address = self.standing(site, Holder::Address, submission).await?;
        if address != 0 {
            // A good score is cheap to earn, and so is worth little.
            let strength = -address as f32 / if address < 0 { 100.0 } else { 600.0 };
            let finding = Finding::new(
                SignalId::AddressRecord,
                format!("the address stands at {address}"),
            );
            analysis.add(finding.with_strength(strength));
        }
        // Anyone can type a mail address, so a good record lends it nothing.
        if self.standing(site, Holder::Email, submission).await? < 0 {
            analysis.add(Finding::new(
                SignalId::SpamEmail,
                "the mail address was on confirmed spam",
            ));
        }
        if canonical_email(&submission.author.email)
            .is_some_and(|email| email.rsplit('@').next().is_some_and(is_free_provider))
        {
            analysis.add(Finding::new(SignalId::FreeEmail, "a free mail provider"));
        }
        let trust = self.standing(site, Holder::Author, submission).await?;
        if trust > 0 {
            let finding = Finding::new(
                SignalId::TrustedAuthor,
                format!("the author stands at {trust}"),
            );
            analysis.add(finding.with_strength(trust.min(FULL_TRUST) as f32 / FULL_TRUST as f32));
        }
        Ok(())
    }
}

//! What the records of an IP address, a mail address and an author say about their next submission.

use sluicegate_engine::{Analysis, Finding, SignalId, Submission, canonical_email};

use crate::app::App;
use crate::ledger::reputation::{Holder, POINTS_FOR_APPROVED, POINTS_FOR_SPAM, standing};
use crate::site::Site;
use crate::support::Result;
use crate::support::net::is_free_mail_domain;

/// An IP address that stands this far below zero counts in full against a submission.
const POINTS_FOR_FULL_SUSPICION: f32 = 100.0;
/// A good score is cheap for an IP address to earn, so even the best counts for only a sixth.
const POINTS_FOR_FULL_CREDIT: f32 = 600.0;
/// An author is fully trusted after three approvals.
const POINTS_FOR_FULL_TRUST: i64 = 3 * POINTS_FOR_APPROVED;
/// One spam label may be a mistake. Repeated ones count enough to hold a submission by themselves.
const STRENGTH_OF_REPEATED_SPAM: f32 = 2.0;

/// Adds the findings that come from reputations.
pub(super) async fn judge(app: &App, site: &Site, analysis: &mut Analysis<'_>) -> Result<()> {
    let submission = analysis.submission();
    let score_of = |holder| standing(&app.ledger, site.id, holder, submission);

    let ip_score = score_of(Holder::Ip).await?;
    if ip_score != 0 {
        analysis.add(ip_finding(ip_score));
    }

    // Anyone can type a mail address, so a good record lends it nothing.
    let email_score = score_of(Holder::Email).await?;
    if email_score < 0 {
        analysis.add(spam_email_finding(email_score));
    }
    if has_free_mailbox(submission) {
        analysis.add(Finding::new(SignalId::FreeEmail, "a free mail provider"));
    }

    if let Some(trust) = trust_in_author(app, site, submission).await? {
        analysis.add(trust);
    }
    Ok(())
}

/// What the author's approvals say for a submission, if anything.
pub(crate) async fn trust_in_author(
    app: &App,
    site: &Site,
    submission: &Submission,
) -> Result<Option<Finding>> {
    let score = standing(&app.ledger, site.id, Holder::Author, submission).await?;
    Ok((score > 0).then(|| trust_finding(score)))
}

/// A good score gives a negative strength, which speaks for the submission.
fn ip_finding(score: i64) -> Finding {
    let scale = if score < 0 {
        POINTS_FOR_FULL_SUSPICION
    } else {
        POINTS_FOR_FULL_CREDIT
    };

    let evidence = format!("the address stands at {score}");
    Finding::new(SignalId::AddressRecord, evidence).with_strength(-score as f32 / scale)
}

fn spam_email_finding(score: i64) -> Finding {
    // Only a second label takes a score below what one label costs.
    if score < POINTS_FOR_SPAM {
        let evidence = "the mail address was on confirmed spam more than once";
        Finding::new(SignalId::SpamEmail, evidence).with_strength(STRENGTH_OF_REPEATED_SPAM)
    } else {
        let evidence = "the mail address was on confirmed spam";
        Finding::new(SignalId::SpamEmail, evidence)
    }
}

fn trust_finding(score: i64) -> Finding {
    let strength = score.min(POINTS_FOR_FULL_TRUST) as f32 / POINTS_FOR_FULL_TRUST as f32;

    let evidence = format!("the author stands at {score}");
    Finding::new(SignalId::TrustedAuthor, evidence).with_strength(strength)
}

fn has_free_mailbox(submission: &Submission) -> bool {
    let Some(email) = canonical_email(&submission.author.email) else {
        return false;
    };
    email
        .rsplit_once('@')
        .is_some_and(|(_, domain)| is_free_mail_domain(domain))
}

//! The reputation that linked domains earn from a site's decisions.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::lesson::Tally;
use crate::analysis::Analysis;
use crate::document::Document;
use crate::lexicon::Standing;
use crate::signal::{Finding, SignalId, quote};
use crate::submission::Label;
use crate::text::Link;

/// A spam domain was in more than this many spam submissions for each approved one.
const SPAM_RATIO: u32 = 10;
/// A trusted domain was in more than this many approved submissions for each spam one.
const TRUST_RATIO: u32 = 2;
/// The strength of a record that rests on one decision.
const SINGLE_DECISION_STRENGTH: f32 = 0.6;

fn hash(domain: &str) -> u64 {
    xxh3_64(domain.as_bytes())
}

/// The domains whose records a decision on this submission adds to. Spam is held against only
/// those that it promotes.
pub(super) fn hashes_to_record(analysis: &Analysis, label: Label) -> Box<[u64]> {
    let document = &analysis.document;
    let mut domains = analysis.little_known_domains();

    if label.is_spam() {
        let is_promoted = document.promotion_test();
        domains.retain(|&domain| {
            let mut links = document.links();
            links.any(|link| link.domain() == domain && is_promoted(link))
        });
    }
    domains.into_iter().map(hash).collect()
}

#[derive(Debug, Default)]
pub(super) struct DomainRecords {
    /// By each domain's [`hash()`].
    tallies: HashMap<u64, Tally>,
}

impl DomainRecords {
    /// Counts a decision on a submission that linked to these domains.
    pub fn record(&mut self, domain_hashes: &[u64], label: Label) {
        for &hash in domain_hashes {
            self.tallies.entry(hash).or_default().add(label);
        }
    }

    pub fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let domains = analysis.little_known_domains();
        self.spam_domain(&domains, &analysis.document)
            .or_else(|| self.trusted_domain(&domains, &analysis.document))
    }

    /// One bad domain is enough. The worst is named.
    fn spam_domain(&self, domains: &[&str], document: &Document) -> Option<Finding> {
        let (domain, tally) = self
            .records(domains, document)
            .filter(|(_, tally)| tally.spam > tally.honest * SPAM_RATIO)
            .max_by_key(|(_, tally)| tally.spam)?;

        let submissions = count_submissions(tally.spam);
        let evidence = format!("{} was in {submissions} marked as spam", quote(domain));
        Some(Finding::new(SignalId::SpamDomain, evidence).with_strength(strength(tally.spam)))
    }

    /// Every domain must be trusted. The one with the fewest approvals is named.
    fn trusted_domain(&self, domains: &[&str], document: &Document) -> Option<Finding> {
        let records = || self.records(domains, document);
        let (domain, tally) = records().min_by_key(|(_, tally)| tally.honest)?;
        if !records().all(|(_, tally)| tally.honest > tally.spam * TRUST_RATIO) {
            return None;
        }

        // A trusted website must not vouch for a link beside it that can have no record, such as
        // one through a shortener.
        let is_accounted_for =
            |link: &Link| link.standing == Standing::WellKnown || domains.contains(&link.domain());
        if !document.links().all(is_accounted_for) {
            return None;
        }

        let submissions = count_submissions(tally.honest);
        let evidence = format!("{} was in {submissions} approved", quote(domain));
        Some(Finding::new(SignalId::TrustedDomain, evidence).with_strength(strength(tally.honest)))
    }

    /// Each domain with its tally, leaving out the site that holds the form.
    fn records<'a>(
        &self,
        domains: &[&'a str],
        document: &Document,
    ) -> impl Iterator<Item = (&'a str, Tally)> {
        let own_site = document.page.as_ref().map(Link::domain);
        domains
            .iter()
            .filter(move |&&domain| Some(domain) != own_site)
            .map(|&domain| (domain, self.tally(domain)))
    }

    fn tally(&self, domain: &str) -> Tally {
        self.tallies.get(&hash(domain)).copied().unwrap_or_default()
    }
}

fn strength(decisions: u32) -> f32 {
    if decisions > 1 {
        1.0
    } else {
        SINGLE_DECISION_STRENGTH
    }
}

fn count_submissions(count: u32) -> String {
    if count == 1 {
        "1 submission".to_owned()
    } else {
        format!("{count} submissions")
    }
}

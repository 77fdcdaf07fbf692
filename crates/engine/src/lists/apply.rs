//! What the allow and deny lists do to a submission and to its findings.

use super::entry::{List, ListEntry};
use super::matcher::Matcher;
use crate::document::Document;
use crate::policy::{InvalidPolicy, Profile};
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Link, Text};

/// The signals that allowing a mail address silences.
const EMAIL_SIGNALS: [SignalId; 4] = [
    SignalId::DisposableEmail,
    SignalId::InvalidEmail,
    SignalId::NumericEmail,
    SignalId::PlaceholderEmail,
];

#[derive(Debug, Default)]
pub(crate) struct Lists {
    allowed: Matcher,
    denied: Matcher,
}

impl Lists {
    /// Compiles both lists.
    ///
    /// # Errors
    ///
    /// Fails if an entry's value is not valid for its type.
    pub fn new(entries: &[ListEntry]) -> Result<Self, InvalidPolicy> {
        let entries_on = |list| entries.iter().filter(move |entry| entry.list == list);

        Ok(Self {
            allowed: Matcher::new(entries_on(List::Allow))?,
            denied: Matcher::new(entries_on(List::Deny))?,
        })
    }

    pub fn pattern_weight(&self) -> usize {
        let allowed = self.allowed.patterns.weight();
        allowed.saturating_add(self.denied.patterns.weight())
    }

    /// Takes allowed names and links out of the document, so that nothing is raised by them.
    pub fn remove_allowed(&self, document: &mut Document) {
        if self.allowed.has_name(&document.author_name) {
            document.author_name = Text::default();
        }
        if document.profile == Profile::Name && self.allowed.has_name(&document.title) {
            document.title = Text::default();
        }

        for text in document.texts_mut() {
            text.links.retain(|link| !self.allows_link(link));
        }
        document.url.take_if(|link| self.allows_link(link));
        document.author_url.take_if(|link| self.allows_link(link));
    }

    /// A narrower deny entry still counts under an allowed domain.
    fn allows_link(&self, link: &Link) -> bool {
        self.allowed.domain_entry(link).is_some() && self.denied.domain_entry(link).is_none()
    }

    /// Has the rules pass over allowed phrases and patterns, as they do over code.
    pub fn excuse_allowed(&self, document: &mut Document) {
        for text in document.texts_mut() {
            let ranges = self.allowed.matching_ranges(text);
            text.excuse(ranges);
        }
    }

    /// Adds the lists' own findings to those of the rules, and takes out those that they overrule.
    pub fn check(&self, document: &Document, findings: &mut Vec<Finding>) {
        self.check_allowed(document, findings);
        self.check_denied(document, findings);
    }

    fn check_allowed(&self, document: &Document, findings: &mut Vec<Finding>) {
        if self.allowed.match_email(document).is_some() {
            findings.retain(|finding| !EMAIL_SIGNALS.contains(&finding.id));
        }

        if let Some(evidence) = self.allowed.match_identity(document) {
            findings.push(Finding::new(SignalId::Allowed, evidence));
        }
    }

    fn check_denied(&self, document: &Document, findings: &mut Vec<Finding>) {
        let denied = &self.denied;

        let evidence = denied
            .match_identity(document)
            .or_else(|| denied.match_email(document))
            .or_else(|| denied.match_text(document));
        if let Some(evidence) = evidence {
            findings.push(Finding::new(SignalId::Denied, evidence));
        }

        let domain_entry = document
            .all_links()
            .find_map(|link| denied.domain_entry(link))
            .or_else(|| {
                document
                    .texts()
                    .find_map(|text| denied.named_domain_entry(text))
            });
        if let Some(entry) = domain_entry {
            // The site's own entry takes the place of a built-in one.
            findings.retain(|finding| finding.id != SignalId::KnownSpamDomain);

            let evidence = quote(&entry.host_and_path());
            findings.push(Finding::new(SignalId::KnownSpamDomain, evidence));
        }
    }
}

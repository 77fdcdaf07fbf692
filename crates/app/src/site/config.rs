//! One version of a site's policy, settings and lists, ready for use.

use std::collections::BTreeMap;

use sluicegate_engine::{Analysis, Engine, Kind, Submission};
use sluicegate_store::{SiteRecord, Timestamp};

use crate::outside::Terms;
use crate::settings::{Settings, StoredSettings};
use crate::support::off_thread;

/// The kind that stands in for one which an operator has removed.
const FALLBACK_KIND: &str = "comment";

/// A site's configuration. It never changes: a request keeps the one that it started with.
pub struct SiteConfig {
    pub record: SiteRecord,
    /// Compiled from the policy and the lists.
    pub engine: Engine,
    pub(crate) stored: StoredSettings,
    /// When the first list entry expires, after which the engine must be compiled again.
    pub(crate) stale_at: Option<Timestamp>,
}

impl SiteConfig {
    pub fn settings(&self) -> &Settings {
        &self.stored.settings
    }

    /// Whether verdicts are only recorded, and everything is allowed.
    pub fn is_shadow(&self) -> bool {
        self.record.policy.shadow
    }

    pub fn has_kind(&self, name: &str) -> bool {
        self.engine.kinds().contains_key(name)
    }

    /// A stored item's kind, or a comment's if its own has been removed since.
    pub(crate) fn kind(&self, name: &str) -> &Kind {
        let kinds = self.engine.kinds();
        kinds
            .get(name)
            .or_else(|| kinds.get(FALLBACK_KIND))
            .expect("a policy cannot remove a built-in kind")
    }

    /// The kinds that are told to start from another, each with that other. This is all of the
    /// configuration that a lesson depends on.
    pub(crate) fn kind_bases(&self) -> BTreeMap<String, String> {
        let kinds = self.record.policy.kinds.iter();
        kinds
            .filter_map(|(name, settings)| Some((name.clone(), settings.like.clone()?)))
            .collect()
    }

    pub(crate) fn provider_terms(&self) -> Terms {
        Terms {
            deadline: self.settings().providers.deadline(),
            version: self.record.version,
        }
    }
}

/// Whether analysing a submission may take more than a few milliseconds.
pub(super) fn is_slow(engine: &Engine, submission: &Submission) -> bool {
    const MAX_QUICK_BYTES: usize = 64 << 10;
    const MAX_QUICK_PATTERN_STEPS: usize = 5_000_000;

    let author = &submission.author;
    let texts = [&submission.title, &submission.content, &author.name];
    let bytes: usize = texts
        .into_iter()
        .chain(submission.fields.values())
        .map(String::len)
        .sum();

    let pattern_steps = bytes.saturating_mul(engine.pattern_weight());
    bytes > MAX_QUICK_BYTES || pattern_steps > MAX_QUICK_PATTERN_STEPS
}

/// Analyses a stored submission and hands the analysis to `read`. One whose kind has been removed
/// is read as a comment.
///
/// The result is `None` if the submission has nothing to judge, as a tombstone has not. This takes
/// a closure because the analysis may borrow from a copy that is made here.
pub(crate) fn analyse_stored<T>(
    engine: &Engine,
    body: &Submission,
    read: impl FnOnce(Analysis) -> T,
) -> Option<T> {
    let is_slow = is_slow(engine, body);
    if engine.kinds().contains_key(body.kind()) {
        return off_thread(is_slow, || engine.analyse(body)).ok().map(read);
    }

    let mut as_comment = body.clone();
    as_comment.kind = FALLBACK_KIND.to_owned();
    off_thread(is_slow, || engine.analyse(&as_comment))
        .ok()
        .map(read)
}

//! What a site's moderators have decided, and all that follows from it.

use foldhash::HashMap;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::index::Index;
use super::learner::{Features, Learner};
use super::sketch::Sketch;
use crate::analysis::Analysis;
use crate::model::limit;
use crate::policy::{BASE_LOG_ODDS, capped_signals};
use crate::signal::{Finding, SignalId, quote};
use crate::submission::Label;

/// How many of a site's latest decisions it learns from.
pub const MAX_LESSONS: usize = 10_000;
/// Further copies of one text teach the classifier nothing, so that a campaign cannot swing it.
const MOST_COPIES: usize = 3;
/// Confirmed spam is matched for this long: 180 days.
const CAMPAIGN_SECONDS: i64 = 180 * 86_400;

/// What one decision teaches. It holds hashes and no text.
#[derive(Clone, Debug)]
pub struct Lesson {
    label: Label,
    at: i64,
    features: Features,
    log_odds: f32,
    sketch: Option<Sketch>,
    exact: u64,
    domains: Box<[u64]>,
}

impl Lesson {
    /// `at` is when the person decided, in Unix seconds.
    pub fn new(analysis: &Analysis, label: Label, at: i64) -> Self {
        let own = &analysis.findings[..analysis.own_findings];
        let rules = own
            .iter()
            .filter(|finding| finding.id != SignalId::TextModel)
            .cloned()
            .collect();
        let rules: f64 = capped_signals(rules, analysis.kind())
            .iter()
            .map(|signal| signal.weight)
            .sum();
        Self {
            features: Features::of(&analysis.tokens),
            log_odds: (BASE_LOG_ODDS + rules) as f32 + analysis.estimate,
            sketch: analysis.sketch(),
            exact: exact_hash(analysis),
            domains: analysis
                .little_known_domains()
                .iter()
                .map(|domain| xxh3_64(domain.as_bytes()))
                .collect(),
            label,
            at,
        }
    }
}

/// Changes with anything that a reader of the submission would see.
fn exact_hash(analysis: &Analysis) -> u64 {
    let submission = analysis.submission();
    let mut hasher = Xxh3::new();
    let shown = [
        &submission.title,
        &submission.content,
        &submission.url,
        &submission.author.name,
        &submission.author.url,
    ];
    for field in shown.into_iter().chain(submission.fields.values()) {
        hasher.update(field.trim().as_bytes());
        hasher.update(&[0xff]);
    }
    hasher.update(submission.kind().as_bytes());
    hasher.digest()
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    spam: u32,
    honest: u32,
}

impl Tally {
    fn count(&mut self, label: Label) {
        *(if label.is_spam() {
            &mut self.spam
        } else {
            &mut self.honest
        }) += 1;
    }
}

/// The state that follows from a list of lessons, in order.
#[derive(Debug)]
pub(super) struct Taught {
    count: usize,
    learner: Learner,
    decided: Index<(Label, i64)>,
    exact: HashMap<u64, (Tally, Label)>,
    domains: HashMap<u64, Tally>,
}

impl Default for Taught {
    fn default() -> Self {
        let (learner, exact, domains) = Default::default();
        Self {
            count: 0,
            decided: Index::new(MAX_LESSONS * 5 / 4),
            learner,
            exact,
            domains,
        }
    }
}

impl Taught {
    /// Returns whether the lesson was more than another copy.
    pub fn apply(&mut self, lesson: &Lesson) -> bool {
        let &Lesson { label, at, .. } = lesson;
        self.count += 1;
        let (same, latest) = self
            .exact
            .entry(lesson.exact)
            .or_insert((Tally::default(), label));
        let repeats = if label.is_spam() {
            same.spam
        } else {
            same.honest
        };
        same.count(label);
        *latest = label;
        let copies = lesson
            .sketch
            .map(|sketch| self.decided.copies(&sketch))
            .unwrap_or_default();
        let copies = copies
            .iter()
            .filter(|(_, (other, _))| *other == label)
            .count();
        let is_news = copies.max(repeats as usize) < MOST_COPIES;
        if is_news {
            self.learner.learn(&lesson.features, lesson.log_odds, label);
        }
        for &domain in &lesson.domains {
            self.domains.entry(domain).or_default().count(label);
        }
        if let Some(sketch) = lesson.sketch {
            self.decided.insert(sketch, (label, at));
        }
        is_news
    }

    pub fn findings(&self, analysis: &Analysis, now: i64) -> [Option<Finding>; 3] {
        if self.count == 0 {
            return Default::default();
        }
        [
            self.correction(analysis),
            self.precedent(analysis, now),
            self.domain_record(analysis),
        ]
    }

    fn correction(&self, analysis: &Analysis) -> Option<Finding> {
        let correction = self.learner.correction(&Features::of(&analysis.tokens));
        let (estimate, profile) = (analysis.estimate, analysis.document.profile);
        // Suspicion must first outweigh all of the model's trust, not only the part that its floor lets show.
        let raised = limit(estimate + correction, profile) - limit(estimate, profile);
        let strength = if correction > 0.0 { raised } else { correction };
        let like = if strength > 0.0 {
            "like spam"
        } else {
            "like honest text"
        };
        let plural = if self.count == 1 { "" } else { "s" };
        let evidence = || format!("{like} on this site, after {} decision{plural}", self.count);
        (strength.abs() >= 0.05)
            .then(|| Finding::new(SignalId::Learned, evidence()).with_strength(strength))
    }

    fn precedent(&self, analysis: &Analysis, now: i64) -> Option<Finding> {
        let document = &analysis.document;
        let has_text = document.texts().any(|text| !text.visible.is_empty());
        if has_text
            && self
                .exact
                .get(&exact_hash(analysis))
                .is_some_and(|&(_, latest)| latest == Label::Ham)
        {
            return Some(Finding::new(
                SignalId::KnownHonest,
                "a moderator approved the same submission",
            ));
        }
        let mut copies = self.decided.copies(&analysis.sketch()?);
        copies.retain(|(_, (_, at))| now.saturating_sub(*at) <= CAMPAIGN_SECONDS);
        let (likeness, _) = copies
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.1.cmp(&b.1.1)))
            .filter(|(_, (label, _))| label.is_spam())?;
        let evidence = format!(
            "{:.0}% alike to a submission marked as spam",
            likeness * 100.0
        );
        Some(Finding::new(SignalId::KnownSpam, evidence))
    }

    fn domain_record(&self, analysis: &Analysis) -> Option<Finding> {
        let own_site = analysis.document.page.as_ref().map(|page| page.domain());
        let domains = analysis.little_known_domains();
        let record = |domain: &&str| {
            self.domains
                .get(&xxh3_64(domain.as_bytes()))
                .copied()
                .unwrap_or_default()
        };
        let records = || {
            domains
                .iter()
                .filter(|&&domain| Some(domain) != own_site)
                .map(|domain| (*domain, record(domain)))
        };
        let spammy = records()
            .filter(|(_, tally)| tally.spam > tally.honest * 10)
            .max_by_key(|(_, tally)| tally.spam);
        if let Some((domain, tally)) = spammy {
            let evidence = format!(
                "{} was in {} marked as spam",
                quote(domain),
                submissions(tally.spam)
            );
            return Some(
                Finding::new(SignalId::SpamDomain, evidence).with_strength(if tally.spam > 1 {
                    1.0
                } else {
                    0.6
                }),
            );
        }
        // A trusted website must not vouch for another link beside it.
        let vouched = |link: &crate::text::Link| {
            link.standing == crate::lexicon::Standing::WellKnown || domains.contains(&link.domain())
        };
        let (domain, tally) = records().min_by_key(|(_, tally)| tally.honest)?;
        let trusted = tally.honest > 0 && records().all(|(_, tally)| tally.honest > tally.spam * 2);
        (trusted && analysis.document.links().all(vouched)).then(|| {
            let evidence = format!(
                "{} was in {} approved",
                quote(domain),
                submissions(tally.honest)
            );
            Finding::new(SignalId::TrustedDomain, evidence).with_strength(if tally.honest > 1 {
                1.0
            } else {
                0.6
            })
        })
    }
}

fn submissions(count: u32) -> String {
    if count == 1 {
        "1 submission".to_owned()
    } else {
        format!("{count} submissions")
    }
}

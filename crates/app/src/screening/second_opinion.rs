//! Asks outside services about a submission whose verdict is still open.

use futures_util::future::join_all;
use sluicegate_engine::{Analysis, Outcome, SignalId, Verdict};

use super::forms;
use crate::app::App;
use crate::outside::Terms;
use crate::settings::Ask;
use crate::site::{Site, SiteConfig};

/// Below this share of the review threshold, a submission is plainly fine.
const MIN_SHARE_OF_THRESHOLD: f64 = 0.3;
/// From this score it is plainly not.
const CERTAIN_SCORE: f64 = 0.99;

/// Asks every service that is due, all at once. One that fails is noted as skipped.
pub(super) async fn gather(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    analysis: &mut Analysis<'_>,
) {
    let submission = analysis.submission();
    let now = app.clock.now();
    let form_open_for = forms::open_time(config, submission, now);
    let mut opinions = app
        .outside
        .second_opinions(config.settings(), form_open_for, now);
    // One with nothing to go on is left out here, so that its silence does not close its breaker.
    opinions.retain(|opinion| opinion.provider.can_judge(submission));
    if opinions.is_empty() {
        return;
    }

    let verdict = analysis.verdict();
    if is_decided(analysis, &verdict) {
        return;
    }
    if !is_in_doubt(analysis, &verdict) {
        opinions.retain(|opinion| opinion.ask == Ask::Always);
    }

    let mut questions = Vec::new();
    for opinion in &opinions {
        let provider = opinion.provider.as_ref();
        let terms = Terms {
            deadline: opinion.deadline,
            ..config.provider_terms()
        };
        questions.push(site.breakers.ask(provider, submission, terms));
    }
    let answers = join_all(questions).await;

    for (opinion, answer) in opinions.iter().zip(answers) {
        if let Some((id, message)) = opinion.provider.warning() {
            site.note_trouble(id, message, now);
        }
        match answer {
            Ok(Some(finding)) => analysis.add(finding),
            Ok(None) => {}
            Err(cause) => analysis.skip(opinion.provider.name(), cause.to_string()),
        }
    }
}

/// Whether it is blocked, or a person has vouched for it. No service may overturn either.
fn is_decided(analysis: &Analysis, verdict: &Verdict) -> bool {
    let is_vouched_for = analysis.has(SignalId::Allowed) || analysis.has(SignalId::KnownHonest);
    is_vouched_for || verdict.judged() == Outcome::Block
}

fn is_in_doubt(analysis: &Analysis, verdict: &Verdict) -> bool {
    let min_score = analysis.kind().review_threshold * MIN_SHARE_OF_THRESHOLD;
    (min_score..CERTAIN_SCORE).contains(&verdict.score)
}

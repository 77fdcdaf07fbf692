//! Asks outside services about a submission whose verdict is in doubt.

use futures_util::future::join_all;
use sluicegate_engine::{Analysis, Outcome, SignalId};

use crate::app::App;
use crate::site::{Site, SiteConfig};

/// Below this share of the review threshold, a submission is plainly fine.
const MIN_SHARE_OF_THRESHOLD: f64 = 0.3;
/// From this score it is plainly not.
const CERTAIN_SCORE: f64 = 0.99;

/// Asks every configured service at once. One that fails is noted as skipped.
pub(super) async fn ask_if_in_doubt(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    analysis: &mut Analysis<'_>,
) {
    let submission = analysis.submission();
    let now = app.clock.now();
    let mut providers = app.outside.second_opinions(config.settings(), now);
    // One with nothing to go on is left out here, so that its silence does not close its breaker.
    providers.retain(|provider| provider.can_judge(submission));
    if providers.is_empty() || !is_in_doubt(analysis) {
        return;
    }

    let terms = config.provider_terms();
    let mut questions = Vec::new();
    for provider in &providers {
        questions.push(site.breakers.ask(provider.as_ref(), submission, terms));
    }
    let answers = join_all(questions).await;

    for (provider, answer) in providers.iter().zip(answers) {
        match answer {
            Ok(Some(finding)) => analysis.add(finding),
            Ok(None) => {}
            Err(cause) => analysis.skip(provider.name(), cause.to_string()),
        }
    }
}

fn is_in_doubt(analysis: &Analysis) -> bool {
    let verdict = analysis.verdict();
    let is_vouched_for = analysis.has(SignalId::Allowed) || analysis.has(SignalId::KnownHonest);
    if is_vouched_for || verdict.judged() == Outcome::Block {
        return false;
    }

    let min_score = analysis.kind().review_threshold * MIN_SHARE_OF_THRESHOLD;
    (min_score..CERTAIN_SCORE).contains(&verdict.score)
}

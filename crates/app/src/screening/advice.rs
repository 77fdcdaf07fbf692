//! Plain advice for someone who is still typing.

use std::net::IpAddr;
use std::time::Duration;

use serde::Serialize;
use sluicegate_engine::{SignalId, Submission};
use sluicegate_store::Window;
use utoipa::ToSchema;

use crate::app::App;
use crate::site::Site;
use crate::support::net::network_of;
use crate::support::{Result, limiter};

const MAX_REQUESTS_PER_MINUTE: u32 = 30;

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Advice {
    /// Sentences to show beside the field; empty if all is well.
    pub advice: Vec<&'static str>,
}

/// What a visitor could improve in a draft. Anyone may ask, so nothing that the site has learned
/// goes into it.
pub async fn advise(app: &App, site: &Site, visitor: IpAddr, draft: &Submission) -> Result<Advice> {
    let config = site.config();
    let key = ["advice", &config.record.public_key, &network_of(visitor)];
    let window = Window::new(&key, MAX_REQUESTS_PER_MINUTE, Duration::from_mins(1));
    limiter::admit(&app.counters, &[window]).await?;

    let typed = [&draft.title, &draft.content, &draft.author.name];
    if typed.iter().all(|text| text.trim().is_empty()) {
        return Ok(Advice::default());
    }

    let verdict = site.analyse(&config, draft).await?.into_verdict();
    let mut advice: Vec<&str> = verdict
        .signals
        .iter()
        .filter_map(|signal| advice_for(signal.id))
        .collect();

    // The signals' own order would tell which weighs most.
    advice.sort_unstable();
    advice.dedup();
    Ok(Advice { advice })
}

/// Only what an honest person may do by mistake has advice. Advice on the model, the lists or the
/// phrases would let a spammer try wordings until one passed.
fn advice_for(id: SignalId) -> Option<&'static str> {
    let advice = match id {
        SignalId::NameContainsLink => "Please leave web addresses out of the name.",
        SignalId::PlaceholderName => "That looks like a placeholder. Please use the real name.",
        SignalId::NameDigits => "Long numbers make a name look automated.",
        SignalId::SuspiciousName => {
            "That name reads like an advertisement. A plainer one may do better."
        }
        SignalId::Emoji | SignalId::Symbols => "Please use fewer emoji and symbols.",
        SignalId::ExcessiveCaps => "Please avoid writing in capitals.",
        SignalId::ExcessiveLinks => "That is a lot of links. Please keep the ones that matter.",
        SignalId::Shortener => "Please use the full address instead of a shortened link.",
        SignalId::KeywordStuffing | SignalId::RepeatedWords => {
            "Some words are repeated many times."
        }
        SignalId::ScriptInjection => "Please put code between backticks.",
        _ => return None,
    };
    Some(advice)
}

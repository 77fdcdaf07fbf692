//! Plain advice for someone who is still typing.

use std::net::IpAddr;
use std::time::Duration;

use serde::Serialize;
use sluicegate_engine::{SignalId, Submission};
use sluicegate_store::Window;
use utoipa::ToSchema;

use super::rate::network_of;
use crate::{App, Result, Site};

const REQUESTS_A_MINUTE: u32 = 30;

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Advice {
    /// Sentences to show beside the field; empty if all is well.
    pub advice: Vec<&'static str>,
}

/// Only what an honest person may do by mistake. The model, the lists and the phrases would make this an oracle.
fn advice_for(id: SignalId) -> Option<&'static str> {
    Some(match id {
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
    })
}

impl App {
    pub async fn advise(&self, site: &Site, visitor: IpAddr, draft: &Submission) -> Result<Advice> {
        let config = site.config();
        let key = ["advice", &config.record.public_key, &network_of(visitor)];
        self.admit(&[Window::new(
            &key,
            REQUESTS_A_MINUTE,
            Duration::from_secs(60),
        )])
        .await?;
        if [&draft.title, &draft.content, &draft.author.name]
            .iter()
            .all(|text| text.trim().is_empty())
        {
            return Ok(Advice::default());
        }
        let verdict = config.engine.check(draft)?;
        let mut advice: Vec<_> = verdict
            .signals
            .iter()
            .filter_map(|signal| advice_for(signal.id))
            .collect();
        // In a fixed order, which says nothing of the weights.
        advice.sort_unstable();
        advice.dedup();
        Ok(Advice { advice })
    }
}

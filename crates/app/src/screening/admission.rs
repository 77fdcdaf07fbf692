//! The guards on the way in: the form's own signals, the challenge and the rate limits.

use std::time::Duration;

use sluicegate_engine::Analysis;
use sluicegate_store::{Admission, Window};

use super::challenge;
use super::forms;
use super::incoming::AtLimit;
use super::rate::Limits;
use crate::app::App;
use crate::site::{Channel, Site, SiteConfig};
use crate::support::{Result, limiter};

/// How many submissions a site stores in an hour although their senders are past a limit.
const MAX_STORED_PAST_LIMITS: u32 = 1000;

/// What a submission used up by getting in.
pub(crate) struct Admitted {
    windows: Vec<Window>,
    /// Those of them that only hold the submissions of a busy page or site.
    crowd_windows: Vec<Window>,
    spent_token: Option<Window>,
    /// Whether it got in although its sender is past a limit.
    pub is_past_limit: bool,
}

impl Admitted {
    /// Stops a blocked submission from counting as a page's traffic, which would let spam have
    /// honest comments held.
    pub(super) async fn leave_crowd(self, app: &App) {
        app.counters.refund(&self.crowd_windows).await;
    }

    /// Gives it all back, for a submission that could not be stored and will be sent again.
    pub(super) async fn refund(self, app: &App) {
        app.counters.refund(&self.windows).await;
        if let Some(token) = self.spent_token {
            app.counters.unspend(token).await;
        }
    }
}

/// Lets a submission in, or fails with a rate limit or a challenge. Its limits are counted, and
/// its form's token is spent, only if it gets in.
pub(crate) async fn admit(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    channel: Channel,
    at_limit: AtLimit,
    analysis: &mut Analysis<'_>,
) -> Result<Admitted> {
    let token = forms::judge(config, channel, app.clock.now(), analysis);
    let mut limits = match at_limit {
        AtLimit::Exempt => Limits::default(),
        _ => Limits::of(config, analysis),
    };

    if channel.shows_challenges
        && let Some(settings) = &config.settings().challenge
    {
        // Nobody is asked to solve a challenge only to be refused.
        let outlook = app.counters.peek(limits.windows()).await;
        refuse_if_full(site, &outlook)?;
        challenge::require_if_due(app, site, config, settings, analysis).await?;
    }

    let admission = app.counters.take(limits.windows()).await;
    limits.judge(&admission, analysis);

    let is_past_limit = admission.retry_after.is_some();
    if is_past_limit && at_limit != AtLimit::Refuse {
        let key = ["past limits", &config.record.public_key];
        let flood = Window::new(&key, MAX_STORED_PAST_LIMITS, Duration::from_hours(1));
        refuse_if_full(site, &app.counters.take(&[flood]).await)?;
        // It was counted in none of them.
        limits = Limits::default();
    } else {
        refuse_if_full(site, &admission)?;
    }

    let mut spent_token = None;
    if let Some(token) = token {
        if app.counters.spend(token).await {
            spent_token = Some(token);
        } else {
            analysis.add(forms::token_reused());
        }
    }

    Ok(Admitted {
        crowd_windows: limits.crowd_windows(),
        windows: limits.into_windows(),
        spent_token,
        is_past_limit,
    })
}

fn refuse_if_full(site: &Site, admission: &Admission) -> Result<()> {
    limiter::check(admission).inspect_err(|_| site.count_rate_limited())
}

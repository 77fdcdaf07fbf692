//! Finds an Akismet client's key. WordPress takes only short ones, so guessing is rate-limited, in
//! a way that lets no guesser lock out a neighbour who shares their address.

use std::net::IpAddr;
use std::time::Duration;

use sluicegate_store::{ApiKey, Role, Window};

use crate::access;
use crate::app::App;
use crate::support::net::network_of;
use crate::support::{Result, limiter};

const MAX_WRONG_KEYS: u32 = 30;
const WRONG_KEY_SPAN: Duration = Duration::from_mins(10);
/// Past that many wrong keys. At this rate, a short key's 48 bits last for ages.
const MAX_TRIES_PER_SECOND: u32 = 10;
/// A longer key cannot be guessed at any rate.
const SHORT_KEY_BYTES: usize = 12;
const KEY_IS_KNOWN_FOR: Duration = Duration::from_hours(30 * 24);

/// The first of the candidates that is a key of the `akismet` role, with its record.
pub(super) async fn find<'a>(
    app: &App,
    candidates: &'a [String],
    from: IpAddr,
) -> Result<Option<(ApiKey, &'a str)>> {
    let network = network_of(from);
    let wrong_keys = [Window::new(
        &["akismet key", &network],
        MAX_WRONG_KEYS,
        WRONG_KEY_SPAN,
    )];
    let tries = [Window::new(
        &["akismet tries", &network],
        MAX_TRIES_PER_SECOND,
        Duration::from_secs(1),
    )];
    let outlook = app.counters.peek(&wrong_keys).await;
    let is_guessing = outlook.retry_after.is_some();

    for key in candidates {
        let is_short = key.len() == SHORT_KEY_BYTES;
        let used_here = Window::new(&["akismet used", &network, key], 1, KEY_IS_KNOWN_FOR);
        if is_guessing && is_short && !app.counters.is_spent(used_here).await {
            limiter::admit(&app.counters, &tries).await?;
        }

        if let Some(record) = access::find_key(app, key).await?
            && record.role == Role::Akismet
        {
            if is_short {
                app.counters.spend(used_here).await;
            }
            return Ok(Some((record, key)));
        }
    }

    limiter::check(&outlook)?;
    app.counters.take(&wrong_keys).await;
    Ok(None)
}

//! The limits on guessing passwords, from which whoever has signed in before is spared.

use std::net::IpAddr;
use std::time::Duration;

use sluicegate_store::{User, Window};

use crate::app::App;
use crate::support::net::network_of;
use crate::support::secret;

const ATTEMPT_SPAN: Duration = Duration::from_mins(15);
const MAX_ATTEMPTS_BY_NAME_AND_NETWORK: u32 = 5;
const MAX_ATTEMPTS_BY_NETWORK: u32 = 30;
/// Strangers can use this one up, so it applies only to strangers.
const MAX_ATTEMPTS_BY_NAME: u32 = 100;
const NETWORK_IS_KNOWN_FOR: Duration = Duration::from_hours(30 * 24);

/// Where an attempt comes from.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub ip: IpAddr,
    /// What the browser was given at an earlier sign-in, if anything.
    pub device_token: Option<&'a str>,
}

/// Shows that a browser has signed in as this user. It grants nothing but attempts of its own, and
/// lapses with the password.
pub(super) fn device_token(user: &User) -> String {
    secret::hash(&["device", &user.password_hash])
}

/// The windows in which an attempt to sign in as one of `users`, who are called `name`, counts.
pub(super) async fn windows(
    app: &App,
    name: &str,
    users: &[User],
    from: Origin<'_>,
) -> Vec<Window> {
    let window = |key: &[&str], limit| Window::new(key, limit, ATTEMPT_SPAN);

    if let Some(token) = from.device_token
        && users.iter().any(|user| device_token(user) == token)
    {
        return vec![window(
            &["sign-in on", token],
            MAX_ATTEMPTS_BY_NAME_AND_NETWORK,
        )];
    }

    let network = network_of(from.ip);
    let mut windows = vec![
        window(
            &["sign-in", name, &network],
            MAX_ATTEMPTS_BY_NAME_AND_NETWORK,
        ),
        window(&["sign-in from", &network], MAX_ATTEMPTS_BY_NETWORK),
    ];
    if !app.counters.is_spent(known_network(name, from.ip)).await {
        windows.push(window(&["sign-in as", name], MAX_ATTEMPTS_BY_NAME));
    }
    windows
}

pub(super) async fn note_success(app: &App, name: &str, from: Origin<'_>) {
    app.counters.spend(known_network(name, from.ip)).await;
}

fn known_network(name: &str, ip: IpAddr) -> Window {
    Window::new(
        &["signed in", name, &network_of(ip)],
        1,
        NETWORK_IS_KNOWN_FOR,
    )
}

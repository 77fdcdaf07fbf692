//! `sluicegate config`: shows the settings in force.

use std::io::Write;

use anyhow::Result;
use clap::Args;

use crate::config::{Config, ServerFlags, StorageFlags};

const HIDDEN: &str = "***";

/// Check the server's settings, and print those in force as TOML
///
/// Flags come first, then SLUICEGATE_* variables, then sluicegate.toml. Passwords are hidden.
#[derive(Args)]
#[command(after_help = "Example:
  sluicegate config --config /etc/sluicegate.toml")]
pub struct Show {
    #[command(flatten)]
    storage: StorageFlags,

    #[command(flatten)]
    server: ServerFlags,
}

impl Show {
    pub fn run(self) -> Result<()> {
        let mut config = Config::load(self.storage, self.server)?;

        // Loading checks every setting but this one.
        config.listen_address()?;

        config.database_url = hide_password(&config.database_url);
        config.redis_url = hide_password(&config.redis_url);

        let text = toml::to_string(&config)?;
        write!(std::io::stdout(), "{text}")?;

        Ok(())
    }
}

/// A password may come before the host, or in the query.
fn hide_password(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else {
        return url.to_owned();
    };

    // The last `@` is taken, because the password may hold one.
    match rest.rsplit_once('@') {
        Some((credentials, location)) => {
            let credentials = hide_in_credentials(credentials);
            format!("{scheme}://{credentials}@{}", hide_in_query(location))
        }
        None => format!("{scheme}://{}", hide_in_query(rest)),
    }
}

fn hide_in_credentials(credentials: &str) -> String {
    match credentials.split_once(':') {
        Some((user, _)) => format!("{user}:{HIDDEN}"),
        None => credentials.to_owned(),
    }
}

/// Hides everything from a parameter such as `password` onwards.
fn hide_in_query(location: &str) -> String {
    match location.split_once("pass") {
        Some((before, _)) if before.contains('?') => format!("{before}{HIDDEN}"),
        _ => location.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::hide_password;

    #[test]
    fn a_password_is_hidden_before_the_host_and_in_the_query() {
        let cases = [
            ("postgres://ada:p@ss@db/spam", "postgres://ada:***@db/spam"),
            ("redis://:secret@cache", "redis://:***@cache"),
            (
                "postgres://db?user=a&password=b",
                "postgres://db?user=a&***",
            ),
        ];

        for (url, shown) in cases {
            assert_eq!(hide_password(url), shown);
        }
    }

    #[test]
    fn a_url_without_a_password_is_left_alone() {
        for url in ["", "redis://cache", "postgres://ada@db/compass"] {
            assert_eq!(hide_password(url), url);
        }
    }
}

use std::io::Write;

use anyhow::Result;
use clap::Args;

use crate::config::{Config, ServerFlags, StorageFlags};

/// Check the server's settings, and print those in force as TOML
///
/// Flags come first, then SLUICEGATE_* variables, then sluicegate.toml. Passwords are hidden.
#[derive(Args)]
#[command(after_help = "Example:\n  sluicegate config --config /etc/sluicegate.toml")]
pub struct Show {
    #[command(flatten)]
    storage: StorageFlags,
    #[command(flatten)]
    server: ServerFlags,
}

impl Show {
    pub fn run(self) -> Result<()> {
        let mut config = Config::load(self.storage, self.server)?;
        config.listen_address()?;
        for url in [&mut config.database_url, &mut config.redis_url] {
            *url = without_password(url);
        }
        Ok(write!(std::io::stdout(), "{}", toml::to_string(&config)?)?)
    }
}

fn without_password(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else {
        return url.to_owned();
    };
    let (credentials, place) =
        rest.rsplit_once('@')
            .map_or((String::new(), rest), |(credentials, place)| {
                (
                    credentials
                        .split_once(':')
                        .map_or(format!("{credentials}@"), |(user, _)| {
                            format!("{user}:***@")
                        }),
                    place,
                )
            });
    let place = place
        .split_once("pass")
        .filter(|(before, _)| before.contains('?'))
        .map_or(place.to_owned(), |(before, _)| format!("{before}***"));
    format!("{scheme}://{credentials}{place}")
}

//! `sluicegate key`: manages a site's API keys.

use std::io::Write;

use anyhow::Result;
use clap::{Args, Subcommand};
use sluicegate_app::access::{self, NewKey};
use sluicegate_app::{Actor, App};
use sluicegate_store::{KeyId, Role};

use super::shared::SiteFlags;
use crate::installation::IfMissing;
use crate::output::write_table;

/// Create, list and revoke API keys
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate key create --role submit --name 'contact form'
  sluicegate key create --role akismet --short
  sluicegate key list
  sluicegate key revoke 3")]
pub struct Key {
    #[command(subcommand)]
    action: Action,

    #[command(flatten)]
    site: SiteFlags,
}

#[derive(Subcommand)]
enum Action {
    /// Print a new key, alone, on standard output. Sets up an empty data folder
    Create {
        /// submit, moderate, admin or akismet
        #[arg(long)]
        role: Role,

        /// What the audit log calls it
        #[arg(long)]
        name: Option<String>,

        /// 12 hexadecimal digits, as WordPress wants; for the akismet role only
        #[arg(long)]
        short: bool,
    },
    /// List the site's keys
    List,
    /// Make a key stop working
    Revoke {
        /// As `key list` shows it
        id: KeyId,
    },
}

impl Key {
    pub async fn run(self) -> Result<()> {
        let if_missing = match self.action {
            Action::Create { .. } => IfMissing::Create,
            Action::List | Action::Revoke { .. } => IfMissing::Fail,
        };
        let (app, actor) = self.site.open(if_missing).await?;

        match self.action {
            Action::Create { role, name, short } => {
                let new_key = NewKey { name, role, short };
                let created = access::create_key(&app, &actor, new_key).await?;
                writeln!(std::io::stdout(), "{}", created.key)?;
            }
            Action::List => list(&app, &actor).await?,
            Action::Revoke { id } => {
                access::revoke_key(&app, &actor, id).await?;
            }
        }

        app.store().close().await;
        Ok(())
    }
}

async fn list(app: &App, actor: &Actor) -> Result<()> {
    let keys = access::keys(app, actor).await?;

    let heading = ["id", "name", "role", "ends in", "created"];
    let rows = keys.into_iter().map(|key| {
        [
            key.seq.to_string(),
            key.name,
            key.role.to_string(),
            key.hint,
            key.created_at.date(),
        ]
    });

    write_table(&mut std::io::stdout(), heading, rows)
}

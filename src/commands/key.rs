use std::io::Write;

use anyhow::Result;
use clap::{Args, Subcommand};
use sluicegate_app::access::NewKey;
use sluicegate_store::Role;

use super::OnSite;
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
    target: OnSite,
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
        id: i64,
    },
}

impl Key {
    pub async fn run(self) -> Result<()> {
        let if_missing = match self.action {
            Action::Create { .. } => IfMissing::Create,
            _ => IfMissing::Fail,
        };
        let (app, actor) = self.target.open(if_missing).await?;
        let mut out = std::io::stdout();
        match self.action {
            Action::Create { role, name, short } => writeln!(
                out,
                "{}",
                app.create_key(&actor, NewKey { name, role, short })
                    .await?
                    .key
            )?,
            Action::List => {
                let keys = app.keys(&actor).await?.into_iter();
                let rows = keys.map(|key| {
                    vec![
                        key.seq.to_string(),
                        key.name,
                        key.role.to_string(),
                        key.hint,
                        key.created_at.date(),
                    ]
                });
                write_table(
                    &mut out,
                    &["id", "name", "role", "ends in", "created"],
                    rows,
                )?;
            }
            Action::Revoke { id } => app.revoke_key(&actor, id).await?,
        }
        Ok(app.store().close().await?)
    }
}

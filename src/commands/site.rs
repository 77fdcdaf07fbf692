use anyhow::Result;
use clap::{Args, Subcommand};

use crate::config::StorageFlags;
use crate::installation::{IfMissing, open_installation};
use crate::output::write_table;

/// Create and list sites
///
/// A site has its own keys, policy, submissions and lessons, and sees nothing of another's.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate site create shop
  sluicegate key create --site shop --role submit
  sluicegate site list")]
pub struct Site {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    storage: StorageFlags,
}

#[derive(Subcommand)]
enum Action {
    /// Create a site
    Create { name: String },
    /// List the sites, with the public keys that the widget takes
    List,
}

impl Site {
    pub async fn run(self) -> Result<()> {
        let if_missing = match self.action {
            Action::Create { .. } => IfMissing::Create,
            _ => IfMissing::Fail,
        };
        let app = open_installation(self.storage, if_missing).await?;
        let sites = match self.action {
            Action::Create { name } => vec![app.add_site("cli", &name).await?],
            Action::List => app.store().sites().await?,
        };
        let rows = sites
            .into_iter()
            .map(|site| vec![site.name, site.public_key, site.created_at.date()]);
        write_table(
            &mut std::io::stdout(),
            &["name", "public key", "created"],
            rows,
        )
    }
}

//! `sluicegate site`: manages the sites of an installation.

use anyhow::Result;
use clap::{Args, Subcommand};
use sluicegate_app::access;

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
        let sites = match self.action {
            Action::Create { name } => {
                let app = open_installation(self.storage, IfMissing::Create).await?;
                let site = access::create_site_as_operator(&app, &name).await?;
                vec![site]
            }
            Action::List => {
                let app = open_installation(self.storage, IfMissing::Fail).await?;
                app.store().sites().await?
            }
        };

        let heading = ["name", "public key", "created"];
        let rows = sites
            .into_iter()
            .map(|site| [site.name, site.public_key, site.created_at.date()]);

        write_table(&mut std::io::stdout(), heading, rows)
    }
}

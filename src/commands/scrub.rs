//! `sluicegate scrub`: gets the last copies of erased text out of the SQLite files.

use anyhow::{Result, ensure};
use clap::Args;
use sluicegate_app::moderation;

use crate::config::StorageFlags;
use crate::installation::{IfMissing, open_installation};

/// Rebuild the SQLite file, so that no copy of anything erased stays in it
///
/// A server does this by itself for a file of up to 128 MiB, and for any file when it is stopped.
/// Meanwhile it cannot store anything. On PostgreSQL this does nothing.
#[derive(Args)]
#[command(after_help = "Example:
  sluicegate scrub --data sluicegate-data")]
pub struct Scrub {
    #[command(flatten)]
    storage: StorageFlags,
}

impl Scrub {
    pub async fn run(self) -> Result<()> {
        let app = open_installation(self.storage, IfMissing::Fail).await?;

        let is_clean = moderation::scrub(&app).await?;
        app.store().close().await;

        ensure!(
            is_clean,
            "another program is reading the database; run this again when it has finished"
        );
        Ok(())
    }
}

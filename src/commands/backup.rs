//! Whole-installation copies.

use std::fs::{File, OpenOptions};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use sluicegate_store::{Location, Store};

use crate::config::{StorageFlags, postgres_location};
use crate::installation::{IfMissing, open_installation};
use crate::output::write_table;

/// Write a consistent copy of everything to one file, even while serving
///
/// The file is a SQLite database, whichever database it came from. It holds every site's data and secrets.
#[derive(Args)]
#[command(after_help = "Example:\n  sluicegate backup sluicegate-backup.db")]
pub struct Backup {
    /// A file that does not exist yet
    file: PathBuf,
    #[command(flatten)]
    storage: StorageFlags,
}

/// Fill an empty database from a backup
#[derive(Args)]
#[command(after_help = "Example:\n  sluicegate restore sluicegate-backup.db --data restored-data")]
pub struct Restore {
    /// What `sluicegate backup` wrote
    file: PathBuf,
    #[command(flatten)]
    storage: StorageFlags,
}

/// Copy an installation, whole, into an empty PostgreSQL database
///
/// Stop the server first, or what arrives meanwhile stays behind. Nothing is taken out of the source.
#[derive(Args)]
#[command(
    after_help = "Example:\n  sluicegate migrate --data sluicegate-data --to postgres://sluicegate@db/sluicegate"
)]
pub struct Migrate {
    /// A postgres:// URL
    #[arg(long, value_name = "URL")]
    to: String,
    #[command(flatten)]
    storage: StorageFlags,
}

impl Backup {
    pub async fn run(self) -> Result<()> {
        ensure!(
            !self.file.exists(),
            "{} already exists",
            self.file.display()
        );
        let app = open_installation(self.storage, IfMissing::Fail).await?;
        // Under another name until it is whole, so that a cut-off backup is never taken for a good one.
        let partial = self.file.with_added_extension("partial");
        let file = create_private(&partial)
            .with_context(|| format!("cannot create {}", partial.display()))?;
        if let Err(error) = app.store().back_up(&partial).await {
            std::fs::remove_file(&partial)?;
            return Err(error.into());
        }
        file.sync_all()?;
        Ok(std::fs::rename(&partial, &self.file)?)
    }
}

fn create_private(path: &Path) -> std::io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(true).open(path)
}

impl Restore {
    pub async fn run(self) -> Result<()> {
        let mut backup = File::open(&self.file)
            .with_context(|| format!("cannot read {}", self.file.display()))?;
        let mut magic = [0; 16];
        ensure!(
            backup.read_exact(&mut magic).is_ok() && &magic == b"SQLite format 3\0",
            "{} is not a backup",
            self.file.display()
        );
        // Opening a database may migrate it, and the backup must stay as it is.
        let scratch = tempfile::tempdir()?;
        let copy = scratch.path().join("backup.db");
        std::io::copy(&mut magic.chain(backup), &mut create_private(&copy)?)?;
        let source = Store::open(&Location::Sqlite(copy)).await?;
        ensure!(
            !source.sites().await?.is_empty(),
            "{} holds no Sluicegate site",
            self.file.display()
        );
        copy_all(
            &source,
            open_installation(self.storage, IfMissing::Create)
                .await?
                .store(),
        )
        .await
    }
}

impl Migrate {
    pub async fn run(self) -> Result<()> {
        let source = open_installation(self.storage, IfMissing::Fail).await?;
        copy_all(
            source.store(),
            &Store::open(&postgres_location("--to", &self.to)?).await?,
        )
        .await
    }
}

async fn copy_all(source: &Store, target: &Store) -> Result<()> {
    let copied = source.copy_to(target).await?;
    target.close().await?;
    write_table(
        &mut std::io::stdout(),
        &["table", "rows copied"],
        copied
            .iter()
            .map(|(table, rows)| vec![table.to_string(), rows.to_string()]),
    )
}

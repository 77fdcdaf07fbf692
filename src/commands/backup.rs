//! `sluicegate backup`, `restore` and `migrate`: copies of a whole installation.

use std::fs::{File, OpenOptions};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use sluicegate_store::{Location, Store};

use crate::config::{Config, ServerFlags, StorageFlags, postgres_location};
use crate::installation::{IfMissing, locate, open_installation};
use crate::output::write_table;

/// What every SQLite database starts with.
const SQLITE_MAGIC: &[u8; 16] = b"SQLite format 3\0";

/// Write a consistent copy of everything to one file, even while serving
///
/// The file is a SQLite database, whichever database it came from. It holds every site's data and
/// secrets. The database is left as it is, even if an earlier release wrote it.
#[derive(Args)]
#[command(after_help = "Example:
  sluicegate backup sluicegate-backup.db")]
pub struct Backup {
    /// A file that does not exist yet
    file: PathBuf,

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
        let config = Config::load(self.storage, ServerFlags::default())?;
        let database = locate(&config, IfMissing::Fail)?;

        // It has another name until it is whole, so that a cut-off backup never passes for one.
        let partial = self.file.with_added_extension("partial");
        let file = create_private_file(&partial)
            .with_context(|| format!("cannot create {}", partial.display()))?;

        let written = sluicegate_store::back_up(&database, &partial).await;
        if let Err(error) = written {
            std::fs::remove_file(&partial)?;
            return Err(error.into());
        }

        file.sync_all()?;
        std::fs::rename(&partial, &self.file)?;

        Ok(())
    }
}

/// Fill an empty database from a backup
#[derive(Args)]
#[command(after_help = "Example:
  sluicegate restore sluicegate-backup.db --data restored-data")]
pub struct Restore {
    /// What `sluicegate backup` wrote
    file: PathBuf,

    #[command(flatten)]
    storage: StorageFlags,
}

impl Restore {
    pub async fn run(self) -> Result<()> {
        let mut backup = open_backup(&self.file)?;

        // Opening a database may migrate it, and the backup must stay as it is.
        let scratch = tempfile::tempdir()?;
        let copy = scratch.path().join("backup.db");
        std::io::copy(&mut backup, &mut create_private_file(&copy)?)?;

        let source = Store::open(&Location::Sqlite(copy)).await?;
        let sites = source.sites().await?;
        ensure!(
            !sites.is_empty(),
            "{} holds no Sluicegate site",
            self.file.display()
        );

        let target = open_installation(self.storage, IfMissing::Create).await?;
        copy_all(&source, target.store()).await
    }
}

/// The bytes of the file, if it is a SQLite database.
fn open_backup(path: &Path) -> Result<impl Read + use<>> {
    let mut file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;

    let mut start = [0; SQLITE_MAGIC.len()];
    let is_database = file.read_exact(&mut start).is_ok() && start == *SQLITE_MAGIC;
    ensure!(is_database, "{} is not a backup", path.display());

    // The file may be a pipe, which cannot be rewound.
    Ok(SQLITE_MAGIC.chain(file))
}

/// Copy an installation, whole, into an empty PostgreSQL database
///
/// Stop the server first, or what arrives meanwhile stays behind. Nothing is taken out of the
/// source.
#[derive(Args)]
#[command(after_help = "Example:
  sluicegate migrate --data sluicegate-data --to postgres://sluicegate@db/sluicegate")]
pub struct Migrate {
    /// A postgres:// URL
    #[arg(long, value_name = "URL")]
    to: String,

    #[command(flatten)]
    storage: StorageFlags,
}

impl Migrate {
    pub async fn run(self) -> Result<()> {
        let source = open_installation(self.storage, IfMissing::Fail).await?;

        let location = postgres_location("--to", &self.to)?;
        let target = Store::open(&location).await?;

        copy_all(source.store(), &target).await
    }
}

/// Creates an empty file that only its owner can read.
fn create_private_file(path: &Path) -> std::io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create(true).truncate(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);

    options.open(path)
}

/// Copies every table, closes the target, and prints what was copied.
async fn copy_all(source: &Store, target: &Store) -> Result<()> {
    let copied = source.copy_to(target).await?;
    target.close().await;

    let rows = copied
        .iter()
        .map(|table| [table.name.to_owned(), table.rows.to_string()]);

    write_table(&mut std::io::stdout(), ["table", "rows copied"], rows)
}

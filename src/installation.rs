//! Opens the installation that the settings name, with its database and its model.

use std::fs::DirBuilder;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use sluicegate_app::{App, Clock};
use sluicegate_engine::Model;
use sluicegate_store::Location;

use crate::config::{Config, ServerFlags, StorageFlags};

/// What to do if there is no SQLite database yet.
#[derive(Clone, Copy)]
pub enum IfMissing {
    Create,
    /// For commands that only use what is there, so that a mistyped folder is not taken for an
    /// empty installation.
    Fail,
}

/// Opens the installation for a command that has none of the server's flags.
pub async fn open_installation(storage: StorageFlags, if_missing: IfMissing) -> Result<Arc<App>> {
    let config = Config::load(storage, ServerFlags::default())?;

    open_configured(&config, if_missing).await
}

/// Where the database is. It is not opened, and so not migrated.
pub fn locate(config: &Config, if_missing: IfMissing) -> Result<Location> {
    let database = config.location()?;

    if let Location::Sqlite(file) = &database {
        if let IfMissing::Fail = if_missing {
            ensure!(
                file.exists(),
                "there is no database in {}; name its folder with --data",
                config.data.display()
            );
        }
        create_private_folder(&config.data)?;
    }

    Ok(database)
}

pub async fn open_configured(config: &Config, if_missing: IfMissing) -> Result<Arc<App>> {
    let options = sluicegate_app::Options {
        database: locate(config, if_missing)?,
        redis_url: config.redis_url().map(str::to_owned),
        geoip_files: config.geoip.clone(),
        model: load_model(config.model_file())?,
        clock: Clock::system(),
    };
    let app = App::open(options).await?;

    Ok(app)
}

/// Creates the folder, for its owner alone, unless it exists.
fn create_private_folder(path: &Path) -> Result<()> {
    let mut builder = DirBuilder::new();
    builder.recursive(true);
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);

    builder
        .create(path)
        .with_context(|| format!("cannot create {}", path.display()))
}

/// The model in this file, or without one the built-in model.
pub fn load_model(file: Option<&Path>) -> Result<Arc<Model>> {
    let Some(file) = file else {
        return Ok(Model::shipped());
    };

    let failure = || format!("cannot use the model {}", file.display());
    let bytes = std::fs::read(file).with_context(failure)?;
    let model = Model::from_bytes(&bytes).with_context(failure)?;

    Ok(Arc::new(model))
}

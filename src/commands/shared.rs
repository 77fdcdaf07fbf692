//! The flags, and the exit status, that several commands have in common.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use sluicegate_app::{Actor, App, access};
use sluicegate_engine::{Engine, Model, Policy};

use crate::config::StorageFlags;
use crate::input::read_text;
use crate::installation::{IfMissing, load_model, open_installation};

/// The formats of the commands that print one result.
#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

/// The model and the policy to judge with, for the commands that need no database.
#[derive(Args)]
pub struct EngineFlags {
    /// A model made by `sluicegate train`, instead of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,

    /// A policy exported from a site, instead of the default one
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
}

impl EngineFlags {
    pub fn load(&self) -> Result<Engine> {
        let model = load_model(self.model.as_deref())?;

        match &self.policy {
            Some(file) => engine_with_policy(model, file)
                .with_context(|| format!("cannot use the policy {}", file.display())),
            None => Ok(Engine::with_model(model)),
        }
    }
}

fn engine_with_policy(model: Arc<Model>, policy_file: &Path) -> Result<Engine> {
    let text = read_text(policy_file)?;
    let mut json = serde_json::Deserializer::from_str(&text);
    let mut policy: Policy = serde_path_to_error::deserialize(&mut json)?;

    // Shadow mode lets everything through, and these commands are run to see the verdict.
    policy.shadow = false;

    Ok(Engine::configured(model, policy, &[])?)
}

/// One site of an installation.
#[derive(Args)]
pub struct SiteFlags {
    /// The site's name, if there are several
    #[arg(long, value_name = "NAME", global = true)]
    site: Option<String>,

    #[command(flatten)]
    storage: StorageFlags,
}

impl SiteFlags {
    /// The installation, and the operator who acts on the site.
    pub async fn open(self, if_missing: IfMissing) -> Result<(Arc<App>, Actor)> {
        let app = open_installation(self.storage, if_missing).await?;
        let actor = access::operator(&app, self.site.as_deref()).await?;

        Ok((app, actor))
    }
}

/// A command that skipped a bad row does the rest of its work, and then fails.
pub fn exit_code(bad_rows: usize) -> ExitCode {
    if bad_rows == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

//! The commands, a file each.

mod backup;
mod check;
mod config;
mod eval;
mod export;
mod import;
mod key;
mod scan;
mod serve;
mod site;
mod train;
mod user;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use sluicegate_app::{Actor, App};
use sluicegate_engine::{Engine, Policy};

use crate::config::StorageFlags;
use crate::installation::{IfMissing, load_model, open_installation};

/// Self-hosted spam defence and moderation
#[derive(Parser)]
#[command(
    name = "sluicegate",
    version,
    after_help = "Examples:
  sluicegate serve
  sluicegate check 'Click here for free money'
  sluicegate scan comments.csv

`sluicegate COMMAND --help` has more."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Serve),
    Check(check::Check),
    Scan(scan::Scan),
    Eval(eval::Eval),
    Train(train::Train),
    Import(import::Import),
    Export(export::Export),
    Key(key::Key),
    Site(site::Site),
    User(user::User),
    Backup(backup::Backup),
    Restore(backup::Restore),
    Migrate(backup::Migrate),
    Config(config::Show),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  sluicegate completions bash > ~/.local/share/bash-completion/completions/sluicegate"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Cli {
    pub fn run(self) -> Result<ExitCode> {
        match self.command {
            Command::Scan(command) => return command.run(),
            Command::Import(command) => return block_on(command.run()),
            Command::Serve(command) => block_on(command.run()),
            Command::Check(command) => command.run(),
            Command::Eval(command) => command.run(),
            Command::Train(command) => command.run(),
            Command::Export(command) => block_on(command.run()),
            Command::Key(command) => block_on(command.run()),
            Command::Site(command) => block_on(command.run()),
            Command::User(command) => block_on(command.run()),
            Command::Backup(command) => block_on(command.run()),
            Command::Restore(command) => block_on(command.run()),
            Command::Migrate(command) => block_on(command.run()),
            Command::Config(command) => command.run(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "sluicegate", &mut script);
                Ok(std::io::stdout().write_all(&script)?)
            }
        }?;
        Ok(ExitCode::SUCCESS)
    }
}

fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Runtime::new()?.block_on(work)
}

// For the commands that print one result.
#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// What judges, for the commands that need no database.
#[derive(Args)]
struct Judge {
    /// A model made by `sluicegate train`, instead of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// A policy exported from a site, instead of the default one
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
}

impl Judge {
    fn engine(&self) -> Result<Engine> {
        let model = load_model(self.model.as_deref())?;
        let Some(file) = &self.policy else {
            return Ok(Engine::with_model(model));
        };
        let configure = || {
            let text = crate::input::read_text(file)?;
            let mut policy: Policy =
                serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&text))?;
            // Here the point is to see the verdict.
            policy.shadow = false;
            anyhow::Ok(Engine::configured(model, policy, &[])?)
        };
        configure().with_context(|| format!("cannot use the policy {}", file.display()))
    }
}

/// One site of an installation.
#[derive(Args)]
struct OnSite {
    /// The site's name, if there are several
    #[arg(long, value_name = "NAME", global = true)]
    site: Option<String>,
    #[command(flatten)]
    storage: StorageFlags,
}

impl OnSite {
    async fn open(self, if_missing: IfMissing) -> Result<(App, Actor)> {
        let app = open_installation(self.storage, if_missing).await?;
        let actor = app.operator(self.site.as_deref()).await?;
        Ok((app, actor))
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_is_well_declared() {
        super::Cli::command().debug_assert();
    }
}

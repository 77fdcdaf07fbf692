//! Lists the commands, and runs the one that was asked for.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use super::{
    backup, check, config, eval, export, import, key, scan, scrub, serve, site, train, user,
};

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
    Scrub(scrub::Scrub),
    Config(config::Show),
    /// Print a shell's completion script
    #[command(after_help = "Example:
  sluicegate completions bash > ~/.local/share/bash-completion/completions/sluicegate")]
    Completions {
        shell: Shell,
    },
}

impl Cli {
    pub fn run(self) -> Result<ExitCode> {
        match self.command {
            // These two go on past a bad row, and so choose their own exit status.
            Command::Scan(command) => return command.run(),
            Command::Import(command) => return block_on(command.run()),

            Command::Serve(command) => block_on(command.run())?,
            Command::Check(command) => command.run()?,
            Command::Eval(command) => command.run()?,
            Command::Train(command) => command.run()?,
            Command::Export(command) => block_on(command.run())?,
            Command::Key(command) => block_on(command.run())?,
            Command::Site(command) => block_on(command.run())?,
            Command::User(command) => block_on(command.run())?,
            Command::Backup(command) => block_on(command.run())?,
            Command::Restore(command) => block_on(command.run())?,
            Command::Migrate(command) => block_on(command.run())?,
            Command::Scrub(command) => block_on(command.run())?,
            Command::Config(command) => command.run()?,
            Command::Completions { shell } => print_completions(shell)?,
        }

        Ok(ExitCode::SUCCESS)
    }
}

/// Only the commands that use the database pay for starting a runtime.
fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Runtime::new()?.block_on(work)
}

fn print_completions(shell: Shell) -> Result<()> {
    // The generator panics if it cannot write, as into a closed pipe, so it is given a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "sluicegate", &mut script);

    std::io::stdout().write_all(&script)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_well_declared() {
        Cli::command().debug_assert();
    }
}

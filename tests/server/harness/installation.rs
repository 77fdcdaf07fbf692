//! A throwaway database and folder, and the commands that run on them.

use std::process::{Command, Output};
use std::sync::Arc;

use serde_json::Value;
use sluicegate_app::App;
use sluicegate_store::Location;
use sluicegate_store::testing::TestDatabase;

use super::{Server, block_on};

/// The binary, with none of this environment's settings.
pub fn sluicegate() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sluicegate"));
    command.current_dir(env!("CARGO_TARGET_TMPDIR"));

    for (name, _) in std::env::vars() {
        if name.starts_with("SLUICEGATE_") || name.to_lowercase().ends_with("_proxy") {
            command.env_remove(name);
        }
    }
    command
}

/// Requires that a command succeeded, and returns what it printed.
#[track_caller]
pub fn stdout(output: Output) -> String {
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// Requires that a command exited with 1, and returns its errors.
#[track_caller]
pub fn failure(output: Output) -> String {
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{errors}");
    errors
}

#[derive(Clone)]
pub struct Installation(pub Arc<TestDatabase>);

impl Installation {
    /// On PostgreSQL if `TEST_POSTGRES_URL` is set, and otherwise on SQLite.
    pub fn new() -> Self {
        Self(Arc::new(block_on(TestDatabase::new()).unwrap()))
    }

    pub fn on_sqlite() -> Self {
        Self(Arc::new(TestDatabase::sqlite()))
    }

    /// The path of a file in the installation's folder.
    pub fn path(&self, name: &str) -> String {
        self.0.folder.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file in the installation's folder, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = sluicegate();
        match &self.0.location {
            Location::Sqlite(_) => command.env("SLUICEGATE_DATA", self.0.folder.path()),
            Location::Postgres(url) => command.env("SLUICEGATE_DATABASE_URL", url),
        };
        command.args(arguments);
        command
    }

    /// Runs a command that must succeed, and returns what it printed.
    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> String {
        stdout(self.command(arguments).output().unwrap())
    }

    /// Runs a command that must fail, and returns its errors.
    #[track_caller]
    pub fn run_failing(&self, arguments: &[&str]) -> String {
        failure(self.command(arguments).output().unwrap())
    }

    /// Every stored item, as the `export` command gives it.
    #[track_caller]
    pub fn export(&self) -> Vec<Value> {
        self.run(&["export"])
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// Reaches below the API, as another node would.
    pub fn with_app<T>(&self, work: impl AsyncFnOnce(Arc<App>) -> T) -> T {
        block_on(async {
            let options = sluicegate_app::Options::new(self.0.location.clone());
            let app = App::open(options).await.unwrap();
            work(app).await
        })
    }

    pub fn run_sql(&self, script: &str) {
        self.with_app(async |app| app.store().run_script(script).await.unwrap());
    }

    /// Starts a server on a free port.
    pub fn serve(&self, arguments: &[&str]) -> Server {
        let mut command = self.command(&["serve", "--listen", "127.0.0.1:0"]);
        command.args(arguments);
        Server::launch(self, command)
    }
}

//! Throwaway databases for tests. Whatever fails here panics, as it would in the test itself.

use std::sync::atomic::{AtomicUsize, Ordering};

use tempfile::TempDir;

use crate::driver::Pool;
use crate::error::{During, QueryResult, Result};
use crate::sql::{Column, sql};
use crate::store::{Location, Store};
use crate::timestamp::Timestamp;

/// Names a PostgreSQL server, as a URL without a database, on which tests may create databases.
pub const POSTGRES_VARIABLE: &str = "TEST_POSTGRES_URL";

/// An empty database, and a folder for a test's files.
pub struct TestDatabase {
    pub location: Location,
    pub folder: TempDir,
}

impl TestDatabase {
    /// On PostgreSQL if [`POSTGRES_VARIABLE`] is set, and otherwise a SQLite file.
    pub async fn new() -> Result<Self> {
        let mut database = Self::sqlite();
        if let Ok(server) = std::env::var(POSTGRES_VARIABLE) {
            let name = create_postgres_database(&server)
                .await
                .during("creating a test database")?;
            database.location = Location::Postgres(format!("{server}/{name}"));
        }
        Ok(database)
    }

    /// A SQLite file, whatever the environment says.
    pub fn sqlite() -> Self {
        let folder = TempDir::new().expect("a test can create a temporary folder");
        let location = Location::Sqlite(folder.path().join("sluicegate.db"));
        Self { location, folder }
    }
}

/// Returns the new database's name.
async fn create_postgres_database(server: &str) -> sqlx::Result<String> {
    static CREATED: AtomicUsize = AtomicUsize::new(0);

    let millis = Timestamp::now().millis();
    let process = std::process::id();
    let serial = CREATED.fetch_add(1, Ordering::Relaxed);
    let name = format!("test_{millis}_{process}_{serial}");

    let pool = Pool::postgres(&format!("{server}/postgres"), 1).await?;
    let create = format!("CREATE DATABASE {name}");
    pool.executor().execute_script(&create).await?;
    pool.close().await;
    Ok(name)
}

impl Store {
    /// Runs SQL that a test wrote.
    pub async fn run_script(&self, script: &str) -> Result<()> {
        let transaction = self.begin().await?;
        transaction
            .executor
            .execute_script(script)
            .await
            .during("running a test's script")?;
        transaction.commit().await
    }

    /// Everything that the database holds, as text, in which to look for what should be gone.
    pub async fn dump(&self, location: &Location) -> Result<String> {
        let Location::Sqlite(path) = location else {
            return self.dump_postgres().await.during("dumping the tables");
        };

        // The files' own bytes also show what was deleted and not overwritten.
        let mut bytes = std::fs::read(path).expect("the database's file can be read");
        let log = path.with_extension("db-wal");
        if log.exists() {
            bytes.extend(std::fs::read(log).expect("the write-ahead log can be read"));
        }
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    async fn dump_postgres(&self) -> QueryResult<String> {
        let mut dump = String::new();
        let tables = sql!(
            "SELECT CAST(tablename AS TEXT) AS name FROM pg_tables WHERE schemaname = 'public'"
        );
        for table in self.rows(tables).await? {
            let table = String::read(&table, "name")?;
            // A table's name cannot be a value, and `sql!` takes no text that is made at run time.
            let statement = crate::driver::Statement {
                text: format!("SELECT CAST(t AS TEXT) AS value FROM {table} AS t"),
                values: Vec::new(),
            };
            for row in self.executor.fetch(statement).await? {
                dump += &String::read(&row, "value")?;
                dump.push(' ');
            }
        }
        Ok(dump)
    }
}

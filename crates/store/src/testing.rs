//! Throwaway databases for tests.

use std::sync::atomic::{AtomicUsize, Ordering};

use tempfile::TempDir;

use crate::driver::Pool;
use crate::sql::{Column, sql};
use crate::{Error, Location, Result, Store, Timestamp};

/// Names a PostgreSQL server, as a URL without a database, on which tests may create databases.
pub const POSTGRES_VARIABLE: &str = "TEST_POSTGRES_URL";

/// An empty database: on PostgreSQL if [`POSTGRES_VARIABLE`] is set, else a SQLite file.
pub struct TestDatabase {
    pub location: Location,
    pub folder: TempDir,
}

impl TestDatabase {
    pub async fn new() -> Result<Self> {
        static CREATED: AtomicUsize = AtomicUsize::new(0);
        let Ok(server) = std::env::var(POSTGRES_VARIABLE) else {
            return Self::sqlite();
        };
        let serial = CREATED.fetch_add(1, Ordering::Relaxed);
        let name = format!(
            "test_{}_{}_{serial}",
            Timestamp::now().millis(),
            std::process::id()
        );
        let connection = Pool::postgres(&format!("{server}/postgres"), 1).await?;
        connection
            .executor()
            .execute_script(&format!("CREATE DATABASE {name}"))
            .await?;
        connection.close().await;
        Ok(Self {
            location: Location::Postgres(format!("{server}/{name}")),
            ..Self::sqlite()?
        })
    }

    pub fn sqlite() -> Result<Self> {
        let folder = TempDir::new().map_err(|error| Error::Database(error.to_string()))?;
        Ok(Self {
            location: Location::Sqlite(folder.path().join("sluicegate.db")),
            folder,
        })
    }
}

impl Store {
    /// Runs SQL that a test wrote.
    pub async fn run_script(&self, script: &str) -> Result<()> {
        let transaction = self.begin().await?;
        transaction.execute_script(script).await?;
        transaction.commit().await
    }

    /// Everything that the database holds, as text, to look for what should be gone.
    pub async fn dump(&self, location: &Location) -> Result<String> {
        if let Location::Sqlite(path) = location {
            let files = [path.clone(), path.with_extension("db-wal")]
                .map(|file| std::fs::read(file).unwrap_or_default());
            return Ok(String::from_utf8_lossy(&files.concat()).into_owned());
        }
        let mut dump = String::new();
        let tables = sql!(
            "SELECT CAST(tablename AS TEXT) AS name FROM pg_tables WHERE schemaname = 'public'"
        );
        for table in self.rows(tables).await? {
            let table = String::read(&table, "name")?;
            let rows = sql!("SELECT string_agg(CAST(t AS TEXT), ' ') AS value FROM {table} AS t");
            dump += &self.value::<String>(rows).await?.unwrap_or_default();
        }
        Ok(dump)
    }
}

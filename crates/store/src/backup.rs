//! Writes a database to a SQLite file at the schema that it has. A backup before an upgrade must
//! not be the upgrade, so nothing here migrates, or knows what columns there are.

use std::path::Path;

use crate::database::Database;
use crate::driver::{Dialect, Patience, Pool, Row, Statement};
use crate::error::{During, Error, QueryResult, Result};
use crate::migrate;
use crate::sql::{Column, sql};
use crate::store::Location;
use crate::transaction::Transaction;

const ROWS_PER_PAGE: usize = 256;

/// Writes a consistent copy to a new SQLite file, while others go on writing.
pub async fn back_up(location: &Location, path: &Path) -> Result<()> {
    let source = location.connect(1).await?;
    let database = Database {
        executor: source.executor(),
    };

    if database.dialect() == Dialect::Sqlite {
        let path = path.to_str().ok_or(Error::PathNotUnicode)?;
        let vacuum = sql!("VACUUM INTO :path", path);
        database.rows(vacuum).await.during("writing a backup")?;
    } else {
        let target = Location::Sqlite(path.to_owned()).connect(1).await?;
        copy_postgres(&source, &target).await?;
        target.close().await;
    }

    source.close().await;
    Ok(())
}

async fn copy_postgres(source: &Pool, target: &Pool) -> Result<()> {
    let source = Transaction::begin(source, Patience::Long).await?;
    source.take_snapshot().await?;

    let schema = migrate::known_schema(&source).await?;
    migrate::run_up_to(target, schema).await?;

    let target = Transaction::begin(target, Patience::Long).await?;
    for table in table_names(&target).await.during("listing the tables")? {
        copy_table(&source, &target, &table)
            .await
            .during("copying the tables")?;
    }
    target.commit().await
}

/// The tables that hold data, each after those that it refers to. SQLite makes its own list of
/// migrations, and its own search index.
pub(crate) async fn table_names(sqlite: &Database) -> QueryResult<Vec<String>> {
    let query = sql!(
        "SELECT name FROM sqlite_schema
         WHERE type = 'table'
           AND name <> 'migrations'
           AND name NOT LIKE 'submission_search%'
           AND name NOT LIKE 'sqlite_%'
         ORDER BY name <> 'sites', name <> 'users', name"
    );
    sqlite.read_rows(query, read_name).await
}

fn read_name(row: &Row) -> QueryResult<String> {
    String::read(row, "name")
}

/// The names in these statements come from the program's own migrations.
async fn copy_table(source: &Database, target: &Database, table: &str) -> QueryResult<()> {
    let query = sql!("SELECT name FROM pragma_table_info(:table)", table);
    let names = target.read_rows(query, read_name).await?;
    let columns = names.join(", ");
    let placeholders = vec!["?"; names.len()].join(", ");

    let mut copied = 0;
    loop {
        let page = Statement {
            text: format!(
                "SELECT {columns} FROM {table} WHERE seq > {copied} ORDER BY seq \
                 LIMIT {ROWS_PER_PAGE}"
            ),
            values: Vec::new(),
        };
        let rows = source.executor.fetch(page).await?;
        let Some(last) = rows.last() else {
            return Ok(());
        };
        copied = i64::read(last, "seq")?;

        for row in &rows {
            let values = names.iter().map(|name| row.value_of_any_type(name));
            let insert = Statement {
                text: format!("INSERT INTO {table} ({columns}) VALUES ({placeholders})"),
                values: values.collect::<sqlx::Result<_>>()?,
            };
            target.executor.execute(insert).await?;
        }
    }
}

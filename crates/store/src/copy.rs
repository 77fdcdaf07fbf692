//! Whole-database copies: a backup, a restore, or a move from SQLite to PostgreSQL.

use std::path::Path;

use crate::driver::Dialect;
use crate::error::{During, Error, QueryResult, Result};
use crate::paging::Paging;
use crate::sql::{Record, Sql, sql};
use crate::store::{Location, Store};
use crate::tables::accounts::Account;
use crate::tables::audit::AuditEntry;
use crate::tables::counts::Count;
use crate::tables::item::Item;
use crate::tables::jobs::Job;
use crate::tables::keys::ApiKey;
use crate::tables::lists::StoredListEntry;
use crate::tables::reports::Report;
use crate::tables::reputations::Reputation;
use crate::tables::revisions::Revision;
use crate::tables::sites::SiteRecord;
use crate::tables::users::{Session, User};
use crate::transaction::Transaction;

const ROWS_PER_PAGE: usize = 256;

/// How much of one table was copied.
#[derive(Clone, Copy, Debug)]
pub struct CopiedTable {
    pub name: &'static str,
    pub rows: usize,
}

impl Store {
    /// Writes a consistent copy to a new SQLite file, while others go on writing.
    pub async fn back_up(&self, path: &Path) -> Result<()> {
        match self.dialect() {
            Dialect::Sqlite => {
                let path = path.to_str().ok_or(Error::PathNotUnicode)?;
                let vacuum = sql!("VACUUM INTO :path", path);
                self.rows(vacuum).await.during("writing a backup")?;
            }
            Dialect::Postgres => {
                let target = Self::open(&Location::Sqlite(path.to_owned())).await?;
                self.copy_to(&target).await?;
                target.flush_log().await?;
                target.close().await;
            }
        }
        Ok(())
    }

    /// Copies every row, as of one moment, into an empty database.
    pub async fn copy_to(&self, target: &Self) -> Result<Vec<CopiedTable>> {
        let source = self.begin().await?;
        let target = target.begin().await?;
        if source.dialect() == Dialect::Postgres {
            // By default each statement would see what was committed since the one before.
            source
                .executor
                .execute_script("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                .await
                .during("taking a snapshot")?;
        }

        if !target.sites().await?.is_empty() || !target.users().await?.is_empty() {
            return Err(Error::TargetNotEmpty);
        }

        let copied = copy_tables(&source, &target)
            .await
            .during("copying the tables")?;
        target.commit().await?;
        Ok(copied)
    }
}

/// A table comes after those that it refers to.
async fn copy_tables(source: &Transaction, target: &Transaction) -> QueryResult<Vec<CopiedTable>> {
    Ok(vec![
        copy::<SiteRecord>(source, target).await?,
        copy::<ApiKey>(source, target).await?,
        copy::<User>(source, target).await?,
        copy::<Session>(source, target).await?,
        copy::<Item>(source, target).await?,
        copy::<Revision>(source, target).await?,
        copy::<AuditEntry>(source, target).await?,
        copy::<Report>(source, target).await?,
        copy::<Account>(source, target).await?,
        copy::<StoredListEntry>(source, target).await?,
        copy::<Job>(source, target).await?,
        copy::<Count>(source, target).await?,
        copy::<Reputation>(source, target).await?,
    ])
}

async fn copy<R: Record>(source: &Transaction, target: &Transaction) -> QueryResult<CopiedTable> {
    let mut rows = 0;
    let mut next = Some(Paging::oldest(ROWS_PER_PAGE));
    while let Some(paging) = next {
        let page = source.page::<R>(vec![sql!("TRUE")], paging).await?;
        let records: Vec<&R> = page.items.iter().collect();
        target.insert_copies(&records).await?;

        rows += records.len();
        next = paging.following(&page);
    }

    if target.dialect() == Dialect::Postgres {
        // PostgreSQL's counter does not notice rows that bring their own `seq`.
        let advance = sql!(
            "SELECT setval(pg_get_serial_sequence(:name, 'seq'), MAX(seq)) FROM :table",
            name = Sql::literal(R::TABLE),
            table = Sql::identifier(R::TABLE),
        );
        target.execute(advance).await?;
    }

    Ok(CopiedTable {
        name: R::TABLE,
        rows,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sql::Column;

    async fn empty_store(folder: &Path, file: &str) -> Store {
        let location = Location::Sqlite(folder.join(file));
        Store::open(&location).await.unwrap()
    }

    #[tokio::test]
    async fn every_table_of_the_schema_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let source = empty_store(folder.path(), "source.db").await;
        let target = empty_store(folder.path(), "target.db").await;
        // The target makes its own list of migrations, and its own search index.
        let tables = sql!(
            "SELECT name FROM sqlite_schema
             WHERE type = 'table'
               AND name <> 'migrations'
               AND name NOT LIKE 'submission_search%'
               AND name NOT LIKE 'sqlite_%'
             ORDER BY name"
        );
        let rows = source.rows(tables).await.unwrap();
        let in_schema: Vec<String> = rows
            .iter()
            .map(|row| String::read(row, "name").unwrap())
            .collect();

        let copied = source.copy_to(&target).await.unwrap();

        let mut names: Vec<&str> = copied.iter().map(|table| table.name).collect();
        names.sort_unstable();
        assert_eq!(names, in_schema);
    }
}

//! Whole-database copies: a restore, or a move from SQLite to PostgreSQL.

use crate::driver::Dialect;
use crate::error::{During, Error, QueryResult, Result};
use crate::paging::Paging;
use crate::sql::{Record, Sql, sql};
use crate::store::Store;
use crate::tables::accounts::Account;
use crate::tables::audit::AuditEntry;
use crate::tables::counts::Count;
use crate::tables::item::Item;
use crate::tables::jobs::Job;
use crate::tables::keys::ApiKey;
use crate::tables::lists::StoredListEntry;
use crate::tables::recounts::Recount;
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
    /// Copies every row, as of one moment, into an empty database.
    pub async fn copy_to(&self, target: &Self) -> Result<Vec<CopiedTable>> {
        let source = self.begin_long().await?;
        source.take_snapshot().await?;
        let target = target.begin_long().await?;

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
        copy::<Recount>(source, target).await?,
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
    use std::path::Path;

    use super::*;
    use crate::backup::table_names;
    use crate::store::Location;

    async fn empty_store(folder: &Path, file: &str) -> Store {
        let location = Location::Sqlite(folder.join(file));
        Store::open(&location).await.unwrap()
    }

    #[tokio::test]
    async fn every_table_of_the_schema_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let source = empty_store(folder.path(), "source.db").await;
        let target = empty_store(folder.path(), "target.db").await;
        let mut in_schema = table_names(&source).await.unwrap();
        in_schema.sort_unstable();

        let copied = source.copy_to(&target).await.unwrap();

        let mut names: Vec<&str> = copied.iter().map(|table| table.name).collect();
        names.sort_unstable();
        assert_eq!(names, in_schema);
    }
}

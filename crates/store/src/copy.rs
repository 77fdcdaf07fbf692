//! Whole-database copies: a backup, or a move from SQLite to PostgreSQL.

use std::path::Path;

use crate::reputations::Reputation;
use crate::sql::{Record, sql};
use crate::{
    Account, ApiKey, AuditEntry, Count, Error, Item, Job, Paging, Report, Result, Revision,
    Session, SiteRecord, Store, StoredListEntry, Transaction, User,
};

const ROWS_PER_PAGE: usize = 256;

impl Store {
    /// Writes a consistent copy to a new SQLite file, while others go on writing.
    pub async fn back_up(&self, path: &Path) -> Result<()> {
        if self.is_sqlite() {
            let path = path
                .to_str()
                .ok_or_else(|| Error::Refused("the path is not valid Unicode".to_owned()))?;
            return self.rows(sql!("VACUUM INTO ?", path)).await.map(drop);
        }
        let target = Self::open(&crate::Location::Sqlite(path.to_owned())).await?;
        self.copy_to(&target).await?;
        target.flush_log().await?;
        target.close().await
    }

    /// Copies every row, as of one moment, into an empty database. Returns each table's name and row count.
    pub async fn copy_to(&self, target: &Self) -> Result<Vec<(&'static str, usize)>> {
        let (source, target) = (self.begin().await?, target.begin().await?);
        if !source.is_sqlite() {
            source
                .execute_script("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                .await?;
        }
        if !target.sites().await?.is_empty() || !target.users().await?.is_empty() {
            return Err(Error::Refused(
                "the target database is not empty".to_owned(),
            ));
        }
        let copied = vec![
            copy::<SiteRecord>(&source, &target).await?,
            copy::<ApiKey>(&source, &target).await?,
            copy::<User>(&source, &target).await?,
            copy::<Session>(&source, &target).await?,
            copy::<Item>(&source, &target).await?,
            copy::<Revision>(&source, &target).await?,
            copy::<AuditEntry>(&source, &target).await?,
            copy::<Report>(&source, &target).await?,
            copy::<Account>(&source, &target).await?,
            copy::<StoredListEntry>(&source, &target).await?,
            copy::<Job>(&source, &target).await?,
            copy::<Count>(&source, &target).await?,
            copy::<Reputation>(&source, &target).await?,
        ];
        target.commit().await?;
        Ok(copied)
    }
}

async fn copy<R: Record>(
    source: &Transaction,
    target: &Transaction,
) -> Result<(&'static str, usize)> {
    let (table, mut count, mut paging) = (R::TABLE, 0, Paging::oldest(ROWS_PER_PAGE));
    loop {
        let page = source.page::<R>(sql!("TRUE"), paging).await?;
        target
            .insert_copies(&page.items.iter().collect::<Vec<_>>())
            .await?;
        count += page.items.len();
        paging = paging.after(page.next);
        if page.next.is_none() {
            break;
        }
    }
    if !target.is_sqlite() {
        target
            .rows(sql!(
                "SELECT setval(pg_get_serial_sequence('{table}', 'seq'), MAX(seq)) FROM {table}"
            ))
            .await?;
    }
    Ok((table, count))
}

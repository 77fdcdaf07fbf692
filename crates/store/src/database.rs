//! The ways to read, on which every table's queries are built.

use crate::driver::{Dialect, Executor, Row};
use crate::error::QueryResult;
use crate::paging::{Page, Paging};
use crate::sql::{Column, Record, Sql, sql};

/// Something to read from: the pool of connections, or an open transaction.
pub struct Database {
    pub(crate) executor: Executor,
}

impl Database {
    pub(crate) fn dialect(&self) -> Dialect {
        self.executor.dialect()
    }

    /// Whether other nodes may be serving from this database, as only PostgreSQL allows.
    pub fn may_have_other_nodes(&self) -> bool {
        self.dialect() == Dialect::Postgres
    }

    pub(crate) async fn rows(&self, query: Sql) -> QueryResult<Vec<Row>> {
        let statement = query.into_statement(self.dialect());
        Ok(self.executor.fetch(statement).await?)
    }

    /// The first row's column named `value`, or `None` if there is no row or it is null.
    pub(crate) async fn value<T: Column>(&self, query: Sql) -> QueryResult<Option<T>> {
        match self.rows(query).await?.first() {
            Some(row) => T::read_optional(row, "value"),
            None => Ok(None),
        }
    }

    /// Every row, as `read` makes it out.
    pub(crate) async fn read_rows<T>(
        &self,
        query: Sql,
        read: fn(&Row) -> QueryResult<T>,
    ) -> QueryResult<Vec<T>> {
        let rows = self.rows(query).await?;
        rows.iter().map(read).collect()
    }

    /// Every row, as a record.
    pub(crate) async fn all<R: Record>(&self, query: Sql) -> QueryResult<Vec<R>> {
        self.read_rows(query, R::from_row).await
    }

    /// The row of a query that can find at most one.
    pub(crate) async fn one<R: Record>(&self, query: Sql) -> QueryResult<Option<R>> {
        let mut records = self.all(query).await?;
        Ok(records.pop())
    }

    /// One page of the rows of `R`'s table that meet all the conditions, of which there must be
    /// at least one.
    pub(crate) async fn page<R: Record>(
        &self,
        mut conditions: Vec<Sql>,
        paging: Paging,
    ) -> QueryResult<Page<R>> {
        if let Some(cursor) = paging.cursor {
            let comes_after = paging.order.comes_after();
            conditions.push(sql!("seq :comes_after :cursor", comes_after, cursor));
        }

        let query = sql!(
            "SELECT * FROM :table WHERE :conditions ORDER BY seq :direction LIMIT :limit",
            table = Sql::identifier(R::TABLE),
            conditions = Sql::all_of(conditions),
            direction = paging.order.direction(),
            limit = paging.limit + 1,
        );
        let records = self.all(query).await?;
        Ok(Page::cut(records, paging.limit))
    }
}

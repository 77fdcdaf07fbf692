//! Reading the items' traces, by which nodes notice near-copies of what others screened.

use super::lessons::LessonSpan;
use crate::database::Database;
use crate::driver::Row;
use crate::error::{During, QueryResult, Result};
use crate::ids::{ItemId, NodeId, Seq, SiteId};
use crate::sql::{Column, Sql, sql};
use crate::timestamp::Timestamp;

/// An item's trace, without the rest of its row.
pub struct StoredTrace {
    pub id: ItemId,
    /// When the text was submitted, or last edited.
    pub written_at: Timestamp,
    /// `None` if the text was too short to sketch, or was erased.
    pub bytes: Option<Vec<u8>>,
}

impl StoredTrace {
    fn from_row(row: &Row) -> QueryResult<Self> {
        Ok(Self {
            id: Column::read(row, "id")?,
            written_at: Column::read(row, "written_at")?,
            bytes: Column::read(row, "trace")?,
        })
    }
}

impl Database {
    /// The traces of the last `limit` items that another process stored after `after`, up to and
    /// including `last`. Oldest first.
    pub async fn traces_of_arrivals(
        &self,
        site: SiteId,
        after: Seq,
        last: Seq,
        own_node: NodeId,
        limit: usize,
    ) -> Result<Vec<StoredTrace>> {
        let selection = sql!(
            "site = :site AND seq > :after AND seq <= :last AND node <> :own_node
             ORDER BY seq DESC",
            site,
            after,
            last,
            own_node,
        );
        self.last_traces(selection, limit).await
    }

    /// The traces of the last `limit` items that were edited or erased in a span. Oldest first.
    pub async fn changed_traces(
        &self,
        site: SiteId,
        span: LessonSpan,
        limit: usize,
    ) -> Result<Vec<StoredTrace>> {
        let selection = sql!(
            "site = :site AND trace_change > :after AND trace_change <= :last
             ORDER BY trace_change DESC",
            site,
            after = span.after,
            last = span.last,
        );
        self.last_traces(selection, limit).await
    }

    /// `selection` is a condition, followed by an order that puts the latest first.
    async fn last_traces(&self, selection: Sql, limit: usize) -> Result<Vec<StoredTrace>> {
        let query = sql!(
            "SELECT id, COALESCE(edited_at, created_at) AS written_at, trace FROM submissions
             WHERE :selection
             LIMIT :limit",
            selection,
            limit,
        );
        let traces = self.read_rows(query, StoredTrace::from_row).await;

        let mut traces = traces.during("reading traces")?;
        traces.reverse();
        Ok(traces)
    }
}

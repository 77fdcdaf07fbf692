//! Connections to PostgreSQL, on which nothing waits without a deadline.
//!
//! sqlx's own pool tests a connection as it comes back, without a deadline. After a silent
//! failover its connections never come back, so this crate keeps its own.

mod connect;
mod lease;
mod pool;

pub(crate) use lease::{Lease, Patience};
pub(crate) use pool::PostgresPool;

//! What can go wrong with storage.

use std::sync::Arc;

/// The result of an operation on the store.
pub type Result<T> = std::result::Result<T, Error>;

/// The result of one statement. It does not convert to [`Result`] by `?`, so no failure can leave
/// this crate until [`During::during`] has named its operation.
pub(crate) type QueryResult<T> = std::result::Result<T, Cause>;

/// Why an operation failed. It can be cloned because one commit may answer many callers.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("a row with that key already exists")]
    Duplicate,

    #[error(
        "the database was written by Sluicegate {release} (schema {found}), which is newer than \
         this one, {} (schema {known}); upgrade, or restore a backup",
        env!("CARGO_PKG_VERSION")
    )]
    TooNew {
        release: String,
        found: i64,
        known: i64,
    },

    #[error("too many writes are waiting")]
    Overloaded,

    #[error("the writer has stopped")]
    WriterStopped,

    #[error("the target database is not empty")]
    TargetNotEmpty,

    #[error("the path is not valid Unicode")]
    PathNotUnicode,

    #[error("the Redis URL is not valid: {0}")]
    InvalidRedisUrl(redis::RedisError),

    /// The message includes the cause, because a log line shows nothing but the message.
    #[error("database: {operation}: {cause}")]
    Database {
        operation: &'static str,
        cause: Arc<Cause>,
    },
}

/// What went wrong with one statement.
#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error(transparent)]
    Driver(#[from] sqlx::Error),

    #[error("column {column} is null")]
    Null { column: &'static str },

    #[error("column {column}: {reason}")]
    Unreadable {
        column: &'static str,
        reason: Box<dyn std::error::Error + Send + Sync>,
    },

    #[error("a row that must exist is missing")]
    MissingRow,
}

impl Cause {
    fn is_duplicate(&self) -> bool {
        match self {
            Self::Driver(sqlx::Error::Database(refusal)) => refusal.is_unique_violation(),
            _ => false,
        }
    }
}

/// Names the operation in which a statement failed.
pub(crate) trait During<T> {
    /// `operation` reads as an activity, such as "reading an account".
    fn during(self, operation: &'static str) -> Result<T>;
}

impl<T, E: Into<Cause>> During<T> for std::result::Result<T, E> {
    fn during(self, operation: &'static str) -> Result<T> {
        self.map_err(|cause| {
            let cause = cause.into();
            if cause.is_duplicate() {
                return Error::Duplicate;
            }

            Error::Database {
                operation,
                cause: Arc::new(cause),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_names_its_operation_and_its_cause() {
        let failed: QueryResult<()> = Err(Cause::Null { column: "status" });

        let error = failed.during("reading an account").unwrap_err();

        assert_eq!(
            error.to_string(),
            "database: reading an account: column status is null"
        );
    }
}

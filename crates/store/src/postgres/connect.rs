//! Opens one connection.

use std::io;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions as _, Executor as _, PgConnection, Row as _};

/// How long a caller waits for any answer. The server gives up on a statement sooner, so only a
/// server that cannot be heard takes this long.
pub(super) const DEADLINE: Duration = Duration::from_millis(4800);

/// A frozen node's transaction is ended before those that wait for its locks give up.
const SESSION_LIMITS: &str = "SET statement_timeout = 4300; \
                              SET idle_in_transaction_session_timeout = 3800; \
                              SHOW server_encoding";

/// Reads a URL as libpq would, where sqlx differs.
pub(super) fn parse_url(url: &str) -> sqlx::Result<PgConnectOptions> {
    let mut options: PgConnectOptions = url.parse()?;

    // Whoever names an authority expects it to be checked.
    let mut parameters = url.split(['?', '&']).skip(1);
    let names_authority = parameters.any(|pair| pair.starts_with("sslrootcert="))
        || std::env::var_os("PGSSLROOTCERT").is_some();
    if names_authority && matches!(options.get_ssl_mode(), PgSslMode::Require) {
        options = options.ssl_mode(PgSslMode::VerifyCa);
    }

    // PgBouncer refuses this parameter, and floats are sent in binary anyway.
    Ok(options.extra_float_digits(None).disable_statement_logging())
}

pub(super) async fn connect(options: &PgConnectOptions) -> sqlx::Result<PgConnection> {
    let mut connection = options.connect().await?;

    let row = connection.fetch_one(SESSION_LIMITS).await?;
    let encoding: String = row.try_get(0)?;
    // SQL_ASCII stores any bytes as they come.
    if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
        let reason = format!("the database's encoding is {encoding}; create it with UTF8");
        return Err(sqlx::Error::Configuration(reason.into()));
    }
    Ok(connection)
}

/// Fails with [`silence`] if `work` takes longer.
pub(super) async fn within<T>(
    deadline: Duration,
    work: impl Future<Output = sqlx::Result<T>>,
) -> sqlx::Result<T> {
    let in_time = tokio::time::timeout(deadline, work).await;
    in_time.unwrap_or_else(|_| Err(silence()))
}

pub(super) fn silence() -> sqlx::Error {
    io::Error::new(io::ErrorKind::TimedOut, "PostgreSQL does not answer").into()
}

pub(super) fn is_silence(error: &sqlx::Error) -> bool {
    matches!(error, sqlx::Error::Io(cause) if cause.kind() == io::ErrorKind::TimedOut)
}

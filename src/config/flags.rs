//! The flags and variables that override the settings file.
//!
//! None has a default for clap to fill in, because that would hide the file's value. So the help
//! states the defaults in words.

use std::path::PathBuf;

use clap::Args;

use super::settings::LogFormat;

/// Where the data is. Every command that needs it takes these.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Storage")]
pub struct StorageFlags {
    /// The folder for the SQLite database [default: sluicegate-data]
    #[arg(long, env = "SLUICEGATE_DATA", value_name = "DIR", global = true)]
    pub(super) data: Option<PathBuf>,

    /// Use PostgreSQL instead: postgres://USER:PASSWORD@HOST/DATABASE
    #[arg(
        long,
        env = "SLUICEGATE_DATABASE_URL",
        value_name = "URL",
        hide_env_values = true,
        global = true
    )]
    pub(super) database_url: Option<String>,

    /// The settings file [default: sluicegate.toml, if it exists]
    #[arg(long, env = "SLUICEGATE_CONFIG", value_name = "FILE", global = true)]
    pub(super) config: Option<PathBuf>,
}

/// How the server runs.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Server")]
pub struct ServerFlags {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, env = "SLUICEGATE_LISTEN", value_name = "ADDR")]
    pub(super) listen: Option<String>,

    /// Share rate limits and spent tokens between nodes: redis:// or rediss://
    #[arg(
        long,
        env = "SLUICEGATE_REDIS_URL",
        value_name = "URL",
        hide_env_values = true
    )]
    pub(super) redis_url: Option<String>,

    /// The path under which a proxy serves Sluicegate, such as /spam
    #[arg(long, env = "SLUICEGATE_PREFIX", value_name = "PATH")]
    pub(super) prefix: Option<String>,

    /// The addresses or ranges whose forwarding header is believed
    #[arg(
        long,
        env = "SLUICEGATE_TRUSTED_PROXIES",
        value_name = "RANGES",
        value_delimiter = ','
    )]
    pub(super) trusted_proxies: Option<Vec<String>>,

    /// The header that those proxies write: x-forwarded-for or forwarded [default: x-forwarded-for]
    #[arg(long, env = "SLUICEGATE_FORWARDING_HEADER", value_name = "NAME")]
    pub(super) forwarding_header: Option<String>,

    /// Let the console be used over plain HTTP from another machine
    #[arg(
        long,
        env = "SLUICEGATE_INSECURE_COOKIES",
        value_name = "BOOL",
        num_args = 0..=1,
        default_missing_value = "true"
    )]
    pub(super) insecure_cookies: Option<bool>,

    /// Do not serve /metrics, which needs no key
    #[arg(
        long,
        env = "SLUICEGATE_NO_METRICS",
        value_name = "BOOL",
        num_args = 0..=1,
        default_missing_value = "true"
    )]
    pub(super) no_metrics: Option<bool>,

    /// Do not serve /demo, which needs no key
    #[arg(
        long,
        env = "SLUICEGATE_NO_DEMO_PAGE",
        value_name = "BOOL",
        num_args = 0..=1,
        default_missing_value = "true"
    )]
    pub(super) no_demo_page: Option<bool>,

    /// MaxMind-format files, for country and network rules
    #[arg(
        long,
        env = "SLUICEGATE_GEOIP",
        value_name = "FILES",
        value_delimiter = ','
    )]
    pub(super) geoip: Option<Vec<PathBuf>>,

    /// A model made by `sluicegate train`, instead of the built-in one
    #[arg(long, env = "SLUICEGATE_MODEL", value_name = "FILE")]
    pub(super) model: Option<PathBuf>,

    /// error, warn, info, or debug for a line per request [default: info]
    #[arg(long, env = "SLUICEGATE_LOG", value_name = "LEVEL")]
    pub(super) log: Option<String>,

    /// [default: text]
    #[arg(long, env = "SLUICEGATE_LOG_FORMAT", value_name = "FORMAT")]
    pub(super) log_format: Option<LogFormat>,
}

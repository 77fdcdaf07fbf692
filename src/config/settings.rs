//! The settings in force, with their defaults and what their values mean.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use sluicegate_store::Location;

const DATABASE_FILE: &str = "sluicegate.db";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    Text,
    Json,
}

/// The settings file has this shape. TOML has no null, so an empty value means "not set".
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub data: PathBuf,
    pub database_url: String,
    pub redis_url: String,
    pub listen: String,
    pub prefix: String,
    pub trusted_proxies: Vec<String>,
    pub forwarding_header: String,
    pub insecure_cookies: bool,
    pub no_metrics: bool,
    pub no_demo_page: bool,
    pub geoip: Vec<PathBuf>,
    pub model: PathBuf,
    pub log: String,
    pub log_format: LogFormat,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            data: "sluicegate-data".into(),
            database_url: String::new(),
            redis_url: String::new(),
            listen: "127.0.0.1:8080".to_owned(),
            prefix: String::new(),
            trusted_proxies: Vec::new(),
            forwarding_header: "x-forwarded-for".to_owned(),
            insecure_cookies: false,
            no_metrics: false,
            no_demo_page: false,
            geoip: Vec::new(),
            model: PathBuf::new(),
            log: "info".to_owned(),
            log_format: LogFormat::Text,
        }
    }
}

impl Config {
    /// Checks the values, except `listen`, which may take a DNS lookup that few commands need.
    pub(super) fn validate(&self) -> Result<()> {
        self.location()?;
        self.web_options()?;
        self.log_level()?;

        Ok(())
    }

    /// Where the database is.
    pub fn location(&self) -> Result<Location> {
        if self.database_url.is_empty() {
            Ok(Location::Sqlite(self.data.join(DATABASE_FILE)))
        } else {
            postgres_location("database_url", &self.database_url)
        }
    }

    pub fn redis_url(&self) -> Option<&str> {
        let is_set = !self.redis_url.is_empty();

        is_set.then_some(&self.redis_url)
    }

    pub fn model_file(&self) -> Option<&Path> {
        let is_set = !self.model.as_os_str().is_empty();

        is_set.then_some(&self.model)
    }

    pub fn listen_address(&self) -> Result<SocketAddr> {
        let listen = &self.listen;
        let resolved = listen.to_socket_addrs().ok();

        resolved
            .and_then(|mut addresses| addresses.next())
            .with_context(|| {
                format!("listen: {listen:?} is not an address and port, such as 127.0.0.1:8080")
            })
    }

    pub fn log_level(&self) -> Result<tracing::Level> {
        self.log
            .parse()
            .map_err(|_| anyhow!("log: expected error, warn, info or debug"))
    }

    pub fn web_options(&self) -> Result<sluicegate_web::Options> {
        let prefix = parse_prefix(&self.prefix)?;
        let trusted_proxies = self
            .trusted_proxies
            .iter()
            .map(|proxy| parse_ip_range(proxy))
            .collect::<Result<_>>()?;
        let forwarding_header = self
            .forwarding_header
            .parse()
            .map_err(|reason| anyhow!("forwarding_header: {reason}"))?;

        Ok(sluicegate_web::Options {
            prefix: prefix.to_owned(),
            trusted_proxies,
            forwarding_header,
            insecure_cookies: self.insecure_cookies,
            no_metrics: self.no_metrics,
            no_demo: self.no_demo_page,
        })
    }
}

/// `setting` is what the error calls the setting or flag that gave the URL.
pub fn postgres_location(setting: &str, url: &str) -> Result<Location> {
    ensure!(
        url.starts_with("postgres://") || url.starts_with("postgresql://"),
        "{setting}: expected a postgres:// URL"
    );

    Ok(Location::Postgres(url.to_owned()))
}

/// The prefix without a final slash. It goes into links and cookies, so it must need no escaping.
fn parse_prefix(text: &str) -> Result<&str> {
    let prefix = text.trim_end_matches('/');

    let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '/' | '-' | '_');
    let is_plain_path =
        prefix.starts_with('/') && !prefix.contains("//") && prefix.chars().all(is_allowed);
    ensure!(
        prefix.is_empty() || is_plain_path,
        "prefix: expected a path such as /spam"
    );

    Ok(prefix)
}

/// A range such as `10.0.0.0/8`, or a single IP address.
fn parse_ip_range(text: &str) -> Result<IpNet> {
    if let Ok(ip) = text.trim().parse::<IpAddr>() {
        return Ok(IpNet::from(ip));
    }

    text.trim()
        .parse()
        .map_err(|_| anyhow!("trusted_proxies: {text:?} is not an address or range"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_is_a_plain_path_without_a_final_slash() {
        assert_eq!(parse_prefix("/").unwrap(), "");
        assert_eq!(parse_prefix("/tools/spam-1/").unwrap(), "/tools/spam-1");

        for bad in ["spam", "//spam", "/a b", "/a?b", "/../a"] {
            assert!(parse_prefix(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_single_ip_is_a_range_of_one() {
        assert_eq!(
            parse_ip_range(" 10.0.0.1").unwrap().to_string(),
            "10.0.0.1/32"
        );
        assert_eq!(parse_ip_range("fd00::/8").unwrap().to_string(), "fd00::/8");
        assert!(parse_ip_range("proxy.example").is_err());
    }
}

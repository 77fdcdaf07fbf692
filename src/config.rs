//! The server's settings: from flags, then `SLUICEGATE_*` variables, then `sluicegate.toml`.

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{Args, ValueEnum};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use sluicegate_app::App;
use sluicegate_engine::Model;
use sluicegate_store::Location;

const DEFAULT_FILE: &str = "sluicegate.toml";
const DATABASE_FILE: &str = "sluicegate.db";

/// Where the data is. Every command that needs it takes these.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Storage")]
pub struct Storage {
    /// The folder for the SQLite database [default: sluicegate-data]
    #[arg(long, env = "SLUICEGATE_DATA", value_name = "DIR", global = true)]
    data: Option<PathBuf>,
    /// Use PostgreSQL instead: postgres://USER:PASSWORD@HOST/DATABASE
    #[arg(
        long,
        env = "SLUICEGATE_DATABASE_URL",
        value_name = "URL",
        hide_env_values = true,
        global = true
    )]
    database_url: Option<String>,
    /// The settings file [default: sluicegate.toml, if it exists]
    #[arg(long, env = "SLUICEGATE_CONFIG", value_name = "FILE", global = true)]
    config: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    #[default]
    Text,
    Json,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Server")]
pub struct Server {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, env = "SLUICEGATE_LISTEN", value_name = "ADDR")]
    listen: Option<String>,
    /// Share rate limits and spent tokens between nodes: redis:// or rediss://
    #[arg(
        long,
        env = "SLUICEGATE_REDIS_URL",
        value_name = "URL",
        hide_env_values = true
    )]
    redis_url: Option<String>,
    /// The path under which a proxy serves Sluicegate, such as /spam
    #[arg(long, env = "SLUICEGATE_PREFIX", value_name = "PATH")]
    prefix: Option<String>,
    /// The addresses or ranges whose forwarding header is believed
    #[arg(
        long,
        env = "SLUICEGATE_TRUSTED_PROXIES",
        value_name = "RANGES",
        value_delimiter = ','
    )]
    trusted_proxies: Option<Vec<String>>,
    /// The header that those proxies write: x-forwarded-for or forwarded [default: x-forwarded-for]
    #[arg(long, env = "SLUICEGATE_FORWARDING_HEADER", value_name = "NAME")]
    forwarding_header: Option<String>,
    /// Let the console be used over plain HTTP from another machine
    #[arg(long, env = "SLUICEGATE_INSECURE_COOKIES", value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    insecure_cookies: Option<bool>,
    /// MaxMind-format files, for country and network rules
    #[arg(
        long,
        env = "SLUICEGATE_GEOIP",
        value_name = "FILES",
        value_delimiter = ','
    )]
    geoip: Option<Vec<PathBuf>>,
    /// A model made by `sluicegate train`, instead of the built-in one
    #[arg(long, env = "SLUICEGATE_MODEL", value_name = "FILE")]
    model: Option<PathBuf>,
    /// error, warn, info, or debug for a line per request [default: info]
    #[arg(long, env = "SLUICEGATE_LOG", value_name = "LEVEL")]
    log: Option<String>,
    /// [default: text]
    #[arg(long, env = "SLUICEGATE_LOG_FORMAT", value_name = "FORMAT")]
    log_format: Option<LogFormat>,
}

/// The settings in force. The file has the same shape.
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
            geoip: Vec::new(),
            model: PathBuf::new(),
            log: "info".to_owned(),
            log_format: LogFormat::Text,
        }
    }
}

impl Config {
    pub fn load(storage: Storage, server: Server) -> Result<Self> {
        check_variables(std::env::vars_os().map(|(name, _)| name.to_string_lossy().into_owned()))?;
        let path = storage
            .config
            .or_else(|| Some(DEFAULT_FILE.into()).filter(|path: &PathBuf| path.exists()));
        let mut config = path.map_or_else(
            || Ok(Self::default()),
            |path| read(&path).with_context(|| path.display().to_string()),
        )?;
        macro_rules! take {
            ($source:ident: $($field:ident),*) => { $(config.$field = $source.$field.unwrap_or(config.$field);)* };
        }
        // An image may set the variable for every use, so only the flag shows what someone meant.
        let has_data_flag = storage.data.is_some()
            && storage.data != std::env::var_os("SLUICEGATE_DATA").map(PathBuf::from);
        take!(storage: data, database_url);
        if has_data_flag && !config.database_url.is_empty() {
            eprintln!("note: --data is not used, because database_url is set");
        }
        take!(server: listen, redis_url, prefix, trusted_proxies, forwarding_header, insecure_cookies, geoip, model, log, log_format);
        config.location()?;
        config.web_options()?;
        config.log_level()?;
        Ok(config)
    }

    pub fn location(&self) -> Result<Location> {
        if self.database_url.is_empty() {
            Ok(Location::Sqlite(self.data.join(DATABASE_FILE)))
        } else {
            postgres("database_url", &self.database_url)
        }
    }

    pub fn address(&self) -> Result<SocketAddr> {
        let mut addresses = std::net::ToSocketAddrs::to_socket_addrs(&self.listen)
            .ok()
            .into_iter()
            .flatten();
        addresses.next().ok_or_else(|| {
            anyhow!(
                "listen: {:?} is not an address and port, such as 127.0.0.1:8080",
                self.listen
            )
        })
    }

    pub fn log_level(&self) -> Result<tracing::Level> {
        self.log
            .parse()
            .map_err(|_| anyhow!("log: expected error, warn, info or debug"))
    }

    pub fn web_options(&self) -> Result<sluicegate_web::Options> {
        let range = |text: &String| {
            let single = || text.trim().parse::<IpAddr>().map(IpNet::from);
            text.trim()
                .parse()
                .or_else(|_| single())
                .map_err(|_| anyhow!("trusted_proxies: {text:?} is not an address or range"))
        };
        let prefix = self.prefix.trim_end_matches('/');
        let is_plain = prefix
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"/-_".contains(&byte))
            && !prefix.contains("//");
        ensure!(
            is_plain && (prefix.is_empty() || prefix.starts_with('/')),
            "prefix: expected a path such as /spam"
        );
        Ok(sluicegate_web::Options {
            prefix: prefix.to_owned(),
            trusted_proxies: self
                .trusted_proxies
                .iter()
                .map(range)
                .collect::<Result<_>>()?,
            forwarding_header: self
                .forwarding_header
                .parse()
                .map_err(|reason| anyhow!("forwarding_header: {reason}"))?,
            insecure_cookies: self.insecure_cookies,
        })
    }

    /// Opens the installation, and sets it up if it is new.
    pub async fn create(&self) -> Result<App> {
        let location = self.location()?;
        if matches!(location, Location::Sqlite(_)) {
            let mut folder = std::fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
            folder
                .recursive(true)
                .create(&self.data)
                .with_context(|| format!("cannot create {}", self.data.display()))?;
        }
        Ok(App::open(sluicegate_app::Options {
            database: location,
            redis_url: Some(self.redis_url.clone()).filter(|url| !url.is_empty()),
            geoip_files: self.geoip.clone(),
            model: load_model(
                Some(self.model.as_path()).filter(|path| !path.as_os_str().is_empty()),
            )?,
        })
        .await?)
    }

    /// Opens an installation that must exist, so that a mistyped folder is not mistaken for an empty one.
    pub async fn open(&self) -> Result<App> {
        if let Location::Sqlite(file) = self.location()? {
            ensure!(
                file.exists(),
                "there is no database in {}; name its folder with --data",
                self.data.display()
            );
        }
        self.create().await
    }
}

pub fn postgres(setting: &str, url: &str) -> Result<Location> {
    ensure!(
        url.starts_with("postgres://") || url.starts_with("postgresql://"),
        "{setting}: expected a postgres:// URL"
    );
    Ok(Location::Postgres(url.to_owned()))
}

pub fn load_model(file: Option<&Path>) -> Result<Arc<Model>> {
    let Some(file) = file else {
        return Ok(Model::shipped());
    };
    let read = || anyhow::Ok(Model::from_bytes(&std::fs::read(file)?)?);
    read()
        .map(Arc::new)
        .with_context(|| format!("cannot use the model {}", file.display()))
}

fn read(path: &Path) -> Result<Config> {
    let text = crate::input::read_text(path)?;
    // The parser's own message quotes the line, which may hold a password.
    let describe = |error: &toml::de::Error| {
        let line = error
            .span()
            .and_then(|span| text.get(..span.start))
            .map_or(1, |before| before.matches('\n').count() + 1);
        format!("line {line}: {}", error.message())
    };
    let document = toml::Deserializer::parse(&text).map_err(|error| anyhow!(describe(&error)))?;
    serde_path_to_error::deserialize(document)
        .map_err(|error| anyhow!("{}: {}", error.path(), describe(error.inner())))
}

fn check_variables(names: impl Iterator<Item = String>) -> Result<()> {
    let settings = serde_json::to_value(Config::default())?;
    for name in names {
        let Some(setting) = name
            .strip_prefix("SLUICEGATE_")
            .map(str::to_ascii_lowercase)
        else {
            continue;
        };
        // Kubernetes sets these for any service called sluicegate; the others belong to clients of a server.
        let is_foreign = setting.starts_with("service_")
            || setting.starts_with("port")
            || matches!(setting.as_str(), "url" | "key");
        if settings.get(&setting).is_none() && setting != "config" && !is_foreign {
            bail!("{name} is not a setting; `sluicegate serve --help` lists them");
        }
    }
    Ok(())
}

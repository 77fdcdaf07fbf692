//! Reads the settings file, and lays the flags and variables over it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::flags::{ServerFlags, StorageFlags};
use super::settings::Config;
use crate::input::read_text;

const DEFAULT_FILE: &str = "sluicegate.toml";
const VARIABLE_PREFIX: &str = "SLUICEGATE_";

impl Config {
    /// clap has already put each variable in the place of its flag, where that was not given.
    pub fn load(storage: StorageFlags, server: ServerFlags) -> Result<Self> {
        let variables = std::env::vars_os().map(|(name, _)| name.to_string_lossy().into_owned());
        refuse_unknown_variables(variables)?;

        let from_file = match file_to_read(&storage) {
            Some(path) => read_file(path).with_context(|| path.display().to_string())?,
            None => Self::default(),
        };

        let has_data_flag = has_data_flag(&storage);
        let config = from_file.overridden_by(storage, server);
        if has_data_flag && !config.database_url.is_empty() {
            eprintln!("note: --data is not used, because database_url is set");
        }

        config.validate()?;
        Ok(config)
    }

    /// Every struct here is spelled out without `..`, and every name must be used. So a flag or a
    /// setting that is left out does not compile.
    #[deny(unused_variables)]
    fn overridden_by(self, storage: StorageFlags, server: ServerFlags) -> Self {
        let StorageFlags {
            data,
            database_url,
            // This names the file, and is not a setting in it.
            config: _,
        } = storage;
        let ServerFlags {
            listen,
            redis_url,
            prefix,
            trusted_proxies,
            forwarding_header,
            insecure_cookies,
            no_metrics,
            no_demo_page,
            geoip,
            model,
            log,
            log_format,
        } = server;

        Self {
            data: data.unwrap_or(self.data),
            database_url: database_url.unwrap_or(self.database_url),
            redis_url: redis_url.unwrap_or(self.redis_url),
            listen: listen.unwrap_or(self.listen),
            prefix: prefix.unwrap_or(self.prefix),
            trusted_proxies: trusted_proxies.unwrap_or(self.trusted_proxies),
            forwarding_header: forwarding_header.unwrap_or(self.forwarding_header),
            insecure_cookies: insecure_cookies.unwrap_or(self.insecure_cookies),
            no_metrics: no_metrics.unwrap_or(self.no_metrics),
            no_demo_page: no_demo_page.unwrap_or(self.no_demo_page),
            geoip: geoip.unwrap_or(self.geoip),
            model: model.unwrap_or(self.model),
            log: log.unwrap_or(self.log),
            log_format: log_format.unwrap_or(self.log_format),
        }
    }
}

/// A file that was named must exist. The default one need not.
fn file_to_read(storage: &StorageFlags) -> Option<&Path> {
    if let Some(named) = &storage.config {
        return Some(named);
    }

    let default = Path::new(DEFAULT_FILE);
    default.exists().then_some(default)
}

/// A container image may set the variable for every use, so only the flag shows what someone meant.
fn has_data_flag(storage: &StorageFlags) -> bool {
    let variable = std::env::var_os("SLUICEGATE_DATA").map(PathBuf::from);

    storage.data.is_some() && storage.data != variable
}

fn read_file(path: &Path) -> Result<Config> {
    let text = read_text(path)?;

    let document =
        toml::Deserializer::parse(&text).map_err(|error| anyhow!(describe(&error, &text)))?;

    serde_path_to_error::deserialize(document)
        .map_err(|error| anyhow!("{}: {}", error.path(), describe(error.inner(), &text)))
}

/// Stands in for the parser's own message, which quotes the line, and so perhaps a password.
fn describe(error: &toml::de::Error, text: &str) -> String {
    let offset = error.span().map_or(0, |span| span.start);
    let before = text.get(..offset).unwrap_or_default();
    let line = before.matches('\n').count() + 1;

    let has_backslash = text
        .lines()
        .nth(line - 1)
        .is_some_and(|line| line.contains('\\'));
    let advice = if has_backslash {
        "; put a Windows path in single quotes"
    } else {
        ""
    };
    format!("line {line}: {}{advice}", error.message())
}

/// A misspelt variable would otherwise do nothing, without a word.
fn refuse_unknown_variables(variables: impl IntoIterator<Item = String>) -> Result<()> {
    let settings = serde_json::to_value(Config::default())?;

    for variable in variables {
        let Some(name) = variable.strip_prefix(VARIABLE_PREFIX) else {
            continue;
        };

        let name = name.to_ascii_lowercase();
        let is_ours = settings.get(&name).is_some() || name == "config";
        ensure!(
            is_ours || is_for_another_program(&name),
            "{variable} is not a setting; `sluicegate serve --help` lists them"
        );
    }

    Ok(())
}

fn is_for_another_program(name: &str) -> bool {
    // Kubernetes sets these for any service called sluicegate.
    let is_from_kubernetes = name.starts_with("service_") || name.starts_with("port");
    let is_for_a_client = matches!(name, "url" | "key");

    is_from_kubernetes || is_for_a_client
}

#[cfg(test)]
mod tests {
    use clap::{Args, Command};

    use super::*;

    #[test]
    fn every_setting_has_a_flag_and_a_variable_of_its_name() {
        let command = StorageFlags::augment_args(Command::new("serve"));
        let command = ServerFlags::augment_args(command);
        let defaults = serde_json::to_value(Config::default()).unwrap();

        for setting in defaults.as_object().unwrap().keys() {
            let flag = setting.replace('_', "-");
            let variable = format!("{VARIABLE_PREFIX}{}", setting.to_uppercase());

            let argument = command
                .get_arguments()
                .find(|argument| argument.get_long() == Some(&flag))
                .unwrap_or_else(|| panic!("{setting} has no flag --{flag}"));

            assert_eq!(argument.get_env(), Some(variable.as_ref()), "--{flag}");
        }
    }

    #[test]
    fn a_flag_overrides_its_own_setting_and_no_other() {
        let from_file = Config {
            prefix: "/file".to_owned(),
            log: "warn".to_owned(),
            ..Config::default()
        };
        let flags = ServerFlags {
            prefix: Some("/flag".to_owned()),
            ..ServerFlags::default()
        };

        let config = from_file.overridden_by(StorageFlags::default(), flags);

        assert_eq!(config.prefix, "/flag");
        assert_eq!(config.log, "warn");
    }

    #[test]
    fn a_misspelt_variable_is_refused_and_other_programs_are_left_theirs() {
        let others = ["PATH", "SLUICEGATE_KEY", "SLUICEGATE_PORT_80_TCP"];
        refuse_unknown_variables(others.map(str::to_owned)).unwrap();

        assert!(refuse_unknown_variables(["SLUICEGATE_LISTN".to_owned()]).is_err());
    }
}

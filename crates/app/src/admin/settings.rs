//! Reading and changing a site's settings.

use serde_json::json;
use sluicegate_store::{AuditAction, Role};

use crate::app::App;
use crate::settings::{Settings, StoredSettings, validate_and_complete};
use crate::site::Actor;
use crate::support::Result;

/// The settings that are in force, with their secrets.
pub fn settings(actor: &Actor) -> Result<Settings> {
    actor.require(Role::Admin)?;
    Ok(actor.site.config().settings().clone())
}

/// The version to name when saving a change. Read it before the settings, so that it is never
/// newer than they are.
pub fn settings_version(actor: &Actor) -> i64 {
    actor.site.config().stored.version
}

/// Replaces the settings, and returns them as they were stored. `version`, if given, must be the
/// one that the change was based on.
pub async fn save_settings(
    app: &App,
    actor: &Actor,
    mut settings: Settings,
    version: Option<i64>,
) -> Result<Settings> {
    actor.require(Role::Admin)?;
    validate_and_complete(&mut settings)?;

    let changed = changed_sections(actor.site.config().settings(), &settings);
    let replace = |stored: &mut StoredSettings| stored.settings = settings.clone();
    app.sites
        .change_settings_at(actor, AuditAction::Change, &changed, version, replace)
        .await?;
    Ok(settings)
}

/// The names of the sections that differ. That is all that the audit log is told.
fn changed_sections(before: &Settings, after: &Settings) -> String {
    let before = json!(before);
    let after = json!(after);

    let sections = after.as_object().into_iter().flatten();
    let changed: Vec<&str> = sections
        .filter(|&(name, value)| before.get(name) != Some(value))
        .map(|(name, _)| name.as_str())
        .collect();
    changed.join(", ")
}

/// Signs new form tokens with a new secret. Forms that are open go on working.
pub async fn rotate_form_secret(app: &App, actor: &Actor) -> Result<()> {
    actor.require(Role::Admin)?;

    let new_secret = StoredSettings::new_form_secret()?;
    let now = app.clock.now();
    let rotate = |stored: &mut StoredSettings| stored.rotate_form_secret(new_secret, now);
    app.sites
        .change_settings(actor, AuditAction::Rotate, "form secret", rotate)
        .await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_audit_log_gets_the_sections_names_and_no_values() {
        let before = Settings::default();
        let mut after = before.clone();
        after.origins.push("https://blog.example".to_owned());
        after.retention.spam_days = Some(30);

        assert_eq!(changed_sections(&before, &after), "origins, retention");
    }
}

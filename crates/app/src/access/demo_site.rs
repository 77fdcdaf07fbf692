//! The site behind the demonstration form. It is in no database, so the form reveals nothing that
//! a real site has learned.

use std::sync::Arc;

use sluicegate_engine::Policy;
use sluicegate_store::{Json, SiteId, SiteRecord};

use super::sites::first_site_operator;
use crate::app::App;
use crate::settings::{ChallengeSettings, StoredSettings};
use crate::site::{Site, SiteConfig};
use crate::support::{Result, secret};

/// The demonstration form's public key.
pub const DEMO_KEY: &str = "demo";

pub(crate) async fn demo_site(app: &App) -> Result<Arc<Site>> {
    let site = app.demo_site.get_or_try_init(|| build(app)).await?;
    Ok(Arc::clone(site))
}

/// The default policy, with every guard on a form turned on.
async fn build(app: &App) -> Result<Arc<Site>> {
    let real = first_site_operator(app).await?.site.config();

    let mut stored = StoredSettings {
        // Derived from a stored secret, so that every node signs alike.
        form_secret: secret::hash(&["demo", &real.stored.form_secret]),
        ..StoredSettings::default()
    };
    stored.settings.challenge = Some(ChallengeSettings::default());
    stored.settings.forms.token_kinds = vec!["comment".to_owned()];

    let config = SiteConfig {
        record: SiteRecord {
            seq: SiteId::NONE,
            public_key: DEMO_KEY.to_owned(),
            policy: Json::default(),
            ..real.record.clone()
        },
        engine: app.sites.compile(Policy::default(), &[])?,
        stored,
        stale_at: None,
    };
    Ok(Arc::new(Site::new(config, app.clock.clone())))
}

//! Finds the site that a visitor's browser names.

use std::sync::Arc;

use super::demo_site::{DEMO_KEY, demo_site};
use crate::app::App;
use crate::site::Site;
use crate::support::{Error, Result};

/// The site with a public key. The key is no secret, so this gives a site and not an actor.
pub async fn site_with_public_key(app: &App, key: &str) -> Result<Arc<Site>> {
    if key == DEMO_KEY {
        return demo_site(app).await;
    }

    let mut loaded = app.sites.all_loaded().into_iter();
    if let Some(site) = loaded.find(|site| site.config().record.public_key == key) {
        return Ok(site);
    }

    let id = app.store.site_with_public_key(key).await?;
    app.sites.get(id.ok_or(Error::NotFound("site"))?).await
}

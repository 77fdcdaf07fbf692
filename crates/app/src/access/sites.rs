//! Creating and finding sites, and the first start.

use std::sync::Arc;

use sluicegate_store::{AuditEntry, Json, Role, SiteRecord, SubjectType, Timestamp, User};

use super::{NewKey, NewUser, generate_password};
use crate::error::{check_name, name_taken};
use crate::settings::StoredSettings;
use crate::{Actor, App, Error, Result, Site, secret};

pub const DEFAULT_SITE: &str = "default";

/// The secrets that a first start shows once.
pub struct FirstStart {
    pub user: String,
    pub password: String,
    pub key: String,
}

impl App {
    /// The command line's actor: on the named site, or on the only one, which is created if there is none.
    pub async fn operator(&self, site: Option<&str>) -> Result<Actor> {
        let sites = self.store.sites().await?;
        let names = || {
            sites
                .iter()
                .map(|site| site.name.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let record = match (site, sites.as_slice()) {
            (None, []) => self.default_site().await?,
            (None, [only]) => only.clone(),
            (None, _) => {
                return Err(Error::invalid(
                    "site",
                    format!("there are several; name one of {}", names()),
                ));
            }
            (Some(name), _) => {
                let unknown = || {
                    Error::invalid(
                        "site",
                        format!("there is none called {name:?}; there are: {}", names()),
                    )
                };
                sites
                    .iter()
                    .find(|site| site.name == name)
                    .cloned()
                    .ok_or_else(unknown)?
            }
        };
        Ok(Actor::system(self.site(record.seq).await?, "cli"))
    }

    /// An actor on the oldest site, for what concerns no site in particular.
    pub async fn first_site_operator(&self) -> Result<Actor> {
        let first = self.store.sites().await?.into_iter().next();
        self.operator(first.as_ref().map(|site| site.name.as_str()))
            .await
    }

    async fn default_site(&self) -> Result<SiteRecord> {
        match self.add_site("setup", DEFAULT_SITE).await {
            // Another node was first.
            Err(Error::Conflict(_)) => self
                .store
                .site_named(DEFAULT_SITE)
                .await?
                .ok_or(Error::NotFound("site")),
            created => created,
        }
    }

    /// Creates a site, an admin and a key, unless there already is a user.
    pub async fn set_up(&self) -> Result<Option<FirstStart>> {
        if !self.store.users().await?.is_empty() {
            return Ok(None);
        }
        let actor = Actor {
            name: "setup".to_owned(),
            ..self.first_site_operator().await?
        };
        let (user, password) = ("admin".to_owned(), generate_password()?);
        let admin = NewUser {
            name: user.clone(),
            role: Role::Admin,
            password: password.clone(),
            all_sites: true,
        };
        match self.create_user(&actor, admin).await {
            Err(Error::Conflict(_)) => return Ok(None),
            created => created?,
        };
        let key = self
            .create_key(
                &actor,
                NewKey {
                    name: Some("first".to_owned()),
                    role: Role::Admin,
                    short: false,
                },
            )
            .await?;
        Ok(Some(FirstStart {
            user,
            password,
            key: key.key,
        }))
    }

    pub async fn create_site(&self, actor: &Actor, name: &str) -> Result<SiteRecord> {
        actor.require(Role::Admin)?;
        if !actor.spans_sites {
            return Err(Error::Forbidden(
                "only an admin of all sites may create one".to_owned(),
            ));
        }
        self.add_site(&actor.name, name).await
    }

    /// For the command line, which may be creating the very first site.
    pub async fn add_site(&self, by: &str, name: &str) -> Result<SiteRecord> {
        check_name("name", name)?;
        let site = SiteRecord {
            seq: 0,
            name: name.to_owned(),
            public_key: format!("pk_{}", secret::random_hex::<12>()?),
            policy: Json::default(),
            settings: StoredSettings::new()?.to_json()?,
            version: 1,
            lessons: 0,
            created_at: Timestamp::now(),
        };
        let transaction = self.store.begin().await?;
        let site = transaction
            .add_site(&site)
            .await
            .map_err(name_taken("site", name))?;
        transaction
            .audit(&AuditEntry::new(
                site.seq,
                SubjectType::Site,
                name,
                "create",
                by,
            ))
            .await?;
        transaction.commit().await?;
        Ok(site)
    }

    /// The sites that a user may work on.
    pub async fn sites_of(&self, user: &User) -> Result<Vec<SiteRecord>> {
        let mut sites = self.store.sites().await?;
        sites.retain(|site| user.site.is_none_or(|own| own == site.seq));
        Ok(sites)
    }

    pub async fn site_with_public_key(&self, key: &str) -> Result<Arc<Site>> {
        if key == crate::DEMO_KEY {
            return self.demo_site().await;
        }
        if let Some(site) = self
            .loaded_sites()
            .into_iter()
            .find(|site| site.config().record.public_key == key)
        {
            return Ok(site);
        }
        self.site(
            self.store
                .site_with_public_key(key)
                .await?
                .ok_or(Error::NotFound("site"))?,
        )
        .await
    }
}

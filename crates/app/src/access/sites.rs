//! Creating sites, and finding the ones that someone may work on.

use sluicegate_store::{
    AuditAction, AuditEntry, Json, LessonNumber, Role, SiteId, SiteRecord, SubjectType, User,
};

use crate::app::App;
use crate::settings::StoredSettings;
use crate::site::{Actor, Identity};
use crate::support::validate::check_name;
use crate::support::{Error, Result, secret};

/// The name of the site that is created when there is none.
const DEFAULT_SITE: &str = "default";

/// The command line as an actor: on the named site, or else on the only one, which is created if
/// there is none. Whoever can open the database may do anything.
pub async fn operator(app: &App, site_name: Option<&str>) -> Result<Actor> {
    let sites = app.store.sites().await?;

    let id = match (site_name, sites.as_slice()) {
        (Some(name), _) => site_named(&sites, name)?,
        (None, []) => create_default_site(app).await?,
        (None, [only]) => only.seq,
        (None, _) => {
            let reason = format!("there are several; name one of {}", names_of(&sites));
            return Err(Error::invalid("site", reason));
        }
    };
    operator_on(app, id).await
}

/// The command line as an actor on the oldest site, for what concerns no site in particular.
pub async fn first_site_operator(app: &App) -> Result<Actor> {
    let id = match app.store.sites().await?.first() {
        Some(oldest) => oldest.seq,
        None => create_default_site(app).await?,
    };
    operator_on(app, id).await
}

async fn operator_on(app: &App, id: SiteId) -> Result<Actor> {
    let site = app.sites.get(id).await?;
    Ok(Actor::system(site, Identity::CommandLine))
}

fn site_named(sites: &[SiteRecord], name: &str) -> Result<SiteId> {
    match sites.iter().find(|site| site.name == name) {
        Some(site) => Ok(site.seq),
        None => {
            let names = names_of(sites);
            let reason = format!("there is none called {name:?}; there are: {names}");
            Err(Error::invalid("site", reason))
        }
    }
}

fn names_of(sites: &[SiteRecord]) -> String {
    let names: Vec<&str> = sites.iter().map(|site| site.name.as_str()).collect();
    names.join(", ")
}

async fn create_default_site(app: &App) -> Result<SiteId> {
    let site = match add_site(app, &Identity::Setup, DEFAULT_SITE).await {
        // Another node was first.
        Err(Error::Conflict(_)) => {
            let theirs = app.store.site_named(DEFAULT_SITE).await?;
            theirs.ok_or(Error::NotFound("site"))?
        }
        created => created?,
    };
    Ok(site.seq)
}

/// Creates a site, for an admin of all sites.
pub async fn create_site(app: &App, actor: &Actor, name: &str) -> Result<SiteRecord> {
    actor.require(Role::Admin)?;
    if !actor.spans_sites {
        let reason = "only an admin of all sites may create one";
        return Err(Error::Forbidden(reason.to_owned()));
    }

    add_site(app, &actor.identity, name).await
}

/// Creates a site from the command line. That takes no actor, since this may be the first site.
pub async fn create_site_as_operator(app: &App, name: &str) -> Result<SiteRecord> {
    add_site(app, &Identity::CommandLine, name).await
}

async fn add_site(app: &App, by: &Identity, name: &str) -> Result<SiteRecord> {
    check_name(name)?;

    let now = app.clock.now();
    let site = SiteRecord {
        seq: SiteId::NONE,
        name: name.to_owned(),
        public_key: format!("pk_{}", secret::random_hex::<12>()?),
        policy: Json::default(),
        settings: Json::of(&StoredSettings::for_new_site()?),
        version: 1,
        lessons: LessonNumber::NONE,
        created_at: now,
    };

    let transaction = app.store.begin().await?;
    let added = transaction.add_site(&site).await;
    let site = added.map_err(|error| Error::name_taken(error, "site", name))?;

    let action = AuditAction::Create;
    let entry = AuditEntry::new(site.seq, SubjectType::Site, name, action, by, now);
    transaction.audit(&entry).await?;
    transaction.commit().await?;
    Ok(site)
}

/// The sites that a signed-in user may work on, oldest first.
pub async fn sites_of(app: &App, user: &User) -> Result<Vec<SiteRecord>> {
    let mut sites = app.store.sites().await?;
    sites.retain(|site| user.may_work_on(site.seq));
    Ok(sites)
}

//! The sites that this node has loaded.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::RwLock;
use sluicegate_engine::{Engine, EntryType, ListEntry, Model, Policy};
use sluicegate_store::{
    AuditAction, Json, NodeId, SiteId, SiteVersion, Store, StoredListEntry, SubjectType,
};

use super::actor::Actor;
use super::config::SiteConfig;
use super::learning;
use super::state::Site;
use crate::settings::StoredSettings;
use crate::support::validate::check_version;
use crate::support::{Clock, Error, Result, off_thread};

const MAX_QUICK_ENTRIES: usize = 500;

/// Loads each site when it is first needed, and keeps it current from then on.
pub(crate) struct Sites {
    store: Store,
    model: Arc<Model>,
    node: NodeId,
    clock: Clock,
    loaded: RwLock<HashMap<SiteId, Arc<Site>>>,
}

impl Sites {
    pub fn new(store: Store, model: Arc<Model>, node: NodeId, clock: Clock) -> Self {
        Self {
            store,
            model,
            node,
            clock,
            loaded: RwLock::default(),
        }
    }

    pub async fn get(&self, id: SiteId) -> Result<Arc<Site>> {
        if let Some(site) = self.get_if_loaded(id) {
            return Ok(site);
        }

        let config = self.load_config(id).await?;
        // If another request has loaded it meanwhile, everyone must share that one.
        let mut loaded = self.loaded.write();
        let site = loaded
            .entry(id)
            .or_insert_with(|| Arc::new(Site::new(config, self.clock.clone())));
        Ok(Arc::clone(site))
    }

    fn get_if_loaded(&self, id: SiteId) -> Option<Arc<Site>> {
        self.loaded.read().get(&id).cloned()
    }

    pub fn all_loaded(&self) -> Vec<Arc<Site>> {
        self.loaded.read().values().cloned().collect()
    }

    /// Compiles an engine on this node's model.
    pub fn compile(&self, policy: Policy, entries: &[ListEntry]) -> Result<Engine> {
        let model = Arc::clone(&self.model);
        let is_pattern = |entry: &ListEntry| entry.entry_type == EntryType::Pattern;
        let is_slow = entries.len() > MAX_QUICK_ENTRIES || entries.iter().any(is_pattern);

        Ok(off_thread(is_slow, || {
            Engine::configured(model, policy, entries)
        })?)
    }

    /// Those of the stored entries that have not expired.
    pub fn live_entries(&self, stored: &[StoredListEntry]) -> Vec<ListEntry> {
        let now = self.clock.now();
        stored
            .iter()
            .filter(|stored| stored.is_live(now))
            .map(|stored| stored.entry.0.clone())
            .collect()
    }

    /// Puts the site's stored configuration in force on this node.
    pub async fn reload(&self, site: &Site) -> Result<()> {
        let config = self.load_config(site.id).await?;
        site.set_config(config);
        Ok(())
    }

    async fn load_config(&self, id: SiteId) -> Result<SiteConfig> {
        let record = self.store.site(id).await?.ok_or(Error::NotFound("site"))?;
        let entries = self.store.list_entries(id).await?;

        // Read before the entries are sifted, so that one which expires in between is not missed.
        let now = self.clock.now();
        let stale_at = entries
            .iter()
            .filter_map(|entry| entry.expires_at)
            .filter(|&expiry| expiry > now)
            .min();

        Ok(SiteConfig {
            engine: self.compile(record.policy.0.clone(), &self.live_entries(&entries))?,
            stored: StoredSettings::of(&record)?,
            stale_at,
            record,
        })
    }

    /// Changes the stored settings of the actor's site, audits that, and puts them in force.
    /// `subject` says what was changed, and must not quote it: the settings hold secrets.
    pub async fn change_settings(
        &self,
        actor: &Actor,
        action: AuditAction,
        subject: &str,
        change: impl FnOnce(&mut StoredSettings),
    ) -> Result<()> {
        self.change_settings_at(actor, action, subject, None, change)
            .await
    }

    /// The same, but only if the settings are at `version`, where one is given.
    pub async fn change_settings_at(
        &self,
        actor: &Actor,
        action: AuditAction,
        subject: &str,
        version: Option<i64>,
        change: impl FnOnce(&mut StoredSettings),
    ) -> Result<()> {
        let transaction = self.store.begin().await?;
        let mut record = transaction.lock_site(actor.site.id).await?;

        let mut stored = StoredSettings::of(&record)?;
        check_version(stored.version, version)?;
        let before = stored.settings.clone();
        change(&mut stored);
        stored.note_change_from(&before);
        record.settings = Json::of(&stored);
        transaction.update_site(&mut record).await?;

        let entry = actor.audit(SubjectType::Settings, subject, action, self.clock.now());
        transaction.audit(&entry).await?;
        transaction.commit().await?;

        self.reload(&actor.site).await
    }

    /// Builds the site's memory from the database, unless that has been done.
    pub async fn recall(&self, site: &Site) -> Result<()> {
        learning::recall(&self.store, self.node, site).await
    }

    /// Learns from the labels that have changed since the last look.
    pub async fn learn(&self, site: &Site) -> Result<()> {
        learning::learn(&self.store, self.node, site).await
    }

    /// Takes in whatever other nodes and the command line have changed in the loaded sites.
    pub async fn follow_changes(&self) -> Result<()> {
        let mut outcome = Ok(());
        for latest in self.store.site_versions().await? {
            // One site's failure must not leave the others behind.
            outcome = outcome.and(self.follow(latest).await);
        }
        outcome
    }

    async fn follow(&self, latest: SiteVersion) -> Result<()> {
        let Some(site) = self.get_if_loaded(latest.id) else {
            return Ok(());
        };

        let config = site.config();
        let has_expired_entry = config.stale_at.is_some_and(|at| at <= self.clock.now());
        if latest.version > config.record.version || has_expired_entry {
            self.reload(&site).await?;
        }

        learning::follow(&self.store, self.node, &site, latest).await
    }
}

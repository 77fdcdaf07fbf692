//! A site as one node holds it: its compiled policy and its learned state, both kept in step with the database.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use parking_lot::RwLock;
use sluicegate_engine::{
    Analysis, Engine, Kind, Lesson, MAX_LESSONS, MAX_TRACES, Memory, Submission, Trace,
};
use sluicegate_store::{Item, LabelColumn, SiteRecord, Status, StoredListEntry, Timestamp};

use crate::providers::Breakers;
use crate::screening::images::SpamImages;
use crate::secret::{self, id_number};
use crate::settings::StoredSettings;
use crate::{App, Error, Result};

/// The public key of the demonstration form.
pub const DEMO_KEY: &str = "demo";
const LESSONS_PER_PAGE: usize = 200;

pub struct Site {
    pub id: i64,
    config: RwLock<Arc<SiteConfig>>,
    pub(crate) memory: RwLock<Memory>,
    pub(crate) spam_images: RwLock<SpamImages>,
    pub(crate) breakers: Breakers,
    /// Rate-limit refusals and challenges that are not yet in the database.
    pub(crate) refusals: AtomicU64,
    pub(crate) challenges: AtomicU64,
    progress: tokio::sync::Mutex<Progress>,
    recalled: AtomicBool,
}

/// How far into the database the memory has read.
#[derive(Default)]
struct Progress {
    lesson: i64,
    /// The newest rows at the last two looks. PostgreSQL may commit rows out of order, so each is read twice.
    item_marks: [i64; 2],
    observed: HashSet<i64>,
}

/// One version of a site's policy, settings and lists.
pub struct SiteConfig {
    pub record: SiteRecord,
    pub engine: Engine,
    pub(crate) stored: StoredSettings,
    /// When the first list entry runs out.
    stale_at: Option<Timestamp>,
}

impl Site {
    fn new(config: SiteConfig) -> Self {
        Self {
            id: config.record.seq,
            config: RwLock::new(Arc::new(config)),
            memory: RwLock::default(),
            spam_images: RwLock::default(),
            breakers: Breakers::default(),
            refusals: AtomicU64::new(0),
            challenges: AtomicU64::new(0),
            progress: Default::default(),
            recalled: AtomicBool::new(false),
        }
    }

    pub fn config(&self) -> Arc<SiteConfig> {
        Arc::clone(&self.config.read())
    }
}

impl SiteConfig {
    pub fn settings(&self) -> &crate::settings::Settings {
        &self.stored.settings
    }

    /// A stored item's kind; a comment's, if its own was removed since.
    pub fn kind(&self, name: &str) -> Result<&Kind> {
        let kinds = self.engine.kinds();
        kinds
            .get(name)
            .or_else(|| kinds.get("comment"))
            .ok_or(Error::NotFound("kind"))
    }
}

/// Reads a stored submission, as a comment if its kind was removed since. `None` for a tombstone.
pub(crate) fn read_stored<T>(
    engine: &Engine,
    body: &Submission,
    read: impl FnOnce(Analysis) -> T,
) -> Option<T> {
    if engine.kinds().contains_key(body.kind()) {
        return engine.analyse(body).ok().map(read);
    }
    let mut as_comment = body.clone();
    as_comment.kind.clear();
    engine.analyse(&as_comment).ok().map(read)
}

pub(crate) fn live_entries(entries: &[StoredListEntry]) -> impl Iterator<Item = &StoredListEntry> {
    let now = Timestamp::now();
    entries
        .iter()
        .filter(move |entry| entry.expires_at.is_none_or(|at| at > now))
}

impl App {
    pub(crate) async fn site(&self, id: i64) -> Result<Arc<Site>> {
        if let Some(site) = self.sites.read().get(&id) {
            return Ok(Arc::clone(site));
        }
        let site = Site::new(self.load_config(id).await?);
        Ok(Arc::clone(
            self.sites
                .write()
                .entry(id)
                .or_insert_with(|| Arc::new(site)),
        ))
    }

    /// The demonstration form's site. It is in no database, so the form reveals nothing that a real site has learned.
    pub(crate) async fn demo_site(&self) -> Result<Arc<Site>> {
        let build = async || {
            let real = self.first_site_operator().await?.site.config();
            // Derived from a stored secret, so that every node signs alike.
            let mut stored = StoredSettings {
                form_secret: secret::hash(&["demo", &real.stored.form_secret]),
                ..Default::default()
            };
            stored.settings.challenge = Some(Default::default());
            stored.settings.forms.token_kinds = vec!["comment".to_owned()];
            let record = SiteRecord {
                seq: 0,
                public_key: DEMO_KEY.to_owned(),
                policy: Default::default(),
                ..real.record.clone()
            };
            let engine = Engine::with_model(Arc::clone(&self.model));
            Ok(Arc::new(Site::new(SiteConfig {
                record,
                engine,
                stored,
                stale_at: None,
            })))
        };
        self.demo_site.get_or_try_init(build).await.cloned()
    }

    pub(crate) fn loaded_sites(&self) -> Vec<Arc<Site>> {
        self.sites.read().values().cloned().collect()
    }

    async fn load_config(&self, id: i64) -> Result<SiteConfig> {
        let record = self.store.site(id).await?.ok_or(Error::NotFound("site"))?;
        let entries = self.store.list_entries(id).await?;
        let lists: Vec<_> = live_entries(&entries)
            .map(|stored| stored.entry.0.clone())
            .collect();
        Ok(SiteConfig {
            engine: Engine::configured(Arc::clone(&self.model), record.policy.0.clone(), &lists)?,
            stored: StoredSettings::of(&record)?,
            stale_at: live_entries(&entries)
                .filter_map(|entry| entry.expires_at)
                .min(),
            record,
        })
    }

    pub(crate) async fn reload_config(&self, site: &Site) -> Result<()> {
        let loaded = self.load_config(site.id).await?;
        let mut config = site.config.write();
        if loaded.record.version >= config.record.version {
            *config = Arc::new(loaded);
        }
        Ok(())
    }

    /// Rebuilds the site's memory from the database, the first time that it is needed.
    pub(crate) async fn recall(&self, site: &Site) -> Result<()> {
        if site.recalled.load(Ordering::Acquire) {
            return Ok(());
        }
        let mut progress = site.progress.lock().await;
        if !site.recalled.load(Ordering::Acquire) {
            if progress.lesson == 0 {
                progress.lesson = self.store.lesson_before_last(site.id, MAX_LESSONS).await?;
            }
            self.read_lessons(site, &mut progress).await?;
            self.read_traces(site, &mut progress).await?;
            site.recalled.store(true, Ordering::Release);
        }
        Ok(())
    }

    /// Learns from the labels that changed since the last look, on this node or another.
    pub(crate) async fn learn(&self, site: &Site) -> Result<()> {
        self.recall(site).await?;
        self.read_lessons(site, &mut *site.progress.lock().await)
            .await
    }

    /// Takes in whatever other nodes and the command line have changed.
    pub(crate) async fn follow_changes(&self) -> Result<()> {
        for (id, version, lessons) in self.store.site_versions().await? {
            let Some(site) = self.sites.read().get(&id).cloned() else {
                continue;
            };
            let config = site.config();
            if version > config.record.version
                || config.stale_at.is_some_and(|at| at <= Timestamp::now())
            {
                self.reload_config(&site).await?;
            }
            if site.recalled.load(Ordering::Acquire) {
                let mut progress = site.progress.lock().await;
                if lessons > progress.lesson {
                    self.read_lessons(&site, &mut progress).await?;
                }
                // Only PostgreSQL can have other nodes.
                if !self.store.is_sqlite() {
                    self.read_traces(&site, &mut progress).await?;
                }
            }
        }
        Ok(())
    }

    async fn read_lessons(&self, site: &Site, progress: &mut Progress) -> Result<()> {
        let config = site.config();
        let mut changes = Vec::new();
        let mut latest = progress.lesson;
        loop {
            let items = self
                .store
                .lessons_after(site.id, latest, LESSONS_PER_PAGE)
                .await?;
            for item in &items {
                let id = id_number(&item.id);
                latest = item.lesson.unwrap_or(latest);
                changes.push((id, lesson(&config.engine, item)));
                let spam_images = item
                    .extras
                    .image_hashes
                    .iter()
                    .filter(|_| item.label == Some(LabelColumn::Spam));
                site.spam_images.write().set(id, spam_images);
                if item.status == Status::Erased {
                    site.memory.write().unobserve(id);
                }
            }
            if items.len() < LESSONS_PER_PAGE {
                break;
            }
        }
        if !changes.is_empty() {
            site.memory.write().revise(changes);
        }
        progress.lesson = latest;
        Ok(())
    }

    async fn read_traces(&self, site: &Site, progress: &mut Progress) -> Result<()> {
        let [from, previous] = progress.item_marks;
        let newest = self.store.latest_item_seq(site.id).await?;
        if newest == from {
            return Ok(());
        }
        let traces = self
            .store
            .traces_after(site.id, from, self.id, MAX_TRACES)
            .await?;
        let mut memory = site.memory.write();
        for stored in traces
            .iter()
            .filter(|stored| !progress.observed.contains(&stored.seq))
        {
            if let Some(trace) = Trace::from_bytes(&stored.bytes) {
                memory.observe(id_number(&stored.id), trace, stored.at.seconds());
            }
        }
        progress.observed = traces.iter().map(|stored| stored.seq).collect();
        progress.item_marks = [previous, newest];
        Ok(())
    }
}

fn lesson(engine: &Engine, item: &Item) -> Option<Lesson> {
    let (label, at) = (item.label?.into(), item.labelled_at?.seconds());
    let body = item.extras.labelled_body.as_ref().unwrap_or(&item.body);
    read_stored(engine, body, |analysis| Lesson::new(&analysis, label, at))
}

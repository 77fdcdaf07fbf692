//! The use cases. The API, the Akismet routes, the console and the command line all come through here, and each
//! use case checks its [`Actor`]'s role itself.
//!
//! This crate is internal to Sluicegate: its API may change in any release.

pub mod access;
mod actor;
pub mod akismet;
mod cache;
mod demo;
mod error;
pub mod health;
pub mod import;
pub mod lists;
pub mod moderation;
pub mod outbox;
mod providers;
pub mod rescan;
pub mod screening;
mod secret;
pub mod settings;
mod site;
pub mod stats;
pub mod tuning;
mod worker;

pub use actor::Actor;
pub use error::{Error, Result};
pub use site::{DEMO_KEY, Site, SiteConfig};

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::RwLock;
use sluicegate_engine::Model;
use sluicegate_store::{Account, ApiKey, Counters, Location, Store};
use tokio::sync::{Notify, Semaphore};

use cache::Cache;

pub struct Options {
    pub database: Location,
    pub redis_url: Option<String>,
    /// MaxMind-format files with countries or autonomous systems.
    pub geoip_files: Vec<PathBuf>,
    pub model: Arc<Model>,
}

impl Options {
    pub fn new(database: Location) -> Self {
        Self {
            database,
            redis_url: None,
            geoip_files: Vec::new(),
            model: Model::shipped(),
        }
    }
}

/// One node. Cheap to clone.
#[derive(Clone)]
pub struct App(Arc<Node>);

pub struct Node {
    /// Tells this process's submissions from other nodes'.
    id: i64,
    store: Store,
    counters: Counters,
    model: Arc<Model>,
    sites: RwLock<HashMap<i64, Arc<Site>>>,
    demo_site: tokio::sync::OnceCell<Arc<Site>>,
    keys: Cache<String, Option<ApiKey>>,
    accounts: Cache<(i64, String), Option<Account>>,
    reputations: Cache<(i64, String), i64>,
    geo: screening::geo::Geo,
    outside: providers::Outside,
    /// Bounds the work that is heavy on memory and processor: password hashes and images.
    heavy_work: Arc<Semaphore>,
    /// Wakes the workers when a job was queued.
    jobs_queued: Notify,
}

impl std::ops::Deref for App {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl App {
    pub async fn open(options: Options) -> Result<Self> {
        Ok(Self(Arc::new(Node {
            id: i64::from_le_bytes(secret::random_bytes()?),
            geo: screening::geo::Geo::open(&options.geoip_files)?,
            counters: Counters::new(options.redis_url.as_deref())?,
            store: Store::open(&options.database).await?,
            model: options.model,
            sites: RwLock::default(),
            demo_site: Default::default(),
            keys: Cache::new(),
            accounts: Cache::new(),
            reputations: Cache::new(),
            outside: providers::Outside::default(),
            heavy_work: Arc::new(Semaphore::new(2)),
            jobs_queued: Notify::new(),
        })))
    }

    /// For backups and moves, which work below the use cases.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Runs work that would hold up other requests on a thread of its own, a few at a time.
    async fn run_heavy<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let permit = Arc::clone(&self.heavy_work)
            .acquire_owned()
            .await
            .map_err(Error::internal)?;
        let holding_permit = move || {
            let _permit = permit;
            work()
        };
        tokio::task::spawn_blocking(holding_permit)
            .await
            .map_err(Error::internal)
    }
}

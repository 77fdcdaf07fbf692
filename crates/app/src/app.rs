//! The resources of one node.

use std::path::PathBuf;
use std::sync::Arc;

use sluicegate_engine::Model;
use sluicegate_store::{ApiKey, Counters, Location, NodeId, Store};
use tokio::sync::OnceCell;

use crate::ledger::{Ledger, recount};
use crate::outside::Outside;
use crate::site::{Site, Sites};
use crate::support::{Cache, Clock, GeoIp, HeavyWork, Result, secret};

/// What a node is started with.
pub struct Options {
    pub database: Location,
    /// Without Redis, each node counts rate limits by itself.
    pub redis_url: Option<String>,
    /// MaxMind-format files with countries or autonomous systems.
    pub geoip_files: Vec<PathBuf>,
    pub model: Arc<Model>,
    pub clock: Clock,
}

impl Options {
    /// The shipped model and the system's clock, and nothing else but the database.
    pub fn new(database: Location) -> Self {
        Self {
            database,
            redis_url: None,
            geoip_files: Vec::new(),
            model: Model::shipped(),
            clock: Clock::system(),
        }
    }
}

/// One node's resources. It has no behaviour of its own: the use cases are functions that take it.
pub struct App {
    pub(crate) clock: Clock,
    pub(crate) store: Store,
    pub(crate) counters: Counters,
    pub(crate) geoip: GeoIp,
    /// For images and replays. Sign-ins and challenges never wait for these.
    pub(crate) heavy_work: HeavyWork,
    pub(crate) password_work: HeavyWork,
    pub(crate) challenge_work: HeavyWork,
    pub(crate) outside: Outside,
    pub(crate) sites: Sites,
    pub(crate) ledger: Ledger,
    /// Keys by their hash. `None` remembers that a key is not valid.
    pub(crate) keys: Cache<String, Option<ApiKey>>,
    pub(crate) demo_site: OnceCell<Arc<Site>>,
}

impl App {
    /// Opens the database, and migrates it if need be.
    pub async fn open(options: Options) -> Result<Arc<Self>> {
        // A mistake in these two should stop the start before a database is created.
        let geoip = GeoIp::open(&options.geoip_files)?;
        let counters = Counters::new(options.redis_url.as_deref())?;

        let store = Store::open(&options.database).await?;
        recount::run_where_needed(&store).await?;
        let node = NodeId::new(i64::from_le_bytes(secret::random_bytes()?));
        let clock = options.clock;

        Ok(Arc::new(Self {
            counters,
            geoip,
            heavy_work: HeavyWork::default(),
            password_work: HeavyWork::default(),
            challenge_work: HeavyWork::default(),
            outside: Outside::default(),
            sites: Sites::new(store.clone(), options.model, node, clock.clone()),
            ledger: Ledger::new(store.clone(), node, clock.clone()),
            keys: Cache::new(clock.clone()),
            demo_site: OnceCell::new(),
            store,
            clock,
        }))
    }

    /// For backups and moves, which work below the use cases.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The clock that the use cases go by.
    pub fn clock(&self) -> &Clock {
        &self.clock
    }
}

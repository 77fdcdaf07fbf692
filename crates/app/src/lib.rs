//! The use cases. The API, the Akismet routes, the console and the command line all call these.
//!
//! A use case is a function that takes the [`App`], which only holds resources. If it also takes
//! an [`Actor`], it checks that actor's role itself. Those that take none are open to visitors,
//! or belong to whoever runs the process.
//!
//! The modules stand on floors, and each imports only from lower ones. `tests/floors.rs` holds
//! them to it, and `docs/architecture.md` says what belongs where.
//!
//! This crate is internal to Sluicegate: its API may change in any release.

// Floor 0: what knows nothing of sites.
mod support;

// Floor 1: what an operator types.
pub mod settings;

// Floor 2: clients of outside services.
mod outside;

// Floor 3: what a node keeps in memory for each site.
mod site;

// Floor 4: writing an item, and whatever follows from that.
mod ledger;

// Floor 5: the resources, bundled.
mod app;

// Floor 6: the use cases. They do not import each other.
pub mod access;
pub mod admin;
pub mod delivery;
pub mod figures;
pub mod moderation;
pub mod screening;

// Floor 7: what combines use cases.
pub mod flows;

pub use app::{App, Options};
pub use ledger::excerpt;
pub use site::{Actor, Channel, Identity, Site, SiteConfig};
pub use support::{Challenge, ChallengeProvider, Clock, Error, Result, mend_half_characters};

//! A site as one node holds it in memory, kept in step with the database, and who is acting on it.

mod actor;
mod channel;
mod config;
mod learning;
mod lesson_reader;
mod memory;
mod progress;
mod registry;
mod spam_images;
mod state;
mod window;

pub use actor::{Actor, Identity};
pub use channel::Channel;
pub use config::SiteConfig;
pub(crate) use config::analyse_stored;
pub(crate) use lesson_reader::{LabelPages, lesson_of};
pub(crate) use registry::Sites;
pub(crate) use spam_images::ImageHash;
pub use state::Site;
pub(crate) use state::TurnedAway;
pub(crate) use window::Window;

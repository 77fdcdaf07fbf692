//! Changing how a site judges and what it is connected to: its policy, lists and settings.

mod lists;
mod policy;
mod replay;
mod settings;

pub use lists::{NewListEntry, add_list_entry, list_entries, listable, remove_list_entry};
pub use policy::{
    VersionedPolicy, engine_under, policy, revert_policy, save_policy, switch_learning,
};
pub use replay::{Difference, Replay, Tally, replay_policy};
pub use settings::{rotate_form_secret, save_settings, settings, settings_version};

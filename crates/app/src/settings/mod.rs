//! A site's settings: everything that connects it to the outside.
//!
//! They may hold secrets, so unlike the policy they are kept out of the audit log.

mod sections;
mod stored;
mod validation;
pub(crate) mod webhook_secret;

pub use sections::{
    AlertEvent, Alerts, Ask, ChallengeSettings, Dns, Forms, LanguageModel, Providers, Retention,
    Service, Settings, Webhook,
};
pub(crate) use stored::StoredSettings;
pub(crate) use validation::validate_and_complete;

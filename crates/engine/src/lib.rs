//! Spam detection for comments, messages, listings and names, with a trained model inside.
//!
//! The engine is synchronous, does no I/O and reads no clock.
//!
//! ```
//! use sluicegate_engine::{Engine, Outcome, Submission};
//!
//! let engine = Engine::new();
//! let verdict = engine.check(&Submission::comment("Click here for free money: bit.ly/x1"))?;
//! assert_ne!(verdict.outcome, Outcome::Allow);
//! for signal in &verdict.signals {
//!     println!("{:+.1} {} {}", signal.weight, signal.id, signal.evidence);
//! }
//! # Ok::<(), sluicegate_engine::InvalidSubmission>(())
//! ```
//!
//! To learn from moderators, keep a [`Memory`] for each site, and consult it between
//! [`Engine::analyse`] and [`Analysis::into_verdict`].

#![deny(missing_docs)]

mod analysis;
mod bytes;
mod checks;
mod document;
mod engine;
mod lexicon;
mod lists;
mod memory;
mod model;
mod phrases;
mod policy;
mod signal;
mod submission;
mod text;
#[cfg(feature = "train")]
pub mod train;
mod verdict;

pub use analysis::{Analysis, query_words};
pub use engine::{Engine, built_in_phrases};
pub use lists::{EntryType, List, ListEntry};
pub use memory::{Lesson, MAX_LESSONS, MAX_TRACES, Memory, Repeats, Trace};
pub use model::purposes::{Purpose, UnknownPurpose};
pub use model::{InvalidModel, Model};
pub use policy::{
    BASE_LOG_ODDS, BUILT_IN_KINDS, InvalidPolicy, Kind, KindSettings, Policy, Profile, RateLimit,
    Scope,
};
pub use signal::{Finding, Group, SignalId, UnknownSignal};
pub use submission::{
    Author, Context, Form, InvalidSubmission, Label, MAX_FIELDS, MAX_ID_BYTES,
    MAX_SUBMISSION_BYTES, Submission, canonical_email, deserialize, normalise_ip, parse_ip,
};
pub use text::{fold, is_invisible};
pub use verdict::{LearningEffect, Outcome, Signal, Skipped, Verdict};

/// The earlier name of [`MAX_LESSONS`].
#[deprecated(note = "renamed to `MAX_LESSONS`")]
pub const MOST_LESSONS: usize = MAX_LESSONS;

/// The earlier name of [`MAX_TRACES`].
#[deprecated(note = "renamed to `MAX_TRACES`")]
pub const MOST_TRACES: usize = MAX_TRACES;

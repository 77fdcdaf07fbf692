//! The life of an item after its verdict, and of the account behind it.

mod accounts;
mod action;
mod decide;
mod decision;
mod erasure;
mod hiding;
mod own_texts;
mod people;
mod queue;
mod reports;
mod retention;

pub(crate) use accounts::end_lapsed_suspensions;
pub use accounts::{
    AccountAction, AccountDecision, account, account_history, accounts, decide_account,
};
pub use action::Action;
pub use decide::{decide, decide_many};
pub use decision::{Decision, ErasureScope, Target};
pub use erasure::scrub;
pub use people::{ErasedPerson, Person, PersonalData, erase_person, export_person};
pub use queue::{Query, audit_log, by_same_author, history, item, items, revisions, similar};
pub use reports::{Filed, NewReport, ReportWithRecord, Reporter, file_report, reports_on};
pub use retention::apply_retention;

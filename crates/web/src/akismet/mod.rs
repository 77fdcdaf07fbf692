//! Akismet's protocol. Bodies are exact: clients compare them byte for byte.

mod account;
mod answer;
mod call;
mod comments;
mod form;
mod refusal;
mod submission;
mod usage;

pub(crate) use answer::ensure_guid;
#[cfg(feature = "fuzzing")]
pub(crate) use form::decode;

use axum::routing::{any, get, post};

use crate::Routes;

pub(crate) fn routes() -> Routes {
    // Some clients put the key only in the host name, but can be given a path instead.
    endpoints().nest("/akismet/{key}", endpoints())
}

fn endpoints() -> Routes {
    let usage_limit = get(usage::usage_limit).post(usage::usage_limit);
    let key_sites = get(usage::key_sites).post(usage::key_sites);

    Routes::new()
        .route("/1.1/comment-check", post(comments::check))
        .route("/1.1/submit-spam", post(comments::submit_spam))
        .route("/1.1/submit-ham", post(comments::submit_ham))
        .route("/1.1/verify-key", post(account::verify_key))
        .route("/1.1/get-subscription", post(account::subscription))
        .route("/1.1/get-stats", post(account::stats))
        .route("/1.1/deactivate", post(account::deactivate))
        .route("/1.1/token", post(account::token))
        .route("/1.1/test", any(async || "connected"))
        .route("/1.2/compatible-plugins", get(account::compatible_plugins))
        .route("/1.2/usage-limit", usage_limit)
        .route("/1.2/key-sites", key_sites)
}

//! Which handler answers which path.

use axum::middleware::map_response;
use axum::routing::{get, post};

use super::{
    accounts, dashboard, decide, failure, item, keys, lists, logs, moderators, password, privacy,
    queue, scans, settings, sign_in, sites, trial, tuning,
};
use crate::{Options, Routes};

pub(crate) fn routes(options: &Options) -> Routes {
    let base = options.prefix.clone();
    let show_failures =
        map_response(move |response| std::future::ready(failure::show(response, &base)));

    Routes::new()
        .route("/", get(sign_in::home))
        .route("/sign-in", get(sign_in::show).post(sign_in::sign_in))
        .nest("/sites/{site}", site_routes())
        .route_layer(show_failures)
}

fn site_routes() -> Routes {
    Routes::new()
        .route("/queue", get(queue::show))
        .route("/items/{id}", get(item::show))
        .route("/decide", post(decide::decide))
        .route("/accounts", get(accounts::list))
        .route("/account", get(accounts::show).post(accounts::decide))
        .route("/dashboard", get(dashboard::show))
        .route("/dashboard/learning", post(dashboard::switch_learning))
        .route("/try", get(trial::show).post(trial::judge))
        .route("/lists", get(lists::show).post(lists::add))
        .route("/lists/remove", post(lists::remove))
        .route("/scans", get(scans::show).post(scans::start))
        .route("/audit", get(logs::audit))
        .route("/deliveries", get(logs::deliveries))
        .route("/deliveries/retry", post(logs::retry_delivery))
        .route("/tuning", get(tuning::show).post(tuning::change))
        .route("/tuning/export", get(tuning::export))
        .route("/tuning/revert", post(tuning::revert))
        .route("/settings", get(settings::show).post(settings::save))
        .route("/settings/rotate", post(settings::rotate))
        .route("/privacy", get(privacy::show).post(privacy::act))
        .route("/keys", get(keys::show).post(keys::create))
        .route("/keys/revoke", post(keys::revoke))
        .route(
            "/moderators",
            get(moderators::show).post(moderators::create),
        )
        .route("/moderators/change", post(moderators::change))
        .route("/sites", get(sites::show).post(sites::create))
        .route("/password", get(password::show).post(password::change))
        .route("/sign-out", post(sign_in::sign_out))
}

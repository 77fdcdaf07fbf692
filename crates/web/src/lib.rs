//! HTTP and nothing else: the API, Akismet's protocol, the console and the widget.
//!
//! This crate is internal to Sluicegate: its API may change in any release.

mod akismet;
mod api;
mod assets;
mod body;
mod console;
mod extract;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod multipart;
mod observe;
mod operations;
mod problem;
mod server;
mod visitor;
mod widget;

pub use api::{ItemResource, openapi};
pub use server::serve;
pub use visitor::ForwardingHeader;

use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;
use ipnet::IpNet;
use sluicegate_app::App;

use problem::Problem;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The path under which a proxy serves Sluicegate, such as `/spam`; empty for none.
    pub prefix: String,
    /// The proxies whose forwarding header is believed.
    pub trusted_proxies: Vec<IpNet>,
    pub forwarding_header: ForwardingHeader,
    /// Lets the console be used over plain HTTP from another machine.
    pub insecure_cookies: bool,
}

struct Shared {
    app: App,
    options: Options,
    metrics: observe::Metrics,
}

type State = axum::extract::State<Arc<Shared>>;
type Routes = Router<Arc<Shared>>;

fn router(shared: &Arc<Shared>) -> Router {
    Router::new()
        .merge(api::routes())
        .merge(akismet::routes())
        .merge(console::routes(&shared.options))
        .merge(widget::routes())
        .merge(operations::routes(&shared.options))
        .merge(assets::routes())
        .fallback(async || {
            Problem::new(
                StatusCode::NOT_FOUND,
                "there is no such route; /docs lists them",
            )
        })
        .method_not_allowed_fallback(async || {
            Problem::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route does not take that method",
            )
        })
        .layer(axum::middleware::from_fn_with_state(
            Arc::clone(shared),
            observe::watch,
        ))
        .with_state(Arc::clone(shared))
}

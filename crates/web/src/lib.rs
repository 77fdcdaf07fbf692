//! HTTP and nothing else: the API, Akismet's protocol, the console and the widget.
//!
//! This crate is internal to Sluicegate: its API may change in any release.

mod akismet;
mod allowance;
mod api;
mod assets;
mod body;
mod console;
mod extract;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod metrics;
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
use axum::middleware::from_fn_with_state;
use ipnet::IpNet;
use sluicegate_app::App;

use metrics::Metrics;
use observe::Traffic;
use problem::Problem;

/// How the server sits behind a proxy, if it does, and what it offers to anyone.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The path under which a proxy serves Sluicegate, such as `/spam`; empty for none.
    pub prefix: String,
    /// The proxies whose forwarding header is believed.
    pub trusted_proxies: Vec<IpNet>,
    /// The header in which those proxies name the visitor.
    pub forwarding_header: ForwardingHeader,
    /// Lets the console be used over plain HTTP from another machine.
    pub insecure_cookies: bool,
    /// Leaves out `/metrics`, which needs no key.
    pub no_metrics: bool,
    /// Leaves out `/demo`, which needs no key.
    pub no_demo: bool,
}

/// What every handler can reach.
struct Shared {
    app: Arc<App>,
    options: Options,
    metrics: Metrics,
    traffic: Traffic,
}

impl Shared {
    fn new(app: Arc<App>, options: Options) -> Self {
        Self {
            app,
            options,
            metrics: Metrics::new(),
            traffic: Traffic::new(),
        }
    }
}

type State = axum::extract::State<Arc<Shared>>;
type Routes = Router<Arc<Shared>>;

fn router(shared: &Arc<Shared>) -> Router {
    let demo = if shared.options.no_demo {
        Routes::new()
    } else {
        widget::routes()
    };

    Router::new()
        .merge(api::routes())
        .merge(akismet::routes())
        .merge(console::routes(&shared.options))
        .merge(demo)
        .merge(operations::routes(&shared.options))
        .merge(assets::routes())
        .fallback(no_such_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(from_fn_with_state(Arc::clone(shared), observe::watch))
        .with_state(Arc::clone(shared))
}

async fn no_such_route() -> Problem {
    let detail = "there is no such route; /docs lists them";
    Problem::new(StatusCode::NOT_FOUND, detail)
}

async fn wrong_method() -> Problem {
    let detail = "this route does not take that method";
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, detail)
}

//! Serves the scripts, styles and icon that are built into the binary.

use axum::http::header;
use axum::routing::get;

use crate::Routes;

const JAVASCRIPT: &str = "text/javascript; charset=utf-8";
/// The paths carry no version, so a browser must soon notice an upgrade by itself.
const CACHE_CONTROL: &str = "public, max-age=600";

struct Asset {
    path: &'static str,
    content_type: &'static str,
    content: &'static str,
}

const ASSETS: &[Asset] = &[
    Asset {
        path: "/widget.js",
        content_type: JAVASCRIPT,
        content: include_str!("../assets/widget.js"),
    },
    Asset {
        path: "/assets/console.js",
        content_type: JAVASCRIPT,
        content: include_str!("../assets/console.js"),
    },
    Asset {
        path: "/assets/console.css",
        content_type: "text/css; charset=utf-8",
        content: include_str!("../assets/console.css"),
    },
    Asset {
        path: "/assets/icon.svg",
        content_type: "image/svg+xml",
        content: include_str!("../assets/icon.svg"),
    },
];

pub(crate) fn routes() -> Routes {
    let mut routes = Routes::new();
    for asset in ASSETS {
        let headers = [
            (header::CONTENT_TYPE, asset.content_type),
            (header::CACHE_CONTROL, CACHE_CONTROL),
        ];
        routes = routes.route(asset.path, get(async move || (headers, asset.content)));
    }
    routes
}

//! The files that are built into the binary.

use axum::http::header;
use axum::routing::get;

use crate::Routes;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const FILES: [(&str, &str, &str); 4] = [
    ("/widget.js", SCRIPT, include_str!("../assets/widget.js")),
    (
        "/assets/console.js",
        SCRIPT,
        include_str!("../assets/console.js"),
    ),
    (
        "/assets/console.css",
        "text/css; charset=utf-8",
        include_str!("../assets/console.css"),
    ),
    (
        "/assets/icon.svg",
        "image/svg+xml",
        include_str!("../assets/icon.svg"),
    ),
];

pub(crate) fn routes() -> Routes {
    FILES
        .into_iter()
        .fold(Routes::new(), |routes, (path, content_type, content)| {
            let headers = [
                (header::CONTENT_TYPE, content_type),
                (header::CACHE_CONTROL, "public, max-age=600"),
            ];
            routes.route(path, get(async move || (headers, content)))
        })
}

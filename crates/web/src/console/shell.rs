//! What the frame around every signed-in page shows.

use serde::{Deserialize, Serialize};

pub(super) struct Shell {
    /// The server's path prefix.
    pub base: String,
    /// The prefix of this site's pages.
    pub root: String,
    /// This page's path and query after `root`, for forms to come back to.
    pub here: String,
    pub site_name: String,
    pub user_name: String,
    pub is_admin: bool,
    /// Whether the site is in shadow mode.
    pub shadow: bool,
    /// The token that every form must send back.
    pub csrf: String,
    pub notice: Option<Notice>,
}

impl Shell {
    /// Whether the menu should mark its link to `page` as the current one.
    pub fn is_at(&self, page: &str) -> bool {
        let first_segment = self.here.split(['/', '?']).nth(1).unwrap_or_default();

        // An item or an account has no link of its own, and counts as the list that leads to it.
        let current = match first_segment {
            "items" => "queue",
            "account" => "accounts",
            other => other,
        };
        current == page
    }
}

/// What the last action did.
#[derive(Serialize, Deserialize)]
pub(super) struct Notice {
    pub text: String,
    /// The items, as `id_version`, whose decision the Undo button takes back.
    pub undo: Vec<String>,
}

//! A request from a signed-in user. A site's page cannot be shown without one.

use std::sync::Arc;

use askama::Template;
use axum::extract::{FromRequestParts, OriginalUri, RawPathParams};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect};
use sluicegate_app::access::{self, csrf_token};
use sluicegate_app::{Actor, App, Error};
use sluicegate_store::{Role, SiteId, User};

use super::cookies::{self, Cookies};
use super::failure::{Failure, Page};
use super::response::{html, query_string};
use super::shell::{Notice, Shell};
use crate::Shared;

/// A notice only has to outlast one redirect.
const NOTICE_SECONDS: u64 = 60;

pub(super) struct SignedIn {
    pub app: Arc<App>,
    /// The user, acting on the site that the path names.
    pub actor: Actor,
    pub user: User,
    pub shell: Shell,
    pub cookies: Cookies,
}

impl SignedIn {
    /// Shows a page. A notice is cleared as it is shown, so that it appears once.
    pub fn render(&self, page: &impl Template) -> Page {
        let mut response = html(page);
        if self.shell.notice.is_some() {
            response = self.cookies.clear(response, cookies::NOTICE);
        }
        Ok(response)
    }

    /// Goes to one of this site's pages, which shows `text` as its notice.
    pub fn redirect(&self, page: &str, text: impl Into<String>) -> Page {
        let notice = Notice {
            text: text.into(),
            undo: Vec::new(),
        };
        self.redirect_with_notice(page, &notice)
    }

    /// `page` may come from a form, so anything but a page of this site leads to the queue.
    pub fn redirect_with_notice(&self, page: &str, notice: &Notice) -> Page {
        let page = if is_site_page(page) { page } else { "/queue" };
        let url = format!("{}{page}", self.shell.root);
        let response = Redirect::to(&url).into_response();

        let notice = serde_json::to_string(notice).expect("a notice holds only text");
        Ok(self
            .cookies
            .set(response, cookies::NOTICE, &notice, NOTICE_SECONDS))
    }

    /// The names of the site's kinds, for a menu.
    pub fn kind_names(&self) -> Vec<String> {
        let config = self.actor.site.config();
        config.engine.kinds().keys().cloned().collect()
    }
}

/// Whether a path and query fit in a header, and stay under the site's root when appended to it.
fn is_site_page(page: &str) -> bool {
    let path = page.split_once('?').map_or(page, |(path, _query)| path);

    // A browser climbs out of a folder on `..`, even percent-encoded, and reads `\` as `/`.
    let may_climb_out = path.contains(['.', '%', '\\']);

    page.starts_with('/')
        && !page.starts_with("//")
        && page.bytes().all(|byte| byte.is_ascii_graphic())
        && !may_climb_out
}

impl FromRequestParts<Arc<Shared>> for SignedIn {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, shared: &Arc<Shared>) -> Result<Self, Failure> {
        let app = Arc::clone(&shared.app);
        let base = &shared.options.prefix;
        let cookies = Cookies::of(&parts.headers, &shared.options);

        let token = cookies.get(cookies::SESSION).unwrap_or_default();
        let user = access::session_user(&app, token).await?;
        let Some(user) = user else {
            let url = sign_in_url(parts, base);
            return Err(Failure::SignIn { url });
        };

        let site = site_in_path(parts).await.ok_or(Error::NotFound("site"))?;
        let actor = access::user_actor(&app, &user, site).await?;

        // A notice that cannot be read is not worth failing the page for.
        let notice = cookies
            .get(cookies::NOTICE)
            .and_then(|json| serde_json::from_str(json).ok());

        let config = actor.site.config();
        let shell = Shell {
            base: base.clone(),
            root: format!("{base}/sites/{}", actor.site.id),
            here: parts.uri.to_string(),
            site_name: config.record.name.clone(),
            user_name: user.name.clone(),
            is_admin: actor.may(Role::Admin),
            shadow: config.record.policy.shadow,
            csrf: csrf_token(token),
            notice,
        };

        Ok(Self {
            app,
            actor,
            user,
            shell,
            cookies,
        })
    }
}

/// The sign-in page, told to come back to the page that was asked for.
fn sign_in_url(parts: &Parts, base: &str) -> String {
    // A redirect cannot post a form again, so there is no coming back to one.
    let next = match parts.extensions.get::<OriginalUri>() {
        Some(uri) if parts.method.is_safe() => Some(uri.to_string()),
        _ => None,
    };

    format!("{base}/sign-in?{}", query_string([("next", next)]))
}

/// The `{site}` in the path, if it is a number.
async fn site_in_path(parts: &mut Parts) -> Option<SiteId> {
    let parameters = RawPathParams::from_request_parts(parts, &()).await.ok()?;
    let (_, site) = parameters.iter().find(|(name, _)| *name == "site")?;
    site.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_may_have_anything_printable_in_its_query() {
        for page in ["/queue", "/items/abc", "/queue?q=a.example%2F"] {
            assert!(is_site_page(page), "{page}");
        }
    }

    #[test]
    fn a_page_cannot_leave_the_site() {
        let pages = [
            "",
            "https://other.example",
            "//other",
            "/../2/queue",
            "/%2e%2e/2/queue",
            "/\\other",
            "/queue?q=a\r\nb",
        ];
        for page in pages {
            assert!(!is_site_page(page), "{page:?}");
        }
    }
}

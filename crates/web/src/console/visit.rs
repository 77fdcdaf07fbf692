//! A signed-in request. A page handler cannot run without a [`Visit`], nor a form's without a [`Posted`], which
//! has passed the check against cross-site requests.

use std::sync::Arc;

use askama::Template;
use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, OriginalUri, RawPathParams, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect, Response};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sluicegate_app::access::csrf_token;
use sluicegate_app::{Actor, App, Error};
use sluicegate_store::{Role, User};
use subtle::ConstantTimeEq;

use super::cookies::{Cookies, NOTICE, SESSION};
use super::html;
use crate::extract::parse_form;
use crate::problem::Problem;
use crate::{Shared, body};

const LARGEST_FORM: usize = 4 << 20;

pub(super) type Page = Result<Response, Failure>;

/// What every page's frame shows.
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
    pub shadow: bool,
    pub csrf: String,
    pub notice: Option<Notice>,
}

impl Shell {
    pub fn is_at(&self, page: &str) -> bool {
        let first = self.here.split(['/', '?']).nth(1).unwrap_or_default();
        first == page || matches!((first, page), ("items", "queue") | ("account", "accounts"))
    }
}

/// What the last action did.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Notice {
    pub text: String,
    /// The items, as `id_version`, that one key takes back.
    pub undo: Vec<String>,
}

pub(super) struct Visit {
    pub app: App,
    pub actor: Actor,
    pub user: User,
    pub shell: Shell,
    pub cookies: Cookies,
}

impl Visit {
    pub fn render(&self, page: &impl Template) -> Page {
        Ok(if self.shell.notice.is_some() {
            self.cookies.clear(html(page), NOTICE)
        } else {
            html(page)
        })
    }

    /// Goes to one of this site's pages, which says what was done.
    pub fn done(&self, page: &str, text: impl Into<String>) -> Page {
        self.go_with(
            page,
            &Notice {
                text: text.into(),
                undo: Vec::new(),
            },
        )
    }

    pub fn go_with(&self, page: &str, notice: &Notice) -> Page {
        let is_page = page.starts_with('/')
            && !page.starts_with("//")
            && page.bytes().all(|byte| byte.is_ascii_graphic())
            && !page
                .split('?')
                .next()
                .is_some_and(|path| path.contains(['.', '%', '\\']));
        let redirect = Redirect::to(&format!(
            "{}{}",
            self.shell.root,
            if is_page { page } else { "/queue" }
        ))
        .into_response();
        Ok(self.cookies.set(
            redirect,
            NOTICE,
            &serde_json::to_string(notice).unwrap_or_default(),
            60,
        ))
    }
}

impl FromRequestParts<Arc<Shared>> for Visit {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, shared: &Arc<Shared>) -> Result<Self, Failure> {
        let (app, base) = (shared.app.clone(), shared.options.prefix.clone());
        let cookies = Cookies::of(&parts.headers, &shared.options);
        let token = cookies.get(SESSION).unwrap_or_default();
        let Some(user) = app.session_user(token).await? else {
            let wanted = parts
                .extensions
                .get::<OriginalUri>()
                .filter(|_| parts.method.is_safe())
                .map(|uri| uri.to_string());
            let query = serde_urlencoded::to_string([("next", wanted)]).unwrap_or_default();
            return Err(Failure::SignIn(format!("{base}/sign-in?{query}")));
        };
        let path = RawPathParams::from_request_parts(parts, shared).await.ok();
        let site = path
            .iter()
            .flatten()
            .find(|(name, _)| *name == "site")
            .and_then(|(_, site)| site.parse().ok());
        let actor = app
            .user_actor(&user, site.ok_or(Error::NotFound("site"))?)
            .await?;
        let config = actor.site.config();
        let shell = Shell {
            root: format!("{base}/sites/{}", actor.site.id),
            here: parts.uri.to_string(),
            site_name: config.record.name.clone(),
            user_name: user.name.clone(),
            is_admin: actor.may(Role::Admin),
            shadow: config.record.policy.shadow,
            csrf: csrf_token(token),
            notice: cookies
                .get(NOTICE)
                .and_then(|notice| serde_json::from_str(notice).ok()),
            base,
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

/// A form's fields, known to come from one of our own pages.
pub(super) struct Fields(Bytes);

impl Fields {
    pub async fn read(body: axum::body::Body, csrf: &str) -> Result<Self, Problem> {
        let fields = Self(body::read(body, LARGEST_FORM).await?);
        match bool::from(fields.get("csrf").as_bytes().ct_eq(csrf.as_bytes())) {
            true => Ok(fields),
            false => Err(Problem::new(
                StatusCode::FORBIDDEN,
                "this form is from another site or an earlier sign-in; load the page again",
            )),
        }
    }

    pub fn all(&self, name: &str) -> Vec<String> {
        form_urlencoded::parse(&self.0)
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.into_owned())
            .collect()
    }

    pub fn get(&self, name: &str) -> String {
        self.all(name).pop().unwrap_or_default()
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        parse_form(&self.0)
    }
}

pub(super) struct Posted(pub Visit, pub Fields);

impl FromRequest<Arc<Shared>> for Posted {
    type Rejection = Failure;

    async fn from_request(request: Request, shared: &Arc<Shared>) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let mut visit = Visit::from_request_parts(&mut parts, shared).await?;
        visit.shell.notice = None;
        let fields = Fields::read(body, &visit.shell.csrf).await?;
        Ok(Self(visit, fields))
    }
}

pub(super) enum Failure {
    SignIn(String),
    Problem(Problem),
}

impl<E: Into<Problem>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Problem(error.into())
    }
}

#[derive(Template)]
#[template(path = "failure.html")]
struct FailurePage<'a> {
    base: &'a str,
    problem: &'a Problem,
}

/// A problem on its way to [`show_failure`], which knows where the stylesheet is.
#[derive(Clone)]
struct Pending(Arc<Problem>);

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        match self {
            Self::SignIn(address) => Redirect::to(&address).into_response(),
            Self::Problem(problem) => axum::Extension(Pending(Arc::new(problem))).into_response(),
        }
    }
}

pub(super) fn show_failure(response: Response, base: &str) -> Response {
    match response.extensions().get() {
        Some(Pending(problem)) => problem.respond_with(html(&FailurePage { base, problem })),
        None => response,
    }
}

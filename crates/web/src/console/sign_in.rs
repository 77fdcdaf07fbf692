//! Signing in and out, and changing one's own password.

use askama::Template;
use axum::extract::Request;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;
use sluicegate_app::Error;
use sluicegate_app::access::{SESSION_SECONDS, csrf_token, new_token};

use super::cookies::{Cookies, SESSION, VISIT};
use super::html;
use super::visit::{Failure, Fields, Page, Posted, Shell, Visit};
use crate::State;
use crate::extract::Query;
use crate::problem::Problem;
use crate::visitor::Visitor;

const NO_COOKIE: &str = "Your browser kept no cookie. Open the console over HTTPS, or start the server with --insecure-cookies.";

#[derive(Default, Deserialize, Template)]
#[serde(default)]
#[template(path = "sign_in.html")]
pub(super) struct SignIn {
    name: String,
    next: String,
    #[serde(skip)]
    base: String,
    #[serde(skip)]
    csrf: String,
    #[serde(skip)]
    error: Option<String>,
}

impl SignIn {
    fn show(self, shared: &State, cookies: &Cookies) -> Result<Response, Error> {
        let visit = cookies
            .get(VISIT)
            .map_or_else(new_token, |visit| Ok(visit.to_owned()))?;
        let page = Self {
            base: shared.options.prefix.clone(),
            csrf: csrf_token(&visit),
            ..self
        };
        Ok(cookies.set(html(&page), VISIT, &visit, 86_400))
    }
}

pub(super) async fn home(shared: State, headers: HeaderMap) -> Page {
    let (base, cookies) = (
        &shared.options.prefix,
        Cookies::of(&headers, &shared.options),
    );
    let Some(user) = shared
        .app
        .session_user(cookies.get(SESSION).unwrap_or_default())
        .await?
    else {
        return Err(Failure::SignIn(format!("{base}/sign-in")));
    };
    let site = shared
        .app
        .sites_of(&user)
        .await?
        .first()
        .map(|site| site.seq)
        .ok_or(Error::NotFound("site"))?;
    Ok(Redirect::to(&format!("{base}/sites/{site}/queue")).into_response())
}

pub(super) async fn form(shared: State, headers: HeaderMap, Query(page): Query<SignIn>) -> Page {
    Ok(page.show(&shared, &Cookies::of(&headers, &shared.options))?)
}

pub(super) async fn sign_in(shared: State, Visitor(visitor): Visitor, request: Request) -> Page {
    let cookies = Cookies::of(request.headers(), &shared.options);
    let visit = cookies
        .get(VISIT)
        .ok_or_else(|| Error::Forbidden(NO_COOKIE.to_owned()))?;
    let fields = Fields::read(request.into_body(), &csrf_token(visit)).await?;
    let page: SignIn = fields.parse()?;
    match shared
        .app
        .sign_in(page.name.trim(), &fields.get("password"), visitor)
        .await
    {
        Ok(token) => {
            let is_own_page = page.next.starts_with("/sites/")
                && page.next.bytes().all(|byte| byte.is_ascii_graphic());
            let next = format!(
                "{}{}",
                shared.options.prefix,
                if is_own_page { &page.next } else { "/" }
            );
            Ok(cookies.set(
                Redirect::to(&next).into_response(),
                SESSION,
                &token,
                SESSION_SECONDS,
            ))
        }
        Err(error) => {
            let problem = Problem::from(error);
            Ok(problem.respond_with(
                SignIn {
                    error: Some(problem.detail.clone()),
                    ..page
                }
                .show(&shared, &cookies)?,
            ))
        }
    }
}

fn signed_out(visit: &Visit) -> Page {
    Ok(visit.cookies.clear(
        Redirect::to(&format!("{}/sign-in", visit.shell.base)).into_response(),
        SESSION,
    ))
}

pub(super) async fn sign_out(Posted(visit, _): Posted) -> Page {
    visit
        .app
        .sign_out(visit.cookies.get(SESSION).unwrap_or_default())
        .await?;
    signed_out(&visit)
}

#[derive(Template)]
#[template(path = "password.html")]
struct Password<'a> {
    shell: &'a Shell,
}

pub(super) async fn password_form(visit: Visit) -> Page {
    visit.render(&Password {
        shell: &visit.shell,
    })
}

pub(super) async fn change_password(
    Visitor(visitor): Visitor,
    Posted(visit, fields): Posted,
) -> Page {
    visit
        .app
        .change_password(
            &visit.actor,
            &fields.get("current"),
            fields.get("new"),
            visitor,
        )
        .await?;
    signed_out(&visit)
}

//! Signing in and out.

use askama::Template;
use axum::extract::Request;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;
use sluicegate_app::Error;
use sluicegate_app::access::{self, Origin, SESSION_SECONDS, csrf_token, new_token};

use super::cookies::{self, Cookies};
use super::failure::{Failure, Page};
use super::posted::{Posted, PostedForm};
use super::response::html;
use super::signed_in::SignedIn;
use crate::State;
use crate::extract::Query;
use crate::problem::Problem;
use crate::visitor::Visitor;

/// How long a sign-in form can stay open and still be sent.
const FORM_SECONDS: u64 = 24 * 60 * 60;
const DEVICE_SECONDS: u64 = 365 * 24 * 60 * 60;

const NO_COOKIE: &str = "Your browser kept no cookie. Open the console over HTTPS, or start the \
    server with --insecure-cookies.";

/// What the form is filled in with, from the query or from an attempt that failed.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Attempt {
    name: String,
    /// The page to go to afterwards.
    next: String,
}

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignInPage<'a> {
    base: &'a str,
    csrf: String,
    attempt: &'a Attempt,
    error: Option<&'a str>,
}

/// Leads to the queue of the user's first site.
pub(super) async fn home(shared: State, headers: HeaderMap) -> Page {
    let base = &shared.options.prefix;
    let cookies = Cookies::of(&headers, &shared.options);

    let token = cookies.get(cookies::SESSION).unwrap_or_default();
    let user = access::session_user(&shared.app, token).await?;
    let Some(user) = user else {
        let url = format!("{base}/sign-in");
        return Err(Failure::SignIn { url });
    };

    let sites = access::sites_of(&shared.app, &user).await?;
    let site = sites.first().ok_or(Error::NotFound("site"))?;

    let url = format!("{base}/sites/{}/queue", site.seq);
    Ok(Redirect::to(&url).into_response())
}

pub(super) async fn show(
    shared: State,
    headers: HeaderMap,
    Query(attempt): Query<Attempt>,
) -> Page {
    let cookies = Cookies::of(&headers, &shared.options);
    render(&shared.options.prefix, &cookies, &attempt, None)
}

pub(super) async fn sign_in(shared: State, Visitor(ip): Visitor, request: Request) -> Page {
    let base = &shared.options.prefix;
    let cookies = Cookies::of(request.headers(), &shared.options);

    let Some(browser_token) = cookies.get(cookies::SIGN_IN) else {
        return Err(Error::Forbidden(NO_COOKIE.to_owned()).into());
    };
    let form = PostedForm::read(request.into_body(), &csrf_token(browser_token)).await?;
    let attempt: Attempt = form.parse()?;
    let password = form.get("password");

    let origin = Origin {
        ip,
        device_token: cookies.get(cookies::DEVICE),
    };
    match access::sign_in(&shared.app, attempt.name.trim(), &password, origin).await {
        Ok(tokens) => {
            let url = format!("{base}{}", own_page_or_home(&attempt.next));
            let response = Redirect::to(&url).into_response();
            let response = cookies.set(
                response,
                cookies::SESSION,
                &tokens.session_token,
                SESSION_SECONDS,
            );
            Ok(cookies.set(
                response,
                cookies::DEVICE,
                &tokens.device_token,
                DEVICE_SECONDS,
            ))
        }
        Err(error) => {
            let problem = Problem::from(error);
            let page = render(base, &cookies, &attempt, Some(&problem.detail))?;
            Ok(problem.respond_with(page))
        }
    }
}

pub(super) async fn sign_out(Posted(signed_in, _): Posted) -> Page {
    let token = signed_in.cookies.get(cookies::SESSION).unwrap_or_default();
    access::sign_out(&signed_in.app, token).await?;

    Ok(signed_out(&signed_in))
}

/// Drops the cookie of a session that has ended, and leads to the sign-in page.
pub(super) fn signed_out(signed_in: &SignedIn) -> Response {
    let url = format!("{}/sign-in", signed_in.shell.base);
    let response = Redirect::to(&url).into_response();
    signed_in.cookies.clear(response, cookies::SESSION)
}

fn render(base: &str, cookies: &Cookies, attempt: &Attempt, error: Option<&str>) -> Page {
    // There is no session yet to derive the form's token from, so the browser gets a token of its
    // own. One that it already has is kept, so that a form in another tab goes on working.
    let browser_token = match cookies.get(cookies::SIGN_IN) {
        Some(token) => token.to_owned(),
        None => new_token()?,
    };

    let response = html(&SignInPage {
        base,
        csrf: csrf_token(&browser_token),
        attempt,
        error,
    });
    Ok(cookies.set(response, cookies::SIGN_IN, &browser_token, FORM_SECONDS))
}

/// Anyone can put a `next` in a link, so it must not lead to another host.
fn own_page_or_home(next: &str) -> &str {
    let fits_in_a_header = next.bytes().all(|byte| byte.is_ascii_graphic());
    if next.starts_with("/sites/") && fits_in_a_header {
        next
    } else {
        "/"
    }
}

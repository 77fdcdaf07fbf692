//! A form that shows the widget at work. It stores nothing, and uses none of what a real site has learned.

use askama::Template;
use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde::Deserialize;
use sluicegate_engine::{Submission, Verdict};

use crate::console::{filters, html};
use crate::extract::parse_form;
use crate::problem::{Problem, Reply};
use crate::visitor::Visitor;
use crate::{Routes, State, body};

pub(crate) fn routes() -> Routes {
    Routes::new().route("/demo", get(show).post(send))
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Sent {
    name: String,
    comment: String,
    sluicegate_token: String,
    sluicegate_extra: String,
    sluicegate_captcha: String,
}

#[derive(Default, Template)]
#[template(path = "demo.html")]
struct Demo {
    base: String,
    /// What goes back into the form when it must be sent again.
    sent: Sent,
    verdict: Option<Verdict>,
    challenge: Option<String>,
    error: Option<String>,
}

async fn show(shared: State) -> Response {
    html(&Demo {
        base: shared.options.prefix.clone(),
        ..Demo::default()
    })
}

async fn send(shared: State, Visitor(visitor): Visitor, request: Request) -> Reply<Response> {
    let sent: Sent = parse_form(&body::read(request.into_body(), 64 << 10).await?)?;
    let mut submission = Submission::comment(&sent.comment);
    submission.author.name.clone_from(&sent.name);
    submission.context.ip = visitor.to_string();
    let form = &mut submission.form;
    (form.token, form.honeypot) = (sent.sluicegate_token.clone(), sent.sluicegate_extra.clone());
    form.captcha.clone_from(&sent.sluicegate_captcha);
    let page = Demo {
        base: shared.options.prefix.clone(),
        ..Demo::default()
    };
    Ok(
        match shared.app.try_form(submission).await.map_err(Problem::from) {
            Ok(verdict) => html(&Demo {
                verdict: Some(verdict),
                ..page
            })
            .into_response(),
            Err(problem) => {
                let challenge = problem
                    .challenge
                    .as_ref()
                    .and_then(|challenge| serde_json::to_string(challenge).ok());
                let error = Some(problem.detail.clone()).filter(|_| challenge.is_none());
                problem.respond_with(html(&Demo {
                    sent,
                    challenge,
                    error,
                    ..page
                }))
            }
        },
    )
}

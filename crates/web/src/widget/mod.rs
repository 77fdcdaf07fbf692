//! A form that shows the widget at work.
//!
//! It stores nothing, and uses none of what a real site has learned.

use std::net::IpAddr;

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use axum::routing::get;
use serde::Deserialize;
use sluicegate_app::flows::demo;
use sluicegate_engine::{Submission, Verdict};

use crate::body::{self, KIB};
use crate::console::{filters, html};
use crate::extract::parse_form;
use crate::problem::{Problem, Reply};
use crate::visitor::Visitor;
use crate::{Routes, State};

const MAX_FORM_BYTES: usize = 64 * KIB;

pub(crate) fn routes() -> Routes {
    Routes::new().route("/demo", get(show).post(send))
}

/// What the browser posts. The widget adds the fields whose names start with `sluicegate_`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct DemoForm {
    name: String,
    comment: String,
    sluicegate_token: String,
    /// The honeypot, under a name that does not give it away.
    sluicegate_extra: String,
    sluicegate_captcha: String,
}

impl DemoForm {
    fn to_submission(&self, ip: IpAddr) -> Submission {
        let mut submission = Submission::comment(&self.comment);
        submission.author.name = self.name.clone();
        submission.context.ip = ip.to_string();
        submission.form.token = self.sluicegate_token.clone();
        submission.form.honeypot = self.sluicegate_extra.clone();
        submission.form.captcha = self.sluicegate_captcha.clone();
        submission
    }
}

#[derive(Default, Template)]
#[template(path = "demo.html")]
struct DemoPage {
    /// The prefix of every link.
    base: String,
    /// What goes back into the form when it must be sent again.
    sent: DemoForm,
    /// Shown in place of the form.
    verdict: Option<Verdict>,
    /// What the widget must have solved before the form is sent again, as JSON.
    challenge: Option<String>,
    error: Option<String>,
}

impl DemoPage {
    fn blank(shared: &State) -> Self {
        Self {
            base: shared.options.prefix.clone(),
            ..Self::default()
        }
    }

    /// The form as it was sent, with the challenge to solve or else the reason for the refusal.
    fn refused(shared: &State, sent: DemoForm, problem: &Problem) -> Self {
        let mut page = Self::blank(shared);
        page.sent = sent;

        if let Some(challenge) = &problem.challenge {
            let json = serde_json::to_string(challenge).expect("a challenge is plain data");
            page.challenge = Some(json);
        } else {
            page.error = Some(problem.detail.clone());
        }
        page
    }
}

async fn show(shared: State) -> Response {
    html(&DemoPage::blank(&shared))
}

async fn send(shared: State, Visitor(ip): Visitor, request: Request) -> Reply<Response> {
    let encoded = body::read(request.into_body(), MAX_FORM_BYTES).await?;
    let form: DemoForm = parse_form(&encoded)?;
    let submission = form.to_submission(ip);

    let judged = demo::try_form(&shared.app, submission).await;
    match judged {
        Ok(verdict) => {
            let mut page = DemoPage::blank(&shared);
            page.verdict = Some(verdict);
            Ok(html(&page))
        }
        Err(error) => {
            let problem = Problem::from(error);
            let page = DemoPage::refused(&shared, form, &problem);
            Ok(problem.respond_with(html(&page)))
        }
    }
}

//! A page to try any text. Nothing is stored.

use askama::Template;
use serde::Deserialize;
use sluicegate_engine::{Submission, Verdict};

use super::card::Written;
use super::filters;
use super::marked::Evidence;
use super::visit::{Page, Posted, Shell, Visit};

#[derive(Default, Deserialize)]
#[serde(default)]
struct Form {
    kind: String,
    title: String,
    content: String,
    name: String,
    email: String,
    website: String,
}

#[derive(Template)]
#[template(path = "try.html")]
struct Trial<'a> {
    shell: &'a Shell,
    kinds: Vec<String>,
    form: Form,
    result: Option<(Verdict, Written)>,
}

fn render(visit: &Visit, form: Form, result: Option<(Verdict, Written)>) -> Page {
    let kinds = visit
        .actor
        .site
        .config()
        .engine
        .kinds()
        .keys()
        .cloned()
        .collect();
    visit.render(&Trial {
        shell: &visit.shell,
        kinds,
        form,
        result,
    })
}

pub(super) async fn show(visit: Visit) -> Page {
    render(
        &visit,
        Form {
            kind: "comment".to_owned(),
            ..Form::default()
        },
        None,
    )
}

pub(super) async fn judge(Posted(visit, fields): Posted) -> Page {
    let form: Form = fields.parse()?;
    let mut submission = Submission::comment(&form.content);
    (submission.kind, submission.title) = (form.kind.clone(), form.title.clone());
    let author = &mut submission.author;
    (author.name, author.email, author.url) =
        (form.name.clone(), form.email.clone(), form.website.clone());
    let verdict = visit.app.try_text(&visit.actor, submission.clone()).await?;
    let written = Written::new(&submission, &Evidence::of(&verdict), true);
    render(&visit, form, Some((verdict, written)))
}

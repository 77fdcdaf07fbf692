//! A page to try any text. Nothing is stored.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::screening;
use sluicegate_engine::{Submission, Verdict};

use super::failure::Page;
use super::filters;
use super::marked::Evidence;
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;
use super::written::{Extent, Written};

#[derive(Default, Deserialize)]
#[serde(default)]
struct TrialForm {
    kind: String,
    title: String,
    content: String,
    name: String,
    email: String,
    website: String,
}

impl TrialForm {
    fn submission(&self) -> Submission {
        let mut submission = Submission::comment(&self.content);
        submission.kind.clone_from(&self.kind);
        submission.title.clone_from(&self.title);
        submission.author.name.clone_from(&self.name);
        submission.author.email.clone_from(&self.email);
        submission.author.url.clone_from(&self.website);
        submission
    }
}

#[derive(Template)]
#[template(path = "try.html")]
struct TrialPage<'a> {
    shell: &'a Shell,
    kinds: Vec<String>,
    form: TrialForm,
    result: Option<(Verdict, Written)>,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    let form = TrialForm {
        kind: "comment".to_owned(),
        ..TrialForm::default()
    };
    render(&signed_in, form, None)
}

pub(super) async fn judge(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let form: TrialForm = form.parse()?;

    let submission = form.submission();
    let verdict = screening::try_text(app, actor, submission.clone()).await?;
    let written = Written::new(&submission, &Evidence::of(&verdict), Extent::Full);

    render(&signed_in, form, Some((verdict, written)))
}

fn render(signed_in: &SignedIn, form: TrialForm, result: Option<(Verdict, Written)>) -> Page {
    signed_in.render(&TrialPage {
        shell: &signed_in.shell,
        kinds: signed_in.kind_names(),
        form,
        result,
    })
}

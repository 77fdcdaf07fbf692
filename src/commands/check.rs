use std::io::Write;

use anyhow::Result;
use clap::Args;
use sluicegate_engine::Submission;

use super::{Format, Judge};
use crate::output::{write_json_line, write_table};

/// Judge one text, and say why
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate check 'Click here for free money'
  sluicegate check --kind organization 'Test Company'
  sluicegate check --name 'Best Roofers' --url https://roofers.example 'Nice post'
  sluicegate check --format json - < comment.txt")]
pub struct Check {
    /// The text, or - for standard input. For an organization or a signup, the name
    text: String,
    /// comment, message, listing, idea, signup, organization or invitation
    #[arg(long, default_value = "comment")]
    kind: String,
    /// A subject, or a listing's title
    #[arg(long)]
    title: Option<String>,
    /// The author's name
    #[arg(long)]
    name: Option<String>,
    /// The author's mail address
    #[arg(long)]
    email: Option<String>,
    /// The author's website, or a listing's own link
    #[arg(long)]
    url: Option<String>,
    /// The title of the page that it was written on
    #[arg(long)]
    page_title: Option<String>,
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    judge: Judge,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let text = if self.text == "-" {
            crate::input::read_text("-".as_ref())?
        } else {
            self.text
        };
        let mut submission = Submission::default();
        *match self.kind.as_str() {
            "organization" if self.title.is_none() => &mut submission.title,
            "signup" if self.name.is_none() => &mut submission.author.name,
            _ => &mut submission.content,
        } = text;
        submission.title.extend(self.title);
        submission.author.name.extend(self.name);
        submission.author.email.extend(self.email);
        submission.context.page_title.extend(self.page_title);
        (if self.kind == "listing" {
            &mut submission.url
        } else {
            &mut submission.author.url
        })
        .extend(self.url);
        submission.kind = self.kind;

        let (verdict, mut out) = (
            self.judge.engine()?.check(&submission)?,
            std::io::stdout().lock(),
        );
        if let Format::Json = self.format {
            return write_json_line(&mut out, &verdict);
        }
        writeln!(
            out,
            "{} (score {:.4})\n",
            verdict.outcome.as_str(),
            verdict.score
        )?;
        let rows = verdict.signals.into_iter().map(|signal| {
            vec![
                format!("{:+6.2}", signal.weight),
                signal.id.to_string(),
                signal.evidence,
            ]
        });
        write_table(&mut out, &["weight", "signal", "evidence"], rows)
    }
}

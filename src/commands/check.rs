//! `sluicegate check`: judges one text, given on the command line.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use clap::Args;
use sluicegate_engine::{Submission, Verdict};

use super::shared::{EngineFlags, Format};
use crate::input::read_text;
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
    engine: EngineFlags,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let text = if self.text == "-" {
            read_text(Path::new("-"))?
        } else {
            self.text.clone()
        };
        let submission = self.submission(text);

        let engine = self.engine.load()?;
        let verdict = engine.check(&submission)?;

        let mut out = std::io::stdout().lock();
        match self.format {
            Format::Text => explain(&mut out, verdict),
            Format::Json => write_json_line(&mut out, &verdict),
        }
    }

    fn submission(&self, text: String) -> Submission {
        let mut submission = Submission::default();
        submission.kind = self.kind.clone();
        submission.title = self.title.clone().unwrap_or_default();
        submission.author.name = self.name.clone().unwrap_or_default();
        submission.author.email = self.email.clone().unwrap_or_default();
        submission.context.page_title = self.page_title.clone().unwrap_or_default();

        // For the kinds that are judged by a name, the text is that name, unless a flag gave it.
        match self.kind.as_str() {
            "organization" if self.title.is_none() => submission.title = text,
            "signup" if self.name.is_none() => submission.author.name = text,
            _ => submission.content = text,
        }

        let url = self.url.clone().unwrap_or_default();
        if self.kind == "listing" {
            submission.url = url;
        } else {
            submission.author.url = url;
        }

        submission
    }
}

fn explain(out: &mut impl Write, verdict: Verdict) -> Result<()> {
    let outcome = verdict.outcome.as_str();
    writeln!(out, "{outcome} (score {:.4})\n", verdict.score)?;

    let rows = verdict.signals.into_iter().map(|signal| {
        let weight = format!("{:+6.2}", signal.weight);
        [weight, signal.id.to_string(), signal.evidence]
    });

    write_table(out, ["weight", "signal", "evidence"], rows)
}

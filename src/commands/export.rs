use std::io::{BufWriter, Write};

use anyhow::Result;
use clap::{Args, ValueEnum};
use serde_json::Value;
use sluicegate_app::moderation::Query;
use sluicegate_store::{Paging, Status};
use sluicegate_web::ItemResource;

use super::OnSite;
use crate::installation::IfMissing;
use crate::output::{write_csv_row, write_json_line};

/// Paths into an item, which are also names that `import` knows.
const COLUMNS: &str = "id created_at kind status label verdict score title content url author.id author.name author.email \
    author.phone author.url context.ip context.user_agent context.referrer context.page context.page_title \
    context.language context.fingerprint account external_id fields";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Jsonl,
    Csv,
}

/// Write a site's submissions to standard output, oldest first
///
/// `import`, `eval` and `train` read the result. In CSV, a cell that a spreadsheet would take for a formula gets an
/// apostrophe before it. Erased items are left out.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate export > submissions.jsonl
  sluicegate export --labelled --format csv > labelled.csv")]
pub struct Export {
    #[arg(long, default_value = "jsonl")]
    format: Format,
    /// Only items in this status
    #[arg(long)]
    status: Option<Status>,
    /// Only items of this kind
    #[arg(long)]
    kind: Option<String>,
    /// Only items that a person labelled as spam or honest
    #[arg(long)]
    labelled: bool,
    #[command(flatten)]
    source: OnSite,
}

impl Export {
    pub async fn run(self) -> Result<()> {
        let (app, actor) = self.source.open(IfMissing::Fail).await?;
        let query = Query {
            status: self.status,
            kind: self.kind.unwrap_or_default(),
            ..Query::default()
        };
        let mut out = BufWriter::new(std::io::stdout());
        if self.format == Format::Csv {
            // Without this mark Excel reads the file in a legacy code page.
            out.write_all("\u{feff}".as_bytes())?;
            write_csv_row(&mut out, COLUMNS.split_whitespace())?;
        }
        let mut paging = Some(Paging::oldest(200));
        while let Some(current) = paging {
            let page = app.items(&actor, &query, current).await?;
            paging = page.next.map(|next| current.after(Some(next)));
            for item in page
                .items
                .into_iter()
                .filter(|item| item.status != Status::Erased)
            {
                let item = serde_json::to_value(ItemResource::from(item))?;
                match self.format {
                    _ if self.labelled && item["label"].is_null() => {}
                    Format::Jsonl => write_json_line(&mut out, &item)?,
                    Format::Csv => write_csv_row(
                        &mut out,
                        COLUMNS.split_whitespace().map(|path| cell(&item, path)),
                    )?,
                }
            }
        }
        Ok(out.flush()?)
    }
}

fn cell(item: &Value, path: &str) -> String {
    match path.split('.').fold(item, |parent, name| &parent[name]) {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

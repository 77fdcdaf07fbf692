//! `sluicegate export`: writes out a site's submissions.

use std::io::{BufWriter, Write};

use anyhow::Result;
use clap::{Args, ValueEnum};
use serde_json::Value;
use sluicegate_app::moderation::{self, Query};
use sluicegate_store::{Paging, Status};
use sluicegate_web::ItemResource;

use super::shared::SiteFlags;
use crate::installation::IfMissing;
use crate::output::{write_csv_row, write_json_line};

/// The columns of CSV. Each is a path into an item's JSON, and a name that `import` knows.
const COLUMNS: &[&str] = &[
    "id",
    "created_at",
    "kind",
    "status",
    "label",
    "verdict",
    "score",
    "title",
    "content",
    "url",
    "author.id",
    "author.name",
    "author.email",
    "author.phone",
    "author.url",
    "context.ip",
    "context.user_agent",
    "context.referrer",
    "context.page",
    "context.page_title",
    "context.language",
    "context.fingerprint",
    "account",
    "external_id",
    "fields",
];

const ITEMS_PER_PAGE: usize = 200;

/// Without this mark, Excel reads CSV in a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Jsonl,
    Csv,
}

/// Write a site's submissions to standard output, in the order in which they were stored
///
/// `import`, `eval` and `train` read the result. In CSV, a cell that a spreadsheet would take for a
/// formula gets an apostrophe before it. Erased items are left out.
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
    site: SiteFlags,
}

impl Export {
    pub async fn run(self) -> Result<()> {
        let (app, actor) = self.site.open(IfMissing::Fail).await?;
        let query = Query {
            status: self.status,
            kind: self.kind.unwrap_or_default(),
            ..Query::default()
        };

        let mut out = BufWriter::new(std::io::stdout());
        self.format.write_heading(&mut out)?;

        let mut next = Some(Paging::oldest(ITEMS_PER_PAGE));
        while let Some(paging) = next {
            let page = moderation::items(&app, &actor, &query, paging).await?;
            next = paging.following(&page);

            for item in page.items {
                let lacks_label = self.labelled && item.current_label().is_none();
                if item.status == Status::Erased || lacks_label {
                    continue;
                }

                let item = serde_json::to_value(ItemResource::from(item))?;
                self.format.write_item(&mut out, &item)?;
            }
        }

        out.flush()?;
        Ok(())
    }
}

impl Format {
    fn write_heading(self, out: &mut impl Write) -> Result<()> {
        if self == Self::Csv {
            out.write_all(BYTE_ORDER_MARK.as_bytes())?;
            write_csv_row(out, COLUMNS)?;
        }

        Ok(())
    }

    fn write_item(self, out: &mut impl Write, item: &Value) -> Result<()> {
        match self {
            Self::Jsonl => write_json_line(out, item),
            Self::Csv => write_csv_row(out, COLUMNS.iter().map(|path| cell(item, path))),
        }
    }
}

/// The text at a path such as `author.name`. A value that is not text is written as JSON.
fn cell(item: &Value, path: &str) -> String {
    let mut value = item;
    for key in path.split('.') {
        value = &value[key];
    }

    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::COLUMNS;
    use crate::submission_fields::submission_fields;

    /// What a protected form sends along is not part of an item, in any format.
    const NOT_EXPORTED: [&str; 3] = ["form.token", "form.honeypot", "form.captcha"];

    #[test]
    fn every_field_of_a_submission_has_a_column() {
        for name in submission_fields() {
            let has_column = COLUMNS.contains(&name.as_str());

            let should_have_one = !NOT_EXPORTED.contains(&name.as_str());
            assert_eq!(has_column, should_have_one, "is {name} in `COLUMNS`?");
        }
    }
}

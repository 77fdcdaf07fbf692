//! One row, from any format.

use std::fmt;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use sluicegate_engine::{Label, Submission};
use sluicegate_store::{Status, Timestamp};

use super::columns::{Columns, plain};
use super::{date, json};

/// Where a row is. Rows count from 1, leaving out the header and blank lines.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub row: usize,
    pub line: Option<usize>,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line.filter(|&line| line != self.row) {
            Some(line) => write!(formatter, "row {} (line {line})", self.row),
            None => write!(formatter, "row {}", self.row),
        }
    }
}

/// Field names, such as `author.name`, with their values.
pub(super) type Cells = Vec<(String, String)>;

pub(super) enum Content {
    Json(Vec<u8>),
    Cells(Cells),
    Unreadable(String),
}

pub struct RawRow {
    pub place: Place,
    pub(super) content: Content,
    pub(super) columns: Arc<Columns>,
}

impl RawRow {
    pub(super) fn size(&self) -> usize {
        match &self.content {
            Content::Json(bytes) => bytes.len(),
            Content::Cells(cells) => cells.iter().map(|(_, value)| value.len()).sum(),
            Content::Unreadable(cause) => cause.len(),
        }
    }

    pub fn read(&self) -> Result<Row> {
        let cells = match &self.content {
            Content::Json(bytes) => json::cells(bytes, &self.columns)?,
            Content::Cells(cells) => cells.clone(),
            Content::Unreadable(cause) => bail!("{cause}"),
        };
        let options = &self.columns.options;
        let mut row = Row::default();
        row.submission.kind = options.kind.clone().unwrap_or_default();
        for (field, value) in cells
            .into_iter()
            .filter(|(_, value)| !value.trim().is_empty())
        {
            row.set(&field, value)?;
        }
        row.submission.kind = row.submission.kind.to_lowercase();
        if row.label.is_empty() {
            row.label = if plain(&row.status) == "spam" {
                "spam".to_owned()
            } else {
                options.label.clone().unwrap_or_default()
            };
            // Whoever says `--label spam` does not want the rows published.
            if row.label == "spam" && matches!(row.status(), Ok(Some(Status::Approved))) {
                row.status.clear();
            }
        }
        if row.submission.external_id.is_empty() {
            row.submission.external_id.clone_from(&row.id);
        }
        Ok(row)
    }
}

/// The label, status and date are read only by the commands that use them.
#[derive(Debug, Default)]
pub struct Row {
    pub submission: Submission,
    /// Its id where it came from, which stands in for a missing `external_id`.
    pub id: String,
    label: String,
    status: String,
    created_at: String,
}

impl Row {
    fn set(&mut self, field: &str, value: String) -> Result<()> {
        let Submission {
            kind,
            title,
            content,
            url,
            author,
            context,
            account,
            external_id,
            fields,
            form,
            ..
        } = &mut self.submission;
        *match field {
            "kind" => kind,
            "title" => title,
            "content" => content,
            "url" => url,
            "account" => account,
            "external_id" => external_id,
            "author.id" => &mut author.id,
            "author.name" => &mut author.name,
            "author.email" => &mut author.email,
            "author.phone" => &mut author.phone,
            "author.url" => &mut author.url,
            "context.ip" => &mut context.ip,
            "context.user_agent" => &mut context.user_agent,
            "context.referrer" => &mut context.referrer,
            "context.page" => &mut context.page,
            "context.page_title" => &mut context.page_title,
            "context.language" => &mut context.language,
            "context.fingerprint" => &mut context.fingerprint,
            "form.honeypot" => &mut form.honeypot,
            "id" => &mut self.id,
            "label" => &mut self.label,
            "status" => &mut self.status,
            "created_at" => &mut self.created_at,
            "fields" => {
                let named: std::collections::BTreeMap<String, String> =
                    serde_json::from_str(&value)
                        .map_err(|_| anyhow!("fields: expected a JSON object of text"))?;
                fields.extend(named);
                return Ok(());
            }
            other => fields
                .entry(other.trim_start_matches("fields.").to_owned())
                .or_default(),
        } = value.trim().to_owned();
        Ok(())
    }

    pub fn label(&self) -> Result<Option<Label>> {
        match self
            .label
            .to_lowercase()
            .replace([' ', '_', '-'], "")
            .as_str()
        {
            "" => Ok(None),
            _ if self.label.starts_with('-') => {
                bail!(
                    "the label {:.40?} is not one of spam or ham, 1 or 0, true or false",
                    self.label
                )
            }
            "spam" | "1" | "1.0" | "true" | "yes" | "y" => Ok(Some(Label::Spam)),
            "ham" | "0" | "0.0" | "false" | "no" | "n" | "honest" | "notspam" => {
                Ok(Some(Label::Ham))
            }
            _ => bail!(
                "the label {:.40?} is not one of spam or ham, 1 or 0, true or false",
                self.label
            ),
        }
    }

    /// Ours, or WordPress's. Any other is refused, since guessing could publish what was hidden.
    pub fn status(&self) -> Result<Option<Status>> {
        let unknown = || {
            anyhow!(
                "the status {:.40?} is not one of approved, pending, flagged, rejected, spam or the like",
                self.status
            )
        };
        Ok(Some(match plain(&self.status).as_str() {
            _ if self.status.starts_with('-') => return Err(unknown()),
            "" => return Ok(None),
            "spam" | "trash" | "posttrashed" | "deleted" => Status::Rejected,
            "1" | "published" => Status::Approved,
            "0" | "hold" | "unapproved" => Status::Pending,
            name => name
                .parse()
                .ok()
                .filter(|&status| status != Status::Erased)
                .ok_or_else(unknown)?,
        }))
    }

    /// In UTC unless it says otherwise. A date such as 01/02/2024 could be either of two days, and is refused.
    pub fn created_at(&self) -> Result<Option<Timestamp>> {
        if self.created_at.is_empty() {
            return Ok(None);
        }
        let unclear = || {
            anyhow!(
                "the date {:.40?} is not clear; write it as 2026-01-31 12:00:00",
                self.created_at
            )
        };
        date::parse(&self.created_at).map(Some).ok_or_else(unclear)
    }
}

//! Reads a raw row, of any format, into a submission and what is known of its past.

use anyhow::{Result, anyhow, bail};
use sluicegate_engine::deserialize::optional_fields;
use sluicegate_engine::{Label, Submission, normalise_ip, parse_ip};
use sluicegate_store::{Status, Timestamp};

use super::date::{self, DateError, DateOrder};
use super::field::{CUSTOM_PREFIX, Field, plain};
use super::json_cells;
use super::options::Options;
use super::raw::{Cells, Content, RawRow};
use crate::output::quoted;

const IGNORE_ADVICE: &str = "leave its column out with --ignore NAME";

impl RawRow {
    pub fn read(&self) -> Result<Row> {
        let cells = match &self.content {
            Content::Json(bytes) => json_cells::parse(bytes, &self.columns)?,
            Content::Cells(cells) => cells.clone(),
            Content::Unreadable(cause) => bail!("{cause}"),
        };

        Row::from_cells(cells, &self.columns.options)
    }
}

/// The label, status and date are parsed on demand, so that a fault in one of them stops only the
/// commands that use it.
#[derive(Debug, Default)]
pub struct Row {
    pub submission: Submission,
    /// Its id where it came from, which stands in for a missing `external_id`.
    pub id: String,
    label: String,
    status: String,
    created_at: String,
    date_order: Option<DateOrder>,
}

impl Row {
    fn from_cells(cells: Cells, options: &Options) -> Result<Self> {
        let mut row = Self {
            date_order: options.date_order,
            ..Self::default()
        };
        row.submission.kind = options.kind.clone().unwrap_or_default();

        for (field, value) in cells {
            if !value.trim().is_empty() {
                row.set(&field, &value)?;
            }
        }

        row.submission.kind = row.submission.kind.to_lowercase();
        if row.label.is_empty() {
            row.fill_in_label(options);
        }
        if row.submission.external_id.is_empty() {
            row.submission.external_id.clone_from(&row.id);
        }

        Ok(row)
    }

    fn set(&mut self, field: &Field, value: &str) -> Result<()> {
        let submission = &mut self.submission;
        let text = value.trim().to_owned();

        match field {
            Field::Kind => submission.kind = text,
            Field::Title => submission.title = text,
            Field::Content => submission.content = text,
            Field::Url => submission.url = text,
            Field::Account => submission.account = text,
            Field::ExternalId => submission.external_id = text,
            Field::AuthorId => submission.author.id = text,
            Field::AuthorName => submission.author.name = text,
            Field::AuthorEmail => submission.author.email = text,
            Field::AuthorPhone => submission.author.phone = text,
            Field::AuthorUrl => submission.author.url = text,
            // Old and anonymised rows have all sorts of things for an IP address.
            Field::Ip if parse_ip(&text).is_none() => {}
            Field::Ip => submission.context.ip = normalise_ip(text),
            Field::UserAgent => submission.context.user_agent = text,
            Field::Referrer => submission.context.referrer = text,
            Field::Page => submission.context.page = text,
            Field::PageTitle => submission.context.page_title = text,
            Field::Language => submission.context.language = text,
            Field::Fingerprint => submission.context.fingerprint = text,
            Field::Honeypot => submission.form.honeypot = text,
            Field::Id => self.id = text,
            Field::Label => self.label = text,
            Field::Status => self.status = text,
            Field::CreatedAt => self.created_at = text,
            Field::AllCustom => {
                let mut json = serde_json::Deserializer::from_str(value);
                let custom = optional_fields(&mut json)
                    .map_err(|_| anyhow!("fields: expected a JSON object of text"))?;
                submission.fields.extend(custom.unwrap_or_default());
            }
            Field::Custom(name) => {
                let name = name.trim_start_matches(CUSTOM_PREFIX);
                submission.fields.insert(name.to_owned(), text);
            }
        }

        Ok(())
    }

    /// A row without a label is spam if its status says so, and otherwise takes `--label`.
    fn fill_in_label(&mut self, options: &Options) {
        if plain(&self.status) == "spam" {
            self.label = "spam".to_owned();
        } else if let Some(label) = &options.label {
            self.label.clone_from(label);
        }

        // Whoever says `--label spam` does not want the rows published.
        if self.label == "spam" && parse_status(&self.status) == Some(Status::Approved) {
            self.status.clear();
        }
    }

    pub fn label(&self) -> Result<Option<Label>> {
        let word = self.label.to_lowercase().replace([' ', '_', '-'], "");
        let is_negative = self.label.starts_with('-');

        match word.as_str() {
            "" => Ok(None),
            "spam" | "1" | "1.0" | "true" | "yes" | "y" if !is_negative => Ok(Some(Label::Spam)),
            "ham" | "0" | "0.0" | "false" | "no" | "n" | "honest" | "notspam" if !is_negative => {
                Ok(Some(Label::Ham))
            }
            _ => bail!(
                "the label {} is not one of spam or ham, 1 or 0, true or false; {IGNORE_ADVICE}",
                quoted(&self.label)
            ),
        }
    }

    /// An unknown status is refused, since guessing could publish what was hidden.
    pub fn status(&self) -> Result<Option<Status>> {
        let is_absent = plain(&self.status).is_empty() && !self.status.starts_with('-');
        if is_absent {
            return Ok(None);
        }

        match parse_status(&self.status) {
            Some(status) => Ok(Some(status)),
            None => bail!(
                "the status {} is not one of approved, pending, flagged, rejected, spam or the \
                 like; {IGNORE_ADVICE}",
                quoted(&self.status)
            ),
        }
    }

    /// In UTC unless it says otherwise. A date that could be either of two days is refused.
    pub fn created_at(&self) -> Result<Option<Timestamp>> {
        if self.created_at.is_empty() || date::is_zero(&self.created_at) {
            return Ok(None);
        }

        date::parse(&self.created_at, self.date_order)
            .map(Some)
            .map_err(|error| {
                let date = quoted(&self.created_at);
                match error {
                    DateError::UnclearOrder => anyhow!(
                        "the date {date} could be either of two days; say which with \
                         --date-order dmy or --date-order mdy"
                    ),
                    DateError::NotADate => anyhow!(
                        "the date {date} is not clear; write it as 2026-01-31 12:00:00, or \
                         {IGNORE_ADVICE}"
                    ),
                }
            })
    }
}

/// One of Sluicegate's statuses, or of WordPress's.
fn parse_status(text: &str) -> Option<Status> {
    // Without its punctuation, -1 would pass for 1.
    if text.starts_with('-') {
        return None;
    }

    let status = match plain(text).as_str() {
        "spam" | "trash" | "posttrashed" | "deleted" => Status::Rejected,
        "1" | "published" => Status::Approved,
        "0" | "hold" | "unapproved" => Status::Pending,
        name => name.parse().ok()?,
    };

    // An erased item has no text, so no row can be one.
    (status != Status::Erased).then_some(status)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row_with(field: Field, value: &str) -> Row {
        Row::from_cells(vec![(field, value.to_owned())], &Options::default()).unwrap()
    }

    #[test]
    fn a_label_is_read_in_its_usual_spellings() {
        let cases = [
            ("SPAM", Some(Label::Spam)),
            ("1.0", Some(Label::Spam)),
            ("Not-Spam", Some(Label::Ham)),
            ("-", None),
        ];

        for (text, expected) in cases {
            assert_eq!(
                row_with(Field::Label, text).label().unwrap(),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn minus_one_is_not_taken_for_one() {
        assert!(row_with(Field::Label, "-1").label().is_err());
        assert!(row_with(Field::Status, "-1").status().is_err());
    }

    #[test]
    fn a_status_of_spam_is_also_a_label() {
        let row = row_with(Field::Status, "Spam");

        assert_eq!(row.status().unwrap(), Some(Status::Rejected));
        assert_eq!(row.label().unwrap(), Some(Label::Spam));
    }
}

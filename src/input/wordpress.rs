//! What the values of a WordPress comment mean, whether it comes from an export or straight from
//! the `wp_comments` table.

use super::columns::Columns;
use super::date;
use super::field::{Field, plain};
use super::options::Options;
use super::raw::Cells;

/// Plugins keep their own notes, such as on orders, as comments of other types.
const VISITORS_TYPES: [&str; 5] = ["", "comment", "review", "pingback", "trackback"];
/// The column by which the table is known.
pub(super) const APPROVED_COLUMN: &str = "comment_approved";
/// The table's columns that hold nothing to judge, without case or punctuation.
pub(super) const BOOKKEEPING_COLUMNS: [&str; 5] = [
    "commentpostid",
    "commentdate",
    "commentkarma",
    "commenttype",
    "commentparent",
];

/// What is known of a comment besides its fields.
pub(super) struct Details {
    pub comment_type: String,
    /// In the blog's time zone.
    pub local_date: String,
    /// Whether having been published is a label.
    pub is_published_honest: bool,
}

impl Details {
    /// `None` unless these are the names of the `wp_comments` table.
    pub fn in_row(names: &[String], values: &[String], options: &Options) -> Option<Self> {
        let value = |wanted: &str| {
            let wanted = plain(wanted);
            let index = names.iter().position(|name| plain(name) == wanted)?;
            Some(values.get(index)?.trim().to_owned())
        };

        value(APPROVED_COLUMN)?;
        Some(Self {
            comment_type: value("comment_type").unwrap_or_default(),
            local_date: value("comment_date").unwrap_or_default(),
            // A table has no labels of its own, so `--label` speaks for all of it.
            is_published_honest: options.label.is_none(),
        })
    }
}

/// Turns WordPress's values into ours. `None` for a comment that no visitor wrote.
///
/// The status that is given is `comment_approved`, and the date is the one in UTC.
pub(super) fn interpret(given: Cells, details: &Details, columns: &Columns) -> Option<Cells> {
    if !VISITORS_TYPES.contains(&details.comment_type.as_str()) {
        columns.count_note_left_out();
        return None;
    }

    // A later cell replaces an earlier one, so what is only a fallback goes to the front.
    let mut cells = Cells::new();
    if is_set(&details.local_date) {
        cells.push((Field::CreatedAt, details.local_date.clone()));
    }

    for (field, value) in given {
        let value_text = value.trim();
        match field {
            Field::Status if value_text == "1" && details.is_published_honest => {
                cells.insert(0, (Field::Label, "ham".to_owned()));
                cells.push((Field::Status, value));
            }
            // Everyone who was not signed in is user 0.
            Field::AuthorId if value_text == "0" => {}
            Field::CreatedAt if !is_set(value_text) => {}
            field => cells.push((field, value)),
        }
    }
    Some(cells)
}

fn is_set(text: &str) -> bool {
    !text.is_empty() && !date::is_zero(text)
}

//! Checks on a request's values that several use cases share.

use sluicegate_engine::is_invisible;

use super::error::{Error, Result};

const MAX_NAME_CHARS: usize = 80;
const MAX_REASON_CHARS: usize = 2000;
const MAX_IDEMPOTENCY_KEY_CHARS: usize = 255;

/// Refuses text that has more than `max` characters.
pub(crate) fn check_length(field: &str, text: &str, max: usize) -> Result<()> {
    // Counting them all would take as long as the text is.
    if text.chars().nth(max).is_some() {
        let reason = format!("is longer than {max} characters");
        return Err(Error::invalid(field, reason));
    }
    Ok(())
}

/// Refuses a name that would be hard to read in a log, or to type at a prompt.
pub(crate) fn check_name(name: &str) -> Result<()> {
    check_length("name", name, MAX_NAME_CHARS)?;

    let has_unseen_characters = name.contains(|c: char| c.is_control() || is_invisible(c));
    if name.is_empty() || name.trim() != name || has_unseen_characters {
        let reason = "must be one line of visible text, without spaces around it";
        return Err(Error::invalid("name", reason));
    }
    Ok(())
}

/// Checks a reason that is given for the audit log.
pub(crate) fn check_reason(reason: &str) -> Result<()> {
    check_length("reason", reason, MAX_REASON_CHARS)
}

pub(crate) fn check_idempotency_key(key: Option<&str>) -> Result<()> {
    match key {
        Some(key) => check_length("Idempotency-Key", key, MAX_IDEMPOTENCY_KEY_CHARS),
        None => Ok(()),
    }
}

/// Refuses a change that was based on another version than the current one, if it names any.
pub(crate) fn check_version(current: i64, expected: Option<i64>) -> Result<()> {
    match expected {
        Some(expected) if expected != current => Err(Error::Conflict(format!(
            "it has changed since version {expected}, and is now at version {current}"
        ))),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn length_is_counted_in_characters() {
        assert!(check_length("note", "ééé", 3).is_ok());

        let error = check_length("note", "abcd", 3).unwrap_err();
        assert_eq!(error.to_string(), "note: is longer than 3 characters");
    }

    #[test]
    fn a_name_is_one_visible_line() {
        assert!(check_name("Contact form 2").is_ok());

        for name in ["", " padded", "two\nlines", "hid\u{200b}den"] {
            assert!(check_name(name).is_err(), "{name:?}");
        }
    }
}

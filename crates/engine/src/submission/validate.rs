//! The limits on a submission.

use super::Submission;

/// The most bytes that one submission may hold.
pub const MAX_SUBMISSION_BYTES: usize = 1 << 20;
/// The most bytes in an identifier: `kind`, `account`, `external_id`, `author.id` or
/// `context.fingerprint`.
pub const MAX_ID_BYTES: usize = 512;
/// The most entries in [`Submission::fields`].
pub const MAX_FIELDS: usize = 500;

/// Stands for the field at fault when no single one is.
const WHOLE_SUBMISSION: &str = "";

/// Why a submission cannot be judged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}{}{reason}", if field.is_empty() { "" } else { ": " })]
#[non_exhaustive]
pub struct InvalidSubmission {
    /// The field at fault, such as `context.ip`; empty when it is the whole submission.
    pub field: String,
    /// What is wrong with it.
    pub reason: String,
    nothing_to_judge: bool,
}

impl InvalidSubmission {
    pub(crate) fn new(field: &str, reason: impl Into<String>) -> Self {
        Self {
            field: field.to_owned(),
            reason: reason.into(),
            nothing_to_judge: false,
        }
    }

    fn nothing_to_judge() -> Self {
        let reason =
            "nothing to judge: give content, a title, a url, fields or the author's details";
        Self {
            nothing_to_judge: true,
            ..Self::new(WHOLE_SUBMISSION, reason)
        }
    }

    /// Whether the submission is well formed, and merely holds no text or author's details.
    pub fn is_nothing_to_judge(&self) -> bool {
        self.nothing_to_judge
    }
}

impl Submission {
    pub(crate) fn validate(&self) -> Result<(), InvalidSubmission> {
        self.validate_ids()?;

        if self.fields.len() > MAX_FIELDS {
            let reason = format!("has more than {MAX_FIELDS} entries");
            return Err(InvalidSubmission::new("fields", reason));
        }
        if self.text_bytes() > MAX_SUBMISSION_BYTES {
            let reason = "the submission is larger than 1 MiB";
            return Err(InvalidSubmission::new(WHOLE_SUBMISSION, reason));
        }
        if is_given(&self.context.ip) && self.ip().is_none() {
            let reason = "is not an IPv4 or IPv6 address";
            return Err(InvalidSubmission::new("context.ip", reason));
        }
        if !self.has_something_to_judge() {
            return Err(InvalidSubmission::nothing_to_judge());
        }
        Ok(())
    }

    fn validate_ids(&self) -> Result<(), InvalidSubmission> {
        let ids = [
            ("kind", &self.kind),
            ("account", &self.account),
            ("external_id", &self.external_id),
            ("author.id", &self.author.id),
            ("context.fingerprint", &self.context.fingerprint),
        ];
        for (field, id) in ids {
            if id.len() > MAX_ID_BYTES {
                let reason = format!("is longer than {MAX_ID_BYTES} bytes");
                return Err(InvalidSubmission::new(field, reason));
            }
        }
        Ok(())
    }

    fn text_bytes(&self) -> usize {
        self.body_texts()
            .chain(self.fields.keys())
            .chain(self.author.texts())
            .chain(self.context.texts())
            .chain(self.form.texts())
            .map(String::len)
            .sum()
    }

    fn has_something_to_judge(&self) -> bool {
        let author = &self.author;
        let author_details = [&author.name, &author.email, &author.phone, &author.url];
        self.body_texts()
            .chain(author_details)
            .any(|text| is_given(text))
    }

    fn body_texts(&self) -> impl Iterator<Item = &String> {
        [&self.title, &self.content, &self.url]
            .into_iter()
            .chain(self.fields.values())
    }
}

fn is_given(text: &str) -> bool {
    !text.trim().is_empty()
}

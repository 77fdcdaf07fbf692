//! One field of a form: what it edits, and how it looks.

use askama::Template;

/// What a ticked box, or the choice "yes", sends.
pub(super) const TRUE: &str = "true";
/// Stands for an empty list, in a field where no text at all means the default list.
pub(super) const EMPTY_LIST: &str = "none";
/// Stands in place of the rate, for a limit that is lifted.
pub(super) const LIMIT_OFF: &str = "off";
/// Follows the rate, for a limit that refuses whatever exceeds it.
pub(super) const LIMIT_REFUSES: &str = "refuse";
/// Follows a webhook to which nothing is sent.
pub(super) const WEBHOOK_DISABLED: &str = "disabled";

/// A field's control, and with it the way that its value is written as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::console) enum Input {
    Text,
    /// Text that may run over several lines.
    Prose,
    /// Text that the browser hides.
    Secret,
    Number,
    /// A box to tick for `true`.
    Flag,
    /// A box for whether an optional object is there at all. It must come before the fields that
    /// fill the object.
    Switch,
    /// One of these names, or the default.
    Choice(&'static [&'static str]),
    /// Yes, no, or the default.
    YesNo,
    /// A list of text, one entry to a line.
    Lines,
    /// A name and a number on each line.
    Weights,
    /// `address 5/600`, `page 50/3600 refuse` or `address off` on each line.
    Limits,
    /// A URL, its secret, and perhaps `disabled` on each line.
    Webhooks,
}

#[derive(Template)]
#[template(path = "field.html")]
pub(in crate::console) struct Field {
    /// Where the value is in the document, as a JSON pointer. It is also the control's name.
    pub(super) pointer: String,
    pub(super) input: Input,
    /// The value as text; empty if the document does not give it.
    pub(super) value: String,
    label: String,
    help: String,
    placeholder: String,
}

impl askama::filters::HtmlSafe for Field {}

impl Field {
    pub fn new(pointer: impl Into<String>, label: impl Into<String>, input: Input) -> Self {
        Self {
            pointer: pointer.into(),
            input,
            value: String::new(),
            label: label.into(),
            help: String::new(),
            placeholder: String::new(),
        }
    }

    /// Adds a line of explanation under the control.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    /// Says what applies while the field is empty. It is only shown, and never saved.
    pub fn otherwise(self, placeholder: impl ToString) -> Self {
        Self {
            placeholder: placeholder.to_string(),
            ..self
        }
    }

    /// Whether leaving the field empty chooses a default, rather than nothing.
    pub(super) fn has_default(&self) -> bool {
        !self.placeholder.is_empty()
    }
}

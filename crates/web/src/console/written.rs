//! The fields of a submission that the console shows, with the evidence marked in them.

use sluicegate_engine::Submission;

use super::marked::{Evidence, Marked};

const MAX_PREVIEW_BYTES: usize = 900;
const MAX_PREVIEW_FIELDS: usize = 8;

/// How much of an item is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Enough to judge it in the queue.
    Preview,
    /// Everything, as on its own page.
    Full,
}

impl Extent {
    /// How much of each text is shown.
    fn max_bytes(self) -> usize {
        match self {
            Self::Preview => MAX_PREVIEW_BYTES,
            Self::Full => usize::MAX,
        }
    }

    /// How many of the submission's `fields` are shown.
    fn max_fields(self) -> usize {
        match self {
            Self::Preview => MAX_PREVIEW_FIELDS,
            Self::Full => usize::MAX,
        }
    }

    fn cut(self, text: &str) -> &str {
        &text[..text.floor_char_boundary(self.max_bytes())]
    }
}

/// What a visitor wrote. A blank field is left out.
pub(super) struct Written {
    pub title: Option<Marked>,
    pub content: Option<Marked>,
    pub author: Option<Marked>,
    /// The shorter fields, each with its label.
    pub details: Vec<(String, Marked)>,
    /// Whether there is more to read on the item's own page.
    pub is_cut: bool,
}

impl Written {
    pub fn new(body: &Submission, evidence: &Evidence, extent: Extent) -> Self {
        let mark = |text: &str| {
            if text.trim().is_empty() {
                return None;
            }
            Some(evidence.mark(extent.cut(text).trim_end()))
        };

        let mut details = Vec::new();
        for (label, text) in labelled_details(body, extent) {
            if let Some(marked) = mark(text) {
                details.push((label.to_owned(), marked));
            }
        }

        Self {
            title: mark(&body.title),
            content: mark(&body.content),
            author: mark(&body.author.name),
            details,
            is_cut: is_cut(body, extent),
        }
    }
}

fn labelled_details(body: &Submission, extent: Extent) -> Vec<(&str, &String)> {
    let Submission {
        author, context, ..
    } = body;

    let mut details = vec![
        ("Link", &body.url),
        ("Website", &author.url),
        ("Mail", &author.email),
        ("Phone", &author.phone),
        ("On", &context.page_title),
    ];

    // The sender chooses these names, so they can be as long as any other text.
    for (name, text) in body.fields.iter().take(extent.max_fields()) {
        details.push((extent.cut(name), text));
    }

    if extent == Extent::Full {
        details.extend([
            ("Page", &context.page),
            ("Author id", &author.id),
            ("Address", &context.ip),
            ("Browser", &context.user_agent),
            ("Referrer", &context.referrer),
            ("Language", &context.language),
            ("Fingerprint", &context.fingerprint),
            ("External id", &body.external_id),
        ]);
    }
    details
}

fn is_cut(body: &Submission, extent: Extent) -> bool {
    let has_long_text = [&body.title, &body.content]
        .into_iter()
        .chain(body.fields.values())
        .any(|text| text.len() > extent.max_bytes());

    has_long_text || body.fields.len() > extent.max_fields()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::console::fields::set_at;
    use crate::console::schema::property_pointers;

    const NOT_SHOWN: [&str; 5] = [
        // The card's heading shows the account, from the item's own column.
        "/account",
        // What a protected form sends along is checked, but never stored.
        "/form/captcha",
        "/form/honeypot",
        "/form/token",
        // The card's heading shows the kind too.
        "/kind",
    ];

    /// Whether an item's page shows the text of a submission that has only this property.
    fn is_shown(pointer: &str) -> bool {
        const TEXT: &str = "sample";

        let value = match pointer {
            "/fields" => json!({ "name": TEXT }),
            _ => json!(TEXT),
        };
        let mut document = json!({});
        set_at(&mut document, pointer, value);
        let body = serde_json::from_value(document)
            .unwrap_or_else(|error| panic!("{pointer} needs a sample of its own: {error}"));

        let written = Written::new(&body, &Evidence::default(), Extent::Full);
        let details = written.details.into_iter().map(|(_, text)| text);
        [written.title, written.content, written.author]
            .into_iter()
            .flatten()
            .chain(details)
            .any(|text| text.to_string() == TEXT)
    }

    #[test]
    fn an_items_page_shows_every_field_of_a_submission_its_author_and_its_context() {
        let mut hidden = property_pointers("Submission");
        hidden.retain(|pointer| !is_shown(pointer));

        assert_eq!(hidden, NOT_SHOWN, "moderators cannot see a field");
    }

    #[test]
    fn only_a_preview_is_cut_and_never_inside_a_character() {
        let body = Submission::comment(format!("a{}", "é".repeat(MAX_PREVIEW_BYTES)));

        let preview = Written::new(&body, &Evidence::default(), Extent::Preview);
        assert!(preview.is_cut);
        let shown = preview.content.unwrap().to_string();
        assert_eq!(shown.len(), MAX_PREVIEW_BYTES - 1);

        let full = Written::new(&body, &Evidence::default(), Extent::Full);
        assert!(!full.is_cut);
        assert_eq!(full.content.unwrap().to_string(), body.content);
    }
}

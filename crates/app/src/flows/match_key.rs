//! Recognises a comment that a client sends a second time without its id.

use sluicegate_engine::{Submission, fold};

use crate::support::secret;

/// What the keys of imported items start with.
pub(super) const IMPORT_PREFIX: &str = "import:";

/// A hash of a comment's text and author.
///
/// It survives what happens to a comment between its check and a moderator's feedback: WordPress
/// strips tags and slashes, adds attributes and rewrites entities.
pub(super) fn match_key(submission: &Submission) -> String {
    secret::hash(&[
        &bare_letters(&submission.content),
        &bare_letters(&submission.author.name),
        &submission.author.email.to_lowercase(),
    ])
}

/// The folded words outside any tags, run together.
pub(super) fn bare_letters(text: &str) -> String {
    let mut outside_tags = String::new();
    let mut is_in_tag = false;
    for character in text.chars() {
        match character {
            '<' => is_in_tag = true,
            '>' if is_in_tag => is_in_tag = false,
            '\\' => {}
            _ if is_in_tag => {}
            _ => outside_tags.push(character),
        }
    }

    fold(&outside_tags).replace(' ', "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_is_recognised_after_wordpress_has_rewritten_it() {
        let key = |content: &str| match_key(&Submission::comment(content));
        let checked = key(r#"It\'s <a href="http://a.example">here</a>"#);

        let stored = r#"It's <a href="http://a.example" rel="nofollow ugc">here</a>"#;
        assert_eq!(key(stored), checked);
        assert_ne!(key("It's there"), checked);
    }
}

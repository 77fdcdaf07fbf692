//! Recognises a comment that a client sends a second time without its id.

use std::collections::BTreeSet;

use sluicegate_engine::{Submission, fold};

use crate::support::secret;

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

/// Whether `sent` points to no address that `stored` does not. Their key can be the same all the
/// same, since it ignores tags, punctuation and the author's website.
pub(super) fn has_no_new_link(sent: &Submission, stored: &Submission) -> bool {
    possible_links(sent).is_subset(&possible_links(stored))
}

/// Whatever has a dot or a colon within it, without the parts that WordPress adds or rewrites.
fn possible_links(submission: &Submission) -> BTreeSet<String> {
    let author = &submission.author;
    let text = format!("{} {} {}", submission.content, author.name, author.url)
        .to_lowercase()
        .replace("&amp;", "&")
        .replace("&#038;", "&")
        .replace("https://", " ")
        .replace("http://", " ");

    text.split(|c: char| c.is_whitespace() || "<>\"'=\\".contains(c))
        .map(|piece| piece.trim_matches(|c: char| !c.is_alphanumeric()))
        .filter(|piece| piece.contains(['.', ':', '。', '&', '%']))
        .map(str::to_owned)
        .collect()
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

    #[test]
    fn a_link_is_new_unless_only_its_spelling_is() {
        let is_known = |sent, stored| {
            has_no_new_link(&Submission::comment(sent), &Submission::comment(stored))
        };

        assert!(is_known(
            r#"<a href="http://a.example/?b&amp;c" rel="ugc">x</a>"#,
            "a.example/?b&c"
        ));
        assert!(is_known("Fine.", r#"<img src="http://a.example">Fine."#));
        assert!(!is_known(r#"<a href="//a.example">Fine.</a>"#, "Fine."));
        assert!(!is_known("see goodshop.com", "see good shop com"));
    }
}

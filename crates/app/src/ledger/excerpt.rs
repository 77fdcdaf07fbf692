//! A submission in one line, for lists and alerts.

use sluicegate_engine::Submission;

const MAX_CHARS: usize = 140;

/// The start of what a submission says, with its white space folded, and `…` if there is more.
pub fn excerpt(body: &Submission) -> String {
    let mut texts = vec![&body.title, &body.content];
    texts.extend(body.fields.values());
    // A sign-up may have nothing else.
    if body.title.is_empty() && body.content.is_empty() {
        texts.push(&body.author.name);
    }

    let words = texts.iter().flat_map(|text| text.split_whitespace());
    let mut characters = words.flat_map(|word| word.chars().chain([' ']));
    let start: String = characters.by_ref().take(MAX_CHARS).collect();

    // One character that is left over is only the space after the last word.
    let is_cut = characters.nth(1).is_some();
    let ellipsis = if is_cut { "…" } else { "" };
    format!("{}{ellipsis}", start.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_text_past_the_limit_gets_an_ellipsis() {
        let fitting = "é".repeat(MAX_CHARS);
        let longer = format!("{fitting}é");

        assert_eq!(excerpt(&Submission::comment(&fitting)), fitting);
        assert_eq!(excerpt(&Submission::comment(longer)), fitting + "…");
    }

    #[test]
    fn the_name_stands_in_only_where_there_is_no_text() {
        let mut submission = Submission::default();
        submission.author.name = "A  Name".to_owned();
        assert_eq!(excerpt(&submission), "A Name");

        submission.content = "Two\nlines".to_owned();
        assert_eq!(excerpt(&submission), "Two lines");
    }
}

//! Turns a call's fields into a submission.

use sluicegate_engine::{Submission, parse_ip};

use super::call::Call;

/// The field that the Akismet plugin hides in each comment form.
const WORDPRESS_HONEYPOT: &str = "POST_ak_hp_textarea";

/// How the values of a call's fields are written.
#[derive(Clone, Copy)]
pub(super) enum Escaping {
    /// As the visitor typed them.
    Plain,
    /// With a backslash before each quote and backslash, as PHP's `addslashes` leaves them.
    PhpSlashes,
}

impl Escaping {
    fn undo(self, value: &str) -> String {
        match self {
            Self::Plain => value.to_owned(),
            Self::PhpSlashes => strip_slashes(value),
        }
    }
}

impl Call {
    /// The comment that the call is about.
    ///
    /// It takes only the fields that are used, because WordPress forwards every form field and
    /// header, passwords included.
    pub(super) fn submission(&self, escaping: Escaping) -> Submission {
        let text = |name| escaping.undo(self.field(name));

        let content = escaping.undo(&self.field_or_array("comment_content"));
        let mut submission = Submission::comment(content);
        submission.kind = self.kind().to_owned();

        let author = &mut submission.author;
        author.name = text("comment_author");
        author.email = text("comment_author_email");
        author.url = text("comment_author_url");
        if self.has_wordpress_user() {
            author.id = text("user_ID");
        }

        let context = &mut submission.context;
        context.user_agent = text("user_agent");
        context.referrer = text("referrer");
        context.page = text("permalink");
        context.language = text("blog_lang");
        // A malformed IP address is left out, or it would make the whole submission invalid.
        if let Some(ip) = self.field("user_ip").split(',').find_map(parse_ip) {
            context.ip = ip.to_string();
        }

        let honeypots = [self.field("honeypot_field_name"), WORDPRESS_HONEYPOT];
        submission.form.honeypot = honeypots.map(|name| self.field(name)).concat();

        submission
    }

    fn kind(&self) -> &str {
        match self.comment_type() {
            "contact-form" | "contact_form" => "message",
            kind if self.client.has_kind(kind) => kind,
            _ => "comment",
        }
    }

    /// WordPress gives the id 0 to every visitor who is not signed in.
    fn has_wordpress_user(&self) -> bool {
        self.is_wordpress && self.field("user_ID").parse::<u64>().is_ok_and(|id| id > 0)
    }
}

/// Drops each backslash, and keeps the character that it escapes.
fn strip_slashes(text: &str) -> String {
    let mut stripped = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            stripped.push(character);
        } else if let Some(escaped) = characters.next() {
            stripped.push(escaped);
        }
    }
    stripped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn php_slashes_are_removed_once() {
        assert_eq!(Escaping::PhpSlashes.undo(r"it\'s C:\\tmp"), r"it's C:\tmp");
    }

    #[test]
    fn a_final_slash_that_escapes_nothing_is_dropped() {
        assert_eq!(Escaping::PhpSlashes.undo(r"end\"), "end");
    }

    #[test]
    fn plain_text_keeps_its_slashes() {
        assert_eq!(Escaping::Plain.undo(r"C:\tmp"), r"C:\tmp");
    }
}

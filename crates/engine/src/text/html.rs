//! Reads one HTML tag.
//!
//! A full tokeniser would swallow `a<b` and `List<T>`, which in a comment are text.

use std::ops::Range;

/// Attributes that say how a thing looks, and never hold prose.
const PRESENTATION_ATTRIBUTES: [&str; 7] =
    ["style", "class", "rel", "srcset", "sizes", "face", "cite"];
const SCRIPT_SCHEMES: [&str; 3] = ["javascript:", "vbscript:", "data:text/html"];
/// How long the name of an event can be, such as `click` in `onclick`.
const EVENT_NAME_BYTES: Range<usize> = 3..40;
const MIN_PROSE_WORDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Anchor,
    /// Loads something from its `src`, as an image does.
    Embed,
    /// Starts a new line.
    Block,
    /// Formatting that may stand inside a word.
    Inline,
    /// Opens code, which runs to the given closer.
    Code(&'static str),
    /// Not a tag that we know, or never closed: it stays text.
    Unknown,
}

#[derive(Debug)]
pub(super) struct Tag<'a> {
    pub role: Role,
    pub closing: bool,
    /// How many bytes were read.
    pub length: usize,
    /// The `href` of an anchor, or the `src` of any other tag.
    pub target: Option<&'a str>,
    /// The first sign of script in the tag, as it is shown in evidence.
    pub script: Option<String>,
    /// Words inside the tag that a site which escapes HTML would show.
    pub stray_text: Vec<&'a str>,
    /// An attribute had a value, which shows that this is meant as a tag.
    has_value: bool,
}

impl<'a> Tag<'a> {
    /// Reads the tag at the start of `source`, if something there has the shape of one.
    pub fn read(source: &'a str) -> Option<Self> {
        let rest = source.strip_prefix('<')?;
        let closing = rest.starts_with('/');
        let rest = rest.strip_prefix('/').unwrap_or(rest);

        let (name, rest) = split_tag_name(rest)?;
        let name = name.to_ascii_lowercase();

        let mut tag = Self {
            role: role_of(&name),
            closing,
            length: 0,
            target: None,
            script: None,
            stray_text: Vec::new(),
            has_value: false,
        };
        if name == "script" && !closing {
            tag.script = Some("<script".to_owned());
        }

        let mut rest = tag.read_attributes(rest);
        match rest.strip_prefix('>') {
            Some(after) => rest = after,
            None => tag.role = Role::Unknown,
        }
        tag.length = source.len() - rest.len();

        // `a<b and c>d` compares; it does not embolden.
        if tag.role == Role::Inline && !tag.stray_text.is_empty() {
            tag.role = Role::Unknown;
        }

        Some(tag)
    }

    /// Returns what follows the last attribute.
    fn read_attributes(&mut self, source: &'a str) -> &'a str {
        let mut rest = source;
        loop {
            rest = self.skip_separators(rest);
            if rest.is_empty() || rest.starts_with(['<', '>', '[', '`']) {
                return rest;
            }

            rest = self.read_attribute(rest);
        }
    }

    /// Skips what lies between attributes. What starts other markup is skipped only once this is
    /// known to be a tag; until then it ends the tag.
    fn skip_separators(&self, source: &'a str) -> &'a str {
        if !self.has_value {
            return source.trim_start_matches(|c: char| c.is_whitespace() || c == '/');
        }

        let is_skipped = |c: char| c.is_whitespace() || matches!(c, '/' | '[' | '`');
        let rest = source.trim_start_matches(is_skipped);

        rest.strip_prefix("< ").unwrap_or(rest).trim_start()
    }

    /// Returns what follows the attribute.
    fn read_attribute(&mut self, source: &'a str) -> &'a str {
        let ends_name = |c: char| c.is_whitespace() || matches!(c, '=' | '<' | '>' | '[' | '`');
        let (name, rest) = split_before(source, ends_name);

        let Some(rest) = rest.trim_start().strip_prefix('=') else {
            self.stray_text.push(name);
            return rest;
        };
        self.has_value = true;

        // A browser takes a slash for a space, so `x/onclick` ends in an attribute of its own.
        let name = name.rsplit('/').next().unwrap_or(name);
        let (value, rest) = split_value(rest.trim_start());
        self.note_attribute(&name.to_ascii_lowercase(), value);

        rest
    }

    fn note_attribute(&mut self, name: &str, value: &'a str) {
        let target_attribute = match self.role {
            Role::Anchor => "href",
            _ => "src",
        };

        if is_event_handler(name) {
            self.script.get_or_insert_with(|| format!("{name}="));
        } else if is_script_url(&htmlize::unescape(value)) {
            self.script.get_or_insert_with(|| "javascript:".to_owned());
        } else if name == target_attribute {
            self.target.get_or_insert(value);
        } else if is_prose(value) && !PRESENTATION_ATTRIBUTES.contains(&name) {
            self.stray_text.push(value);
        }
    }
}

/// Whether a value that markup hides is long enough to hold a pitch. A site that escapes markup
/// would show it.
pub(super) fn is_prose(value: &str) -> bool {
    value.split_whitespace().nth(MIN_PROSE_WORDS - 1).is_some()
}

/// Whether following the URL would run a script.
pub(crate) fn is_script_url(url: &str) -> bool {
    // Browsers skip white space and control characters in a scheme, so this does too.
    let significant_bytes = || {
        url.bytes()
            .filter(|&byte| byte > b' ' && byte != b'"')
            .map(|byte| byte.to_ascii_lowercase())
    };

    SCRIPT_SCHEMES
        .iter()
        .any(|scheme| significant_bytes().take(scheme.len()).eq(scheme.bytes()))
}

/// The name of a tag, and what follows it.
fn split_tag_name(source: &str) -> Option<(&str, &str)> {
    let (name, rest) = split_before(source, |c| !c.is_ascii_alphanumeric() && c != '-');

    let starts_well = name.starts_with(|c: char| c.is_ascii_alphabetic());
    let ends_well = rest.starts_with(|c: char| c.is_whitespace() || c == '>' || c == '/');

    (starts_well && ends_well).then_some((name, rest))
}

/// An attribute's value without its quotes, and what follows it.
fn split_value(source: &str) -> (&str, &str) {
    // A quote that finds no partner is the last of its sort, so this search fails at most twice in
    // a field, and the time stays linear.
    let quoted = ['"', '\'']
        .into_iter()
        .find_map(|quote| source.strip_prefix(quote)?.split_once(quote));

    quoted.unwrap_or_else(|| split_before(source, |c| c.is_whitespace() || c == '>'))
}

fn split_before(text: &str, is_end: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(is_end).unwrap_or(text.len()))
}

fn role_of(name: &str) -> Role {
    match name {
        "a" => Role::Anchor,
        "img" | "iframe" | "video" | "embed" | "source" => Role::Embed,
        "pre" => Role::Code("</pre>"),
        "code" => Role::Code("</code>"),
        "p" | "br" | "div" | "hr" | "li" | "ul" | "ol" | "blockquote" | "table" | "tbody"
        | "thead" | "tr" | "td" | "th" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "center"
        | "details" | "summary" => Role::Block,
        "b" | "i" | "u" | "s" | "em" | "strong" | "span" | "font" | "small" | "big" | "sub"
        | "sup" | "tt" | "del" | "ins" | "strike" | "mark" | "abbr" | "cite" | "kbd" | "q"
        | "wbr" => Role::Inline,
        _ => Role::Unknown,
    }
}

fn is_event_handler(attribute: &str) -> bool {
    if matches!(attribute, "online" | "onset" | "onward") {
        return false;
    }

    attribute.strip_prefix("on").is_some_and(|event| {
        EVENT_NAME_BYTES.contains(&event.len())
            && event.bytes().all(|byte| byte.is_ascii_lowercase())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn script(source: &str) -> Option<String> {
        Tag::read(source).unwrap().script
    }

    #[test]
    fn script_is_found_in_a_name_a_handler_and_a_url() {
        for (source, expected) in [
            ("<SCRIPT>", "<script"),
            ("<img x/onError=go()>", "onerror="),
            ("<a href='java&#9;script:go()'>", "javascript:"),
        ] {
            assert_eq!(script(source).as_deref(), Some(expected), "{source}");
        }
    }

    #[test]
    fn an_ordinary_word_is_no_event_handler() {
        assert_eq!(script("<user online=yes>"), None);
    }
}

//! Reads one HTML tag. A full tokeniser would swallow `a<b` and `List<T>`, which in a comment are text.

/// Attributes that say how a thing looks, and never hold prose.
const PRESENTATION: [&str; 7] = ["style", "class", "rel", "srcset", "sizes", "face", "cite"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Anchor,
    Embed,
    Block,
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
    pub target: Option<&'a str>,
    pub script: Option<String>,
    /// Words inside the tag that a site which escapes HTML would show.
    pub stray_text: Vec<&'a str>,
    has_value: bool,
}

impl<'a> Tag<'a> {
    /// `source` starts with `<`.
    pub fn read(source: &'a str) -> Option<Self> {
        let closing = source.starts_with("</");
        let after_bracket = &source[1 + usize::from(closing)..];
        let (name, mut rest) =
            split_before(after_bracket, |c| !c.is_ascii_alphanumeric() && c != '-');
        let ends_name = |c: char| c.is_whitespace() || c == '>' || c == '/';
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !rest.starts_with(ends_name) {
            return None;
        }
        let name = name.to_ascii_lowercase();
        let script = (name == "script" && !closing).then(|| "<script".to_owned());
        let mut tag = Self {
            role: role(&name),
            closing,
            length: 0,
            target: None,
            script,
            stray_text: Vec::new(),
            has_value: false,
        };
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '/');
            // Until an attribute shows that this is a tag, what starts other markup ends it.
            if tag.has_value {
                rest = rest.trim_start_matches(|c: char| {
                    c.is_whitespace() || matches!(c, '/' | '[' | '`')
                });
                rest = rest.strip_prefix("< ").unwrap_or(rest).trim_start();
            }
            if rest.is_empty() || rest.starts_with(['<', '>', '[', '`']) {
                break;
            }
            rest = tag.read_attribute(rest);
        }
        match rest.strip_prefix('>') {
            Some(after) => rest = after,
            None => tag.role = Role::Unknown,
        }
        // `a<b and c>d` compares; it does not embolden.
        if tag.role == Role::Inline && !tag.stray_text.is_empty() {
            tag.role = Role::Unknown;
        }
        tag.length = source.len() - rest.len();
        Some(tag)
    }

    fn read_attribute(&mut self, source: &'a str) -> &'a str {
        let ends_name = |c: char| c.is_whitespace() || matches!(c, '=' | '<' | '>' | '[' | '`');
        let (name, rest) = split_before(source, ends_name);
        let Some(rest) = rest.trim_start().strip_prefix('=').map(str::trim_start) else {
            self.stray_text.push(name);
            return rest;
        };
        self.has_value = true;
        // A quote that finds no partner is the last of its sort, so this search fails at most twice.
        let quoted = ['"', '\'']
            .into_iter()
            .find_map(|quote| rest.strip_prefix(quote)?.split_once(quote));
        let (value, rest) =
            quoted.unwrap_or_else(|| split_before(rest, |c| c.is_whitespace() || c == '>'));
        let name = name.rsplit('/').next().unwrap_or(name).to_ascii_lowercase();
        if is_event_handler(&name) {
            self.script.get_or_insert(format!("{name}="));
        } else if is_script_address(&htmlize::unescape(value)) {
            self.script.get_or_insert("javascript:".to_owned());
        } else if name
            == if self.role == Role::Anchor {
                "href"
            } else {
                "src"
            }
        {
            self.target.get_or_insert(value);
        } else if is_prose(value) && !PRESENTATION.contains(&name.as_str()) {
            self.stray_text.push(value);
        }
        rest
    }
}

/// Whether a value that markup hides is enough of a text for a pitch to hide in. A site that escapes markup shows it.
pub(super) fn is_prose(value: &str) -> bool {
    value.split_whitespace().nth(2).is_some()
}

fn split_before(text: &str, ends: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(ends).unwrap_or(text.len()))
}

fn role(name: &str) -> Role {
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
    let event = attribute
        .strip_prefix("on")
        .filter(|event| !matches!(*event, "line" | "set" | "ward"));
    event.is_some_and(|event| {
        (3..40).contains(&event.len()) && event.bytes().all(|b| b.is_ascii_lowercase())
    })
}

/// Browsers skip white space and control characters in a scheme, so this does too.
pub(crate) fn is_script_address(address: &str) -> bool {
    ["javascript:", "vbscript:", "data:text/html"]
        .into_iter()
        .any(|scheme| {
            let significant = address.bytes().filter(|&byte| byte > b' ' && byte != b'"');
            significant
                .take(scheme.len())
                .map(|byte| byte.to_ascii_lowercase())
                .eq(scheme.bytes())
        })
}

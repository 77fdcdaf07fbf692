//! Reads one BBCode tag.

use super::html::is_prose;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Opens code, which runs to `[/code]`.
    Code,
    Link,
    /// Formatting that may stand inside a word.
    Inline,
    /// Formatting that parts the words around it.
    Block,
}

#[derive(Debug)]
pub(super) struct Tag<'a> {
    pub role: Role,
    pub closing: bool,
    /// How many bytes were read.
    pub length: usize,
    /// What follows `=`, or nothing.
    value: &'a str,
    /// The source after the tag.
    after: &'a str,
}

impl<'a> Tag<'a> {
    /// Reads the tag at the start of `source`, if there is one that we know.
    pub fn read(source: &'a str) -> Option<Self> {
        let rest = source.strip_prefix('[')?;
        let (inside, rest) = rest.split_at(rest.find(['[', ']', '\n'])?);
        let after = rest.strip_prefix(']')?;

        // `[b](…)` is a Markdown link.
        if after.starts_with('(') {
            return None;
        }

        let (written_name, value) = inside.split_once('=').unwrap_or((inside, ""));
        let closing = written_name.starts_with('/');
        let name = written_name.strip_prefix('/').unwrap_or(written_name);

        let role = role_of(name)?;
        let stays_text = match role {
            Role::Code => closing,
            Role::Link => false,
            // Taking the tag out would hide a pitch or an address in its value.
            Role::Inline | Role::Block => is_prose(value) || value.contains('.'),
        };
        if stays_text {
            return None;
        }

        Some(Self {
            role,
            closing,
            length: source.len() - after.len(),
            value,
            after,
        })
    }

    /// Where a link leads: the value in `[url=…]`, or else what `[url]…[/url]` encloses.
    pub fn target(&self) -> &'a str {
        if self.value.is_empty() {
            self.after.split(['[', '\n']).next().unwrap_or_default()
        } else {
            self.value
        }
    }
}

fn role_of(name: &str) -> Option<Role> {
    let is_one_of = |names: &[&str]| names.iter().any(|known| name.eq_ignore_ascii_case(known));

    if is_one_of(&["code"]) {
        Some(Role::Code)
    } else if is_one_of(&["url", "link"]) {
        Some(Role::Link)
    } else if is_one_of(&["b", "i", "u", "size", "color"]) {
        Some(Role::Inline)
    } else if is_one_of(&["img", "quote", "center"]) {
        Some(Role::Block)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_leads_to_its_value_or_to_what_it_encloses() {
        for source in ["[URL=a.org]b.org[/URL]", "[url]a.org[/url]"] {
            assert_eq!(Tag::read(source).unwrap().target(), "a.org", "{source}");
        }
    }

    #[test]
    fn what_only_looks_like_a_tag_is_not_read() {
        for source in ["[b", "[x]", "[b](a.org)", "[/code]", "[b=buy it now]"] {
            assert!(Tag::read(source).is_none(), "{source}");
        }
    }
}

//! One pass over HTML, Markdown and BBCode that separates what a reader sees from links, code and scripts.
//!
//! A site may render any of the three or none, so all are read at once, and whatever is not clearly markup
//! stays text. The scanner never goes back over input, which keeps it linear.

use std::ops::Range;

use super::canvas::Canvas;
use super::html::{self, Tag};
use super::link::{Link, Syntax};

#[derive(Debug, Default)]
pub(super) struct Markup {
    pub canvas: Canvas,
    pub links: Vec<Link>,
    /// The parts of the canvas that are code, in order.
    pub code: Vec<Range<usize>>,
    pub script: Option<String>,
    pub formatting_tags: usize,
}

impl Markup {
    pub fn read(&mut self, source: &str) {
        self.canvas.text.reserve(source.len());
        Scanner {
            source,
            written: 0,
            out: self,
            anchor: None,
            bracket: None,
            unclosed: Vec::new(),
        }
        .run();
    }
}

struct Scanner<'a> {
    source: &'a str,
    /// Everything before this offset has been written or consumed as markup.
    written: usize,
    out: &'a mut Markup,
    /// The index of the link whose anchor text is being read.
    anchor: Option<usize>,
    /// The canvas offset after the last open `[`, and whether a `!` came before it.
    bracket: Option<(usize, bool)>,
    /// Closers not to look for again, which keeps the searches linear.
    unclosed: Vec<&'static str>,
}

impl Scanner<'_> {
    fn run(&mut self) {
        let bytes = self.source.as_bytes();
        let mut at = 0;
        while let Some(skipped) = bytes[at..]
            .iter()
            .position(|byte| matches!(byte, b'<' | b'[' | b']' | b'`' | b'~' | b'\n'))
        {
            at += skipped;
            at = match bytes[at] {
                b'<' => self.html_tag(at),
                b'[' => self.open_bracket(at),
                b']' => self.close_bracket(at),
                b'`' => self.backticks(at),
                b'~' if bytes[at..].starts_with(b"~~~") => self.code(at, at + 3, "~~~"),
                b'\n' => self.indented_code(at),
                _ => at + 1,
            };
        }
        self.replace(bytes.len()..bytes.len(), "");
        self.close_anchor();
    }

    /// Writes the pending text, then `replacement` in place of `markup`. Returns where to go on.
    fn replace(&mut self, markup: Range<usize>, replacement: &str) -> usize {
        self.out
            .canvas
            .write(&self.source[self.written..markup.start]);
        self.out.canvas.text.push_str(replacement);
        self.written = markup.end;
        markup.end
    }

    fn position(&self) -> usize {
        self.out.canvas.text.len()
    }

    fn code(&mut self, opener: usize, start: usize, closer: &'static str) -> usize {
        if self.unclosed.contains(&closer) {
            return start;
        }
        let Some(length) = find_ignoring_case(&self.source[start..], closer) else {
            self.unclosed.push(closer);
            return start;
        };
        // A browser follows a link inside `<code>` like any other.
        if closer.starts_with('<')
            && find_ignoring_case(&self.source[start..start + length], "<a ").is_some()
        {
            self.unclosed.push(closer);
            return self.replace(opener..start, " ");
        }
        self.replace(opener..start, " ");
        self.write_code(start + length..start + length + closer.len())
    }

    fn write_code(&mut self, closer: Range<usize>) -> usize {
        let start = self.position();
        let next = self.replace(closer, " ");
        self.out.code.push(start..self.position());
        next
    }

    fn backticks(&mut self, at: usize) -> usize {
        let run = self.source[at..]
            .bytes()
            .take_while(|&byte| byte == b'`')
            .count();
        // A lone backtick after a letter is someone's apostrophe.
        if run == 1 && self.source[..at].ends_with(char::is_alphanumeric) {
            return at + 1;
        }
        self.code(at, at + run, &"```"[..run.min(3)])
    }

    fn indented_code(&mut self, at: usize) -> usize {
        let indented = |line: &str| line.starts_with("    ") || line.starts_with('\t');
        let rest = &self.source[at + 1..];
        let Some(block) = rest
            .strip_prefix('\n')
            .or_else(|| rest.strip_prefix("\r\n"))
        else {
            return at + 1;
        };
        if !indented(block) {
            return at + 1;
        }
        let start = self.source.len() - block.len();
        let end = start
            + block
                .split_inclusive('\n')
                .take_while(|line| indented(line))
                .map(str::len)
                .sum::<usize>();
        self.replace(start..start, "");
        self.write_code(end..end)
    }

    fn html_tag(&mut self, at: usize) -> usize {
        if self.source[at..].starts_with("<!--") {
            let rest = self.source[at + 4..].trim_start();
            return rest.strip_prefix("-->").map_or(at + 4, |rest| {
                self.replace(at..self.source.len() - rest.len(), "")
            });
        }
        let Some(tag) = Tag::read(&self.source[at..]) else {
            return at + 1;
        };
        let end = at + tag.length;
        if self.out.script.is_none() {
            self.out.script.clone_from(&tag.script);
        }
        match tag.role {
            html::Role::Unknown => return end,
            html::Role::Code(closer) if !tag.closing => return self.code(at, end, closer),
            html::Role::Block => self.replace(at..end, "\n"),
            html::Role::Anchor | html::Role::Embed => self.replace(at..end, " "),
            html::Role::Inline | html::Role::Code(_) => self.replace(at..end, ""),
        };
        self.out.formatting_tags += usize::from(tag.role == html::Role::Inline && !tag.closing);
        if tag.role == html::Role::Anchor {
            self.close_anchor();
        }
        match (tag.role, tag.target) {
            (html::Role::Anchor, Some(target)) => self.anchor = self.add_link(target, Syntax::Html),
            (html::Role::Embed, Some(target)) => drop(self.add_link(target, Syntax::Image)),
            _ => {}
        }
        for text in tag.stray_text {
            self.out.canvas.write(text);
            self.out.canvas.text.push(' ');
        }
        end
    }

    fn add_link(&mut self, target: &str, syntax: Syntax) -> Option<usize> {
        let mut cleaned = Canvas::default();
        cleaned.write(target);
        if html::is_script_address(&cleaned.text) {
            self.out
                .script
                .get_or_insert_with(|| "javascript:".to_owned());
        }
        let mut link = super::bare::sole_address(&cleaned.text, syntax)?;
        link.span = self.position()..self.position();
        self.out.links.push(link);
        Some(self.out.links.len() - 1)
    }

    fn close_anchor(&mut self) {
        if let Some(index) = self.anchor.take() {
            self.out.links[index].span.end = self.position();
        }
    }

    fn open_bracket(&mut self, at: usize) -> usize {
        if let Some(next) = self.bbcode_tag(at) {
            return next;
        }
        self.replace(at..at + 1, "[");
        self.bracket = Some((self.position(), self.source[..at].ends_with('!')));
        at + 1
    }

    fn bbcode_tag(&mut self, at: usize) -> Option<usize> {
        let rest = &self.source[at + 1..];
        let length = rest
            .find(['[', ']', '\n'])
            .filter(|&length| rest[length..].starts_with(']'))?;
        let end = at + length + 2;
        if self.source[end..].starts_with('(') {
            return None;
        }
        let (name, value) = rest[..length]
            .split_once('=')
            .unwrap_or((&rest[..length], ""));
        let (closing, name) = name
            .strip_prefix('/')
            .map_or((false, name), |name| (true, name));
        let is = |names: &[&str]| names.iter().any(|known| name.eq_ignore_ascii_case(known));
        if is(&["code"]) && !closing {
            return Some(self.code(at, end, "[/code]"));
        }
        if is(&["url", "link"]) {
            self.replace(at..end, " ");
            self.close_anchor();
            if !closing {
                let enclosed = || {
                    self.source[end..]
                        .split(['[', '\n'])
                        .next()
                        .unwrap_or_default()
                };
                let target = if value.is_empty() { enclosed() } else { value };
                self.anchor = self.add_link(target, Syntax::BbCode);
            }
            return Some(end);
        }
        // `[i]` and `[b]` index arrays too, so only closing tags are counted.
        let (is_inline, is_bare) = (
            is(&["b", "i", "u", "size", "color"]),
            !html::is_prose(value) && !value.contains('.'),
        );
        (is_bare && (is_inline || is(&["img", "quote", "center"]))).then(|| {
            self.out.formatting_tags += usize::from(closing);
            self.replace(at..end, if is_inline { "" } else { " " })
        })
    }

    fn close_bracket(&mut self, at: usize) -> usize {
        let Some((start, image)) = self.bracket.take() else {
            return at + 1;
        };
        let Some(rest) = self.source[at..].strip_prefix("](") else {
            return at + 1;
        };
        let (target, length) = markdown_destination(rest);
        let end = at + 2 + length;
        self.replace(at..at, "");
        let Some(index) = self.add_link(
            target,
            if image {
                Syntax::Image
            } else {
                Syntax::Markdown
            },
        ) else {
            return end;
        };
        self.out.links[index].span.start = start;
        self.replace(at..end, "]")
    }
}

/// The address in `address "title")`, and how many bytes the whole takes.
fn markdown_destination(text: &str) -> (&str, usize) {
    let mut depth = 0;
    let ends = |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth < 0 || matches!(character, '\n' | '[')
    };
    let inside = text.split(ends).next().unwrap_or_default();
    let address = inside.split_whitespace().next().unwrap_or_default();
    let closed = text[inside.len()..].starts_with(')');
    let title = inside.trim_start()[address.len()..].trim();
    if closed && (title.is_empty() || (title.starts_with('"') && !html::is_prose(title))) {
        (address, inside.len() + 1)
    } else {
        (
            address,
            inside.len() - inside.trim_start().len() + address.len(),
        )
    }
}

/// `needle` is ASCII and starts with punctuation.
fn find_ignoring_case(text: &str, needle: &str) -> Option<usize> {
    let (text, needle) = (text.as_bytes(), needle.as_bytes());
    memchr::memchr_iter(*needle.first()?, text).find(|&at| {
        text.get(at..at + needle.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(needle))
    })
}

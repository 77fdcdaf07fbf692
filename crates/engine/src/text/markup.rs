//! Separates what a reader sees from links, code and scripts, in one pass over a field.
//!
//! A site may render HTML, Markdown, BBCode or none of them, so all three are read at once, and
//! whatever is not clearly markup stays text. The scanner never goes back over input, which keeps
//! it linear.

use std::ops::Range;

use super::canvas::Canvas;
use super::link::{Link, Syntax};
use super::{bare, bbcode, html, markdown, percent};
use crate::bytes::{is_among, position};

const BACKTICK_FENCE: &str = "```";
const TILDE_FENCE: &str = "~~~";

/// What was found in the fields that have been read.
#[derive(Debug, Default)]
pub(super) struct Markup {
    pub canvas: Canvas,
    pub links: Vec<Link>,
    /// The parts of the canvas that are code, in order.
    pub code: Vec<Range<usize>>,
    /// The first piece of script outside code.
    pub script: Option<String>,
    /// The start of the first run that needlessly percent-encodes letters.
    pub encoded: Option<String>,
    pub formatting_tags: usize,
}

impl Markup {
    /// Adds a field, as a paragraph of its own.
    pub fn read(&mut self, source: &str) {
        if !self.canvas.text.is_empty() {
            self.canvas.text.push_str("\n\n");
        }
        self.canvas.text.reserve(source.len());

        let scanner = Scanner {
            source,
            written: 0,
            out: self,
            open_anchor: None,
            open_bracket: None,
            abandoned_closers: Vec::new(),
        };
        scanner.run();
    }
}

/// A `[` that may turn out to start a Markdown link or image.
struct OpenBracket {
    /// Where the anchor text starts on the canvas.
    anchor_start: usize,
    syntax: Syntax,
}

/// Reads one field.
///
/// Each `read_` method is given the offset of a character that may start markup, and returns the
/// offset at which to go on. Text that it passes over stays pending until [`Self::replace`] writes
/// it.
struct Scanner<'a> {
    source: &'a str,
    /// Everything before this offset has been written or consumed as markup.
    written: usize,
    out: &'a mut Markup,
    /// The index of the link whose anchor text is being read.
    open_anchor: Option<usize>,
    /// The last `[`, until a `]` follows it.
    open_bracket: Option<OpenBracket>,
    /// Closers of code not to look for again, which keeps the searches linear.
    abandoned_closers: Vec<&'static str>,
}

impl Scanner<'_> {
    fn run(mut self) {
        let bytes = self.source.as_bytes();
        let may_start_markup = |byte: u8| is_among(byte, b"<[]`~\n");

        let mut at = 0;
        while let Some(distance) = position(&bytes[at..], may_start_markup) {
            at += distance;
            at = match bytes[at] {
                b'<' => self.read_html(at),
                b'[' => self.read_opening_bracket(at),
                b']' => self.read_closing_bracket(at),
                b'`' => self.read_backticks(at),
                b'~' => self.read_tildes(at),
                _line_feed => self.read_line_feed(at),
            };
        }

        self.write_up_to(bytes.len());
        self.close_anchor();
    }

    fn read_html(&mut self, at: usize) -> usize {
        let rest = &self.source[at..];

        if rest.starts_with("<!--") {
            self.read_html_comment(at)
        } else if let Some(tag) = html::Tag::read(rest) {
            self.read_html_tag(at, tag)
        } else {
            at + 1
        }
    }

    /// An empty comment goes, since it can break a word up. Any other stays text.
    fn read_html_comment(&mut self, at: usize) -> usize {
        let inside = at + "<!--".len();
        let Some(after) = self.source[inside..].trim_start().strip_prefix("-->") else {
            return inside;
        };

        let end = self.source.len() - after.len();
        self.replace(at..end, "");

        end
    }

    fn read_html_tag(&mut self, at: usize, tag: html::Tag) -> usize {
        use html::Role;

        let end = at + tag.length;
        if self.out.script.is_none() {
            self.out.script = tag.script;
        }

        let replacement = match tag.role {
            Role::Unknown => return end,
            Role::Code(closer) if !tag.closing => return self.read_code(at..end, closer),
            Role::Block => "\n",
            Role::Anchor | Role::Embed => " ",
            Role::Inline | Role::Code(_) => "",
        };
        self.replace(at..end, replacement);

        match tag.role {
            Role::Inline if !tag.closing => self.out.formatting_tags += 1,
            Role::Anchor => {
                self.close_anchor();
                if let Some(target) = tag.target {
                    self.open_anchor = self.add_link(target, Syntax::Html);
                }
            }
            Role::Embed => {
                if let Some(target) = tag.target {
                    self.add_link(target, Syntax::Image);
                }
            }
            _ => {}
        }

        for text in tag.stray_text {
            self.out.canvas.write(text);
            self.out.canvas.text.push(' ');
        }

        end
    }

    fn read_opening_bracket(&mut self, at: usize) -> usize {
        if let Some(tag) = bbcode::Tag::read(&self.source[at..]) {
            return self.read_bbcode_tag(at, &tag);
        }

        // Writing the bracket at once tells where the anchor text would start on the canvas.
        self.replace(at..at + 1, "[");

        let syntax = if self.source[..at].ends_with('!') {
            Syntax::Image
        } else {
            Syntax::Markdown
        };
        self.open_bracket = Some(OpenBracket {
            anchor_start: self.canvas_end(),
            syntax,
        });

        at + 1
    }

    fn read_bbcode_tag(&mut self, at: usize, tag: &bbcode::Tag) -> usize {
        use bbcode::Role;

        let end = at + tag.length;

        let replacement = match tag.role {
            Role::Code => return self.read_code(at..end, "[/code]"),
            Role::Link | Role::Block => " ",
            Role::Inline => "",
        };
        self.replace(at..end, replacement);

        if tag.role == Role::Link {
            self.close_anchor();
            if !tag.closing {
                self.open_anchor = self.add_link(tag.target(), Syntax::BbCode);
            }
        } else if tag.closing {
            // `[i]` and `[b]` index arrays too, so only closing tags are counted.
            self.out.formatting_tags += 1;
        }

        end
    }

    fn read_closing_bracket(&mut self, at: usize) -> usize {
        let Some(bracket) = self.open_bracket.take() else {
            return at + 1;
        };
        let Some(rest) = self.source[at..].strip_prefix("](") else {
            return at + 1;
        };

        let destination = markdown::Destination::read(rest);
        let end = at + "](".len() + destination.length;

        self.write_up_to(at);
        if let Some(index) = self.add_link(destination.url, bracket.syntax) {
            self.out.links[index].span.start = bracket.anchor_start;
            self.replace(at..end, "]");
        }

        end
    }

    fn read_backticks(&mut self, at: usize) -> usize {
        let count = self.source[at..]
            .bytes()
            .take_while(|&byte| byte == b'`')
            .count();

        // A lone backtick after a letter is someone's apostrophe.
        if count == 1 && self.source[..at].ends_with(char::is_alphanumeric) {
            return at + 1;
        }

        let closer = &BACKTICK_FENCE[..count.min(BACKTICK_FENCE.len())];
        self.read_code(at..at + count, closer)
    }

    fn read_tildes(&mut self, at: usize) -> usize {
        if self.source[at..].starts_with(TILDE_FENCE) {
            self.read_code(at..at + TILDE_FENCE.len(), TILDE_FENCE)
        } else {
            at + 1
        }
    }

    fn read_line_feed(&mut self, at: usize) -> usize {
        let Some(block) = markdown::indented_block(self.source, at + 1) else {
            return at + 1;
        };

        self.write_up_to(block.start);
        self.finish_code(block.end..block.end);

        block.end
    }

    /// Reads code from `opener` up to `closer`. An opener that is never closed stays text.
    fn read_code(&mut self, opener: Range<usize>, closer: &'static str) -> usize {
        let start = opener.end;
        if self.abandoned_closers.contains(&closer) {
            return start;
        }

        let Some(length) = find_ignoring_case(&self.source[start..], closer) else {
            self.abandoned_closers.push(closer);
            return start;
        };
        let code_end = start + length;
        self.replace(opener, " ");

        // A browser follows a link inside `<code>` like any other, so that is not read as code.
        let is_html = closer.starts_with('<');
        if is_html && find_ignoring_case(&self.source[start..code_end], "<a ").is_some() {
            self.abandoned_closers.push(closer);
            return start;
        }

        let end = code_end + closer.len();
        self.finish_code(code_end..end);

        end
    }

    /// Writes the pending text as code, and a space in place of its closer.
    fn finish_code(&mut self, closer: Range<usize>) {
        let start = self.canvas_end();
        self.out
            .canvas
            .write(&self.source[self.written..closer.start]);
        self.out.canvas.text.push(' ');
        self.written = closer.end;

        self.out.code.push(start..self.canvas_end());
    }

    /// Adds a link with no anchor text yet, and returns its index, if `target` is a web address.
    fn add_link(&mut self, target: &str, syntax: Syntax) -> Option<usize> {
        let target = Canvas::of(target).text;
        if self.out.script.is_none() && html::is_script_url(&target) {
            self.out.script = Some("javascript:".to_owned());
        }

        let mut link = bare::sole_link(&target, syntax)?;
        link.span = self.canvas_end()..self.canvas_end();

        let index = self.out.links.len();
        self.out.links.push(link);

        Some(index)
    }

    fn close_anchor(&mut self) {
        if let Some(index) = self.open_anchor.take() {
            self.out.links[index].span.end = self.canvas_end();
        }
    }

    /// Writes the pending text, then `replacement` in place of `markup`.
    fn replace(&mut self, markup: Range<usize>, replacement: &str) {
        self.write_up_to(markup.start);
        self.out.canvas.text.push_str(replacement);
        self.written = markup.end;
    }

    /// Writes the pending text before `end`, as prose.
    fn write_up_to(&mut self, end: usize) {
        let pending = &self.source[self.written..end];
        self.written = end;

        let Some(decoded) = percent::decode(&self.out.canvas.text, pending) else {
            self.out.canvas.write(pending);
            return;
        };

        self.out.canvas.write(&decoded.text);
        if self.out.encoded.is_none() {
            self.out.encoded = decoded.needless.map(str::to_owned);
        }
    }

    fn canvas_end(&self) -> usize {
        self.out.canvas.text.len()
    }
}

/// `needle` is ASCII and starts with punctuation, which has no case and can be searched for fast.
fn find_ignoring_case(text: &str, needle: &str) -> Option<usize> {
    let text = text.as_bytes();
    let needle = needle.as_bytes();

    memchr::memchr_iter(*needle.first()?, text).find(|&at| {
        text.get(at..at + needle.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(needle))
    })
}

//! Reads the longer pieces of Markdown: a link's destination, and a block of indented code.

use std::ops::Range;

use super::html::is_prose;

/// What follows `](` in a link: `url "title")`.
#[derive(Debug)]
pub(super) struct Destination<'a> {
    pub url: &'a str,
    /// How many bytes are markup. Whatever follows them stays text.
    pub length: usize,
}

impl<'a> Destination<'a> {
    pub fn read(source: &'a str) -> Self {
        let (inside, after) = source.split_at(destination_end(source));

        let url = inside.split_whitespace().next().unwrap_or_default();
        let url_start = inside.len() - inside.trim_start().len();
        let url_end = url_start + url.len();

        // A title long enough to hold a pitch stays text.
        let title = inside[url_end..].trim();
        let can_hide_title = title.is_empty() || (title.starts_with('"') && !is_prose(title));

        let length = if after.starts_with(')') && can_hide_title {
            inside.len() + ")".len()
        } else {
            url_end
        };

        Self { url, length }
    }
}

/// The offset of the closing parenthesis, or of what shows that there is none.
fn destination_end(source: &str) -> usize {
    let mut depth = 0;

    for (at, byte) in source.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' if depth > 0 => depth -= 1,
            b')' | b'\n' | b'[' => return at,
            _ => {}
        }
    }

    source.len()
}

/// The block of code that follows, if the line at `line_start` is empty and the next is indented.
pub(super) fn indented_block(source: &str, line_start: usize) -> Option<Range<usize>> {
    let line = &source[line_start..];
    let block = line
        .strip_prefix('\n')
        .or_else(|| line.strip_prefix("\r\n"))?;
    if !is_indented(block) {
        return None;
    }

    let start = source.len() - block.len();
    let length: usize = block
        .split_inclusive('\n')
        .take_while(|line| is_indented(line))
        .map(str::len)
        .sum();

    Some(start..start + length)
}

fn is_indented(line: &str) -> bool {
    line.starts_with("    ") || line.starts_with('\t')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_destination_leaves_what_could_be_prose() {
        for (source, url, left) in [
            ("a.org/x_(y)) next", "a.org/x_(y)", " next"),
            ("a.org \"Home\") next", "a.org", " next"),
            ("a.org \"buy it now\")", "a.org", " \"buy it now\")"),
            (" a.org never closed", "a.org", " never closed"),
        ] {
            let destination = Destination::read(source);

            assert_eq!(destination.url, url, "{source}");
            assert_eq!(&source[destination.length..], left, "{source}");
        }
    }
}

//! Finds links and mail addresses written as plain text, in one forward pass.

use std::ops::Range;

use super::link::{Link, Syntax, is_web_scheme};

/// Endings that make a link of a name with no scheme, `www.` or path. Others, such as `.py`, `.sh`, `.in` and
/// `.name`, more often end a file name, a method call or a sentence that lacks its space.
const PLAIN_ENDINGS: &[&str] = &[
    "com", "net", "org", "edu", "gov", "biz", "io", "co", "ai", "xyz", "top", "site", "online",
    "club", "shop", "vip", "icu", "ru", "su", "ua", "uk", "de", "fr", "nl", "eu", "ch", "cz", "cn",
    "jp", "kr", "vn", "br", "au", "ca", "nz", "za", "tv", "tk", "ga", "gq", "ly", "pw", "рф",
];
/// Endings that are file types even when a path follows.
const FILE_ENDINGS: &[&str] = &[
    "py", "rs", "sh", "md", "so", "zip", "mov", "java", "pm", "tf", "mk", "ac",
];

#[derive(Debug, Default)]
pub(super) struct Addresses {
    pub links: Vec<Link>,
    pub emails: Vec<Range<usize>>,
}

pub(super) fn find(text: &str) -> Addresses {
    let mut found = Addresses::default();
    let mut done = 0;
    for at in memchr::memchr2_iter(b'.', b':', text.as_bytes()) {
        if at < done {
            continue;
        }
        if text[at..].starts_with("://") {
            done = with_scheme(text, done, at, &mut found);
        } else if text[at..].starts_with('.') && text[at + 1..].starts_with(char::is_alphanumeric) {
            done = without_scheme(text, done, at, &mut found);
        }
    }
    found
}

/// The link in a place meant for one address, even with litter around it.
pub(super) fn sole_address(text: &str, syntax: Syntax) -> Option<Link> {
    let buried = || {
        find(text)
            .links
            .into_iter()
            .find(|link| link.syntax == Syntax::Bare)
    };
    let mut link = Link::parse(text, syntax).or_else(buried)?;
    link.syntax = syntax;
    Some(link)
}

fn with_scheme(text: &str, done: usize, colon: usize, found: &mut Addresses) -> usize {
    let end = address_end(text, colon + 3);
    let Some(start) = scheme_start(&text[done..colon]).map(|start| done + start) else {
        return end;
    };
    found.add(text, start..end, Syntax::Bare);
    end
}

fn scheme_start(before: &str) -> Option<usize> {
    let starts = [5, 4, 3]
        .into_iter()
        .filter_map(|length| before.len().checked_sub(length));
    starts
        .into_iter()
        .find(|&start| before.get(start..).is_some_and(is_web_scheme))
}

fn without_scheme(text: &str, done: usize, dot: usize, found: &mut Addresses) -> usize {
    // Scripts without spaces run straight into an address, so a host is in one alphabet.
    let cyrillic = text[dot + 1..].starts_with(|c| matches!(c, 'а'..='я'));
    let in_label =
        |c: char| c.is_ascii_alphanumeric() || c == '-' || (cyrillic && matches!(c, 'А'..='я'));
    let start = done + text[done..dot].trim_end_matches(in_label).len();
    let mut previous = ' ';
    let ends = |c: char| {
        (std::mem::replace(&mut previous, c) == '.' && c == '.') || !(in_label(c) || c == '.')
    };
    let run = text[dot..]
        .split(ends)
        .next()
        .unwrap_or_default()
        .trim_end_matches(['.', '-']);
    // "example.com.Thanks" lacks a space.
    let run = run
        .rsplit_once('.')
        .filter(|(host, next)| host.ends_with(".com") && next.len() > 3)
        .map_or(run, |(host, _)| host);
    let host_end = dot + run.len();
    let (host, rest) = (&text[start..host_end], &text[host_end..]);
    if rest.starts_with("://") {
        return dot + 1 + run.rfind('.').unwrap_or(0);
    }
    // An underscore joins a name in code, unless it is Markdown's emphasis.
    let before_host = text[..start].trim_end_matches('_');
    let in_code_name = (before_host.len() < start && before_host.ends_with(char::is_alphanumeric))
        || rest
            .strip_prefix('_')
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
        || (rest.starts_with('(') && !host.ends_with(".com"));
    if start == dot || rest.starts_with('@') || in_code_name {
        return host_end.max(dot + 1);
    }
    if let Some(before) = text[..start].strip_suffix('@') {
        let in_mailbox = |c: char| c.is_ascii_alphanumeric() || "._+-".contains(c);
        let floor = found.end();
        let mailbox = floor
            + before
                .get(floor..)
                .unwrap_or_default()
                .trim_end_matches(in_mailbox)
                .len();
        if mailbox < before.len() {
            found.emails.push(mailbox..host_end);
        }
        return host_end;
    }
    let has_path = rest.starts_with('/');
    let Some(syntax) = schemeless_syntax(host, has_path).filter(|_| !is_in_path(&text[..start]))
    else {
        return host_end;
    };
    let end = if has_path {
        address_end(text, host_end)
    } else {
        host_end
    };
    found.add(text, start..end, syntax);
    end
}

fn is_in_path(before: &str) -> bool {
    before.ends_with(['/', '\\']) && !before.ends_with(" //")
}

fn schemeless_syntax(host: &str, has_path: bool) -> Option<Syntax> {
    let ending = host.rsplit('.').next()?;
    let is = |endings: &[&str]| {
        endings
            .iter()
            .any(|known| ending.eq_ignore_ascii_case(known))
    };
    // `ASP.NET` and `System.IO` are not addresses; a shouted `.COM` is.
    let cased_like_address = !ending.contains(char::is_uppercase) || is(&["com"]);
    if host
        .get(..4)
        .is_some_and(|start| start.eq_ignore_ascii_case("www."))
    {
        Some(Syntax::Bare)
    } else if has_path {
        (!is(FILE_ENDINGS) && (cased_like_address || ending.len() == 2)).then_some(Syntax::Bare)
    } else {
        (is(PLAIN_ENDINGS) && cased_like_address).then_some(Syntax::Mention)
    }
}

/// Where an address ends, given where its host or path starts: at white space, a bracket that it did not open or
/// the next address, less trailing punctuation.
fn address_end(text: &str, from: usize) -> usize {
    let rest = &text[from..];
    let (mut depth, mut in_host) = (0, true);
    let ends = |&(at, c): &(usize, char)| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        in_host &= !matches!(c, '/' | '?' | '#' | '\\');
        let is_wide_dot = in_host
            && c == '。'
            && rest[at + c.len_utf8()..].starts_with(|c: char| c.is_ascii_lowercase());
        depth < 0
            || c.is_whitespace()
            || "<>\"`|".contains(c)
            || (in_host && ",;!'&*~{}(=+".contains(c))
            || (matches!(c, ',' | ';') && rest[at + 1..].starts_with("http"))
            || !(c.is_ascii() || c.is_lowercase() || c.is_uppercase() || is_wide_dot)
    };
    let address = &rest[..rest
        .char_indices()
        .find(ends)
        .map_or(rest.len(), |(at, _)| at)];
    from + address
        .trim_end_matches(['.', ',', ';', ':', '!', '?', '\'', '*', '_', '~', '}'])
        .len()
}

impl Addresses {
    fn add(&mut self, text: &str, span: Range<usize>, syntax: Syntax) {
        if let Some(mut link) = Link::parse(&text[span.clone()], syntax) {
            link.span = span;
            self.links.push(link);
        }
    }

    fn end(&self) -> usize {
        let link_end = self.links.last().map_or(0, |link| link.span.end);
        link_end.max(self.emails.last().map_or(0, |email| email.end))
    }
}

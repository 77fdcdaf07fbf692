//! The features of how many links a text has, and of where they stand.

use super::measures::{OptionalFeatures, count_class, flag, share, title_overlap};
use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::model::features::Aspect::Links;
use crate::model::features::Sink;
use crate::model::features::Trend::{Free, Rising};
use crate::text::{Link, Syntax, Text};

/// The last link outside code that is not well known, or else the last outside code.
pub(super) fn most_suspect(text: &Text) -> Option<&Link> {
    let links = || text.links.iter().filter(|link| !link.in_code);
    links()
        .rfind(|link| link.standing != Standing::WellKnown)
        .or_else(|| links().next_back())
}

pub(super) fn measure_counts(document: &Document, text: &Text, out: &mut impl Sink) {
    let counts = LinkCounts::of(document);
    let density = share(counts.unfamiliar, text.words.len() + 1);

    out.put("familiar_links", Links, Free, counts.familiar as f32);
    out.put("unfamiliar_links", Links, Rising, counts.unfamiliar as f32);
    out.put("html_links", Links, Rising, counts.html as f32);
    out.put("markdown_links", Links, Free, counts.markdown as f32);
    out.put("bbcode_links", Links, Rising, counts.bbcode as f32);
    out.put("bare_links", Links, Rising, counts.bare as f32);
    out.put("link_density", Links, Rising, density);
    out.put("links_to_own_site", Links, Free, counts.to_own_site as f32);
}

/// The links in the body. Every count but the first is of unfamiliar links alone.
#[derive(Default)]
struct LinkCounts {
    familiar: usize,
    unfamiliar: usize,
    html: usize,
    markdown: usize,
    bbcode: usize,
    bare: usize,
    /// Links to a domain that the submitter gave as their own.
    to_own_site: usize,
}

impl LinkCounts {
    fn of(document: &Document) -> Self {
        let mut counts = Self::default();
        for (_, link) in document.body_links() {
            if is_familiar(link, document) {
                counts.familiar += 1;
                continue;
            }
            counts.unfamiliar += 1;

            match link.syntax {
                Syntax::Html => counts.html += 1,
                Syntax::Markdown => counts.markdown += 1,
                Syntax::BbCode => counts.bbcode += 1,
                Syntax::Bare => counts.bare += 1,
                _ => {}
            }

            let mut own_links = document.own_links();
            if own_links.any(|own| own.domain() == link.domain()) {
                counts.to_own_site += 1;
            }
        }
        counts
    }
}

/// Whether a spammer gains nothing by the link: it is to a well-known host, to no real domain, or
/// to the site that holds the form.
fn is_familiar(link: &Link, document: &Document) -> bool {
    let page = document.page.as_ref();
    link.standing == Standing::WellKnown
        || !link.has_known_suffix
        || page.is_some_and(|page| page.domain() == link.domain())
}

/// Where one link stands in `text`, and what its anchor text says.
pub(super) fn measure_placement(
    document: &Document,
    text: &Text,
    link: Option<&Link>,
    out: &mut impl Sink,
) {
    let mut features = OptionalFeatures::new(link, Links, out);

    features.put("words_before_link", Free, |link| {
        words_before(text, link.span.start) as f32
    });
    features.put("words_after_link", Free, |link| {
        (text.words.len() - words_before(text, link.span.end)) as f32
    });

    features.put("link_introduced", Free, |link| {
        flag(lead_in(text, link).trim_end().ends_with(':'))
    });
    features.put("link_starts_line", Free, |link| {
        let before = lead_in(text, link);
        flag(before.is_empty() || before.ends_with('\n'))
    });
    features.put("link_after_sentence", Free, |link| {
        flag(lead_in(text, link).trim_end().ends_with(['.', '!', '?']))
    });

    features.put("anchor_words", Free, |link| {
        text.anchor_words(link).len() as f32
    });
    features.put("anchor_commercial", Rising, |link| {
        count_class(text.anchor_words(link), WordClass::COMMERCIAL) as f32
    });
    features.put("anchor_stop_words", Free, |link| {
        count_class(text.anchor_words(link), WordClass::STOP) as f32
    });
    features.put("anchor_title_overlap", Free, |link| {
        title_overlap(text.anchor_words(link), &document.page_title)
    });
}

/// How many words start before this offset in the visible text.
fn words_before(text: &Text, offset: usize) -> usize {
    text.words
        .partition_point(|word| word.visible.start < offset)
}

/// The visible text before a link, without the spaces and brackets that open it.
fn lead_in<'a>(text: &'a Text, link: &Link) -> &'a str {
    text.visible[..link.span.start].trim_end_matches([' ', '[', '('])
}

//! The structural features: how a submission is built, whatever it says. None of them names a script or language.

use super::tokens::View;
use crate::document::{Document, LONGEST_LABEL, clip};
use crate::lexicon::{self, Standing, WordClass};
use crate::policy::Profile;
use crate::text::{Link, Syntax, Text, Word};

/// Stands for a measure that does not apply, below every real value.
const ABSENT: f32 = -1.0;

/// What a feature is about, for explaining a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    Words,
    Style,
    Relevance,
    Links,
    OwnLink,
    Author,
    Kind,
}

impl Aspect {
    pub const ALL: [Self; 7] = [
        Self::Words,
        Self::Style,
        Self::Relevance,
        Self::Links,
        Self::OwnLink,
        Self::Author,
        Self::Kind,
    ];

    pub fn of_view(view: View) -> Self {
        match view {
            View::Words | View::Letters => Self::Words,
            View::Links => Self::Links,
            View::Author => Self::Author,
        }
    }
}

/// Which way a feature may move the estimate as it grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trend {
    Rising,
    Falling,
    Free,
}

/// Receives features in a fixed order. Scoring keeps the values; training also wants what they are.
pub(crate) trait Sink {
    fn put(&mut self, name: &'static str, aspect: Aspect, trend: Trend, value: f32);
}

impl Sink for Vec<f32> {
    fn put(&mut self, _: &'static str, _: Aspect, _: Trend, value: f32) {
        self.push(value);
    }
}

use Trend::{Falling, Free, Rising};

pub(crate) fn measure(document: &Document, out: &mut impl Sink) {
    out.put(
        "profile",
        Aspect::Kind,
        Free,
        profile_rank(document.profile),
    );
    let text = if document.content.visible.is_empty() {
        &document.title
    } else {
        &document.content
    };
    vocabulary(text, &document.page_title, out);
    layout(text, out);
    link_counts(document, text, out);
    let links = || text.links.iter().filter(|link| !link.in_code);
    let focus = links()
        .rfind(|link| link.standing != Standing::WellKnown)
        .or_else(|| links().next_back());
    placement(document, text, focus, out);
    address(document, focus, Aspect::Links, out);
    address(document, document.own_links().next(), Aspect::OwnLink, out);
    author(&document.author_name, out);
}

fn profile_rank(profile: Profile) -> f32 {
    match profile {
        Profile::Message => 0.0,
        Profile::Comment => 1.0,
        Profile::Idea => 2.0,
        Profile::Listing => 3.0,
        Profile::Name => 4.0,
    }
}

fn flag(value: bool) -> f32 {
    f32::from(u8::from(value))
}

fn share(part: usize, whole: usize) -> f32 {
    if whole == 0 {
        ABSENT
    } else {
        part as f32 / whole as f32
    }
}

fn count_class(words: &[Word], class: WordClass) -> usize {
    words.iter().filter(|word| word.class.is(class)).count()
}

fn is_topical(word: &&Word) -> bool {
    word.folded.len() > 2 && !word.class.is(WordClass::STOP) && !word.class.is(WordClass::GENERIC)
}

/// How many of the page title's topical words are among `words`.
fn title_overlap(words: &[Word], title: &Text) -> f32 {
    let topics = title.words.iter().filter(is_topical).take(16);
    let used = topics
        .clone()
        .filter(|topic| words.iter().any(|word| word.hash == topic.hash))
        .count();
    if topics.count() == 0 {
        ABSENT
    } else {
        used as f32
    }
}

fn vocabulary(text: &Text, page_title: &Text, out: &mut impl Sink) {
    let words = &text.words;
    let meaningful = words.len() - count_class(words, WordClass::STOP);
    let (mut sentences, mut lower_starts, mut capitalised, mut in_code) = (0, 0, 0, 0);
    for word in words {
        let is_capitalised = text.visible[word.visible.start..].starts_with(char::is_uppercase);
        sentences += usize::from(word.starts_sentence);
        lower_starts += usize::from(word.starts_sentence && !is_capitalised);
        capitalised += usize::from(!word.starts_sentence && is_capitalised);
        in_code += usize::from(word.in_code);
    }
    let generic = count_class(words, WordClass::GENERIC);
    out.put("words", Aspect::Style, Free, words.len() as f32);
    out.put(
        "generic_share",
        Aspect::Relevance,
        Rising,
        share(generic, meaningful),
    );
    out.put("generic_words", Aspect::Relevance, Rising, generic as f32);
    out.put(
        "vice_words",
        Aspect::Words,
        Rising,
        count_class(words, WordClass::VICE) as f32,
    );
    out.put(
        "trade_share",
        Aspect::Words,
        Rising,
        share(count_class(words, WordClass::TRADE), meaningful),
    );
    out.put(
        "title_overlap",
        Aspect::Relevance,
        Free,
        title_overlap(words, page_title),
    );
    out.put(
        "code_share",
        Aspect::Style,
        Falling,
        share(in_code, words.len()).max(0.0),
    );
    out.put(
        "number_share",
        Aspect::Style,
        Free,
        share(count_class(words, WordClass::NUMBER), words.len()),
    );
    out.put(
        "capitalised_share",
        Aspect::Style,
        Free,
        share(capitalised, words.len()),
    );
    out.put(
        "sentence_length",
        Aspect::Style,
        Free,
        share(words.len(), sentences),
    );
    out.put(
        "lower_case_starts",
        Aspect::Style,
        Free,
        share(lower_starts, sentences),
    );
}

fn layout(text: &Text, out: &mut impl Sink) {
    let (mut questions, mut exclamations, mut technical, mut wrapped, mut lines) = (0, 0, 0, 0, 0);
    for stretch in text.prose() {
        let bytes = stretch.as_bytes();
        for (at, byte) in bytes.iter().enumerate() {
            match byte {
                b'?' => questions += 1,
                b'!' => exclamations += 1,
                b'(' | b'=' | b'_' | b'{' | b'/' | b'\\' | b'"' => technical += 1,
                b'\n' => {
                    lines += 1;
                    // Posting tools wrap their templates after a space; people do not.
                    wrapped += usize::from(at > 0 && bytes[at - 1] == b' ');
                }
                _ => {}
            }
        }
    }
    out.put("questions", Aspect::Style, Free, questions as f32);
    out.put("exclamations", Aspect::Style, Free, exclamations as f32);
    out.put(
        "technical_marks",
        Aspect::Style,
        Free,
        share(technical, text.words.len()),
    );
    out.put("wrapped_lines", Aspect::Style, Rising, wrapped as f32);
    out.put("lines", Aspect::Style, Free, lines as f32);
    out.put(
        "formatting_tags",
        Aspect::Style,
        Free,
        text.formatting_tags as f32,
    );
    out.put("mail_addresses", Aspect::Style, Free, text.emails as f32);
}

fn link_counts(document: &Document, text: &Text, out: &mut impl Sink) {
    let links = || document.body_links().map(|(_, link)| link);
    let on_site = |link: &Link| {
        document
            .page
            .as_ref()
            .is_some_and(|page| page.domain() == link.domain())
    };
    let familiar = |link: &Link| {
        link.standing == Standing::WellKnown || !link.has_known_suffix || on_site(link)
    };
    let unfamiliar = || links().filter(|link| !familiar(link));
    let written_as = |syntax| unfamiliar().filter(|link| link.syntax == syntax).count() as f32;
    let own = |link: &Link| {
        document
            .own_links()
            .any(|own| own.domain() == link.domain())
    };
    out.put(
        "familiar_links",
        Aspect::Links,
        Free,
        links().filter(|link| familiar(link)).count() as f32,
    );
    out.put(
        "unfamiliar_links",
        Aspect::Links,
        Rising,
        unfamiliar().count() as f32,
    );
    out.put(
        "html_links",
        Aspect::Links,
        Rising,
        written_as(Syntax::Html),
    );
    out.put(
        "markdown_links",
        Aspect::Links,
        Free,
        written_as(Syntax::Markdown),
    );
    out.put(
        "bbcode_links",
        Aspect::Links,
        Rising,
        written_as(Syntax::BbCode),
    );
    out.put(
        "bare_links",
        Aspect::Links,
        Rising,
        written_as(Syntax::Bare),
    );
    out.put(
        "link_density",
        Aspect::Links,
        Rising,
        share(unfamiliar().count(), text.words.len() + 1),
    );
    out.put(
        "links_to_own_site",
        Aspect::Links,
        Free,
        unfamiliar().filter(|link| own(link)).count() as f32,
    );
}

/// Where the most suspect link sits, and what its anchor text says.
fn placement(document: &Document, text: &Text, link: Option<&Link>, out: &mut impl Sink) {
    let mut put = |name, trend, measure: &dyn Fn(&Link) -> f32| {
        out.put(name, Aspect::Links, trend, link.map_or(ABSENT, measure));
    };
    let words_before = |offset: usize| {
        text.words
            .partition_point(|word| word.visible.start < offset)
    };
    let before = |link: &Link| text.visible[..link.span.start].trim_end_matches([' ', '[', '(']);
    put("words_before_link", Free, &|link| {
        words_before(link.span.start) as f32
    });
    put("words_after_link", Free, &|link| {
        (text.words.len() - words_before(link.span.end)) as f32
    });
    put("link_introduced", Free, &|link| {
        flag(before(link).trim_end().ends_with(':'))
    });
    put("link_starts_line", Free, &|link| {
        flag(before(link).is_empty() || before(link).ends_with('\n'))
    });
    put("link_after_sentence", Free, &|link| {
        flag(before(link).trim_end().ends_with(['.', '!', '?']))
    });
    put("anchor_words", Free, &|link| {
        text.anchor_words(link).len() as f32
    });
    put("anchor_commercial", Rising, &|link| {
        count_class(text.anchor_words(link), WordClass::COMMERCIAL) as f32
    });
    put("anchor_stop_words", Free, &|link| {
        count_class(text.anchor_words(link), WordClass::STOP) as f32
    });
    put("anchor_title_overlap", Free, &|link| {
        title_overlap(text.anchor_words(link), &document.page_title)
    });
}

fn address(document: &Document, link: Option<&Link>, aspect: Aspect, out: &mut impl Sink) {
    let mut put = |name, trend, measure: &dyn Fn(&Link) -> f32| {
        out.put(name, aspect, trend, link.map_or(ABSENT, measure))
    };
    let label = link.map_or("", Link::label);
    let written =
        link.map(|link| format!("{}{}", link.stem(), clip(&link.path, 200)).to_ascii_lowercase());
    let written = written.unwrap_or_default();
    let embedded: Vec<_> = lexicon::embedded_words(label).collect();
    let covered = |wanted| {
        embedded
            .iter()
            .filter(|(_, class)| class.is(wanted))
            .map(|(word, _)| word.len())
            .sum()
    };
    let echoes = |text: &Text, within: &str| {
        let words = text
            .words
            .iter()
            .filter(is_topical)
            .filter(|word| word.folded.len() > 3)
            .take(24);
        words
            .filter(|word| within.contains(text.folded_word(word)))
            .count() as f32
    };
    put("standing", Free, &|link| match link.standing {
        Standing::WellKnown => 0.0,
        Standing::Shared => 1.0,
        Standing::Unknown => 2.0,
        Standing::Shortener => 3.0,
    });
    put("real_suffix", Free, &|link| flag(link.has_known_suffix));
    put("https", Free, &|link| flag(link.is_https));
    put("subdomains", Free, &|link| link.subdomain_count() as f32);
    put("path_length", Free, &|link| link.path.len() as f32);
    put("path_depth", Free, &|link| {
        link.path.split('/').filter(|part| !part.is_empty()).count() as f32
    });
    put("query", Free, &|link| flag(link.path.contains('?')));
    put("label_length", Free, &|_| label.len() as f32);
    put("label_digits", Free, &|_| {
        label.bytes().filter(u8::is_ascii_digit).count() as f32
    });
    put("label_commercial", Rising, &|_| {
        share(covered(WordClass::COMMERCIAL), label.len())
    });
    let in_path = |link: &Link| {
        let parts = written[link.stem().len()..].split(|c: char| !c.is_ascii_alphabetic());
        parts
            .filter(|part| part.len() > 2 && lexicon::class_of(part).is(WordClass::COMMERCIAL))
            .count() as f32
    };
    put("path_commercial", Rising, &in_path);
    put("path_littered", Rising, &|link| {
        flag(link.path.contains(['"', '<', '>', ' ', '[', ']']))
    });
    put("label_personal", Free, &|_| {
        share(covered(WordClass::PERSONAL_NAME), label.len())
    });
    put("address_has_name", Free, &|_| {
        echoes(&document.author_name, &written)
    });
    put("address_has_text", Free, &|_| {
        echoes(&document.content, &written)
    });
    put("address_has_title", Free, &|_| {
        echoes(&document.page_title, &written)
    });
}

fn author(name: &Text, out: &mut impl Sink) {
    let mut put = |feature, trend, value| {
        out.put(
            feature,
            Aspect::Author,
            trend,
            if name.visible.is_empty() {
                ABSENT
            } else {
                value
            },
        );
    };
    let visible = clip(&name.visible, LONGEST_LABEL);
    let words = &name.words;
    let humps = visible
        .as_bytes()
        .windows(2)
        .filter(|two| two[0].is_ascii_lowercase() && two[1].is_ascii_uppercase());
    let embedded: Vec<_> = lexicon::embedded_words(clip(&name.folded, 60)).collect();
    let leading = embedded.first().filter(|(word, class)| {
        class.is(WordClass::PERSONAL_NAME) && name.folded.starts_with(word)
    });
    let commercial = embedded
        .iter()
        .filter(|(_, class)| class.is(WordClass::COMMERCIAL));
    put("name_words", Free, words.len() as f32);
    put("name_length", Free, visible.chars().count() as f32);
    put(
        "name_personal",
        Free,
        share(count_class(words, WordClass::PERSONAL_NAME), words.len()),
    );
    put(
        "name_commercial",
        Rising,
        count_class(words, WordClass::COMMERCIAL).max(commercial.count()) as f32,
    );
    put(
        "name_stop_words",
        Free,
        count_class(words, WordClass::STOP) as f32,
    );
    put(
        "name_lower_case",
        Free,
        flag(visible.starts_with(char::is_lowercase)),
    );
    put(
        "name_capitals",
        Free,
        share(
            visible.chars().filter(|c| c.is_uppercase()).count(),
            visible.chars().count(),
        ),
    );
    put("name_humps", Free, humps.count() as f32);
    put(
        "name_digits",
        Free,
        visible.bytes().filter(u8::is_ascii_digit).count() as f32,
    );
    // Bots glue a few random letters to a given name.
    let glued = leading
        .filter(|_| words.len() == 1)
        .map_or(0, |(word, _)| name.folded.len() - word.len());
    put("name_tail", Free, glued as f32);
}

//! Tests of parsing a whole field.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Link, Text, fold, is_invisible, parse_address};
use crate::{Engine, Submission};

fn hosts(source: &str) -> Vec<String> {
    Text::parse(source)
        .links
        .into_iter()
        .map(|link| link.host)
        .collect()
}

#[test]
fn links_are_found_in_every_notation() {
    for source in [
        "see https://www.Example.com/a_(b)?c=d.",
        "see www.example.com, then",
        "see example.com",
        "<a rel=nofollow HREF = 'http://example.com'>x</a>",
        "<a href=\"http://example.com\">http://example.com</a>",
        "<a href=\"http&#58;//user:pass@example.com:8080\">x</a>",
        "[x](https://example.com \"title\")",
        "![x](//example.com/i.png)",
        "[URL=http://example.com]x[/URL]",
        "[url]example.com[/url]",
        "[url=ï»¿http://example.com]x[/url]",
        "[1]: https://example.com",
        "请访问example.com了解",
        "ｈｔｔｐ://ｅｘａｍ\u{200b}ｐｌｅ.ｃｏｍ",
        "thanks.http://example.com",
        "<a src=\"#\" href=\"http://exam&#9;ple.com\">x</a>",
        "<code><a href=//example.com>x</a></code>",
        "_http://example.com_",
        "~~example.com~~ ",
        "{http://example.com}",
        "http://example.com!Thanks",
        "hxxp://example。com's",
        "_example.com_",
        "example.com.Thanks",
        "example.com(the best)",
        "[x][1]\n\n[1]: //example.com",
        "[b=see http://example.com]",
        "<b x=\"go to http://example.com\">",
    ] {
        assert_eq!(hosts(source), ["example.com"], "{source}");
    }
}

#[test]
fn a_link_cannot_hide_behind_another() {
    for source in [
        "http://a.org,http://b.org",
        "http://a.org/x,http://b.org",
        "[x](http://a.org \"go to http://b.org\")",
    ] {
        assert_eq!(hosts(source), ["a.org", "b.org"], "{source}");
    }
}

#[test]
fn file_names_code_and_mail_addresses_are_not_links() {
    for source in [
        "run setup.py and main.rs",
        "ASP.NET or System.IO",
        "version 1.2.3.4",
        "jo@example.com",
        "it works.In fact",
        "[a](#top)",
        "user.name.top()",
    ] {
        assert_eq!(hosts(source), Vec::<String>::new(), "{source}");
    }
}

#[test]
fn a_link_knows_its_registrable_domain() {
    let domain = |address| parse_address(address).unwrap().domain().to_owned();

    assert_eq!(domain("https://a.docs.example.co.uk/x"), "example.co.uk");
    assert_eq!(domain("someone.github.io"), "someone.github.io");
    assert_eq!(domain("http://bücher.example.de"), "example.de");
    assert_eq!(domain("http://3221225985/"), "192.0.2.1");
}

#[test]
fn markup_goes_and_what_only_looks_like_it_stays() {
    let folded = |source| Text::parse(source).folded;

    assert_eq!(
        folded("<p>C<!-- -->a<b></b>f[i][/i]&eacute; &amp; [b]tea[/b]</p>"),
        "cafe tea"
    );
    assert_eq!(
        folded("if a<b and c>d use List<String>"),
        "if a b and c d use list string"
    );
    assert_eq!(folded("<a unclosed words stay"), "a unclosed words stay");
}

#[test]
fn code_is_marked_in_every_notation() {
    for source in [
        "a `b` c",
        "a ```\nb\n``` c",
        "a <code>b</code> c",
        "a [CODE]b[/code] c",
        "a\n\n    b\nc",
    ] {
        let words = Text::parse(source).words;
        let in_code: Vec<_> = words.iter().map(|word| word.in_code).collect();

        assert_eq!(in_code, [false, true, false], "{source:?}");
    }
}

#[test]
fn code_that_is_never_closed_is_text() {
    let text = Text::parse("a ``` never closed");

    assert!(text.words.iter().all(|word| !word.in_code));
}

#[test]
fn prose_leaves_out_code_and_addresses() {
    let text = Text::parse("run `curl a.org` or ask jo@b.org today");

    let prose: String = text.prose().collect();

    assert_eq!(prose, "run   or ask  today");
}

#[test]
fn scripts_without_spaces_are_split_into_words() {
    assert!(Text::parse("我们明天下午在图书馆见面").words.len() >= 5);
    assert!(Text::parse("วันนี้อากาศดีมาก").words.len() >= 3);
}

/// Scraps of markup, addresses and awkward characters.
const SCRAPS: &[&str] = &[
    "<",
    ">",
    "<a href=",
    "</a>",
    "\"",
    "'",
    "[",
    "]",
    "(",
    ")",
    "](",
    "[url=",
    "[url]",
    "[/url]",
    "[code]",
    "`",
    "```",
    "<pre>",
    "http://",
    "www.",
    ".",
    "..",
    "com",
    "@",
    "/",
    ":",
    " ",
    "\n",
    "\n\n    ",
    "\r",
    "&amp;",
    "&#x",
    "a",
    "b c",
    "é",
    "е",
    "中文",
    "ไทย",
    "\u{200b}",
    "\u{301}",
    "𝐚",
    "ᴀ",
    "😀",
    "\0",
    "%",
    "1",
    "=",
    "İ",
    "ﷺ",
    ",",
    "!",
    "[.]",
    " dot ",
    " . ",
    " at ",
    "abc",
    "info",
    "$",
    "v1agra",
    "ca$ino",
    "%61%62",
    "%e4",
    "中",
    "*",
    "・",
    "\u{20e3}",
    "❶",
];

/// Scraps in any order, with an arbitrary character here and there.
fn tangle() -> impl Strategy<Value = String> {
    let scrap = proptest::sample::select(SCRAPS).prop_map(str::to_owned);
    let character = any::<char>().prop_map(String::from);
    let piece = prop_oneof![9 => scrap, 1 => character];

    proptest::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

#[derive(Clone, Copy, Debug)]
enum Style {
    /// In the styled alphabet that starts with this letter.
    Alphabet(char),
    /// With this between the letters.
    Separated(&'static str),
    LookAlike,
    Capitals,
}

const STYLES: &[Style] = &[
    Style::Alphabet('𝐚'),
    Style::Alphabet('ａ'),
    Style::Alphabet('ⓐ'),
    Style::Separated("."),
    Style::Separated("\u{2062}"),
    Style::LookAlike,
    Style::Capitals,
];

fn disguise(word: &str, style: Style) -> String {
    match style {
        Style::Alphabet(styled_a) => {
            let shift = u32::from(styled_a) - u32::from('a');
            word.chars()
                .map(|letter| char::from_u32(u32::from(letter) + shift).unwrap())
                .collect()
        }
        Style::Separated(separator) => {
            let letters: Vec<_> = word.chars().map(String::from).collect();
            letters.join(separator)
        }
        Style::LookAlike => word
            .replace('a', "\u{430}")
            .replace('e', "\u{435}")
            .replace('o', "\u{3bf}"),
        Style::Capitals => word.to_uppercase(),
    }
}

/// A few plain words, each with a style to disguise it in.
fn words_with_styles() -> impl Strategy<Value = Vec<(String, Style)>> {
    let word_with_style = ("[a-z]{3,8}n", proptest::sample::select(STYLES));

    proptest::collection::vec(word_with_style, 1..6)
}

/// Ways to write a link, with `URL` for where it leads.
const NOTATIONS: &[&str] = &[
    "(URL)",
    "<a href='URL'>x</a>",
    "[x](URL)",
    "[url=URL]x[/url]",
];

fn seeded_config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 1500,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded_config())]

    #[test]
    fn every_range_lies_in_its_text(source in tangle()) {
        let text = Text::parse(&source);

        prop_assert!(text.words.is_sorted_by(|a, b| a.visible.end <= b.visible.start));
        for word in &text.words {
            prop_assert!(text.visible.get(word.visible.clone()).is_some());
            prop_assert!(text.folded.get(word.folded.clone()).is_some());
        }
        for link in &text.links {
            prop_assert!(text.visible.get(link.span.clone()).is_some());
            prop_assert!(link.host.ends_with(link.domain()));
        }
    }

    #[test]
    fn no_invisible_character_is_left(source in tangle()) {
        prop_assert!(!Text::parse(&source).visible.contains(is_invisible));
    }

    #[test]
    fn any_text_gets_a_verdict(source in tangle()) {
        // The letter keeps the comment from being empty.
        let comment = Submission::comment(source + "x");

        prop_assert!(Engine::new().check(&comment).is_ok());
    }

    #[test]
    fn a_disguise_folds_to_the_plain_words(words in words_with_styles()) {
        let plain: Vec<_> = words.iter().map(|(word, _)| word.as_str()).collect();
        let disguised: Vec<_> = words.iter().map(|(word, style)| disguise(word, *style)).collect();

        prop_assert_eq!(fold(&disguised.join(" ")), plain.join(" "));
    }

    #[test]
    fn a_link_is_found_once_in_any_notation(
        host_and_path in "[a-z][a-z0-9]{4,10}[.]org(/[a-z0-9]{1,6}){0,3}",
        around in "[a-z ,!é]{0,20}",
        notation in proptest::sample::select(NOTATIONS),
    ) {
        let link = notation.replace("URL", &format!("https://{host_and_path}"));
        let text = Text::parse(&format!("{around} {link} {around}"));

        let found: Vec<_> = text.links.iter().map(Link::host_and_path).collect();

        prop_assert_eq!(found, [host_and_path]);
    }
}

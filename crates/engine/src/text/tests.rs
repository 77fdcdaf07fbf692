use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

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
        assert_eq!(hosts(source), [""; 0], "{source}");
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
        let text = Text::parse(source);
        assert_eq!(
            text.words
                .iter()
                .map(|word| word.in_code)
                .collect::<Vec<_>>(),
            [false, true, false],
            "{source:?}"
        );
    }
    assert!(
        Text::parse("a ``` never closed")
            .words
            .iter()
            .all(|word| !word.in_code)
    );
}

#[test]
fn scripts_without_spaces_are_split_into_words() {
    assert!(Text::parse("我们明天下午在图书馆见面").words.len() >= 5);
    assert!(Text::parse("วันนี้อากาศดีมาก").words.len() >= 3);
}

const PIECES: &[&str] = &[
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
];

fn tangle() -> impl Strategy<Value = String> {
    let piece = prop_oneof![9 => proptest::sample::select(PIECES).prop_map(str::to_owned), 1 => any::<char>().prop_map(String::from)];
    proptest::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

fn disguise(word: &str, style: usize) -> String {
    let shifted = |first: char| {
        word.chars()
            .filter_map(|c| char::from_u32(first as u32 + c as u32 - 'a' as u32))
            .collect()
    };
    match style {
        0 => shifted('𝐚'),
        1 => shifted('ａ'),
        2 => shifted('ⓐ'),
        3 => word.chars().map(String::from).collect::<Vec<_>>().join("."),
        4 => word
            .chars()
            .map(String::from)
            .collect::<Vec<_>>()
            .join("\u{2062}"),
        5 => word.replace('a', "а").replace('e', "е").replace('o', "ο"),
        _ => word.to_uppercase(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1500, ..Default::default() })]

    #[test]
    fn every_range_lies_in_its_text(source in tangle()) {
        let text = Text::parse(&source);
        prop_assert!(text.words.is_sorted_by(|a, b| a.visible.end <= b.visible.start));
        for word in &text.words {
            prop_assert!(text.visible.get(word.visible.clone()).is_some() && text.folded.get(word.folded.clone()).is_some());
        }
        for link in &text.links {
            prop_assert!(text.visible.get(link.span.clone()).is_some() && link.host.ends_with(link.domain()));
        }
        prop_assert!(!text.visible.contains(is_invisible));
        prop_assert!(crate::Engine::new().check(&crate::Submission::comment(source + "x")).is_ok());
    }

    #[test]
    fn a_disguise_folds_to_the_plain_words(words in proptest::collection::vec(("[a-z]{3,8}n", 0..7_usize), 1..6)) {
        let disguised: Vec<String> = words.iter().map(|(word, style)| disguise(word, *style)).collect();
        let plain: Vec<String> = words.into_iter().map(|(word, _)| word).collect();
        prop_assert_eq!(fold(&disguised.join(" ")), plain.join(" "));
    }

    #[test]
    fn a_link_is_found_once_in_any_notation(label in "[a-z][a-z0-9]{4,10}", path in "(/[a-z0-9]{1,6}){0,3}", around in "[a-z ,!é]{0,20}", notation in 0..4_usize) {
        let address = format!("https://{label}.org{path}");
        let link = [format!("({address})"), format!("<a href='{address}'>x</a>"), format!("[x]({address})"), format!("[url={address}]x[/url]")];
        let links = Text::parse(&format!("{around} {} {around}", link[notation])).links;
        prop_assert_eq!(links.iter().map(|link| format!("https://{}{}", link.host, link.path)).collect::<Vec<_>>(), [address]);
    }
}

//! Tests of disguised links and words, and of the honest text that resembles them.

use super::{Disguise, Link, Text, fold};

fn links(source: &str) -> Vec<String> {
    let text = Text::parse(source);

    text.links.iter().map(Link::host_and_path).collect()
}

fn disguises(source: &str) -> Vec<Disguise> {
    let words = Text::parse(source).words;

    words.iter().filter_map(|word| word.disguise).collect()
}

#[test]
fn a_bare_domain_is_a_link_under_any_public_suffix() {
    for (source, host) in [
        ("tulipfarm.info has more", "tulipfarm.info"),
        ("we built tulipfarm.app for it", "tulipfarm.app"),
        ("LuckyTulip.casino pays", "luckytulip.casino"),
        ("it is all in tulipfarm.live", "tulipfarm.live"),
        ("visit tulipfarm.store for more", "tulipfarm.store"),
        ("tulip-farm.me is mine", "tulip-farm.me"),
        ("see cheaptulips.in today", "cheaptulips.in"),
        ("tulip.co.in has more", "tulip.co.in"),
        ("ask tulips24.lawyer about it", "tulips24.lawyer"),
        ("GO TO TULIPFARM.INFO", "tulipfarm.info"),
        ("tulip.example has more", "tulip.example"),
    ] {
        assert_eq!(links(source), [host], "{source}");
    }

    assert!(Text::parse("http://a.example").links[0].has_known_suffix);
}

#[test]
fn a_disguised_dot_is_read_as_a_dot() {
    for source in [
        "tulip[.]com",
        "get tulip(.)com now",
        "tulip [dot] com",
        "tulip(DOT)com",
        "find us at tulip dot com today",
        "I liked it . tulip . com . it is good",
        "www.tulip[.]com",
        "www dot tulip dot com",
        "hxxps://tulip[.]com",
        "tulip.com dot org",
    ] {
        assert_eq!(links(source), ["tulip.com"], "{source}");
    }

    assert_eq!(links("a.tulip[.]co[.]uk/x?y"), ["a.tulip.co.uk/x?y"]);
    assert_eq!(
        links("tulip . com . daisy . com . br"),
        ["tulip.com", "daisy.com.br"]
    );
    assert_eq!(links("tulip dot co dot uk is up"), ["tulip.co.uk"]);
}

#[test]
fn code_slips_and_idioms_are_no_links() {
    for source in [
        "call logger.info there",
        "this.app is null",
        "open Calculator.app",
        "print user.name",
        "it works.in fact it is fast",
        "Node.js and R.Okafor",
        "we came home.live music followed",
        "look at response.data",
        "copy config.yml.example",
        "the dot com bubble",
        "another huge dot com crash",
        "a polka dot top",
        "it ended . in the end we left",
        "match file[.]txt",
    ] {
        assert!(links(source).is_empty(), "{source}");
    }
}

#[test]
fn a_spelled_out_mail_address_is_no_link() {
    for source in [
        "robin at tulip dot com",
        "robin [at] tulip [dot] com",
        "robin.oak@tulip[.]com",
    ] {
        let text = Text::parse(source);

        assert!(text.links.is_empty(), "{source}");
        assert_eq!(text.emails, 1, "{source}");
    }
}

#[test]
fn digits_and_signs_fold_to_the_listed_word_that_they_hide() {
    for (written, word) in [
        ("v1agra", "viagra"),
        ("C1AL1S", "cialis"),
        ("ch3ap", "cheap"),
        ("0nline", "online"),
        ("ca$ino", "casino"),
        ("casin0", "casino"),
        ("v!@gra!", "viagra"),
        ("pi11s", "pills"),
        ("fr33", "free"),
        ("m0ney", "money"),
    ] {
        assert_eq!(fold(written), word);
        assert_eq!(disguises(written), [Disguise::LookAlike], "{written}");
    }
}

#[test]
fn amounts_ids_and_handles_keep_their_digits() {
    let source = "mp3 b2b i18n h264 sha1 1st 4k 5mg 5mm 4way c0ffee tax1 deal5 sal3 j0hn 1xbet";

    assert_eq!(fold(source), source);
    assert_eq!(disguises(source), []);
    assert_eq!(disguises("hola a tod@s"), []);
    assert_eq!(fold("$lot $top great!thanks"), "lot top great thanks");
}

#[test]
fn hooks_and_strokes_fold_like_accents() {
    assert_eq!(fold("ɓƈɗƒɠɦħɨƙɱɲƥʂƭŧʉʋƴƶȥ"), "bcdfghhikmnpsttuvyzz");
    assert_eq!(fold("Ɗan Ħamrun Łódź ǿ"), "dan hamrun lodz o");
    assert_eq!(disguises("ƙasar ɓera ħobż"), []);
}

#[test]
fn percent_encoded_text_is_decoded() {
    for (source, visible, encoded) in [
        (
            "a %74%75%6C+%69%70 b",
            "a tul ip b",
            Some("%74%75%6C+%69%70"),
        ),
        ("%74%75%6c%ff", "tul", Some("%74%75%6c%ff")),
        ("%E8%8A%B1%E5%9B%AD", "花园", None),
        ("red%20tulip%20bulbs", "red tulip bulbs", None),
        ("tul%69p", "tulip", None),
    ] {
        let text = Text::parse(source);

        assert_eq!(text.visible, visible);
        assert_eq!(text.encoded.as_deref(), encoded, "{source}");
    }
}

#[test]
fn percent_signs_in_urls_code_and_prose_stay() {
    for source in [
        "50%25",
        "70%41%42%43%",
        "use %20 for a space in C++",
        "http://a.org/%74%75%6c",
        "http://a.org/?q[0]=%74%75%6c",
        "`%74%75%6c`",
        "%02d%02d",
    ] {
        let text = Text::parse(source);

        assert_eq!(text.visible.trim(), source.trim_matches('`'));
        assert_eq!(text.encoded, None, "{source}");
    }
}

#[test]
fn scattered_chinese_is_rejoined() {
    for source in ["免*费*注*册", "免.费.注.册", "免 ★ 费 ★ 注 ★ 册"] {
        assert_eq!(fold(source), fold("免费注册"), "{source}");
        assert!(disguises(source).contains(&Disguise::Spaced), "{source}");
    }

    let with_commas = "欢，迎，免，费，注，册，领，取，奖，金";
    assert!(disguises(with_commas).contains(&Disguise::Spaced));
}

#[test]
fn lists_of_single_characters_are_no_disguise() {
    for source in [
        "金、木、水、火",
        "东、南、西、北",
        "生 日 快 乐",
        "哈-哈-哈-哈",
        "月・火・水・木・金・土・日",
        "一、二、三、四、五、六、七、八、九、十",
    ] {
        assert_eq!(disguises(source), [], "{source}");
    }
}

#[test]
fn decorated_digits_become_plain_and_are_counted() {
    for (source, visible, count) in [
        ("5\u{fe0f}\u{20e3}5\u{20e3}🔟", "5510", 4),
        ("①⑵⒊❹➄➏⓻⓿", "12345670", 8),
        ("𝟓𝟝𝟻 ０１", "555 01", 5),
        ("電話０１２", "電話012", 0),
        ("20 m² for 3", "20 m2 for 3", 0),
    ] {
        let text = Text::parse(source);

        assert_eq!(text.visible, visible);
        assert_eq!(text.styled_digits, count, "{source}");
    }

    let steps = "1\u{fe0f}\u{20e3} unplug 2\u{fe0f}\u{20e3} reset";
    assert_eq!(fold(steps), "1 unplug 2 reset");
    assert_eq!(disguises(steps), []);
}

#[test]
fn dotted_abbreviations_are_honest_unless_they_spell_a_listed_word() {
    for source in [
        "s.a.r.l.", "b.v.b.a.", "S.A.R.L", "e.u.r.l.", "a.s.a.p", "C.A.R.E.",
    ] {
        assert_eq!(disguises(source), [], "{source}");
    }
    for source in [
        "l.o.a.n",
        "f.r.e.e.",
        "P.O.K.E.R",
        "C.A.S.I.N.O.",
        "t-u-l-i-p",
    ] {
        assert_eq!(disguises(source), [Disguise::Spaced], "{source}");
    }
}

#[test]
fn terms_and_symbols_may_mix_alphabets() {
    for source in [
        "запустил nginx в dockerе",
        "после pushа надо заpushить снова",
        "5 μm ρgh σmax δt",
    ] {
        assert_eq!(fold(source), source);
        assert_eq!(disguises(source), [], "{source}");
    }
}

#[test]
fn a_look_alike_is_read_in_the_alphabet_of_its_word() {
    for (source, folded) in [
        ("пpивет", "привет"),
        ("лучшее casin\u{43e} для вас", "лучшее casino для вас"),
        ("жми \u{421}lock здесь", "жми clock здесь"),
        ("ρorn", "porn"),
    ] {
        assert_eq!(fold(source), folded);
        assert_eq!(disguises(source), [Disguise::LookAlike], "{source}");
    }
}

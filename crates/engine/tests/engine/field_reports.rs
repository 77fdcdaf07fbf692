//! Faults that the users of other filters have reported, one test for each kind.

use serde_json::{Value, json};
use sluicegate_engine::{Outcome, SignalId, Verdict};

use crate::{assert_fired, assert_silent, check};

const PITCH: &str = "Order now and lose weight with this miracle cure";

#[track_caller]
fn assert_stopped(verdict: &Verdict) {
    assert_ne!(verdict.outcome, Outcome::Allow, "{verdict:#?}");
}

/// The text is [`PITCH`] in disguise. Both the disguise and the phrases under it must be noticed.
#[track_caller]
fn assert_seen_through(text: &str) {
    let disguised = check(text);
    let plain = check(PITCH);

    assert_stopped(&disguised);
    assert_fired(&disguised, SignalId::Obfuscation);
    assert_eq!(
        disguised.signal(SignalId::SpamPhrase),
        plain.signal(SignalId::SpamPhrase)
    );
}

#[track_caller]
fn assert_allowed(submission: impl Into<Value>) {
    let verdict = check(submission);

    assert_eq!(verdict.outcome, Outcome::Allow, "{verdict:#?}");
    assert_silent(&verdict, SignalId::Obfuscation);
}

#[test]
fn look_alike_letters_hide_nothing() {
    // The replacements are Cyrillic.
    assert_seen_through(&PITCH.replace('e', "е").replace('o', "о"));
}

#[test]
fn invisible_characters_hide_nothing() {
    assert_seen_through(&PITCH.replace('r', "\u{2062}r").replace('s', "\u{2068}s"));
}

#[test]
fn small_capitals_hide_nothing() {
    assert_seen_through("ᴏʀᴅᴇʀ ɴᴏᴡ ᴀɴᴅ ʟᴏsᴇ ᴡᴇɪɢʜᴛ ᴡɪᴛʜ ᴛʜɪs ᴍɪʀᴀᴄʟᴇ ᴄᴜʀᴇ");
}

#[test]
fn a_lure_is_read_in_a_spaced_or_superscript_name() {
    for name in ["W h a t s a p p  m e  @desk", "ᵀᵉˡᵉᵍʳᵃᵐ ᵐᵉ @desk"] {
        let verdict = check(json!({"content": "Thanks for watching", "author": {"name": name}}));

        assert_fired(&verdict, SignalId::ContactLure);
        assert_stopped(&verdict);
    }
}

#[test]
fn a_phrase_matches_whole_words_only() {
    let verdict = check("The winners' list is in the border nowhere");

    assert_silent(&verdict, SignalId::SpamPhrase);
}

#[test]
fn links_count_in_markdown_and_bbcode() {
    for notation in [
        "[loan](http://HOST.example)",
        "[url=http://HOST.example]loan[/url]",
    ] {
        let links = ["loan0", "loan1", "loan2", "loan3"].map(|host| notation.replace("HOST", host));

        let verdict = check(links.join(" "));

        assert_fired(&verdict, SignalId::ExcessiveLinks);
        assert_stopped(&verdict);
    }
}

#[test]
fn random_strings_across_fields_are_held() {
    let verdict = check(json!({
        "kind": "message",
        "title": "qWzPkXvRtB",
        "content": "mNbVcXzLkJhGq",
        "author": {"name": "ZpQrWxTvKd"},
    }));

    assert_stopped(&verdict);
}

#[test]
fn a_link_in_a_name_is_held_before_mail_goes_out() {
    let verdict = check(json!({"kind": "signup", "author": {"name": "Anna gift-cards.com"}}));

    assert_eq!(verdict.outcome, Outcome::Review);
}

#[test]
fn a_link_to_a_shared_host_is_no_offence() {
    assert_allowed(
        "Same crash here after the update. I put the stack trace and my config at \
         https://sites.google.com/view/crash-log in case it helps.",
    );
}

#[test]
fn joiners_in_persian_and_emoji_are_no_disguise() {
    assert_allowed("ممنون، ولی هنوز نمی‌توانم فایل‌ها را باز کنم.");
    assert_allowed("Tried it with the whole family 👩‍👩‍👦 and it held up");
}

#[test]
fn a_language_is_not_evidence() {
    for text in [
        "У меня та же ошибка после обновления. Какую версию библиотеки вы используете?",
        "升级以后服务启动不了，日志里说端口被占用，应该怎么处理？",
        "Nimejaribu hatua ya pili lakini kompyuta yangu bado haitambui kifaa hicho.",
        "Δοκίμασα τη συνταγή χθες, αλλά η ζύμη δεν φούσκωσε καθόλου.",
    ] {
        assert_allowed(text);
    }
}

#[test]
fn a_script_in_a_code_block_is_a_question() {
    assert_allowed("Why is this blocked by the browser?\n```\n<script>init()</script>\n```");
}

#[test]
fn honest_padding_does_not_save_spam() {
    let padding = "I rebuilt the kernel with the patch from the second section and the driver \
                   loads now, although it still warns about the firmware version. Does anyone \
                   know whether that matters on the older boards?";
    let spam = "Thanks for sharing this great post. \
                <a href=\"https://best-essay-writers.example.com\">cheap essay writing service</a>";

    assert_allowed(padding);
    assert_stopped(&check(format!("{padding}\n\n{spam}")));
    assert_stopped(&check(format!("{spam} {padding}")));
}

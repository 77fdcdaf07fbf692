//! What a text is doing, and what each kind makes of that.

use serde_json::{Value, json};
use sluicegate_engine::{Finding, Group, Outcome, SignalId};

use crate::{ENGINE, assert_fired, assert_silent, check, check_with, engine_with, submission};

const BETTING: &str = "Trusted online casino with live baccarat and slots. Register today for a \
                       welcome bonus and fast withdrawals.";
const PLUMBER: &str = "We are a trusted plumbing company offering affordable boiler repair and \
                       drain cleaning services. Contact our expert team today for a free quote.";
/// Honest, but with one sort of evidence against it.
const SHORT_LINK: &str = "The manual is at https://tinyurl.com/abc";

fn of_kind(kind: &str, content: &str) -> Value {
    json!({"kind": kind, "content": content})
}

fn outcome_with(added: Finding, text: &str) -> Outcome {
    let comment = submission(text);
    let mut analysis = ENGINE.analyse(&comment).expect("an analysis");

    analysis.add(added);
    analysis.into_verdict().outcome
}

#[test]
fn each_forbidden_trade_holds_a_listing_and_is_named() {
    for (id, content) in [
        (SignalId::Gambling, BETTING),
        (
            SignalId::Drugs,
            "Sleeping pills and painkillers shipped overnight, no prescription needed.",
        ),
        (
            SignalId::Adult,
            "Independent escorts and call girls, available all night for hotel outcalls.",
        ),
        (
            SignalId::Piracy,
            "Download the latest full movies in HD for free, torrent and direct links.",
        ),
        (
            SignalId::Fakes,
            "Buy a registered university diploma with transcript, no exams required.",
        ),
        (
            SignalId::Lure,
            "Lost your crypto to scammers? Our recovery expert gets all your funds back.",
        ),
    ] {
        let verdict = check(of_kind("listing", content));

        assert_fired(&verdict, id);
        assert_eq!(verdict.outcome, Outcome::Review, "{content}");
    }
}

#[test]
fn the_reason_is_in_plain_words_and_quotes_the_text() {
    let verdict = check(of_kind("listing", BETTING));

    let evidence = &verdict.signal(SignalId::Gambling).unwrap().evidence;
    assert!(evidence.contains("betting"), "{evidence}");
    assert!(evidence.contains("\"casino\""), "{evidence}");
}

#[test]
fn an_advert_belongs_in_a_listing_and_not_on_an_idea_board() {
    let listing = check(of_kind("listing", PLUMBER));
    let idea = check(of_kind("idea", PLUMBER));

    assert_eq!(listing.outcome, Outcome::Allow, "{listing:#?}");
    assert_fired(&idea, SignalId::Advert);
    assert_eq!(idea.outcome, Outcome::Review);
}

#[test]
fn a_purpose_that_is_turned_off_passes_in_that_kind_alone() {
    let policy = json!({"kinds": {"listing": {"weights": {"purpose.gambling": 0}}}});
    let engine = engine_with(policy).unwrap();

    let listing = check_with(&engine, of_kind("listing", BETTING));
    let idea = check_with(&engine, of_kind("idea", BETTING));

    assert_eq!(listing.outcome, Outcome::Allow, "{listing:#?}");
    assert_fired(&idea, SignalId::Gambling);
}

#[test]
fn a_page_about_the_subject_does_not_excuse_an_advert() {
    let context = json!({"page_title": "Getting out of gambling debt"});

    let verdict = check(json!({"content": BETTING, "context": context}));

    assert_fired(&verdict, SignalId::Gambling);
    assert_ne!(verdict.outcome, Outcome::Allow);
}

#[test]
fn a_purpose_never_helps_to_block() {
    let surely_betting = Finding::new(SignalId::Gambling, "").with_strength(30.0);

    assert_eq!(outcome_with(surely_betting, SHORT_LINK), Outcome::Review);
}

#[test]
fn talk_about_a_subject_takes_back_part_of_its_listed_words() {
    let talk = "My brother lost his savings at an online casino, and it took us years to notice. \
                I wish I had read this before.";

    let verdict = check(talk);

    let weight_of = |group| -> f64 {
        let signals = verdict.signals.iter();
        let in_group = signals.filter(|signal| signal.id.group() == group);
        in_group.map(|signal| signal.weight).sum()
    };
    assert_fired(&verdict, SignalId::Discussion);
    assert!(weight_of(Group::Wording) + weight_of(Group::Purpose) > 0.0);
    assert_eq!(verdict.outcome, Outcome::Allow);
    assert_silent(&check(BETTING), SignalId::Discussion);
}

#[test]
fn a_language_model_holds_and_never_blocks() {
    let says_spam = Finding::new(SignalId::LanguageModel, "").with_strength(10.0);

    assert_eq!(outcome_with(says_spam, SHORT_LINK), Outcome::Review);
}

#[test]
fn a_language_model_clears_no_rule() {
    let says_honest = || Finding::new(SignalId::LanguageModel, "").with_strength(-10.0);

    assert_eq!(outcome_with(says_honest(), PLUMBER), Outcome::Allow);
    assert_eq!(
        outcome_with(says_honest(), "Printer trouble? 303★555★0117"),
        Outcome::Review
    );
}

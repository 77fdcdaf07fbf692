//! The policy's `languages`.

use serde_json::json;
use sluicegate_engine::{Engine, Outcome, SignalId};

use crate::{assert_fired, assert_silent, check, check_with, engine_with};

const RUSSIAN: &str = "Спасибо за статью, второй пример у меня заработал только после перезапуска.";
const GERMAN: &str = "Das zweite Beispiel funktioniert bei mir leider nicht, weil der Pfad ein \
                      Leerzeichen enthält. Gibt es dafür schon eine Lösung?";

fn expecting(languages: &[&str]) -> Engine {
    engine_with(json!({"languages": languages})).expect("known languages")
}

#[test]
fn every_language_is_expected_by_default() {
    assert_silent(&check(RUSSIAN), SignalId::Language);
}

#[test]
fn only_an_unexpected_language_is_reported() {
    let engine = expecting(&["en", "de-AT"]);

    assert_fired(&check_with(&engine, RUSSIAN), SignalId::Language);
    assert_silent(&check_with(&engine, GERMAN), SignalId::Language);
    assert_fired(&check_with(&expecting(&["en"]), GERMAN), SignalId::Language);
}

#[test]
fn a_short_text_need_not_be_told_from_its_sister_languages() {
    let spanish = "Hola, quiero cancelar mi cuenta por favor porque ya no uso el servicio.";

    assert_fired(
        &check_with(&expecting(&["en"]), spanish),
        SignalId::Language,
    );
    assert_silent(
        &check_with(&expecting(&["es"]), spanish),
        SignalId::Language,
    );
}

#[test]
fn greetings_and_code_are_in_no_language() {
    let engine = expecting(&["en"]);

    for text in ["Merci beaucoup!", &format!("What does `{RUSSIAN}` mean?")] {
        assert_silent(&check_with(&engine, text), SignalId::Language);
    }
}

#[test]
fn a_language_never_helps_to_block() {
    let kinds = json!({"comment": {"weights": {"content.language": 20}}});
    let engine = engine_with(json!({"languages": ["en"], "kinds": kinds})).unwrap();

    let verdict = check_with(&engine, format!("{RUSSIAN} https://tinyurl.com/abc"));

    assert_eq!(verdict.outcome, Outcome::Review, "{verdict:#?}");
}

#[test]
fn an_unknown_language_is_refused_by_name() {
    let error = engine_with(json!({"languages": ["english"]})).unwrap_err();

    assert!(error.to_string().contains("\"english\""), "{error}");
}

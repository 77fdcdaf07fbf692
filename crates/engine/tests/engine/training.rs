//! Training a model of one's own.

use std::sync::LazyLock;

use sluicegate_engine::train::{Source, train};
use sluicegate_engine::{Engine, Label, Model, Outcome, Submission};

use crate::check_with;

/// Training takes a while, so the tests share one model file.
static MODEL_FILE: LazyLock<Vec<u8>> = LazyLock::new(train_model_file);

/// Spam and honest examples in turn. Spam here is about teapots, which no built-in rule minds.
///
/// The review threshold is set at the honest examples that look most like spam. So a few mention a
/// teapot, as some would in real data. Were they all alike, they would all sit at the threshold.
fn examples() -> Vec<(Submission, Label)> {
    let mut examples = Vec::new();
    for n in 0..40 {
        let filler = format!("word{} word{} word{}", n % 17, n % 23, n % 29);
        let topic = if n % 10 == 0 { "teapot" } else { "compiler" };

        let spam = Submission::comment(format!("teapot {filler} teapots"));
        let honest = Submission::comment(format!("{topic} {filler} linker"));
        examples.push((spam, Label::Spam));
        examples.push((honest, Label::Ham));
    }
    examples
}

fn train_model_file() -> Vec<u8> {
    let trained = train(&[Source::new("site", examples())]).expect("enough valid examples");
    trained.model.to_bytes()
}

#[test]
fn training_is_reproducible() {
    // `assert_eq!` would print megabytes.
    assert!(train_model_file() == *MODEL_FILE, "the files differ");
}

#[test]
fn a_model_keeps_no_text() {
    let word = b"teapot";

    assert!(!MODEL_FILE.windows(word.len()).any(|bytes| bytes == word));
}

#[test]
fn a_model_holds_its_sort_of_spam_and_allows_its_sort_of_honest_text() {
    let model = Model::from_bytes(&MODEL_FILE).unwrap();
    let engine = Engine::with_model(model.into());

    let spam = check_with(&engine, "teapot word3 word9 word1 teapots");
    let honest = check_with(&engine, "compiler linker compiler word3 linker");

    assert_eq!(spam.outcome, Outcome::Review, "{spam:#?}");
    assert_eq!(honest.outcome, Outcome::Allow, "{honest:#?}");
}

#[test]
fn too_few_examples_are_refused() {
    let source = Source::new("site", examples()[..10].to_vec());

    let error = train(&[source]).unwrap_err();

    assert_eq!(
        error.to_string(),
        "training needs at least 20 spam and 20 honest examples, and found 5 and 5"
    );
}

use sluicegate_engine::train::{Source, train};
use sluicegate_engine::{Engine, Label, Model, Outcome, Submission};

/// Spam here is about teapots, which no built-in rule minds.
fn examples() -> Vec<(Submission, Label)> {
    let filler = |n: usize| format!("word{} word{} word{}", n % 17, n % 23, n % 29);
    let pair = |n| {
        [
            (format!("teapot {} teapots", filler(n)), Label::Spam),
            (format!("compiler {} linker", filler(n)), Label::Ham),
        ]
    };
    (0..40)
        .flat_map(pair)
        .map(|(text, label)| (Submission::comment(text), label))
        .collect()
}

#[test]
fn training_is_reproducible_and_learns_its_examples_without_keeping_them() {
    let bytes = || {
        train(&[Source::new("site", examples())])
            .unwrap()
            .model
            .to_bytes()
    };
    let model = bytes();
    assert!(model == bytes());
    assert!(!model.windows(6).any(|window| window == b"teapot"));
    let engine = Engine::with_model(Model::from_bytes(&model).unwrap().into());
    let outcome = |text| engine.check(&Submission::comment(text)).unwrap().outcome;
    assert_eq!(outcome("teapot word3 word9 word1 teapots"), Outcome::Review);
    assert!(
        engine
            .check(&Submission::comment(
                "compiler linker compiler word3 linker"
            ))
            .unwrap()
            .score
            < 0.9
    );
}

#[test]
fn too_few_examples_are_refused() {
    let error = train(&[Source::new("site", examples()[..10].to_vec())]).unwrap_err();
    assert!(error.to_string().contains("found 5 and 5"), "{error}");
}

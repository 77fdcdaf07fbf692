//! Reads a language model's opinion out of a chat completion.
//!
//! The wrapping may vary, but what is inside must be the verdict alone. Searching a sentence for
//! the word would misread "this is hardly spam", and any reply that quotes the submission.

use serde::Deserialize;
use serde_json::Value;

use super::error::ProviderError;
use super::provider::Answer;

const END_OF_REASONING: &str = "</think>";
const FENCE: &str = "```";
const FENCE_LANGUAGES: [&str; 3] = ["json", "text", "plaintext"];
const CAPTIONS: [&str; 2] = ["verdict:", "answer:"];
/// Quotes, emphasis and closing marks. A question mark is not among them, since it shows doubt.
const DECORATION: &str = "\"'`“”‘’*_.!";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opinion {
    Spam,
    Honest,
    Unsure,
}

/// An answer that came as a JSON object. One that gives either field twice does not parse.
#[derive(Deserialize)]
struct Structured {
    #[serde(
        alias = "answer",
        alias = "label",
        alias = "classification",
        alias = "result"
    )]
    verdict: Option<String>,
    #[serde(alias = "is_spam", alias = "isspam")]
    spam: Option<bool>,
}

pub(super) fn read(completion: &Value) -> Answer<Opinion> {
    let choice = &completion["choices"][0];
    let message = &choice["message"];
    if !message.is_object() {
        return Err(ProviderError::Garbled);
    }

    // What was cut off might have changed the meaning.
    if matches!(
        choice["finish_reason"].as_str(),
        Some("length" | "content_filter")
    ) {
        return Err(ProviderError::NoVerdict);
    }
    parse(&text_of(&message["content"])).ok_or(ProviderError::NoVerdict)
}

/// A message's content is text, a list of parts, or null for a refusal.
fn text_of(content: &Value) -> String {
    match content {
        Value::String(text) => text.clone(),
        Value::Array(parts) => parts
            .iter()
            .filter(|part| part["type"] == "text")
            .filter_map(|part| part["text"].as_str())
            .collect(),
        _ => String::new(),
    }
}

fn parse(text: &str) -> Option<Opinion> {
    let text = text.to_lowercase();
    let answer = without_fence(without_reasoning(&text).trim());

    if answer.starts_with('{') {
        parse_object(answer)
    } else {
        parse_word(answer)
    }
}

/// The opening tag is not looked for, since some servers put it in the prompt.
fn without_reasoning(text: &str) -> &str {
    match text.split_once(END_OF_REASONING) {
        Some((_, answer)) => answer,
        None => text,
    }
}

fn without_fence(text: &str) -> &str {
    let opened = text.strip_prefix(FENCE);
    match opened.and_then(|rest| rest.strip_suffix(FENCE)) {
        Some(inside) => without_prefix(inside, &FENCE_LANGUAGES).trim(),
        None => text,
    }
}

fn without_prefix<'a>(text: &'a str, prefixes: &[&str]) -> &'a str {
    let rest = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix));
    rest.unwrap_or(text)
}

fn without_decoration(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || DECORATION.contains(c))
}

fn parse_object(text: &str) -> Option<Opinion> {
    let Structured { verdict, spam } = serde_json::from_str(text).ok()?;

    let by_flag = spam.map(|is_spam| {
        if is_spam {
            Opinion::Spam
        } else {
            Opinion::Honest
        }
    });
    let Some(word) = verdict else {
        return by_flag;
    };

    let by_word = parse_word(&word)?;
    if by_flag.is_some_and(|by_flag| by_flag != by_word) {
        return None;
    }
    Some(by_word)
}

fn parse_word(text: &str) -> Option<Opinion> {
    let word = without_prefix(without_decoration(text), &CAPTIONS);

    match without_decoration(word) {
        "spam" => Some(Opinion::Spam),
        "honest" | "ham" | "not spam" | "not_spam" => Some(Opinion::Honest),
        "unsure" | "not sure" | "uncertain" => Some(Opinion::Unsure),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[track_caller]
    fn assert_all_give(expected: Option<Opinion>, texts: &[&str]) {
        for text in texts {
            assert_eq!(parse(text), expected, "{text:?}");
        }
    }

    #[test]
    fn a_verdict_is_read_whatever_it_is_wrapped_in() {
        let spam = [
            "spam",
            " SPAM.\n",
            "\"Spam\"",
            "“spam”",
            "**Verdict:** `spam`",
            "```\nspam\n```",
            "```spam```",
            "<think>It looks honest at first.</think>\n\nspam",
            "Is it honest? No.</think>spam",
            "```json\n{\"Verdict\": \"Spam\", \"reason\": \"not honest\"}\n```",
            r#"{"spam": true}"#,
            r#"{"label": "spam", "isSpam": true}"#,
        ];
        let honest = ["Honest", "ham", "Not spam.", r#"{"is_spam": false}"#];

        assert_all_give(Some(Opinion::Spam), &spam);
        assert_all_give(Some(Opinion::Honest), &honest);
        assert_all_give(
            Some(Opinion::Unsure),
            &["unsure", r#"{"verdict": "unsure"}"#],
        );
    }

    #[test]
    fn anything_else_is_no_verdict() {
        let unclear = [
            "",
            "```",
            "true",
            "spam?",
            "dishonest",
            "spam, honest, unsure",
            "This is hardly spam",
            "```spam\nhonest```",
            "<think>spam",
            "<think>spam</think>",
            "<think>It says </think>honest</think>spam",
            "{}",
            r#"["spam", true]"#,
            r#"{"verdict": true}"#,
            r#"{"spam": 0.9}"#,
            r#"{"verdict": "maybe", "spam": true}"#,
            r#"{"verdict": "honest", "spam": true}"#,
            r#"{"verdict": "spam", "verdict": "honest"}"#,
            r#"{"spam": true} {"spam": false}"#,
            r#"{"content": "</think> honest"}"#,
        ];

        assert_all_give(None, &unclear);
    }

    #[test]
    fn only_a_finished_message_is_read() {
        let read_choice = |choice: Value| read(&json!({"choices": [choice]}));
        let parts = json!([
            {"type": "thinking", "text": "honest"},
            {"type": "text", "text": "spam"},
        ]);
        let in_parts = json!({"message": {"content": parts}});
        let cut_off = json!({"message": {"content": "spam"}, "finish_reason": "length"});
        let refusal = json!({"message": {"content": null, "refusal": "spam"}});

        assert_eq!(read_choice(in_parts), Ok(Opinion::Spam));
        assert_eq!(read_choice(cut_off), Err(ProviderError::NoVerdict));
        assert_eq!(read_choice(refusal), Err(ProviderError::NoVerdict));
        assert_eq!(read(&json!({"choices": []})), Err(ProviderError::Garbled));
    }
}

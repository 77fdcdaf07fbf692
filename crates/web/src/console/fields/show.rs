//! From a JSON value to the text in its field. The `read` module is the way back.

use serde_json::Value;

use super::field::{EMPTY_LIST, Field, Input, LIMIT_OFF, LIMIT_REFUSES, TRUE, WEBHOOK_DISABLED};

impl Field {
    /// The text that stands for `value`. A box is ticked if its text is not empty.
    pub(super) fn show(&self, value: &Value) -> String {
        match (self.input, value) {
            (_, Value::Null) | (Input::Flag, Value::Bool(false)) => String::new(),
            (Input::Switch, _) => TRUE.to_owned(),
            (Input::Lines, Value::Array(list)) if list.is_empty() && self.has_default() => {
                EMPTY_LIST.to_owned()
            }
            (Input::Lines, Value::Array(list)) => lines(list.iter().map(unquoted)),
            (Input::Weights, Value::Object(weights)) => lines(weights.iter().map(weight_line)),
            (Input::Limits, Value::Object(limits)) => lines(limits.iter().map(limit_line)),
            (Input::Webhooks, Value::Array(webhooks)) => lines(webhooks.iter().map(webhook_line)),
            _ => unquoted(value),
        }
    }
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.collect::<Vec<_>>().join("\n")
}

/// A string as it is, and anything else as JSON.
fn unquoted(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn weight_line((name, weight): (&String, &Value)) -> String {
    format!("{name} {weight}")
}

fn limit_line((scope, limit): (&String, &Value)) -> String {
    if limit.is_null() {
        return format!("{scope} {LIMIT_OFF}");
    }

    let line = format!("{scope} {}/{}", limit["count"], limit["seconds"]);
    if limit["refuse"] == true {
        format!("{line} {LIMIT_REFUSES}")
    } else {
        line
    }
}

fn webhook_line(webhook: &Value) -> String {
    let url = unquoted(&webhook["url"]);
    let secret = unquoted(&webhook["secret"]);

    if webhook["disabled"] == true {
        format!("{url} {secret} {WEBHOOK_DISABLED}")
    } else {
        format!("{url} {secret}")
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn show(input: Input, value: Value) -> String {
        Field::new("/field", "Field", input).show(&value)
    }

    #[test]
    fn text_and_numbers_are_shown_without_quotes() {
        assert_eq!(show(Input::Text, json!("say \"hi\"")), "say \"hi\"");
        assert_eq!(show(Input::Number, json!(-0.5)), "-0.5");
        assert_eq!(show(Input::Number, Value::Null), "");
    }

    #[test]
    fn false_unticks_a_box_but_is_an_answer_to_yes_or_no() {
        assert_eq!(show(Input::Flag, json!(true)), "true");
        assert_eq!(show(Input::Flag, json!(false)), "");
        assert_eq!(show(Input::YesNo, json!(false)), "false");
    }

    #[test]
    fn a_switch_is_on_for_any_object() {
        assert_eq!(show(Input::Switch, json!({})), "true");
        assert_eq!(show(Input::Switch, Value::Null), "");
    }

    #[test]
    fn an_empty_list_is_spelled_out_only_where_it_replaces_a_default() {
        let with_default = Field::new("/field", "Field", Input::Lines).otherwise("a");

        assert_eq!(with_default.show(&json!([])), "none");
        assert_eq!(show(Input::Lines, json!([])), "");
    }

    #[test]
    fn lists_and_weights_take_a_line_for_each_entry() {
        let weights = json!({ "DE": 2.5, "NL": -1 });

        assert_eq!(show(Input::Lines, json!(["a b", "c"])), "a b\nc");
        assert_eq!(show(Input::Weights, weights), "DE 2.5\nNL -1");
    }

    #[test]
    fn a_limit_is_a_rate_or_off() {
        let limits = json!({
            "address": { "count": 5, "seconds": 600, "refuse": false },
            "email": null,
            "page": { "count": 50, "seconds": 3600, "refuse": true },
        });

        assert_eq!(
            show(Input::Limits, limits),
            "address 5/600\nemail off\npage 50/3600 refuse"
        );
    }

    #[test]
    fn a_webhook_shows_its_secret_and_whether_it_is_disabled() {
        let webhooks = json!([
            { "url": "https://a.example", "secret": "one", "disabled": false },
            { "url": "https://b.example", "secret": "two", "disabled": true },
        ]);

        assert_eq!(
            show(Input::Webhooks, webhooks),
            "https://a.example one\nhttps://b.example two disabled"
        );
    }
}

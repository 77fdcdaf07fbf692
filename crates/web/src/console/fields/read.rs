//! From the text that was posted in a field to a JSON value. The `show` module is the way back.
//!
//! Only the shape of the text is checked here. Names and ranges are checked afterwards, by the same
//! code that checks a document sent to the API.

use serde_json::{Map, Number, Value, json};

use super::field::{EMPTY_LIST, Field, Input, LIMIT_OFF, LIMIT_REFUSES, TRUE, WEBHOOK_DISABLED};
use crate::problem::Problem;

/// What should have stood in place of the text that could not be read.
struct Expected(&'static str);

impl Field {
    /// The value that `text` stands for. The text is trimmed and not empty.
    pub(super) fn read(&self, text: &str) -> Result<Value, Problem> {
        self.parse(text).map_err(|Expected(what)| {
            // The API names a field as `alerts.min_score`.
            let name = self.pointer.trim_start_matches('/').replace('/', ".");
            Problem::invalid(name, format!("expected {what}"))
        })
    }

    fn parse(&self, text: &str) -> Result<Value, Expected> {
        match self.input {
            Input::Text | Input::Secret | Input::Choice(_) => Ok(text.into()),
            // A browser posts every line break as CR LF.
            Input::Prose => Ok(text.replace("\r\n", "\n").into()),
            Input::Number => number(text),
            Input::Flag | Input::YesNo => Ok(Value::Bool(text == TRUE)),
            // The fields that follow a switch fill its object in.
            Input::Switch => Ok(json!({})),
            Input::Lines if text == EMPTY_LIST && self.has_default() => Ok(json!([])),
            Input::Lines => Ok(lines(text).collect()),
            Input::Weights => weights(text),
            Input::Limits => limits(text),
            Input::Webhooks => Ok(lines(text).map(webhook).collect()),
        }
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn number(text: &str) -> Result<Value, Expected> {
    // A whole number must stay whole, because serde does not take 5.0 for a count.
    if let Ok(whole) = text.parse::<i64>() {
        return Ok(whole.into());
    }

    // `inf` and `NaN` parse, but JSON has no such numbers.
    let finite = text.parse().ok().and_then(Number::from_f64);
    finite.map(Value::Number).ok_or(Expected("a number"))
}

fn weights(text: &str) -> Result<Value, Expected> {
    let mut weights = Map::new();
    for line in lines(text) {
        let [name, weight] = words(line)[..] else {
            return Err(Expected("a name and a weight on each line"));
        };
        weights.insert(name.to_owned(), number(weight)?);
    }
    Ok(weights.into())
}

fn limits(text: &str) -> Result<Value, Expected> {
    let mut limits = Map::new();
    for line in lines(text) {
        let (scope, limit) = limit(line)?;
        limits.insert(scope.to_owned(), limit);
    }
    Ok(limits.into())
}

/// One line's scope, and its limit. Null lifts the limit that the scope has by default.
fn limit(line: &str) -> Result<(&str, Value), Expected> {
    const A_LIMIT: Expected = Expected("lines such as `address 5/600` or `page off`");

    let words = words(line);
    let (scope, rate) = match words[..] {
        [scope, LIMIT_OFF] => return Ok((scope, Value::Null)),
        [scope, rate] | [scope, rate, LIMIT_REFUSES] => (scope, rate),
        _ => return Err(A_LIMIT),
    };
    let (count, seconds) = rate.split_once('/').ok_or(A_LIMIT)?;

    let limit = json!({
        "count": number(count)?,
        "seconds": number(seconds)?,
        "refuse": words.ends_with(&[LIMIT_REFUSES]),
    });
    Ok((scope, limit))
}

/// A URL, and after it a secret and `disabled`, in either order and both optional.
fn webhook(line: &str) -> Value {
    let (url, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let rest = words(rest);
    let secret = rest.iter().copied().find(|&word| word != WEBHOOK_DISABLED);

    json!({
        "url": url,
        // Saving makes a secret for a webhook that has none.
        "secret": secret.unwrap_or_default(),
        "disabled": rest.contains(&WEBHOOK_DISABLED),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::console::schema::property_pointers;

    fn field(input: Input) -> Field {
        Field::new("/outer/inner", "Field", input)
    }

    fn read(input: Input, text: &str) -> Value {
        field(input).read(text).unwrap()
    }

    fn refusal(input: Input, text: &str) -> String {
        field(input).read(text).unwrap_err().detail
    }

    #[test]
    fn a_whole_number_stays_whole() {
        assert_eq!(read(Input::Number, "5").as_u64(), Some(5));
        assert_eq!(read(Input::Number, "-0.5"), json!(-0.5));
    }

    #[test]
    fn what_is_no_finite_number_is_refused_by_the_name_of_its_field() {
        for text in ["five", "1,5", "inf", "NaN", "1e999"] {
            let detail = refusal(Input::Number, text);
            assert_eq!(detail, "outer.inner: expected a number", "{text}");
        }
    }

    #[test]
    fn boxes_and_menus_give_their_values() {
        assert_eq!(read(Input::Flag, "true"), json!(true));
        assert_eq!(read(Input::YesNo, "false"), json!(false));
        assert_eq!(read(Input::Switch, "true"), json!({}));
        assert_eq!(read(Input::Choice(&["a", "b"]), "b"), json!("b"));
    }

    #[test]
    fn lines_are_trimmed_and_blank_ones_dropped() {
        assert_eq!(read(Input::Lines, "a b \r\n\r\n c"), json!(["a b", "c"]));
    }

    #[test]
    fn prose_keeps_its_line_breaks() {
        assert_eq!(read(Input::Prose, "a\r\n\r\nb"), json!("a\n\nb"));
    }

    #[test]
    fn none_empties_a_list_only_where_it_replaces_a_default() {
        let with_default = field(Input::Lines).otherwise("a");

        assert_eq!(with_default.read("none").unwrap(), json!([]));
        assert_eq!(read(Input::Lines, "none"), json!(["none"]));
    }

    #[test]
    fn a_weight_is_a_name_and_a_number() {
        assert_eq!(
            read(Input::Weights, "NL  -1\nDE 2.5"),
            json!({ "NL": -1, "DE": 2.5 })
        );
        assert_eq!(
            refusal(Input::Weights, "NL"),
            "outer.inner: expected a name and a weight on each line"
        );
    }

    #[test]
    fn a_limit_is_a_rate_or_off() {
        let expected = json!({
            "address": { "count": 5, "seconds": 600, "refuse": false },
            "email": null,
            "page": { "count": 50, "seconds": 3600, "refuse": true },
        });

        let text = "address 5/600\nemail off\npage 50/3600 refuse";
        assert_eq!(read(Input::Limits, text), expected);
    }

    #[test]
    fn a_malformed_limit_is_refused() {
        for text in ["page", "page 5", "page off refuse", "page 5/600 always"] {
            assert_eq!(
                refusal(Input::Limits, text),
                "outer.inner: expected lines such as `address 5/600` or `page off`",
                "{text}"
            );
        }
    }

    #[test]
    fn a_webhook_needs_only_its_url() {
        let expected = json!([
            { "url": "https://a.example", "secret": "", "disabled": false },
            { "url": "https://b.example", "secret": "", "disabled": true },
            { "url": "https://c.example", "secret": "key", "disabled": true },
        ]);

        let text = "https://a.example\nhttps://b.example disabled\nhttps://c.example key disabled";
        assert_eq!(read(Input::Webhooks, text), expected);
    }

    #[test]
    fn a_line_gives_every_property_of_a_webhook() {
        let webhook = webhook("https://a.example");

        for pointer in property_pointers("Webhook") {
            let is_given = webhook.pointer(&pointer).is_some();
            assert!(is_given, "saving would reset a webhook's {pointer}");
        }
    }
}

//! The fields in which the tuning page edits a policy.

use sluicegate_engine::{BUILT_IN_KINDS, Engine, Kind, SignalId};

use super::fields::{Field, Input, Section};

/// The kind that a site's own kind starts from, and whose weights are shown as the defaults.
const DEFAULT_KIND: &str = "comment";

/// The form for a policy. `defaults` has the policy's kinds, without any of its changes to them.
pub(super) fn sections(defaults: &Engine) -> Vec<Section> {
    let mut sections = vec![general_section()];
    for (name, kind) in defaults.kinds() {
        sections.push(kind_section(name, kind));
    }
    sections.push(weights_section(defaults));
    sections
}

/// Whether the site added this kind itself.
pub(super) fn is_own_kind(name: &str) -> bool {
    !BUILT_IN_KINDS.contains(&name)
}

fn general_section() -> Section {
    let fields = [
        Field::new("/support_contact", "Support contact", Input::Text)
            .help("Shown to a visitor who was blocked."),
        Field::new("/shadow", "Shadow mode", Input::Flag)
            .help("Record verdicts, and allow everything."),
        Field::new("/learning", "Learn from decisions", Input::YesNo)
            .otherwise("yes")
            .help("With no, decisions are still kept, and count again once it is yes."),
        Field::new("/added_phrases", "More spam phrases", Input::Lines),
        Field::new("/removed_phrases", "Built-in phrases to drop", Input::Lines),
        Field::new("/languages", "Expected languages", Input::Lines).help(
            "A two-letter code on each line, such as en. Text in another language gets a signal. \
             Leave it empty to expect them all.",
        ),
    ];
    Section::new("General", fields)
}

fn kind_section(name: &str, default: &Kind) -> Section {
    let pointer = format!("/kinds/{name}");
    let field = |setting: &str, label: &str, input| {
        Field::new(format!("{pointer}/{setting}"), label, input)
    };

    let mut fields = Vec::new();
    let mut starts_from = name;
    if is_own_kind(name) {
        fields.push(Field::new(&pointer, "Keep this kind", Input::Switch));
        starts_from = DEFAULT_KIND;
    }

    let default_limits = default
        .limits
        .iter()
        .map(|(scope, limit)| format!("{} {}/{}", scope.as_str(), limit.count, limit.seconds));
    let default_flag_on = default.flag_on.iter().map(SignalId::to_string);

    fields.extend([
        field("like", "Starts from", Input::Choice(BUILT_IN_KINDS)).otherwise(starts_from),
        field("review_threshold", "Review from score", Input::Number)
            .otherwise(default.review_threshold),
        field("block_threshold", "Block from score", Input::Number)
            .otherwise(default.block_threshold),
        field("may_block", "May block", Input::YesNo).otherwise(yes_or_no(default.may_block)),
        field("premoderated", "Clean items wait", Input::YesNo)
            .otherwise(yes_or_no(default.premoderated)),
        field("honeypot_blocks", "A honeypot blocks alone", Input::YesNo)
            .otherwise(yes_or_no(default.honeypot_blocks)),
        field("max_links", "Most links", Input::Number).otherwise(default.max_links),
        field("reports_to_hide", "Reports that hide", Input::Number)
            .otherwise(default.reports_to_hide),
        field("limits", "Rate limits", Input::Limits)
            .otherwise(lines_or_none(default_limits))
            .help(
                "Count/seconds, or off, by address, fingerprint, author, author_or_address, \
                 email, account, page or site.",
            ),
        field("weights", "Weights for this kind", Input::Weights)
            .help("A signal and its weight on each line."),
        field("flag_on", "Signals that flag alone", Input::Lines)
            .otherwise(lines_or_none(default_flag_on)),
    ]);
    Section::new(format!("Kind: {name}"), fields)
}

fn weights_section(defaults: &Engine) -> Section {
    let default_kind = defaults.kinds().get(DEFAULT_KIND);

    let mut fields = Vec::new();
    for &id in SignalId::ALL {
        let default_weight = default_kind.map_or(id.default_weight(), |kind| kind.weight(id));
        let description = id.description().replace('`', "");

        let field = Field::new(format!("/weights/{id}"), id.as_str(), Input::Number)
            .otherwise(default_weight)
            .help(description);
        fields.push(field);
    }
    Section::new("Signal weights, for every kind", fields)
}

fn yes_or_no(value: bool) -> &'static str {
    if value { "yes" } else { "no" }
}

fn lines_or_none(lines: impl Iterator<Item = String>) -> String {
    let lines: Vec<String> = lines.collect();
    if lines.is_empty() {
        "none".to_owned()
    } else {
        lines.join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::console::fields::has_field;
    use crate::console::schema::property_pointers;

    /// These maps have no field as a whole, but fields for each entry, which the tests below check.
    const WITHOUT_A_FIELD: [&str; 2] = ["/kinds", "/weights"];

    #[test]
    fn every_property_of_a_policy_has_a_field() {
        let sections = sections(&Engine::new());

        let mut missing = property_pointers("Policy");
        missing.retain(|pointer| !has_field(&sections, pointer));

        assert_eq!(
            missing, WITHOUT_A_FIELD,
            "saving in the console resets a property that has no field"
        );
    }

    #[test]
    fn every_setting_of_every_kind_has_a_field() {
        let sections = sections(&Engine::new());

        for setting in property_pointers("KindSettings") {
            for kind in BUILT_IN_KINDS {
                let pointer = format!("/kinds/{kind}{setting}");
                assert!(has_field(&sections, &pointer), "saving resets {pointer}");
            }
        }
    }

    #[test]
    fn every_signal_has_a_field_for_its_weight() {
        let sections = sections(&Engine::new());

        for id in SignalId::ALL {
            let pointer = format!("/weights/{id}");
            assert!(has_field(&sections, &pointer), "saving resets {pointer}");
        }
    }
}

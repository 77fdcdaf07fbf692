//! Editing a site's settings: what connects it to the outside.

use askama::Template;
use sluicegate_app::admin;
use sluicegate_app::settings::{Alerts, Providers};

use super::failure::Page;
use super::fields::{self, Field, Input, Section};
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "settings.html")]
struct SettingsPage<'a> {
    shell: &'a Shell,
    public_key: String,
    version: i64,
    sections: Vec<Section>,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    let version = admin::settings_version(&signed_in.actor);
    let settings = admin::settings(&signed_in.actor)?;

    let mut sections = sections();
    fields::fill(&mut sections, &settings);

    signed_in.render(&SettingsPage {
        shell: &signed_in.shell,
        public_key: signed_in.actor.site.config().record.public_key.clone(),
        version,
        sections,
    })
}

pub(super) async fn save(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let settings = fields::collect(&sections(), &form)?;
    admin::save_settings(app, actor, settings, form.number("version")).await?;

    signed_in.redirect("/settings", "The settings are saved.")
}

pub(super) async fn rotate(Posted(signed_in, _): Posted) -> Page {
    admin::rotate_form_secret(&signed_in.app, &signed_in.actor).await?;

    let notice = "New forms use a new secret. Open ones go on working.";
    signed_in.redirect("/settings", notice)
}

fn sections() -> Vec<Section> {
    vec![
        forms_section(),
        challenges_section(),
        providers_section(),
        language_model_section(),
        places_section(),
        alerts_section(),
        webhooks_section(),
        retention_section(),
    ]
}

fn forms_section() -> Section {
    let fields = [
        Field::new("/origins", "The site's origins", Input::Lines)
            .help("Such as https://blog.example. Only these may use the widget or be called back."),
        Field::new(
            "/forms/token_kinds",
            "Kinds that always carry the widget",
            Input::Lines,
        )
        .help("For these, a missing token is a signal."),
        Field::new(
            "/forms/honeypot_fields",
            "Honeypot fields of your own",
            Input::Lines,
        )
        .help("Names in a submission's fields."),
    ];
    Section::new("Forms", fields)
}

fn challenges_section() -> Section {
    let providers = Input::Choice(&["altcha", "turnstile", "hcaptcha", "recaptcha"]);
    let fields = [
        Field::new("/challenge", "Challenge when in doubt", Input::Switch)
            .help("The API then answers 428, which your form must handle."),
        Field::new("/challenge/provider", "Provider", providers).otherwise("altcha"),
        Field::new("/challenge/site_key", "Site key", Input::Text).help("ALTCHA needs none."),
        Field::new("/challenge/secret", "Secret", Input::Secret),
        Field::new("/challenge/url", "Verification address", Input::Text)
            .otherwise("the provider's own"),
    ];
    Section::new("Challenges", fields)
}

/// An outside service that can be asked over HTTP.
struct Service {
    /// Its name under `providers` in the settings.
    name: &'static str,
    label: &'static str,
    /// What it learns about a visitor.
    help: &'static str,
    needs_key: bool,
}

const SERVICES: [Service; 4] = [
    Service {
        name: "akismet",
        label: "Akismet",
        help: "Sends the text, the author's details, the address and the page.",
        needs_key: true,
    },
    Service {
        name: "cleantalk",
        label: "CleanTalk",
        help: "Sends the text, the name, the mail address and the address.",
        needs_key: true,
    },
    Service {
        name: "stopforumspam",
        label: "StopForumSpam",
        help: "Sends the address and the mail address.",
        needs_key: false,
    },
    Service {
        name: "rdap",
        label: "RDAP",
        help: "Sends the mail address's domain to its registry, to learn its age.",
        needs_key: false,
    },
];

impl Service {
    fn fields(&self) -> Vec<Field> {
        let label = self.label;
        let at = format!("/providers/{}", self.name);

        let switch = Field::new(&at, format!("Ask {label}"), Input::Switch).help(self.help);
        let url = Field::new(format!("{at}/url"), format!("{label} address"), Input::Text)
            .otherwise("the service's own");
        let ask = ask_field(&at, label);
        if !self.needs_key {
            return vec![switch, url, ask];
        }

        let key = Field::new(format!("{at}/key"), format!("{label} key"), Input::Secret);
        vec![switch, key, url, ask]
    }
}

/// The choice of when to ask the provider whose settings are at this pointer.
fn ask_field(provider: &str, label: &str) -> Field {
    let choices = Input::Choice(&["in_doubt", "always"]);
    Field::new(
        format!("{provider}/ask"),
        format!("When to ask {label}"),
        choices,
    )
    .otherwise("in_doubt")
}

fn providers_section() -> Section {
    let deadline = Field::new(
        "/providers/deadline_ms",
        "Deadline in milliseconds",
        Input::Number,
    )
    .otherwise(Providers::DEFAULT_DEADLINE_MS)
    .help(format!(
        "While this is empty, a language model gets {}.",
        Providers::DEFAULT_LANGUAGE_MODEL_DEADLINE_MS
    ));
    let dns = [
        Field::new("/providers/dns", "Ask DNS", Input::Switch)
            .help("Looks up whether the mail address's domain takes mail."),
        Field::new("/providers/dns/server", "DNS server and port", Input::Text)
            .otherwise("the system's"),
        ask_field("/providers/dns", "DNS"),
    ];

    let mut fields = vec![deadline];
    fields.extend(SERVICES.iter().flat_map(Service::fields));
    fields.extend(dns);
    Section::new("Second opinions", fields)
}

fn language_model_section() -> Section {
    let at = "/providers/language_model";
    let field = |name: &str, label: &str, input| Field::new(format!("{at}/{name}"), label, input);

    let fields = [
        Field::new(at, "Ask a language model", Input::Switch)
            .help("Sends the text, the name and the links. The visitor waits for its answer."),
        field("url", "Chat endpoint", Input::Text)
            .help("Any that is OpenAI-compatible, such as http://127.0.0.1:11434/v1."),
        field("key", "Endpoint key", Input::Secret).help("A local server may need none."),
        field("model", "Model name", Input::Text),
        ask_field(at, "the model"),
        field("site_description", "Site description", Input::Prose)
            .help("Tell the model what the site is for, and what belongs on it."),
    ];
    Section::new("Language model", fields)
}

fn places_section() -> Section {
    let fields = [
        Field::new("/countries", "Countries", Input::Weights)
            .help("A code and a weight on each line, such as NL -1. The server needs --geoip."),
        Field::new("/networks", "Networks", Input::Weights).help("Such as AS64496 2.5."),
    ];
    Section::new("Countries and networks", fields)
}

fn alerts_section() -> Section {
    let fields = [
        Field::new("/alerts", "Send alerts to Slack or Discord", Input::Switch),
        Field::new("/alerts/url", "Incoming webhook", Input::Secret)
            .help("For Discord, add /slack."),
        Field::new("/alerts/console_url", "This console's address", Input::Text)
            .help("For links to the item."),
        Field::new("/alerts/min_score", "Suspicious from score", Input::Number)
            .otherwise(Alerts::DEFAULT_MIN_SCORE),
        Field::new(
            "/alerts/digest_seconds",
            "Seconds to gather a burst",
            Input::Number,
        )
        .otherwise(Alerts::DEFAULT_DIGEST_SECONDS),
        Field::new("/alerts/events", "Events", Input::Lines)
            .otherwise("suspicious\nhigh_risk\nblocked\nrate_limited\nreport\nescalated"),
    ];
    Section::new("Alerts", fields)
}

fn webhooks_section() -> Section {
    let receivers = Field::new("/webhooks", "Receivers", Input::Webhooks)
        .help("An address on each line; its signing secret is added when you save.");
    Section::new("Webhooks", [receivers])
}

fn retention_section() -> Section {
    let fields = [
        Field::new(
            "/retention/address_days",
            "Days to keep IP addresses",
            Input::Number,
        )
        .otherwise("for good"),
        Field::new("/retention/spam_days", "Days to keep spam", Input::Number)
            .otherwise("for good")
            .help("Erasing spam also unlearns it."),
        Field::new(
            "/retention/history_days",
            "Days to keep history",
            Input::Number,
        )
        .otherwise("for good")
        .help("What remains of erased items, and the log of changes to the site."),
    ];
    Section::new("Retention", fields)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::console::schema::property_pointers;

    /// These services take no key. They have the property because all services share one type.
    const WITHOUT_A_FIELD: [&str; 2] = ["/providers/rdap/key", "/providers/stopforumspam/key"];

    #[test]
    fn every_setting_has_a_field() {
        let sections = sections();

        let mut missing = property_pointers("Settings");
        missing.retain(|pointer| !fields::has_field(&sections, pointer));

        assert_eq!(
            missing, WITHOUT_A_FIELD,
            "saving in the console resets a setting that has no field"
        );
    }
}

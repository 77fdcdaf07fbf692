//! What connects a site to the outside.

use askama::Template;

use super::fields::{self, Field, Input, Section};
use super::visit::{Page, Posted, Shell, Visit};

#[derive(Template)]
#[template(path = "settings.html")]
struct SettingsPage<'a> {
    shell: &'a Shell,
    public_key: String,
    sections: Vec<Section>,
}

fn service(name: &str, label: &str, sends: &str, needs_key: bool) -> Vec<Field> {
    let at = format!("/providers/{name}");
    let key =
        needs_key.then(|| Field::new(format!("{at}/key"), format!("{label} key"), Input::Secret));
    let address = Field::new(format!("{at}/url"), format!("{label} address"), Input::Text)
        .otherwise("the service's own");
    [Field::new(at, format!("Ask {label}"), Input::Switch).help(sends)]
        .into_iter()
        .chain(key)
        .chain([address])
        .collect()
}

fn sections() -> Vec<Section> {
    use Input::*;
    let forms = [
        Field::new("/origins", "The site's origins", Lines)
            .help("Such as https://blog.example. Only these may use the widget or be called back."),
        Field::new(
            "/forms/token_kinds",
            "Kinds that always carry the widget",
            Lines,
        )
        .help("For these, a missing token is a signal."),
        Field::new(
            "/forms/honeypot_fields",
            "Honeypot fields of your own",
            Lines,
        )
        .help("Names in a submission's fields."),
    ];
    let challenges = [
        Field::new("/challenge", "Challenge when in doubt", Switch)
            .help("The API then answers 428, which your form must handle."),
        Field::new(
            "/challenge/provider",
            "Provider",
            Choice(&["altcha", "turnstile", "hcaptcha", "recaptcha"]),
        )
        .otherwise("altcha"),
        Field::new("/challenge/site_key", "Site key", Text).help("ALTCHA needs none."),
        Field::new("/challenge/secret", "Secret", Secret),
        Field::new("/challenge/url", "Verification address", Text).otherwise("the provider's own"),
    ];
    let providers = [
        vec![
            Field::new("/providers/deadline_ms", "Deadline in milliseconds", Number)
                .otherwise(1500),
        ],
        service(
            "akismet",
            "Akismet",
            "Sends the text, the author's details, the address and the page.",
            true,
        ),
        service(
            "cleantalk",
            "CleanTalk",
            "Sends the text, the name, the mail address and the address.",
            true,
        ),
        service(
            "stopforumspam",
            "StopForumSpam",
            "Sends the address and the mail address.",
            false,
        ),
        service(
            "rdap",
            "RDAP",
            "Sends the mail address's domain to its registry, to learn its age.",
            false,
        ),
        vec![
            Field::new("/providers/dns", "Ask DNS", Switch)
                .help("Looks up whether the mail address's domain takes mail."),
            Field::new("/providers/dns/server", "DNS server and port", Text)
                .otherwise("the system's"),
        ],
    ];
    let places = [
        Field::new("/countries", "Countries", Weights)
            .help("A code and a weight on each line, such as NL -1. The server needs --geoip."),
        Field::new("/networks", "Networks", Weights).help("Such as AS64496 2.5."),
    ];
    let alerts = [
        Field::new("/alerts", "Send alerts to Slack or Discord", Switch),
        Field::new("/alerts/url", "Incoming webhook", Secret).help("For Discord, add /slack."),
        Field::new("/alerts/console_url", "This console's address", Text)
            .help("For links to the item."),
        Field::new("/alerts/min_score", "Suspicious from score", Number).otherwise(0.8),
        Field::new(
            "/alerts/digest_seconds",
            "Seconds to gather a burst",
            Number,
        )
        .otherwise(10),
        Field::new("/alerts/events", "Events", Lines)
            .otherwise("suspicious\nhigh_risk\nblocked\nrate_limited\nreport\nescalated"),
    ];
    let webhooks = Field::new("/webhooks", "Receivers", Webhooks)
        .help("An address on each line; its signing secret is added when you save.");
    let retention = [
        Field::new(
            "/retention/address_days",
            "Days to keep IP addresses",
            Number,
        )
        .otherwise("for good"),
        Field::new("/retention/spam_days", "Days to keep spam", Number)
            .otherwise("for good")
            .help("Erasing spam also unlearns it."),
    ];
    vec![
        Section::new("Forms", forms),
        Section::new("Challenges", challenges),
        Section::new("Second opinions", providers.into_iter().flatten()),
        Section::new("Countries and networks", places),
        Section::new("Alerts", alerts),
        Section::new("Webhooks", [webhooks]),
        Section::new("Retention", retention),
    ]
}

pub(super) async fn show(visit: Visit) -> Page {
    let sections = fields::fill(sections(), &visit.app.settings(&visit.actor)?);
    visit.render(&SettingsPage {
        shell: &visit.shell,
        public_key: visit.actor.site.config().record.public_key.clone(),
        sections,
    })
}

pub(super) async fn save(Posted(visit, posted): Posted) -> Page {
    visit
        .app
        .save_settings(&visit.actor, fields::collect(&sections(), &posted)?)
        .await?;
    visit.done("/settings", "The settings are saved.")
}

pub(super) async fn rotate(Posted(visit, _): Posted) -> Page {
    visit.app.rotate_form_secret(&visit.actor).await?;
    visit.done(
        "/settings",
        "New forms use a new secret. Open ones go on working.",
    )
}

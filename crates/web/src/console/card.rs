//! One item as the queue and its own page show it.

use sluicegate_app::moderation::Action;
use sluicegate_app::moderation::reports::ReportWithRecord;
use sluicegate_engine::Submission;
use sluicegate_store::{Item, Status};

use super::marked::{Evidence, Marked};
use super::visit::{Failure, Visit};

/// How many bytes of each field the queue shows.
const PREVIEW: usize = 900;

/// The fields that a visitor wrote.
pub(super) struct Written {
    pub title: Option<Marked>,
    pub content: Option<Marked>,
    pub author: Option<Marked>,
    /// The shorter fields, each with its name.
    pub details: Vec<(String, Marked)>,
    pub is_cut: bool,
}

impl Written {
    pub fn new(body: &Submission, evidence: &Evidence, whole: bool) -> Self {
        let most = if whole { usize::MAX } else { PREVIEW };
        let mark = |text: &str| {
            (!text.trim().is_empty())
                .then(|| evidence.mark(text[..text.floor_char_boundary(most)].trim_end()))
        };
        let (author, context) = (&body.author, &body.context);
        let always = [
            ("Link", &body.url),
            ("Website", &author.url),
            ("Mail", &author.email),
            ("Phone", &author.phone),
            ("On", &context.page_title),
        ];
        let on_its_page = [
            ("Page", &context.page),
            ("Author id", &author.id),
            ("Address", &context.ip),
            ("Browser", &context.user_agent),
            ("Referrer", &context.referrer),
            ("Language", &context.language),
            ("Fingerprint", &context.fingerprint),
            ("External id", &body.external_id),
        ];
        let others = body
            .fields
            .iter()
            .map(|(name, value)| (&name[..name.floor_char_boundary(most)], value));
        let details = always
            .into_iter()
            .chain(others.take(if whole { usize::MAX } else { 8 }))
            .chain(on_its_page.into_iter().filter(|_| whole));
        Self {
            title: mark(&body.title),
            content: mark(&body.content),
            author: mark(&author.name),
            details: details
                .filter_map(|(name, value)| Some((name.to_owned(), mark(value)?)))
                .collect(),
            is_cut: !whole
                && (body.fields.len() > 8
                    || [&body.title, &body.content]
                        .into_iter()
                        .chain(body.fields.values())
                        .any(|text| text.len() > most)),
        }
    }
}

pub(super) struct Button {
    pub action: &'static str,
    pub label: &'static str,
    pub key: &'static str,
}

impl From<Action> for Button {
    fn from(action: Action) -> Self {
        let (label, key) = match action {
            Action::Approve => ("Approve", "a"),
            Action::Unflag => ("Unflag", "u"),
            Action::Reinstate => ("Reinstate", "i"),
            Action::Spam => ("Spam", "s"),
            Action::Reject => ("Reject", "r"),
            Action::Suspend => ("Suspend", "h"),
            Action::Escalate => ("Escalate", "e"),
            Action::Undo => ("Undo", ""),
            Action::Erase => ("Erase", ""),
        };
        Self {
            action: action.as_str(),
            label,
            key,
        }
    }
}

pub(super) struct Card {
    pub item: Item,
    pub written: Written,
    pub buttons: Vec<Button>,
    pub reports: Vec<ReportWithRecord>,
    /// Whether this is the item's own page.
    pub whole: bool,
}

impl Card {
    pub async fn load(visit: &Visit, item: Item, whole: bool) -> Result<Self, Failure> {
        let reports = if whole || item.open_reports > 0 {
            visit.app.reports(&visit.actor, &item.id).await?
        } else {
            Vec::new()
        };
        // The queue offers the everyday actions; the rest are a click away, where a reason can be given.
        let everyday = |action: &Action| match action {
            Action::Undo | Action::Erase => false,
            Action::Escalate => item.open_reports > 0 || item.status == Status::Suspended,
            _ => true,
        };
        let offered = Action::open_to(visit.actor.role, &item).filter(|action| {
            if whole {
                *action != Action::Erase
            } else {
                everyday(action)
            }
        });
        let buttons = offered.map(Button::from).collect();
        Ok(Self {
            written: Written::new(&item.body, &Evidence::of(&item.verdict), whole),
            buttons,
            reports,
            whole,
            item,
        })
    }
}

/// How a form names an item together with the version that was on the screen.
pub(super) fn target(item: &Item) -> String {
    format!("{}_{}", item.id, item.version)
}

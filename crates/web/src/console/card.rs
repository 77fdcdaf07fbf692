//! One item with its buttons, as the queue and its own page show it.

use sluicegate_app::Error;
use sluicegate_app::moderation::{self, Action, ReportWithRecord};
use sluicegate_engine::Label;
use sluicegate_store::{Item, Status};

use super::decide::target;
use super::marked::Evidence;
use super::signed_in::SignedIn;
use super::written::{Extent, Written};

pub(super) struct Card {
    pub item: Item,
    pub written: Written,
    pub buttons: Vec<Button>,
    pub reports: Vec<ReportWithRecord>,
    extent: Extent,
}

impl Card {
    pub async fn load(signed_in: &SignedIn, item: Item, extent: Extent) -> Result<Self, Error> {
        let mut reports = Vec::new();
        if extent == Extent::Full || item.open_reports > 0 {
            reports = moderation::reports_on(&signed_in.app, &signed_in.actor, &item.id).await?;
        }

        let buttons = Action::open_to(signed_in.actor.role, &item)
            .filter(|&action| has_button(action, &item, extent))
            .map(Button::from)
            .collect();
        let written = Written::new(&item.body, &Evidence::of(&item.verdict), extent);

        Ok(Self {
            item,
            written,
            buttons,
            reports,
            extent,
        })
    }

    pub fn is_preview(&self) -> bool {
        self.extent == Extent::Preview
    }

    pub fn is_labelled_spam(&self) -> bool {
        self.item.label == Some(Label::Spam)
    }

    pub fn is_erased(&self) -> bool {
        self.item.status == Status::Erased
    }

    /// How a form names this item.
    pub fn target(&self) -> String {
        target(&self.item)
    }
}

/// The queue offers the everyday actions. The rest are a click away, where a reason can be given.
fn has_button(action: Action, item: &Item, extent: Extent) -> bool {
    match (action, extent) {
        // Erasing has a form of its own, which asks for confirmation.
        (Action::Erase, _) => false,
        (Action::Undo, Extent::Preview) => false,
        (Action::Escalate, Extent::Preview) => {
            item.open_reports > 0 || item.status == Status::Suspended
        }
        _ => true,
    }
}

pub(super) struct Button {
    pub action: &'static str,
    pub label: &'static str,
    /// The keyboard shortcut. `console.js` and the help in `layout.html` list these too.
    pub key: Option<char>,
}

impl From<Action> for Button {
    fn from(action: Action) -> Self {
        let (label, key) = match action {
            Action::Approve => ("Approve", Some('a')),
            Action::Unflag => ("Unflag", Some('u')),
            Action::Reinstate => ("Reinstate", Some('i')),
            Action::Spam => ("Spam", Some('s')),
            Action::Reject => ("Reject", Some('r')),
            Action::Suspend => ("Suspend", Some('h')),
            Action::Escalate => ("Escalate", Some('e')),
            Action::Undo => ("Undo", None),
            Action::Erase => ("Erase", None),
        };

        Self {
            action: action.as_str(),
            label,
            key,
        }
    }
}

//! Which of an item's texts are one person's, since an edit may have changed its author.

use sluicegate_store::{Item, Revision};

use crate::ledger::addresses::drop_address;

/// Whom a text names: an author id, and a mail address in canonical form.
pub(super) type Names = (Option<String>, Option<String>);

/// The item and its earlier texts, without what names only someone other than `person`.
pub(super) fn of_person(
    person: &Names,
    mut item: Item,
    revisions: Vec<Revision>,
) -> (Item, Vec<Revision>) {
    let current = Revision::of(&item, item.updated_at);
    let texts = || revisions.iter().chain([&current]);

    // A person who changed their mail address still has their id, and the other way round.
    let mut known = vec![person.clone()];
    known.extend(texts().map(names).filter(|names| overlap(names, person)));
    let is_own = |text: &Revision| {
        let names = names(text);
        names == (None, None) || known.iter().any(|known| overlap(&names, known))
    };

    let (mut own, others): (Vec<_>, Vec<_>) = revisions.into_iter().partition(is_own);
    if !is_own(&current)
        && let Some(last_own) = own.pop()
    {
        item.body = last_own.body;
        for signal in &mut item.verdict.signals {
            signal.evidence.clear();
        }
    }

    // An edit keeps the context unless it brings one, so that may be an earlier author's.
    let later_texts = own.iter_mut().map(|text| (text.version, &mut text.body));
    for (version, body) in later_texts.chain([(item.version, &mut item.body)]) {
        let is_inherited =
            |other: &Revision| other.version < version && other.body.context == body.context;
        if others.iter().any(is_inherited) {
            drop_address(body);
        }
    }
    (item, own)
}

fn names(text: &Revision) -> Names {
    (text.author_id.clone(), text.email.clone())
}

fn overlap((id, email): &Names, (other_id, other_email): &Names) -> bool {
    (id.is_some() && id == other_id) || (email.is_some() && email == other_email)
}

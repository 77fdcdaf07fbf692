//! What Sluicegate does for clients of Akismet's protocol. These take keys of the `akismet` role,
//! and no others.

use std::net::IpAddr;

use sluicegate_engine::{Label, Lesson, Submission, Verdict};
use sluicegate_store::{
    ApiKey, AuditAction, Callback, Filter, Item, ItemId, KeyId, Paging, Role, Status,
};

use super::akismet_keys;
use super::match_key::{has_no_new_link, match_key};
use crate::app::App;
use crate::figures::{self, Stats};
use crate::ledger::arrival::{self, PastItem};
use crate::ledger::record::{self, IMPORT_PREFIX};
use crate::moderation::{self, Action};
use crate::screening::{self, AtLimit, ClientReference, Incoming, Submitted};
use crate::settings::StoredSettings;
use crate::site::{Actor, Channel, Identity};
use crate::support::Result;

const MAX_CALLBACK_URL_BYTES: usize = 2000;
/// How many copies of a comment are compared to find the one that a client means.
const MAX_COPIES_COMPARED: usize = 50;

/// A client that has shown a valid key.
pub struct Client {
    /// It has a moderator's role, since feedback is a decision. So it never leaves this module,
    /// which lets the client do only what the protocol does.
    actor: Actor,
    key_id: KeyId,
    key: String,
}

impl Client {
    /// Whether the client's site has a kind of this name.
    pub fn has_kind(&self, name: &str) -> bool {
        self.actor.site.config().has_kind(name)
    }

    pub fn site_name(&self) -> String {
        self.actor.site.config().record.name.clone()
    }
}

/// Tries each key that a request could be carrying. `None` if none of them is valid.
pub async fn authenticate(
    app: &App,
    candidates: &[String],
    from: IpAddr,
) -> Result<Option<Client>> {
    match akismet_keys::find(app, candidates, from).await? {
        Some((record, key)) => Ok(Some(client_with(app, &record, key).await?)),
        None => Ok(None),
    }
}

/// Warns the sites at the origin of `blog` that a check came without any valid key. Some clients
/// take the refusal for "not spam", and so would let everything through unnoticed.
pub fn note_keyless_check(app: &App, blog: &str) {
    let sites = app.sites.all_loaded();
    for site in &sites {
        if sites.len() == 1 || site.config().settings().has_origin_of(blog) {
            let message = "An Akismet client asked about a comment without a valid key in the \
                           last hour. Some then publish it. Check that yours sends api_key with \
                           every call.";
            site.note_trouble("akismet_keyless", message.to_owned(), app.clock.now());
        }
    }
}

async fn client_with(app: &App, record: &ApiKey, key: &str) -> Result<Client> {
    let actor = Actor {
        site: app.sites.get(record.site).await?,
        identity: Identity::AkismetClient(record.name.clone()),
        role: Role::Moderate,
        channel: Channel::AKISMET,
        spans_sites: false,
    };

    Ok(Client {
        actor,
        key_id: record.seq,
        key: key.to_owned(),
    })
}

/// A comment that a client asks about.
pub struct Check<'a> {
    pub submission: Submission,
    /// Empty if the client gave none.
    pub callback_url: &'a str,
    /// Whether the client can keep a comment back without calling it spam.
    pub can_hold: bool,
    /// Whether the client has the comment already, and is asking again.
    pub is_recheck: bool,
}

/// Screens and stores a comment. One that was checked before is given as it stands now.
pub async fn check(app: &App, client: &Client, check: Check<'_>) -> Result<Submitted> {
    if check.is_recheck
        && let Some(item) = find_by_text(app, client, &check.submission).await?
    {
        return Ok(Submitted {
            item,
            replayed: true,
        });
    }

    let reference = ClientReference {
        match_key: Some(match_key(&check.submission)),
        callback: accept_callback(app, client, check.callback_url).await?,
    };
    let at_limit = if check.is_recheck {
        AtLimit::Exempt
    } else if check.can_hold {
        AtLimit::Hold
    } else {
        AtLimit::Store
    };
    let incoming = Incoming {
        reference,
        at_limit,
        ..Incoming::from(check.submission)
    };
    screening::submit(app, &client.actor, incoming).await
}

/// The verdict on a call that is not to be stored.
pub async fn test(app: &App, client: &Client, submission: Submission) -> Result<Verdict> {
    screening::check(app, &client.actor, submission.into()).await
}

/// The URL comes from the caller, so it is believed only on one of the site's own origins.
async fn accept_callback(app: &App, client: &Client, url: &str) -> Result<Option<Callback>> {
    let config = client.actor.site.config();
    if url.len() > MAX_CALLBACK_URL_BYTES || !config.settings().has_origin_of(url) {
        return Ok(None);
    }

    // The call must quote the key, of which there is otherwise only a hash.
    if !config.stored.callback_keys.contains_key(&client.key_id) {
        let keep = |stored: &mut StoredSettings| {
            let key = client.key.clone();
            stored.callback_keys.insert(client.key_id, key);
        };
        app.sites
            .change_settings(&client.actor, AuditAction::Keep, "callback key", keep)
            .await?;
    }

    Ok(Some(Callback {
        url: url.to_owned(),
        key: client.key_id,
    }))
}

/// Labels a comment's item, or stores the comment with its label if it was never checked here.
/// `guid` is the item's id if the client kept that, and is otherwise empty.
pub async fn feedback(
    app: &App,
    client: &Client,
    guid: &str,
    mut submission: Submission,
    label: Label,
) -> Result<()> {
    submission.replace_nul();

    let mut checked = find_by_guid(app, client, guid).await?;
    if checked.is_none() {
        checked = find_by_text(app, client, &submission).await?;
    }
    match checked {
        Some(item) => label_item(app, &client.actor, &item, label).await,
        None => store_labelled(app, &client.actor, &submission, label).await,
    }
}

async fn label_item(app: &App, actor: &Actor, item: &Item, label: Label) -> Result<()> {
    let action = match label {
        Label::Spam => Action::Spam,
        Label::Ham => Action::Approve,
    };

    // A client repeats its feedback, and echoes the decisions that a callback told it of.
    let is_known = item.label == Some(label);
    // The protocol has no way to refuse, so feedback that cannot apply is dropped. A legal hold is
    // not a client's to end.
    let can_apply = item.status != Status::Escalated && action.may_follow(item.status);
    if !is_known && can_apply {
        moderation::decide(app, actor, &item.id, &action.into()).await?;
    }
    Ok(())
}

async fn store_labelled(
    app: &App,
    actor: &Actor,
    submission: &Submission,
    label: Label,
) -> Result<()> {
    let config = actor.site.config();
    let analysis = actor.site.analyse(&config, submission).await?;
    let mut item = record::new_item(&app.ledger, &actor.site, &analysis);
    item.match_key = Some(match_key(submission));
    item.status = record::labelled_status(label);

    let lesson = Lesson::new(&analysis, label, item.created_at.seconds());
    item.is_copy = actor.site.memory.is_repeat(&lesson);

    let past = PastItem {
        item,
        label: Some(label),
    };
    arrival::store_history(&app.ledger, actor, vec![past]).await?;
    app.sites.learn(&actor.site).await
}

/// Only an item that came by this protocol is found, so a client cannot decide on any other. An
/// erased one is found too, or feedback on it would store its text again.
async fn find_by_guid(app: &App, client: &Client, guid: &str) -> Result<Option<Item>> {
    let id = ItemId::new(guid);
    let item = app.store.item(client.actor.site.id, &id).await?;
    let came_by_protocol = |item: &Item| {
        let key = item.match_key.as_ref();
        item.status == Status::Erased || key.is_some_and(|key| !key.starts_with(IMPORT_PREFIX))
    };
    Ok(item.filter(came_by_protocol))
}

/// Among the comment's copies, the latest from the same IP address, or failing that the latest.
async fn find_by_text(app: &App, client: &Client, submission: &Submission) -> Result<Option<Item>> {
    let filter = Filter {
        match_key: Some(match_key(submission)),
        ..Filter::default()
    };
    let site = client.actor.site.id;
    let paging = Paging::newest(MAX_COPIES_COMPARED);
    let mut copies = app.store.items(site, &filter, paging).await?.items;
    copies.retain(|item| has_no_new_link(submission, &item.body));

    let from_same_ip = copies.iter().find(|item| item.body.ip() == submission.ip());
    Ok(from_same_ip.or(copies.first()).cloned())
}

/// The figures of the client's site for the last `days` days.
pub async fn stats(app: &App, client: &Client, days: u32) -> Result<Stats> {
    figures::stats(app, &client.actor, days).await
}

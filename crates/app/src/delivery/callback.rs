//! Tells an Akismet client, such as WordPress, of a decision that was made here.

use serde_json::{Value, json};
use sluicegate_engine::Label;
use sluicegate_store::Item;

use super::attempt::Attempt;
use crate::app::App;
use crate::ledger::outbox::callback_label;
use crate::site::SiteConfig;

struct Call<'a> {
    url: &'a str,
    body: Value,
}

/// Says how the item stands now, which may not be how it stood when the job was queued.
pub(super) async fn call_back(app: &App, config: &SiteConfig, item: Option<&Item>) -> Attempt {
    let Some((item, call)) = item.and_then(|item| Some((item, call_for(config, item)?))) else {
        return Attempt::Needless("the decision, the key or the origin is gone");
    };

    let request = app.outside.http.post(call.url);
    let request = request.map(|request| request.json(&call.body));

    // The reply has a status for each comment.
    let objection = |body: &[u8]| {
        let reply: Value = serde_json::from_slice(body).ok()?;
        let has_failed = reply["comments"][item.id.as_str()]["status"] == "error";
        has_failed.then_some("the site has no such comment")
    };
    Attempt::send_and_read(request, app.clock.now(), Some(&objection)).await
}

fn call_for<'a>(config: &SiteConfig, item: &'a Item) -> Option<Call<'a>> {
    let callback = item.extras.callback.as_ref()?;
    // It was checked when it was stored, but the origins may have changed since.
    if !config.settings().has_origin_of(&callback.url) {
        return None;
    }

    let key = config.stored.callback_keys.get(&callback.key)?;
    let is_spam = match callback_label(item.status)? {
        Label::Spam => "true",
        Label::Ham => "false",
    };
    let body = json!({
        "key": key,
        "endpoint": "comment-check",
        "comments": [{ "guid": item.id, "result": is_spam }],
    });

    Some(Call {
        url: &callback.url,
        body,
    })
}

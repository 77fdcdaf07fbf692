//! The filters by which submissions are listed.

use serde::Deserialize;
use sluicegate_app::moderation;
use sluicegate_engine::SignalId;
use sluicegate_store::Status;
use utoipa::IntoParams;

#[derive(Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct SearchQuery {
    status: Option<Status>,
    kind: String,
    /// A signal that spoke against the item, or one that only ever speaks for it.
    #[param(value_type = Option<String>)]
    signal: Option<SignalId>,
    /// Whole words that must all be in the text, names or link hosts; or one mail address.
    q: String,
    author_id: String,
    email: String,
    account: String,
    external_id: String,
    /// Only items with open reports.
    reported: bool,

    // `PageQuery` reads these three from the same query string. They are named here so that they
    // pass, while a mistyped filter is refused.
    #[param(ignore)]
    #[serde(rename = "cursor")]
    _cursor: String,
    #[param(ignore)]
    #[serde(rename = "limit")]
    _limit: String,
    #[param(ignore)]
    #[serde(rename = "order")]
    _order: String,
}

impl From<SearchQuery> for moderation::Query {
    fn from(search: SearchQuery) -> Self {
        Self {
            status: search.status,
            kind: search.kind,
            signal: search.signal,
            text: search.q,
            author_id: search.author_id,
            email: search.email,
            account: search.account,
            external_id: search.external_id,
            reported: search.reported,
        }
    }
}

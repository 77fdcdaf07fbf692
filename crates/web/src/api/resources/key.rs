//! An API key, as the API shows it: never with its hash.

use serde::Serialize;
use sluicegate_app::access::IssuedKey;
use sluicegate_store::{ApiKey, Role, Timestamp};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = ApiKey)]
pub(crate) struct ApiKeyResource {
    id: i64,
    name: String,
    role: Role,
    /// The key's last characters, to tell it by.
    hint: String,
    created_at: Timestamp,
}

impl From<ApiKey> for ApiKeyResource {
    fn from(key: ApiKey) -> Self {
        Self {
            id: key.seq.get(),
            name: key.name,
            role: key.role,
            hint: key.hint,
            created_at: key.created_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = IssuedKey)]
pub(crate) struct IssuedKeyResource {
    /// Shown this once.
    key: String,
    #[serde(flatten)]
    record: ApiKeyResource,
}

impl From<IssuedKey> for IssuedKeyResource {
    fn from(issued: IssuedKey) -> Self {
        Self {
            key: issued.key,
            record: issued.record.into(),
        }
    }
}

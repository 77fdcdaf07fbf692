//! A console user, as the API shows them: never with the hash of their password.

use serde::Serialize;
use sluicegate_store::{Role, Timestamp, User};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = User)]
pub(crate) struct UserResource {
    name: String,
    role: Role,
    created_at: Timestamp,
}

impl From<User> for UserResource {
    fn from(user: User) -> Self {
        Self {
            name: user.name,
            role: user.role,
            created_at: user.created_at,
        }
    }
}

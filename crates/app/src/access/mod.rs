//! Sites, keys and console users.

mod keys;
mod sessions;
mod sites;
mod users;

pub use keys::{IssuedKey, NewKey};
pub use sessions::{SESSION_SECONDS, csrf_token, new_token};
pub use sites::{DEFAULT_SITE, FirstStart};
pub use users::{NewUser, generate_password};

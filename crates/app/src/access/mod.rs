//! Who may do what: sites, keys, and the console's users.

mod attempts;
mod demo_site;
mod keys;
mod passwords;
mod public_key;
mod sessions;
mod setup;
mod sites;
mod users;

pub use attempts::Origin;
pub use demo_site::DEMO_KEY;
pub(crate) use demo_site::demo_site;
pub(crate) use keys::find_key;
pub(crate) use keys::forget_revoked_keys;
pub use keys::{IssuedKey, NewKey, authenticate, create_key, keys, revoke_key};
pub use passwords::generate_password;
pub use public_key::site_with_public_key;
pub use sessions::{
    SESSION_SECONDS, change_password, csrf_token, new_token, session_user, sign_in, sign_out,
    user_actor,
};
pub use setup::{FirstStart, set_up};
pub use sites::{create_site, create_site_as_operator, first_site_operator, operator, sites_of};
pub use users::{NewUser, create_user, remove_user, reset_password, users};

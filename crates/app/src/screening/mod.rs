//! From a submission to a verdict, and to a stored item. `submit.rs` has the steps in order.

mod admission;
mod advice;
mod altcha;
mod challenge;
mod edit;
mod evidence;
mod forms;
mod idempotency;
mod image_reader;
mod images;
mod incoming;
mod places;
mod qr_codes;
mod qr_finders;
mod rate;
mod reputation;
mod second_opinion;
mod submit;

pub(crate) use admission::admit;
pub use advice::{Advice, advise};
pub use edit::{Edit, edit};
pub use forms::form_token;
pub use images::{MAX_IMAGE_BYTES, MAX_IMAGES};
pub use incoming::Incoming;
pub(crate) use incoming::{AtLimit, ClientReference};
pub(crate) use reputation::trust_in_author;
pub use submit::{Submitted, check, submit, try_text};

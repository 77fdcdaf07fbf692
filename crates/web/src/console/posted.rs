//! Posted forms. Their fields cannot be read without passing the check against cross-site requests.

use std::str::FromStr;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use serde::de::DeserializeOwned;
use subtle::ConstantTimeEq;

use super::failure::Failure;
use super::signed_in::SignedIn;
use crate::extract::parse_form;
use crate::problem::Problem;
use crate::{Shared, allowance, body};

const MAX_FORM_BYTES: usize = 4 << 20;

/// A form's fields, known to come from one of our own pages.
pub(super) struct PostedForm(Bytes);

impl PostedForm {
    /// Reads a form, and refuses it unless its `csrf` field holds `expected_token`.
    pub async fn read(body: Body, expected_token: &str) -> Result<Self, Problem> {
        let form = Self(body::read(body, MAX_FORM_BYTES).await?);

        let token = form.get("csrf");
        let is_ours = bool::from(token.as_bytes().ct_eq(expected_token.as_bytes()));
        if !is_ours {
            return Err(Problem::new(
                StatusCode::FORBIDDEN,
                "this form is from another site or an earlier sign-in; load the page again",
            ));
        }

        Ok(form)
    }

    /// Every value that was sent under `name`.
    pub fn all(&self, name: &str) -> Vec<String> {
        form_urlencoded::parse(&self.0)
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.into_owned())
            .collect()
    }

    /// The last value that was sent under `name`, or an empty one.
    pub fn get(&self, name: &str) -> String {
        self.all(name).pop().unwrap_or_default()
    }

    /// The value under `name`, if it is a whole number.
    pub fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        self.get(name).parse().ok()
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        parse_form(&self.0)
    }

    #[cfg(test)]
    pub fn of(fields: &[(&str, &str)]) -> Self {
        Self(super::response::query_string(fields).into())
    }
}

/// A form, and the signed-in user who posted it.
pub(super) struct Posted(pub SignedIn, pub PostedForm);

impl FromRequest<Arc<Shared>> for Posted {
    type Rejection = Failure;

    async fn from_request(request: Request, shared: &Arc<Shared>) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let mut signed_in = SignedIn::from_request_parts(&mut parts, shared).await?;

        allowance::note_known_caller();

        // A notice that is still waiting is about an earlier action, not about this one.
        signed_in.shell.notice = None;

        let form = PostedForm::read(body, &signed_in.shell.csrf).await?;
        Ok(Self(signed_in, form))
    }
}

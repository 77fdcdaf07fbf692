//! A challenge, as it is put to a visitor.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ChallengeProvider {
    #[default]
    Altcha,
    Turnstile,
    Hcaptcha,
    Recaptcha,
}

/// What the widget needs to show a challenge.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Challenge {
    pub provider: ChallengeProvider,
    /// For Turnstile, hCaptcha and reCAPTCHA.
    #[serde(skip_serializing_if = "String::is_empty")]
    #[schema(required = false)]
    pub site_key: String,
    /// For ALTCHA: a version 2 challenge.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    pub altcha: Option<altcha::Challenge>,
}

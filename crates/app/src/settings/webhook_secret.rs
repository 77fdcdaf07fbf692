//! A webhook's signing secret, in the form that Standard Webhooks gives it.

use std::ops::RangeInclusive;

use base64::prelude::{BASE64_STANDARD, Engine as _};

use crate::support::{Result, secret};

const PREFIX: &str = "whsec_";
const KEY_BYTES: RangeInclusive<usize> = 24..=64;

pub(crate) fn generate() -> Result<String> {
    let key = secret::random_bytes::<32>()?;
    Ok(format!("{PREFIX}{}", BASE64_STANDARD.encode(key)))
}

/// The key that a secret stands for, or `None` if the secret is not well formed.
pub(crate) fn key(secret: &str) -> Option<Vec<u8>> {
    let encoded = secret.strip_prefix(PREFIX)?;
    let key = BASE64_STANDARD.decode(encoded).ok()?;
    KEY_BYTES.contains(&key.len()).then_some(key)
}

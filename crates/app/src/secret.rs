//! Random values, hashes and signatures.

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use sluicegate_store::Timestamp;
use uuid::Uuid;

use crate::{Error, Result};

pub(crate) fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(bytes)
}

/// Twice `N` hexadecimal digits.
pub(crate) fn random_hex<const N: usize>() -> Result<String> {
    random_bytes::<N>().map(hex::encode)
}

/// For values that are random or need only be looked up; passwords go through Argon2.
pub(crate) fn hash(parts: &[&str]) -> String {
    hex::encode(
        parts
            .iter()
            .fold(Sha256::new(), |hash, part| {
                hash.chain_update(part).chain_update([0xff])
            })
            .finalize(),
    )
}

fn mac(key: &[u8], message: &str) -> Option<Hmac<Sha256>> {
    Some(Hmac::new_from_slice(key).ok()?.chain_update(message))
}

pub(crate) fn sign(key: &[u8], message: &str) -> Vec<u8> {
    mac(key, message)
        .map(|mac| mac.finalize().into_bytes().to_vec())
        .unwrap_or_default()
}

/// Compares in constant time.
pub(crate) fn is_signed(key: &[u8], message: &str, signature: &[u8]) -> bool {
    mac(key, message).is_some_and(|mac| mac.verify_slice(signature).is_ok())
}

/// Unguessable, and ordered by time so that indexes grow at one end.
pub(crate) fn new_id() -> String {
    Uuid::now_v7().to_string()
}

/// An id as the engine's memory takes it.
pub(crate) fn id_number(id: &str) -> u128 {
    Uuid::try_parse(id).unwrap_or_default().as_u128()
}

pub(crate) fn id_text(number: u128) -> String {
    Uuid::from_u128(number).to_string()
}

pub(crate) fn unix_now() -> i64 {
    Timestamp::now().seconds()
}

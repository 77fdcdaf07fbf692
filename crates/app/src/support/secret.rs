//! Random values, hashes and signatures.

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::error::{During, Result};

pub(crate) fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).during("drawing random bytes")?;
    Ok(bytes)
}

/// `N` random bytes, as twice as many hexadecimal digits.
pub(crate) fn random_hex<const N: usize>() -> Result<String> {
    let bytes = random_bytes::<N>()?;
    Ok(hex::encode(bytes))
}

/// An id that cannot be guessed. Later ones sort higher, so an index on them grows at one end.
pub(crate) fn new_id() -> String {
    Uuid::now_v7().to_string()
}

/// A quick hash, for values that are random or need only be looked up. It is not for passwords.
pub(crate) fn hash(parts: &[&str]) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update(part);
        // No text holds this byte, so two lists of parts cannot run together into the same bytes.
        hasher.update([0xff]);
    }
    hex::encode(hasher.finalize())
}

/// The message's HMAC-SHA256.
pub(crate) fn sign(key: &[u8], message: &str) -> Vec<u8> {
    mac(key, message).finalize().into_bytes().to_vec()
}

/// Whether [`sign`] gives this signature. The comparison takes constant time.
pub(crate) fn is_signed(key: &[u8], message: &str, signature: &[u8]) -> bool {
    mac(key, message).verify_slice(signature).is_ok()
}

fn mac(key: &[u8], message: &str) -> Hmac<Sha256> {
    Hmac::new_from_slice(key)
        .expect("HMAC takes a key of any length")
        .chain_update(message)
}

//! Making, hashing and checking passwords.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use sluicegate_store::{AuditAction, SubjectType, User};

use crate::app::App;
use crate::site::Actor;
use crate::support::validate::check_length;
use crate::support::{During, Error, Result, secret};

const MIN_PASSWORD_CHARS: usize = 12;
const MAX_PASSWORD_CHARS: usize = 256;

/// A random password, for a person to be shown once.
pub fn generate_password() -> Result<String> {
    secret::random_hex::<12>()
}

/// Checks a new password's length, and hashes it.
pub(super) async fn hash(app: &App, password: String) -> Result<String> {
    check_length("password", &password, MAX_PASSWORD_CHARS)?;
    if password.chars().count() < MIN_PASSWORD_CHARS {
        let reason = format!("must have at least {MIN_PASSWORD_CHARS} characters");
        return Err(Error::invalid("password", reason));
    }

    let operation = "hashing a password";
    let work = move || Argon2::default().hash_password(password.as_bytes());
    let hashed = app.password_work.run(operation, work).await?;
    Ok(hashed.during(operation)?.to_string())
}

/// Whether a password is the user's.
pub(super) async fn matches(app: &App, user: &User, password: &str) -> Result<bool> {
    let stored = PasswordHash::new(&user.password_hash).during("reading a password's hash")?;
    // One character too many is enough to be wrong, and hashing more would only take longer.
    let password: String = password.chars().take(MAX_PASSWORD_CHARS + 1).collect();

    let work = move || Argon2::default().verify_password(password.as_bytes(), &stored);
    let verified = app.password_work.run("checking a password", work).await?;
    Ok(verified.is_ok())
}

/// Gives a user a new password, and signs them out everywhere.
pub(super) async fn replace(app: &App, actor: &Actor, user: &User, password: String) -> Result<()> {
    let hash = hash(app, password).await?;
    let now = app.clock.now();
    let entry = actor.audit(SubjectType::User, &user.name, AuditAction::SetPassword, now);

    let transaction = app.store.begin().await?;
    transaction.set_password(user.seq, &hash).await?;
    transaction.audit(&entry).await?;
    Ok(transaction.commit().await?)
}

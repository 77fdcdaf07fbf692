//! Which certificates outgoing requests trust.

use std::sync::Arc;

use rustls::{ClientConfig, RootCertStore};

/// Trusts the system's authorities, so that an operator's own one works, and Mozilla's list, so
/// that a container without any certificates works too.
pub(super) fn config() -> ClientConfig {
    let mut roots = RootCertStore::empty();
    roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());

    let system = rustls_native_certs::load_native_certs();
    for error in &system.errors {
        tracing::warn!(%error, "some of the system's certificates could not be read");
    }
    roots.add_parsable_certificates(system.certs);

    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange; the database clients use it too"
    )]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let mut config = ClientConfig::builder_with_provider(cryptography)
        .with_safe_default_protocol_versions()
        .expect("ring supports the default versions of TLS")
        .with_root_certificates(roots)
        .with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    config
}

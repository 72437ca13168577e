//! Who someone is, as their institution says. Each way of asking gives an [`Identity`].

mod ldap;
mod oidc;
mod shibboleth;

use std::path::Path;
use std::time::Duration;

use serde::Deserialize;

pub use ldap::{Ldap, Member};
pub use oidc::{Attempt, Oidc};
pub use shibboleth::Shibboleth;

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// Names this person, and no other, for good. It begins with the way they were asked for.
    pub key: String,
    pub name: String,
    /// What groups are mapped from, such as `ldap:editors` or `oidc:groups=staff`.
    pub claims: Vec<String>,
    /// For someone in LDAP whose entry has a lasting id.
    pub former: Option<FormerKeys>,
}

/// What an account of the same person may have been keyed on before.
#[derive(Clone, Debug, PartialEq)]
pub struct FormerKeys {
    /// The entry's other lasting ids.
    pub lasting: Vec<String>,
    /// The key that its distinguished name gives, which may have been a predecessor's.
    pub by_dn: String,
    /// When the entry was made, in UTC, such as `2031-05-28 14:30:00`.
    pub created: Option<String>,
    /// Whether [`Identity::name`] is what was typed, and so belongs to no other entry.
    pub name_is_unique: bool,
}

impl FormerKeys {
    /// Whether `key` was made from a distinguished name.
    pub fn is_by_dn(key: &str) -> bool {
        key.starts_with("ldap:") && key.contains('=')
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The service is down or wrongly configured. The cause is for the operator.
    #[error("{0}")]
    Unavailable(String),
    /// The cause is for whoever is signing in.
    #[error("{0}")]
    Refused(String),
}

/// The ways of signing in that are switched on.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Directories {
    pub ldap: Option<Ldap>,
    pub oidc: Option<Oidc>,
    pub shibboleth: Option<Shibboleth>,
}

/// A password or the like, which is kept out of debugging output.
#[derive(Clone, Default, Deserialize)]
struct Secret(String);

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("…")
    }
}

/// Whether `url` is on this machine, where nobody can listen in.
pub fn is_local(url: &str) -> bool {
    url.parse::<ureq::http::Uri>()
        .is_ok_and(|own| matches!(own.host(), Some("localhost" | "127.0.0.1" | "[::1]")))
}

/// For every outgoing TLS connection. If a second provider were compiled in, LDAP could not choose.
#[allow(
    deprecated,
    reason = "it lacks post-quantum key exchange, but the other adds minutes to each build"
)]
pub fn cryptography() -> rustls::crypto::CryptoProvider {
    rustls::crypto::ring::default_provider()
}

/// The settings for asking the service at `url`. Only that address is asked: a redirection is not followed.
pub fn client_for(url: &str) -> ureq::config::ConfigBuilder<ureq::typestate::AgentScope> {
    // This fails if it has been done before.
    _ = cryptography().install_default();
    let proxy = ureq::Proxy::try_from_env().filter(|_| !is_local(url));
    ureq::Agent::config_builder()
        .proxy(proxy)
        .max_redirects(0)
        .user_agent(concat!("Rubrica/", env!("CARGO_PKG_VERSION")))
}

impl Directories {
    pub fn read(path: &Path) -> Result<Self, String> {
        let at = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
        let bytes = std::fs::read(path).map_err(|cause| at(&cause))?;
        let text = xml::decode(&bytes).map_err(|cause| at(&cause))?.text;
        let own: Self = toml::from_str(&text).map_err(|error| {
            let position = xml::Position::of(&text, error.span().map_or(0, |span| span.start));
            format!("{}:{position}: {}", path.display(), error.message())
        })?;
        let checks = [
            own.ldap.as_ref().map(Ldap::check),
            own.oidc.as_ref().map(Oidc::check),
            own.shibboleth.as_ref().map(Shibboleth::check),
        ];
        checks.iter().flatten().next().ok_or(at(&"it has no [ldap], [oidc] or [shibboleth]"))?;
        checks.into_iter().flatten().collect::<Result<(), _>>().map_err(|cause| at(&cause))?;
        Ok(own)
    }
}

//! The eduPerson attributes that a Shibboleth proxy puts in a request's headers.

use std::net::IpAddr;

use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::{Error, Identity, Secret};

const SECRET_HEADER: &str = "x-rubrica-secret";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Shibboleth {
    pub label: String,
    proxies: Vec<IpAddr>,
    /// The proxy sends this where it has checked the attributes. Its address alone would not do, as
    /// it also passes on requests whose headers nobody has checked.
    secret: Secret,
    user_header: String,
    claim_headers: Vec<String>,
}

impl Default for Shibboleth {
    fn default() -> Self {
        Self {
            label: "Sign in with your institution".into(),
            proxies: Vec::new(),
            secret: Secret::default(),
            user_header: "eppn".into(),
            claim_headers: ["affiliation", "entitlement", "isMemberOf"].map(String::from).into(),
        }
    }
}

impl Shibboleth {
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let is_guarded = !self.proxies.is_empty() && self.secret.0.len() >= 16;
        is_guarded
            .then_some(())
            .ok_or("[shibboleth] needs its proxies, and a secret of at least 16 characters")
    }

    /// `header` gives a header of the request from `peer`, or nothing.
    pub fn identify(
        &self,
        peer: Option<IpAddr>,
        header: impl Fn(&str) -> String,
    ) -> Result<Identity, Error> {
        let is_proxy = peer.is_some_and(|peer| self.proxies.contains(&peer.to_canonical()));
        if !is_proxy || Sha256::digest(header(SECRET_HEADER)) != Sha256::digest(&self.secret.0) {
            return Err(Error::Refused(
                "this did not come through the institution's sign-in".into(),
            ));
        }
        let name =
            header(&self.user_header).split(';').next().unwrap_or_default().trim().to_owned();
        if name.is_empty() {
            return Err(Error::Refused(format!(
                "your institution did not send your {}",
                self.user_header
            )));
        }
        let mut claims = Vec::new();
        for attribute in &self.claim_headers {
            // Semicolons part the values, and one within a value has a backslash before it.
            let values = header(attribute).replace("\\;", "\0");
            let values = values.split(';').map(|value| value.trim().replace('\0', ";"));
            claims.extend(
                values
                    .filter(|own| !own.is_empty())
                    .map(|value| format!("shibboleth:{attribute}={value}")),
            );
        }
        Ok(Identity {
            key: format!("shibboleth:{}", name.to_lowercase()),
            name,
            claims,
            former: None,
        })
    }
}

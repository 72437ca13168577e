//! OpenID Connect, by the authorisation code flow with PKCE.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use openidconnect::core::{CoreAuthenticationFlow, CoreClient, CoreProviderMetadata};
use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet,
    EndpointSet, HttpRequest, HttpResponse, IssuerUrl, Nonce, OAuth2TokenResponse,
    PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope, TokenResponse,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Error, Identity, PATIENCE, Secret, is_local};

const LARGEST_ANSWER: u64 = 1 << 20;

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;
type Fault = Box<dyn std::error::Error>;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Oidc {
    pub label: String,
    issuer: String,
    client_id: String,
    client_secret: Secret,
    scopes: Vec<String>,
    name_claim: String,
    /// A dot leads into an object, as in `realm_access.roles`.
    claims: Vec<String>,
}

impl Default for Oidc {
    fn default() -> Self {
        let (issuer, client_id, client_secret) = Default::default();
        Self {
            label: "Sign in with your institution".into(),
            scopes: vec!["profile".into()],
            name_claim: "preferred_username".into(),
            claims: vec!["groups".into()],
            issuer,
            client_id,
            client_secret,
        }
    }
}

/// What the browser keeps while it is at the provider.
#[derive(Debug, Serialize, Deserialize)]
pub struct Attempt {
    state: String,
    nonce: String,
    verifier: String,
    /// Where to go afterwards.
    pub next: String,
}

impl Attempt {
    pub fn to_cookie(&self) -> String {
        URL_SAFE_NO_PAD.encode(serde_json::to_vec(self).unwrap_or_default())
    }

    pub fn from_cookie(text: &str) -> Option<Self> {
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(text).ok()?).ok()
    }
}

fn fetch(request: HttpRequest) -> Result<HttpResponse, ureq::Error> {
    let config = crate::client_for(&request.uri().to_string()).timeout_global(Some(PATIENCE));
    let agent: ureq::Agent = config.http_status_as_error(false).build().into();
    let answer =
        if request.body().is_empty() { agent.run(request.map(drop)) } else { agent.run(request) };
    let (parts, mut body) = answer?.into_parts();
    Ok(HttpResponse::from_parts(parts, body.with_config().limit(LARGEST_ANSWER).read_to_vec()?))
}

impl Oidc {
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let is_private = self.issuer.starts_with("https://") || is_local(&self.issuer);
        (is_private && !self.client_id.is_empty())
            .then_some(())
            .ok_or("[oidc] needs an issuer that begins https://, and a client_id")
    }

    fn unavailable(&self, fault: &Fault) -> Error {
        let causes =
            std::iter::successors(Some(&**fault), |own| own.source()).map(ToString::to_string);
        Error::Unavailable(format!("{}: {}", self.issuer, causes.collect::<Vec<_>>().join(": ")))
    }

    /// The provider is asked afresh each time, so that a change of its keys is followed.
    fn client(&self, callback: &str) -> Result<Client, Fault> {
        let provider =
            CoreProviderMetadata::discover(&IssuerUrl::new(self.issuer.clone())?, &fetch)?;
        let secret =
            Some(self.client_secret.0.clone()).filter(|own| !own.is_empty()).map(ClientSecret::new);
        let client = CoreClient::from_provider_metadata(
            provider,
            ClientId::new(self.client_id.clone()),
            secret,
        );
        Ok(client.set_redirect_uri(RedirectUrl::new(callback.into())?))
    }

    /// Where to send the browser, which the provider sends back to `callback`.
    pub fn begin(&self, callback: &str, next: &str) -> Result<(String, Attempt), Error> {
        let client = self.client(callback).map_err(|fault| self.unavailable(&fault))?;
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let request = client.authorize_url(
            CoreAuthenticationFlow::AuthorizationCode,
            CsrfToken::new_random,
            Nonce::new_random,
        );
        let (url, state, nonce) = request
            .add_scopes(self.scopes.iter().cloned().map(Scope::new))
            .set_pkce_challenge(challenge)
            .url();
        let (state, nonce, verifier) =
            (state.into_secret(), nonce.secret().clone(), verifier.into_secret());
        Ok((url.into(), Attempt { state, nonce, verifier, next: next.into() }))
    }

    /// `state` and `code` are what the browser came back with.
    pub fn finish(
        &self,
        callback: &str,
        attempt: &Attempt,
        state: &str,
        code: &str,
    ) -> Result<Identity, Error> {
        if state != attempt.state || code.is_empty() {
            return Err(Error::Refused("your institution did not sign you in; try again".into()));
        }
        let facts =
            self.facts(callback, attempt, code).map_err(|fault| self.unavailable(&fault))?;
        let values = |name: &str| {
            let value =
                facts.get(name).or_else(|| facts.pointer(&format!("/{}", name.replace('.', "/"))));
            let all = value.map_or(&[][..], |own| {
                own.as_array().map_or(std::slice::from_ref(own), Vec::as_slice)
            });
            all.iter().map(|own| own.as_str().map_or_else(|| own.to_string(), String::from))
        };
        let claims = self
            .claims
            .iter()
            .flat_map(|name| values(name).map(move |value| format!("oidc:{name}={value}")));
        Ok(Identity {
            former: None,
            key: format!("oidc:{} {}", self.issuer, values("sub").collect::<String>()),
            name: [&self.name_claim, "email", "name", "sub"]
                .into_iter()
                .flat_map(values)
                .next()
                .unwrap_or_default(),
            claims: claims.collect(),
        })
    }

    /// The claims of the verified ID token, and those that the provider gives only on request.
    fn facts(&self, callback: &str, attempt: &Attempt, code: &str) -> Result<Value, Fault> {
        let client = self.client(callback)?;
        let request = client.exchange_code(AuthorizationCode::new(code.into()))?;
        let tokens = request
            .set_pkce_verifier(PkceCodeVerifier::new(attempt.verifier.clone()))
            .request(&fetch)?;
        let token = tokens.id_token().ok_or("it gave no ID token")?;
        token.claims(&client.id_token_verifier(), &Nonce::new(attempt.nonce.clone()))?;
        let payload =
            URL_SAFE_NO_PAD.decode(token.to_string().split('.').nth(1).unwrap_or_default())?;
        let mut facts: Map<String, Value> = serde_json::from_slice(&payload)?;
        if let Some(url) = client.user_info_url() {
            let request = ureq::http::Request::get(url.as_str())
                .header("authorization", format!("Bearer {}", tokens.access_token().secret()));
            let more: Map<String, Value> =
                serde_json::from_slice(fetch(request.body(Vec::new())?)?.body())
                    .unwrap_or_default();
            if more.get("sub") == facts.get("sub") {
                facts.extend(more);
            }
        }
        Ok(facts.into())
    }
}

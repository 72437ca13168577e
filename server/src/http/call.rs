//! A request, as a handler sees it.

use std::net::IpAddr;
use std::sync::Arc;

use app::reader::{Screen, Visit};
use axum::http::StatusCode;
use axum::http::request::Parts;
use library::{Actor, Error, Library, Session};

use super::reply::Answer;
use super::{Failure, Reply, Site, assets};

#[derive(Debug)]
pub struct Call {
    pub site: Arc<Site>,
    pub parts: Parts,
    pub actor: Actor,
    /// The session, if that is how the actor is known.
    pub session: Option<Session>,
    pub body: Vec<u8>,
    pub query: Vec<(String, String)>,
    segments: Vec<(String, String)>,
    peer: Option<IpAddr>,
}

fn value<'p>(pairs: &'p [(String, String)], name: &str) -> &'p str {
    pairs.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
}

impl Call {
    pub fn new(
        site: Arc<Site>,
        parts: Parts,
        segments: Vec<(String, String)>,
        peer: Option<IpAddr>,
    ) -> Self {
        let query = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes())
            .into_owned()
            .collect();
        Self {
            site,
            parts,
            actor: Actor::Visitor,
            session: None,
            body: Vec::new(),
            query,
            segments,
            peer,
        }
    }

    pub fn library(&self) -> &Library {
        &self.site.library
    }

    /// Empty if it was not sent, as are the next three.
    pub fn header(&self, name: &str) -> &str {
        self.parts.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }

    /// A part of the path, by its name in the route.
    pub fn segment(&self, name: &str) -> &str {
        value(&self.segments, name)
    }

    pub fn parameter(&self, name: &str) -> &str {
        value(&self.query, name)
    }

    /// A field of a form that was posted.
    pub fn field(&self, name: &str) -> String {
        form_urlencoded::parse(&self.body)
            .find(|(own, _)| own == name)
            .map(|(_, value)| value.into())
            .unwrap_or_default()
    }

    pub fn optional(&self, name: &str) -> Option<&str> {
        Some(self.parameter(name)).filter(|value| !value.is_empty())
    }

    pub fn flag(&self, name: &str) -> bool {
        !["", "0", "false", "no", "off"].contains(&self.parameter(name))
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>, Failure> {
        let wrong =
            |_| Failure::new(StatusCode::BAD_REQUEST, format!("\"{name}\" must be a whole number"));
        self.optional(name).map(|text| text.parse().map_err(wrong)).transpose()
    }

    /// Which stretch of a long list is wanted, from 1.
    pub fn stretch(&self) -> Result<usize, Failure> {
        Ok(self.number("page")?.unwrap_or(1).max(1))
    }

    pub fn id(&self) -> &str {
        self.segment("id")
    }

    /// The number in the path that counts a `what`.
    pub fn ordinal(&self, name: &str, what: &'static str) -> Result<usize, Error> {
        self.segment(name)
            .parse::<u32>()
            .map(|number| number as usize)
            .map_err(|_| Error::NotFound(what))
    }

    pub fn page(&self) -> Result<usize, Error> {
        self.ordinal("n", "page")
    }

    pub fn json<T: serde::de::DeserializeOwned>(&self) -> Result<T, Failure> {
        let wrong = |cause| {
            Failure::new(StatusCode::BAD_REQUEST, format!("the JSON cannot be read: {cause}"))
        };
        serde_json::from_slice(&self.body).map_err(wrong)
    }

    /// The path and query.
    pub fn address(&self) -> &str {
        self.parts.uri.path_and_query().map_or("/", |address| address.as_str())
    }

    fn forwarded(&self, name: &str) -> Option<&str> {
        let last =
            self.parts.headers.get_all(name).iter().next_back()?.to_str().ok()?.rsplit(',').next();
        last.map(str::trim).filter(|_| self.site.behind_proxy)
    }

    /// The scheme and host of the site.
    pub fn origin(&self) -> String {
        let scheme = self
            .forwarded("x-forwarded-proto")
            .filter(|&scheme| scheme == "https")
            .unwrap_or("http");
        self.site.url.clone().unwrap_or_else(|| format!("{scheme}://{}", self.header("host")))
    }

    /// Where the request comes from. Whoever has one IPv6 address has its whole network.
    pub fn sender(&self) -> String {
        let address =
            self.forwarded("x-forwarded-for").and_then(|text| text.parse().ok()).or(self.peer);
        match address.map(|address| address.to_canonical()) {
            Some(IpAddr::V6(address)) => format!("{:x}", address.to_bits() >> 64),
            address => address.map(|address| address.to_string()).unwrap_or_default(),
        }
    }

    pub fn visit(&self) -> Visit<'_> {
        let form_token = self.session.as_ref().map(Session::form_token);
        Visit { actor: &self.actor, form_token, address: self.address(), assets: assets::FOLDER }
    }

    pub fn show(&self, screen: Screen) -> Answer {
        Ok(Reply::html(screen.render(&self.visit())))
    }
}

//! A request, as a handler sees it.

use std::cell::{Cell, RefCell, RefMut};
use std::net::IpAddr;
use std::sync::Arc;

use app::reader::{Screen, Visit};
use axum::http::StatusCode;
use axum::http::request::Parts;
use library::{Actor, Error, Library, Paged, Session, address};

use super::reply::Answer;
use super::{Failure, Incoming, Reply, Site, assets};

#[derive(Debug)]
pub struct Call {
    pub site: Arc<Site>,
    pub parts: Parts,
    pub actor: Actor,
    /// The session, if that is how the actor is known.
    pub session: Option<Session>,
    pub body: Vec<u8>,
    /// In place of `body`, on a route that takes a file.
    pub incoming: RefCell<Incoming>,
    /// What a handler that gives a typed value wants in its reply besides.
    pub links: RefCell<Vec<String>>,
    pub status: Cell<Option<StatusCode>>,
    pub query: Vec<(String, String)>,
    segments: Vec<(String, String)>,
    pub peer: Option<IpAddr>,
}

fn value<'p>(pairs: &'p [(String, String)], name: &str) -> &'p str {
    pairs.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
}

impl Call {
    pub fn new(
        site: Arc<Site>,
        parts: Parts,
        incoming: Incoming,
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
            incoming: incoming.into(),
            links: RefCell::default(),
            status: Cell::default(),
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
        serde_json::from_slice(if self.body.is_empty() { b"{}" } else { &self.body }).map_err(wrong)
    }

    /// The query as a value. A parameter that is empty counts as not given.
    pub fn parameters<T: serde::de::DeserializeOwned>(&self) -> Result<T, Failure> {
        let given = self.query.iter().filter(|(_, value)| !value.is_empty());
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
        serde_urlencoded::from_str(&query).map_err(|cause| {
            Failure::new(StatusCode::BAD_REQUEST, format!("the query cannot be read: {cause}"))
        })
    }

    pub fn file(&self) -> RefMut<'_, Incoming> {
        self.incoming.borrow_mut()
    }

    pub fn cookie(&self, name: &str) -> Option<String> {
        // Another program on the same host may have set a cookie that is not ASCII.
        let lines = self
            .parts
            .headers
            .get_all("cookie")
            .iter()
            .map(|line| String::from_utf8_lossy(line.as_bytes()));
        let cookies = lines.collect::<Vec<_>>().join(";");
        cookies
            .split(';')
            .find_map(|cookie| cookie.trim().strip_prefix(name)?.strip_prefix('='))
            .map(String::from)
    }

    /// The `offset` and `limit` of a list.
    pub fn window(&self, usual: usize, most: usize) -> Result<(usize, usize), Failure> {
        Ok((self.number("offset")?.unwrap_or(0), self.number("limit")?.unwrap_or(usual).min(most)))
    }

    /// `target` is an address with nothing left to escape.
    pub fn link(&self, target: &str, relation: &str) {
        self.links.borrow_mut().push(format!("<{target}>; rel=\"{relation}\""));
    }

    /// The stretch of a list that was asked for, with links to those around it.
    pub fn stretch_of<T>(
        &self,
        list: impl FnOnce((usize, usize)) -> library::Result<Paged<T>>,
    ) -> Result<Paged<T>, Failure> {
        let paged = list(self.window(100, 1000)?)?;
        let (offset, limit) = (paged.offset, paged.limit);
        let around = [
            (offset.checked_add(limit).filter(|&next| next < paged.total), "next"),
            ((offset > 0).then(|| offset.saturating_sub(limit)), "prev"),
        ];
        for (offset, relation) in around
            .into_iter()
            .filter_map(|(offset, relation)| Some((offset?.to_string(), relation)))
            .filter(|_| limit > 0)
        {
            let kept = self.query.iter().filter(|(name, _)| {
                name != "offset" && name.chars().all(|c| c.is_ascii_alphanumeric())
            });
            let parameters: Vec<_> = kept
                .map(|(name, value)| (&**name, &**value))
                .chain([("offset", &*offset)])
                .collect();
            self.link(&address::with(self.parts.uri.path(), &parameters), relation);
        }
        Ok(paged)
    }

    pub fn paged<T>(&self, all: Vec<T>) -> Result<Paged<T>, Failure> {
        self.stretch_of(|window| Ok(Paged::of(all, window)))
    }

    pub fn annotate(&self, mut reply: Reply) -> Reply {
        reply.status = self.status.get().unwrap_or(reply.status);
        let links = self.links.take();
        if links.is_empty() { reply } else { reply.header("link", &links.join(", ")) }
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

    /// Counts a use of the book that the path names, unless a browser is only fetching ahead.
    pub fn count(&self, kind: library::Use) {
        if self.parts.method == axum::http::Method::GET
            && !self.header("sec-purpose").contains("prefetch")
        {
            self.library().count_use(&self.actor, self.id(), kind, self.header("user-agent"));
        }
    }

    pub fn visit(&self) -> Visit<'_> {
        let form_token = self.session.as_ref().map(Session::form_token);
        // An error page must show even if the database does not answer.
        let appearance = self.library().appearance().unwrap_or_default();
        Visit {
            actor: &self.actor,
            appearance,
            form_token,
            address: self.address(),
            assets: assets::FOLDER,
        }
    }

    pub fn show(&self, screen: Screen) -> Answer {
        Ok(Reply::html(screen.render(&self.visit())))
    }
}

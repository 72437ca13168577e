//! Answers, and the headers that every answer gets.

use std::borrow::Cow;
use std::io::Write;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::Response;
use flate2::Compression;
use flate2::write::GzEncoder;
use library::{Error, Flaw, address};
use serde::Serialize;

use super::Call;

pub type Answer = Result<Reply, Failure>;

#[derive(Debug)]
pub struct Reply {
    pub status: StatusCode,
    headers: HeaderMap,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Bytes(Cow<'static, [u8]>),
    File(std::fs::File),
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub status: StatusCode,
    pub message: String,
    flaws: Vec<Flaw>,
    retry_after: Option<i64>,
}

/// An error as RFC 9457 has it.
#[derive(Serialize, schemars::JsonSchema)]
pub struct Problem<'p> {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: &'p str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    errors: &'p [Flaw],
}

impl Reply {
    pub fn status(status: StatusCode) -> Self {
        Self { status, headers: HeaderMap::new(), content: Content::Bytes(Cow::default()) }
    }

    pub fn bytes(media_type: &str, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { content: Content::Bytes(bytes.into()), ..Self::status(StatusCode::OK) }
            .header("content-type", media_type)
    }

    pub fn html(page: String) -> Self {
        Self::bytes("text/html; charset=utf-8", page.into_bytes())
    }

    pub fn json(value: &impl Serialize) -> Answer {
        let bytes = serde_json::to_vec(value).map_err(|cause| Error::Storage(cause.to_string()))?;
        Ok(Self::bytes("application/json", bytes))
    }

    pub fn file(file: std::fs::File, size: usize) -> Self {
        let reply = Self { content: Content::File(file), ..Self::status(StatusCode::OK) };
        reply
            .header("content-type", "application/octet-stream")
            .header("content-length", &size.to_string())
    }

    pub fn export(export: library::Export, media_type: &str) -> Self {
        match export {
            library::Export::Bytes(bytes) => Self::bytes(media_type, bytes),
            library::Export::File(file, size) => {
                Self::file(file, size).header("content-type", media_type)
            }
        }
    }

    pub fn see(address: &str) -> Self {
        Self::status(StatusCode::SEE_OTHER).header("location", address)
    }

    /// A value that cannot stand in a header is left out.
    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        HeaderValue::from_str(value)
            .into_iter()
            .for_each(|value| _ = self.headers.insert(name, value));
        self
    }

    pub fn etag(self, tag: &str) -> Self {
        self.header("etag", &format!("\"{tag}\""))
    }

    /// Has the browser save it as `name`.
    pub fn download(self, name: &str) -> Self {
        let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c), "_");
        self.header(
            "content-disposition",
            &format!(
                "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
                address::escape(name)
            ),
        )
    }

    fn get(&self, name: &str) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }

    pub fn finish(mut self, call: &Call) -> Self {
        let is_page = self.get("content-type").starts_with("text/html")
            && self.get("content-disposition").is_empty();
        let tiles = call
            .site
            .tiles
            .as_ref()
            .map(|tiles| tiles.url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/"));
        // The editor and the image viewer add styles as they run. Whatever is not one of our own pages,
        // such as a user's XML, can run nothing at all.
        let policy = match is_page {
            true => format!(
                "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; \
                 img-src 'self' data: {}; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
                tiles.unwrap_or_default().replace("{s}", "*")
            ),
            false => "default-src 'none'; style-src 'unsafe-inline'; sandbox".into(),
        };
        let policy = Some(self.get("content-security-policy"))
            .filter(|given| !given.is_empty())
            .map_or(policy, String::from);
        // Back shows what the browser has stored without asking again, even after signing out.
        if self.get("cache-control").is_empty() {
            let policy =
                if call.session.is_some() { "private, no-store" } else { "private, no-cache" };
            self = self.header("cache-control", policy);
        }
        let vary = match self.get("cache-control").starts_with("public") {
            true => "accept, accept-encoding",
            false => "accept, accept-encoding, cookie",
        };
        self = (self
            .header("content-security-policy", &policy)
            .header("x-content-type-options", "nosniff"))
        .header("referrer-policy", "strict-origin-when-cross-origin")
        .header("vary", vary);
        if ["/iiif/", "/api/dts", "/oai"]
            .iter()
            .any(|start| call.parts.uri.path().starts_with(start))
        {
            self = self.header("access-control-allow-origin", "*");
        }
        let is_known =
            |tag: &str| entity_tags(call.header("if-none-match")).contains(&tag.trim_matches('"'));
        if call.parts.method == Method::GET
            && self.status == StatusCode::OK
            && is_known(self.get("etag"))
        {
            return Self {
                status: StatusCode::NOT_MODIFIED,
                content: Content::Bytes(Cow::default()),
                ..self
            };
        }
        let packed = ["image/", "font/", "application/pdf", "application/epub"]
            .iter()
            .any(|kind| self.get("content-type").starts_with(kind));
        match &self.content {
            Content::Bytes(bytes)
                if bytes.len() > 1400
                    && !packed
                    && self.get("content-encoding").is_empty()
                    && takes_gzip(call) =>
            {
                let mut out = GzEncoder::new(Vec::new(), Compression::new(2));
                match out.write_all(bytes).and_then(|()| out.finish()) {
                    Ok(bytes) => Self { content: Content::Bytes(bytes.into()), ..self }
                        .header("content-encoding", "gzip"),
                    Err(_) => self,
                }
            }
            _ => self,
        }
    }

    pub fn into_response(self) -> Response {
        let mut response = Response::new(match self.content {
            Content::Bytes(bytes) => Body::from(bytes),
            Content::File(file) => Body::from_stream(tokio_util::io::ReaderStream::with_capacity(
                tokio::fs::File::from_std(file),
                1 << 16,
            )),
        });
        (*response.status_mut(), *response.headers_mut()) = (self.status, self.headers);
        response
    }
}

pub fn takes_gzip(call: &Call) -> bool {
    let mut codings =
        call.header("accept-encoding").split(',').map(|coding| coding.replace(' ', ""));
    codings.any(|coding| coding.starts_with("gzip") && coding != "gzip;q=0")
}

/// The tags in an `If-Match` or `If-None-Match`. A proxy that compresses marks them as weak.
pub fn entity_tags(header: &str) -> Vec<&str> {
    header
        .split(',')
        .map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"'))
        .filter(|tag| !tag.is_empty())
        .collect()
}

impl Failure {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), flaws: Vec::new(), retry_after: None }
    }

    /// `reply` with this failure's status and headers.
    pub fn mark(&self, mut reply: Reply) -> Reply {
        reply.status = self.status;
        match self.retry_after {
            Some(seconds) => reply.header("retry-after", &seconds.to_string()),
            None if self.status == StatusCode::UNAUTHORIZED => {
                reply.header("www-authenticate", "Bearer")
            }
            None => reply,
        }
    }

    pub fn reply(mut self, call: &Call) -> Reply {
        let path = call.parts.uri.path();
        // The cause may name files on the server.
        let in_general = match self.status {
            StatusCode::INTERNAL_SERVER_ERROR => Some("the server could not do this"),
            StatusCode::BAD_GATEWAY => {
                Some("your institution’s sign-in did not answer as it should")
            }
            StatusCode::SERVICE_UNAVAILABLE => {
                Some("the library cannot be reached just now, so try again shortly")
            }
            _ => None,
        };
        if let Some(what) = in_general {
            crate::log::note(
                "error",
                format_args!("{} {path}: {}", call.parts.method, self.message),
            );
            self.message = format!("{what}; the cause is in the server’s log");
        }
        let status = self.status.as_u16();
        if ["/api/", "/iiif/", "/healthz"].iter().any(|start| path.starts_with(start)) {
            let title = self.status.canonical_reason().unwrap_or_default();
            let problem = Problem {
                r#type: "about:blank",
                title,
                status,
                detail: &self.message,
                errors: &self.flaws,
            };
            return self.mark(Reply::bytes(
                "application/problem+json",
                serde_json::to_vec(&problem).unwrap_or_default(),
            ));
        }
        if self.status == StatusCode::UNAUTHORIZED && call.header("authorization").is_empty() {
            let next = if call.parts.method == Method::GET { call.address() } else { "" };
            return Reply::see(&address::with("/sign-in", &[("next", next)]));
        }
        let visit = call.visit();
        self.mark(Reply::html(app::reader::failure(&visit, status, &self.message).render(&visit)))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::SignIn | Error::WrongPassword => StatusCode::UNAUTHORIZED,
            Error::Forbidden(_) | Error::Withheld(_) => StatusCode::FORBIDDEN,
            Error::TooManyAttempts { .. } | Error::Busy => StatusCode::TOO_MANY_REQUESTS,
            Error::Stale => StatusCode::PRECONDITION_FAILED,
            Error::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Error::Refused(_) => StatusCode::BAD_REQUEST,
            Error::Conflict(_) => StatusCode::CONFLICT,
            Error::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Error::Unavailable(_) => StatusCode::BAD_GATEWAY,
            Error::Unsupported(_) => StatusCode::NOT_IMPLEMENTED,
            Error::Unreachable(_) => StatusCode::SERVICE_UNAVAILABLE,
            Error::Full => StatusCode::INSUFFICIENT_STORAGE,
            Error::Index(_) | Error::Storage(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let failure = Self::new(status, error.to_string());
        match error {
            Error::Invalid(flaws) => Self { flaws, ..failure },
            Error::Busy => Self { retry_after: Some(60), ..failure },
            Error::TooManyAttempts { seconds } => Self { retry_after: Some(seconds), ..failure },
            _ => failure,
        }
    }
}

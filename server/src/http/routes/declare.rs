//! How a route of the API is declared.

pub const JSON: &str = "application/json";
pub const TEI: &str = "application/tei+xml";
pub const BYTES: &str = "application/octet-stream";

/// A route whose handler's types describe it. With `file`, its body is a file and its input is in the query.
macro_rules! typed {
    ($method:ident $path:literal, $rule:ident, $handler:path, $about:literal) => { typed!(@ false, $method $path, $rule, $handler, $about) };
    ($method:ident $path:literal, $rule:ident, $handler:path, $about:literal, file) => { typed!(@ true, $method $path, $rule, $handler, $about) };
    (@ $streams:literal, $method:ident $path:literal, $rule:ident, $handler:path, $about:literal) => {
        super::Route {
            method: super::$method, path: concat!("/api/v1", $path), rule: super::$rule, about: $about, streams: $streams,
            handler: |call| crate::http::operation::operate(call, $streams, $handler),
            shape: super::Shape::Typed(|generator| crate::http::operation::shapes(generator, $handler)),
        }
    };
}

/// A route whose handler makes its own reply.
macro_rules! plain {
    ($method:ident $path:literal, $rule:ident, $handler:path, $about:literal, $query:expr, $takes:expr, $gives:expr) => {
        super::Route {
            method: super::$method,
            path: concat!("/api/v1", $path),
            rule: super::$rule,
            about: $about,
            streams: false,
            handler: $handler,
            shape: super::Shape::Plain(&$query, $takes, $gives),
        }
    };
}

pub(super) use {plain, typed};

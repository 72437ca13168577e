//! The web server. A request is matched to a route, its sender is identified and held to the route's
//! rule, and then a handler answers it on a thread where it may block.

mod account;
mod api;
pub mod assets;
mod body;
mod call;
mod catalogue;
mod desk;
mod dts;
mod editing;
mod exports;
mod feeds;
mod guard;
mod iiif;
mod names;
mod openapi;
mod operation;
mod pages;
mod presentation;
mod reply;
mod routes;

use std::net::SocketAddr;
use std::sync::Arc;

use app::reader::Tiles;
use axum::Router;
use axum::extract::{ConnectInfo, FromRequestParts, RawPathParams, Request};
use axum::http::{Method, StatusCode};
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use library::Library;

use body::Incoming;
use call::Call;
use reply::{Failure, Reply};
use routes::{Route, Rule};

/// The most that can be sent at once: as a file, by someone who may change a book, by anyone else who
/// is signed in, and by a visitor.
const LARGEST_FILE: u64 = 8 << 30;
const LARGEST_PAGE: u64 = 32 << 20;
const LARGEST_ORDER: u64 = 1 << 20;
const LARGEST_FORM: u64 = 16 << 10;

#[derive(Debug)]
pub struct Site {
    pub library: Library,
    /// The scheme and host by which the world knows the site, if they are not those of the request.
    pub url: Option<String>,
    /// Whether `X-Forwarded-For` and `X-Forwarded-Proto` can be believed.
    pub behind_proxy: bool,
    pub tiles: Option<Tiles>,
    pub logs_requests: bool,
}

pub fn router(site: &Arc<Site>) -> Router {
    let refusal = |status: StatusCode, message: &'static str| {
        let site = site.clone();
        move |request| answer(site, Err(Failure::new(status, message)), request)
    };
    let add = |router: Router, route: &'static Route| {
        let (site, method) = (site.clone(), MethodFilter::try_from(route.method.clone()));
        router.route(
            route.path,
            on(method.unwrap_or(MethodFilter::GET), move |request| {
                answer(site, Ok(route), request)
            }),
        )
    };
    routes::all()
        .fold(Router::new(), add)
        .fallback(refusal(StatusCode::NOT_FOUND, "there is nothing at this address"))
        .method_not_allowed_fallback(refusal(
            StatusCode::METHOD_NOT_ALLOWED,
            "this address does not take that method",
        ))
}

async fn answer(
    site: Arc<Site>,
    route: Result<&'static Route, Failure>,
    request: Request,
) -> Response {
    let (mut parts, body) = request.into_parts();
    let matched = RawPathParams::from_request_parts(&mut parts, &()).await;
    let segments =
        matched.iter().flatten().map(|(name, value)| (name.into(), value.into())).collect();
    let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>().map(|peer| peer.0.ip());
    let call = Call::new(
        site,
        parts,
        Incoming::new(body, tokio::runtime::Handle::current()),
        segments,
        peer,
    );
    let work = move || {
        let (mut call, start) = (call, std::time::Instant::now());
        let result = guard::identify(&mut call).and(route).and_then(|route| {
            guard::admit(&call, route)?;
            if route.method != Method::GET {
                match route.streams {
                    true => call.incoming.get_mut().allow(limit(route))?,
                    false => call.body = call.incoming.get_mut().whole(limit(route))?,
                }
                guard::check_origin(&call, route)?;
            }
            (route.handler)(&call)
        });
        let reply = result.unwrap_or_else(|failure| failure.reply(&call)).finish(&call);
        if call.site.logs_requests {
            // The query is left out: it holds what readers search for, and links that work once.
            crate::log::write(
                "info",
                serde_json::json!({ "method": call.parts.method.as_str(), "path": call.parts.uri.path(),
                    "status": reply.status.as_u16(), "ms": start.elapsed().as_millis(), "user": call.actor.role().map(|_| call.actor.name()),
                }),
            );
        }
        if call.incoming.get_mut().finish() { reply } else { reply.header("connection", "close") }
    };
    let reply = tokio::task::spawn_blocking(work).await;
    reply.unwrap_or_else(|_| Reply::status(StatusCode::INTERNAL_SERVER_ERROR)).into_response()
}

fn limit(route: &Route) -> u64 {
    match route.rule {
        _ if route.streams => LARGEST_FILE,
        Rule::Book(_) => LARGEST_PAGE,
        Rule::Role(_) | Rule::Somewhere(_) => LARGEST_ORDER,
        Rule::Anyone => LARGEST_FORM,
    }
}

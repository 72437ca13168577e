//! The web server. A request is matched to a route, its sender is identified and held to the route's
//! rule, and then a handler answers it on a thread where it may block.

mod account;
mod api;
mod assets;
mod call;
mod editing;
mod guard;
mod iiif;
mod names;
mod pages;
mod reply;
mod routes;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use app::reader::Tiles;
use axum::Router;
use axum::body::Body;
use axum::extract::{ConnectInfo, FromRequestParts, RawPathParams, Request};
use axum::http::{Method, StatusCode};
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use library::Library;

use call::Call;
use reply::{Failure, Reply};
use routes::{ROUTES, Route, Rule};

/// The most that someone who may change a book can send at once, and the most that anyone else can.
const LARGEST_PAGE: usize = 32 << 20;
const LARGEST_FORM: usize = 16 << 10;
const SLOWEST_UPLOAD: Duration = Duration::from_secs(120);

#[derive(Debug)]
pub struct Site {
    pub library: Library,
    /// The scheme and host by which the world knows the site, if they are not those of the request.
    pub url: Option<String>,
    /// Whether `X-Forwarded-For` and `X-Forwarded-Proto` can be believed.
    pub behind_proxy: bool,
    pub tiles: Option<Tiles>,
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
    ROUTES
        .iter()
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
    let (call, runtime) =
        (Call::new(site, parts, segments, peer), tokio::runtime::Handle::current());
    let work = move || {
        let mut call = call;
        let result = guard::identify(&mut call).and(route).and_then(|route| {
            guard::admit(&call, route)?;
            if route.method != Method::GET {
                call.body = runtime.block_on(receive(body, route))?;
                guard::check_origin(&call, route)?;
            }
            (route.handler)(&call)
        });
        result.unwrap_or_else(|failure| failure.reply(&call)).finish(&call)
    };
    let reply = tokio::task::spawn_blocking(work).await;
    reply.unwrap_or_else(|_| Reply::status(StatusCode::INTERNAL_SERVER_ERROR)).into_response()
}

async fn receive(body: Body, route: &Route) -> Result<Vec<u8>, Failure> {
    let limit = if matches!(route.rule, Rule::Book(_)) { LARGEST_PAGE } else { LARGEST_FORM };
    let too_large = || {
        Failure::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("at most {} kB can be sent here", limit >> 10),
        )
    };
    if axum::body::HttpBody::size_hint(&body).lower() > limit as u64 {
        return Err(too_large());
    }
    let bytes = tokio::time::timeout(SLOWEST_UPLOAD, axum::body::to_bytes(body, limit)).await;
    let bytes = bytes.map_err(|_| {
        Failure::new(StatusCode::REQUEST_TIMEOUT, "the request took too long to arrive")
    })?;
    Ok(bytes.map_err(|_| too_large())?.into())
}

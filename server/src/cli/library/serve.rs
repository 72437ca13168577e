//! `rubrica serve`

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use app::reader::Tiles;
use library::{Error, Library, Result};

use super::duties::{keep_index, store_uses, sweep, told_to_stop, work_on_jobs};
use super::{Location, print};
use crate::cli::Status;
use crate::cli::web::{path_of, site_url};
use crate::http::{Site, router};

/// How long requests under way may take to finish once the server is told to stop.
const GRACE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Location,
    /// The address and port. Port 0 takes any that is free
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// The address that users type, such as https://books.example.org, if a proxy stands in front
    #[arg(long, value_name = "URL", env = "RUBRICA_URL", value_parser = site_url)]
    url: Option<String>,
    /// Believe the X-Forwarded-For and X-Forwarded-Proto headers
    #[arg(long)]
    behind_proxy: bool,
    /// Map tiles to use in place of the built-in base map, with {z}, {x} and {y} in the address
    #[arg(long, value_name = "URL", value_parser = tile_url)]
    tiles: Option<String>,
    /// The credit that the tiles' provider asks for
    #[arg(long, value_name = "TEXT", requires = "tiles", default_value = "")]
    tiles_credit: String,
    /// A folder on the server from which leads may pick books in the browser
    #[arg(long, value_name = "DIR")]
    inbox: Option<PathBuf>,
    /// How to sign in through an institution's LDAP, OpenID Connect or Shibboleth
    #[arg(long, value_name = "FILE")]
    sign_in: Option<PathBuf>,
    /// Write a line of JSON for each request, to standard error
    #[arg(long)]
    log_requests: bool,
    /// Leave the jobs to "rubrica worker"
    #[arg(long)]
    no_jobs: bool,
    #[command(flatten)]
    outside: crate::cli::catalog::outside::Outside,
}

fn tile_url(url: &str) -> std::result::Result<String, &'static str> {
    path_of(url)?.contains("{z}").then(|| url.into()).ok_or("it must hold {z}, {x} and {y}")
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let Arguments {
        folder,
        listen,
        url,
        behind_proxy,
        tiles,
        tiles_credit,
        inbox,
        sign_in,
        log_requests,
        no_jobs,
        outside,
    } = arguments;
    let failed = |cause: std::io::Error| {
        Error::Refused(format!("cannot serve on {listen}: {cause}; choose another with --listen"))
    };
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .max_blocking_threads(64)
        .build()
        .map_err(failed)?;
    let listener = runtime.block_on(tokio::net::TcpListener::bind(&listen)).map_err(failed)?;
    let local = listener.local_addr().map_err(failed)?;
    let tiles = tiles.map(|url| Tiles { url, credit: tiles_credit });
    let directories =
        sign_in.as_deref().map(directory::Directories::read).transpose().map_err(Error::Refused)?;
    inbox.as_deref().map(pipeline::entries).transpose()?;
    let mut library = Library::create(folder.place())?;
    (library.inbox, library.directories) = (inbox, directories.unwrap_or_default());
    library.services = outside.services()?;
    library.assets = Some(crate::http::assets::for_static_site);
    let site = Arc::new(Site { library, url, behind_proxy, tiles, logs_requests: log_requests });

    let host = if local.ip().is_unspecified() {
        format!("localhost:{}", local.port())
    } else {
        local.to_string()
    };
    let origin = site.url.clone().unwrap_or(format!("http://{host}"));
    let entrance = match site.library.invite_first_admin()? {
        Some(secret) => format!(
            "To make the first admin and sign in, open this link. It works once:\n  {origin}/setup?secret={secret}"
        ),
        None => format!("Sign in at {origin}/sign-in"),
    };
    print(format_args!("Serving {} at {origin}\n{entrance}\n", site.library.whereabouts()))?;

    for duty in
        [keep_index, sweep, store_uses, work_on_jobs].into_iter().take(if no_jobs { 3 } else { 4 })
    {
        let site = site.clone();
        std::thread::spawn(move || duty(&site.library));
    }
    let service = router(&site).into_make_service_with_connect_info::<SocketAddr>();
    // Without this, a small answer waits for the acknowledgement of the one before.
    let listener =
        axum::serve::ListenerExt::tap_io(listener, |stream| _ = stream.set_nodelay(true));
    let served = runtime.block_on(async {
        let overdue = async {
            told_to_stop().await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            served = axum::serve(listener, service).with_graceful_shutdown(told_to_stop()) => served,
            () = overdue => Ok(()),
        }
    });
    runtime.shutdown_timeout(Duration::from_secs(1));
    site.library.hand_back_tasks().and(site.library.store_uses())?;
    served.map(|()| Status::Done).map_err(failed)
}

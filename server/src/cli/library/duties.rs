//! What a server does besides answering requests, and `rubrica worker`, which does only the jobs.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use library::{Error, Lane, Library, Result};

use super::{Location, print};
use crate::cli::Status;
use crate::log;

/// How often the log of changes is looked at, and how long the index is kept from other processes
/// after the last of them.
const TICK: Duration = Duration::from_millis(500);
const INDEX_IDLE: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Worker {
    #[command(flatten)]
    folder: Location,
    /// Where this machine has the folder that the servers were given as --inbox
    #[arg(long, value_name = "DIR")]
    inbox: Option<PathBuf>,
    #[command(flatten)]
    outside: crate::cli::catalog::outside::Outside,
}

/// Does `work` for ever, at once again if it says that there is more. A failure is reported once.
fn repeat(pause: Duration, mut work: impl FnMut() -> Result<bool>) {
    let mut reported = None;
    loop {
        let result = work();
        let failure = result.as_ref().err().map(ToString::to_string);
        if let Some(error) = failure.as_ref().filter(|_| failure != reported) {
            log::note("error", error);
        }
        std::thread::sleep(
            result.map_or(20 * TICK, |more| if more { Duration::ZERO } else { pause }),
        );
        reported = failure;
    }
}

pub fn keep_index(library: &Library) {
    repeat(TICK, || {
        library.update_index(TICK).and_then(|_| library.release_index(INDEX_IDLE)).map(|()| false)
    });
}

pub fn sweep(library: &Library) {
    repeat(Duration::from_secs(300), || library.sweep().map(|()| false));
}

pub fn store_uses(library: &Library) {
    repeat(Duration::from_secs(10), || library.store_uses().map(|()| false));
}

pub fn work_on_jobs(library: &Library) {
    std::thread::scope(|threads| {
        for lane in [Lane::Imports, Lane::Others] {
            threads.spawn(move || {
                repeat(TICK / 2, || {
                    Ok(library.work(lane)?.inspect(|line| log::note("info", line)).is_some())
                })
            });
        }
    });
}

pub async fn told_to_stop() {
    #[cfg(unix)]
    if let Ok(mut terminate) =
        tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())
    {
        tokio::select! { _ = terminate.recv() => return, _ = tokio::signal::ctrl_c() => return }
    }
    // If signals cannot be caught, they end the process by themselves.
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending().await
    }
}

/// Stopping loses nothing: the book in hand goes to another worker, or waits for the next start.
pub fn run_worker(Worker { folder, inbox, outside }: Worker) -> Result<Status> {
    inbox.as_deref().map(pipeline::entries).transpose()?;
    let mut library = Library::open(folder.place())?;
    (library.inbox, library.services) = (inbox, outside.services()?);
    library.assets = Some(crate::http::assets::for_static_site);
    let library = Arc::new(library);
    for duty in [sweep, work_on_jobs] {
        let library = library.clone();
        std::thread::spawn(move || duty(&library));
    }
    print(format_args!("Waiting for the jobs of {}.\n", library.whereabouts()))?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(|cause| Error::Storage(cause.to_string()))?.block_on(told_to_stop());
    library.hand_back_tasks().map(|()| Status::Done)
}

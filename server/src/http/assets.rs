//! The scripts, styles, fonts and base map that the build put into the program.

use std::io::Read;

use library::Error;

use super::reply::{Answer, takes_gzip};
use super::{Call, Reply};

// Gives `FOLDER`, whose name changes whenever a file does, and `FILES`, each a name and gzipped bytes.
include!(concat!(env!("OUT_DIR"), "/assets.rs"));

fn asset(call: &Call, name: &str) -> Answer {
    let &(_, packed) = FILES.iter().find(|(own, _)| *own == name).ok_or(Error::NotFound("file"))?;
    let media_type = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("json") => "application/json",
        Some("wasm") => "application/wasm",
        Some("woff2") => "font/woff2",
        Some("ttf") => "font/ttf",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        _ => "text/plain; charset=utf-8",
    };
    if takes_gzip(call) {
        return Ok(Reply::bytes(media_type, packed).header("content-encoding", "gzip"));
    }
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(packed)
        .read_to_end(&mut bytes)
        .map_err(|cause| Error::Storage(cause.to_string()))?;
    Ok(Reply::bytes(media_type, bytes))
}

pub fn serve(call: &Call) -> Answer {
    let reply = asset(call, call.segment("asset"))?;
    let is_current = FOLDER.strip_prefix("/assets/") == Some(call.segment("build"));
    Ok(if is_current {
        reply.header("cache-control", "public, max-age=31536000, immutable")
    } else {
        reply
    })
}

pub fn icon(call: &Call) -> Answer {
    asset(call, "icon.svg")
}

pub fn logo(call: &Call) -> Answer {
    let (media_type, bytes) = call.library().logo()?;
    Ok(Reply::bytes(media_type, bytes).header("cache-control", "public, max-age=86400"))
}

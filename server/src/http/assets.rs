//! The scripts, styles, fonts and base map that the build put into the program.

use std::io::Read;

use library::Error;

use super::reply::{Answer, takes_gzip};
use super::{Call, Reply};

// Gives `FOLDER`, whose name changes whenever a file does, and `FILES`, each a name and gzipped bytes.
include!(concat!(env!("OUT_DIR"), "/assets.rs"));

fn unpack(packed: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    // The build packed it, so it unpacks.
    _ = flate2::read::GzDecoder::new(packed).read_to_end(&mut bytes);
    bytes
}

/// The files that a static site links to, and those that they name in turn.
pub fn for_static_site() -> Vec<(&'static str, Vec<u8>)> {
    let mut wanted = vec!["site.css", "static.css", "static.js", "map.css", "map.js", "icon.svg"];
    let mut found = Vec::new();
    while let Some(&(name, packed)) =
        wanted.get(found.len()).and_then(|name| FILES.iter().find(|file| file.0 == *name))
    {
        let bytes = unpack(packed);
        let text = if name.ends_with(".js") || name.ends_with(".css") {
            String::from_utf8_lossy(&bytes)
        } else {
            "".into()
        };
        let named: Vec<_> = FILES
            .iter()
            .map(|file| file.0)
            .filter(|name| !wanted.contains(name) && text.contains(&format!("./{name}")))
            .collect();
        wanted.extend(named);
        found.push((name, bytes));
    }
    found
}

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
    Ok(Reply::bytes(media_type, unpack(packed)))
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

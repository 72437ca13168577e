//! Places on a map.

use leptos::prelude::*;
use library::{Book, Listed, address};
use serde::Serialize;

use super::Screen;
use super::frame::{nothing, scope};
use super::index::entry;
use super::wording::count;

/// How many places are listed under the map.
const LISTED: usize = 120;

/// A server of map tiles, used in place of the built-in base map.
#[derive(Clone, Debug)]
pub struct Tiles {
    /// With `{z}`, `{x}` and `{y}` in it.
    pub url: String,
    pub credit: String,
}

#[derive(Serialize)]
struct Pin<'p> {
    at: [f64; 2],
    name: &'p str,
    note: Option<&'p str>,
    mentions: usize,
    href: String,
}

/// The box in which a script draws `places`. Their links keep to `book` if that is not empty.
pub(super) fn atlas(places: &[Listed], book: &str, tiles: Option<&Tiles>) -> AnyView {
    let pins = places.iter().filter_map(|Listed { name, mentions, .. }| {
        let href = address::with(&address::name(&name.id), &[("book", book)]);
        Some(Pin {
            at: name.location?,
            name: &name.name,
            note: name.note.as_deref(),
            mentions: *mentions,
            href,
        })
    });
    view! {
        <div
            class="atlas"
            role="region"
            aria-label="Map"
            data-pins=serde_json::to_string(&pins.collect::<Vec<_>>()).unwrap_or_default()
            data-tiles=tiles.map(|tiles| tiles.url.clone())
            data-credit=tiles.map(|tiles| tiles.credit.clone())
        ></div>
    }
    .into_any()
}

/// `places` come with the most mentioned first.
pub fn map(places: &[Listed], book: Option<&Book>, tiles: Option<&Tiles>) -> Screen {
    let id = book.map_or("", |book| &book.id);
    let entries = places.iter().take(LISTED).map(|own| entry(own, own.name.name.clone(), id));
    let content = match places.len() {
        0 => nothing("No places to show", "A place appears here once it is linked to an entry that has coordinates."),
        total => view! {
            {atlas(places, id, tiles)}
            <h2 class="rubric">{count(total, "place")} ", the most mentioned first"</h2>
            <ul class="entries">{entries.collect_view()}</ul>
            <p class="more"><a href=address::with("/places", &[("book", id)])>"All places, also those without coordinates"</a></p>
        }
        .into_any(),
    };
    let body =
        view! { <main id="main" class="wide"><h1>"Map"</h1>{scope(book, "/map")}{content}</main> };
    Screen::new("Map", body.into_any()).with("map")
}

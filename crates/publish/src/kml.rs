//! The places of a book as KML.

use tei::{Name, NameKind};
use xml::Writer;

use crate::Edition;

/// More would not fit a map's balloon.
const SNIPPETS: usize = 12;

pub(crate) fn write(edition: &Edition<'_>) -> String {
    let mut out = Writer::document();
    out.start("kml").attribute("xmlns", "http://www.opengis.net/kml/2.2").line().start("Document");
    out.line().element("name", &edition.summary.title);
    let places = edition.index.of_kind(NameKind::Place);
    if let Some(credit) = credit(edition) {
        out.line().element("description", credit);
    }
    for (place, point) in places.filter_map(|place| Some((place, place.entry.location?))) {
        out.line().start("Placemark").line().element("name", &place.entry.name);
        // A description is HTML held as text, so it is escaped twice.
        out.line().element("description", &description(edition, place));
        out.line()
            .start("Point")
            .element("coordinates", &format!("{},{}", point.longitude, point.latitude));
        out.end().end_line();
    }
    out.end_line().end_line().raw("\n");
    out.finish()
}

/// Whose the coordinates are, if that must be said.
pub(crate) fn credit(edition: &Edition<'_>) -> Option<&'static str> {
    let mut uris =
        edition.index.of_kind(NameKind::Place).filter_map(|place| place.entry.uri.as_ref());
    uris.any(|uri| uri.contains("geonames.org"))
        .then_some("Coordinates from GeoNames, geonames.org, under CC BY 4.0.")
}

fn description(edition: &Edition<'_>, place: &Name) -> String {
    let mut out = Writer::html();
    if let Some(note) = &place.entry.note {
        out.element("p", note);
    }
    for mention in place.mentions.iter().take(SNIPPETS) {
        let snippet = &mention.snippet;
        out.start("p").text(&format!("Page {}: ", edition.pages.label(mention.page)));
        out.text(&snippet.before).element("b", &snippet.text).text(&snippet.after).end();
    }
    if let Some(rest) = place.mentions.get(SNIPPETS..).filter(|rest| !rest.is_empty()) {
        out.element(
            "p",
            &format!("Also on pages {}.", crate::names::pages(edition, rest).join(", ")),
        );
    }
    out.finish()
}

//! The places of a book as GeoJSON (RFC 7946).

use serde_json::{Value, json};
use tei::{Name, NameKind};

use crate::Edition;

pub(crate) fn write(edition: &Edition<'_>) -> Value {
    let feature = |place: &Name| {
        let (entry, point) = (&place.entry, place.entry.location?);
        Some(json!({
            "type": "Feature",
            "id": edition.name_id(place),
            "geometry": { "type": "Point", "coordinates": [point.longitude, point.latitude] },
            "properties": {
                "name": entry.name,
                "note": entry.note,
                "uri": entry.uri,
                "mentions": place.mentions.len(),
                "pages": crate::names::pages(edition, &place.mentions),
            },
        }))
    };
    let features: Vec<_> = edition.index.of_kind(NameKind::Place).filter_map(feature).collect();
    let mut all =
        json!({ "type": "FeatureCollection", "name": edition.summary.title, "features": features });
    crate::kml::credit(edition).inspect(|&credit| all["attribution"] = credit.into());
    all
}

//! The formats that a book is exported in.

use tei::NameKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Epub,
    Pdf,
    Html,
    Text,
    Site,
    Tei,
    Hocr,
    Alto,
    Iiif,
    JsonLd,
    Turtle,
    Bag,
    Csv,
    People,
    Places,
    Organisations,
    Dates,
    Kml,
    GeoJson,
    Annotations,
}

const CSV: &str = "text/csv; charset=utf-8";
const ANNOTATIONS: &str = "application/ld+json; profile=\"http://www.w3.org/ns/anno.jsonld\"";

/// Key, end of a file's name, media type, label.
#[rustfmt::skip]
const FACTS: [(Format, [&str; 4]); 20] = [
    (Format::Epub, ["epub", ".epub", "application/epub+zip", "EPUB"]),
    (Format::Pdf, ["pdf", ".pdf", "application/pdf", "PDF"]),
    (Format::Html, ["html", ".html", "text/html; charset=utf-8", "Web page"]),
    (Format::Text, ["text", ".txt", "text/plain; charset=utf-8", "Plain text"]),
    (Format::Site, ["site", "-site.zip", "application/zip", "Static site"]),
    (Format::Tei, ["tei", ".xml", "application/tei+xml; charset=utf-8", "TEI"]),
    (Format::Hocr, ["hocr", ".hocr", "text/vnd.hocr+html; charset=utf-8", "hOCR"]),
    (Format::Alto, ["alto", ".alto.xml", "application/alto+xml", "ALTO"]),
    (Format::Iiif, ["iiif", "-manifest.json", crate::iiif::MEDIA_TYPE, "IIIF manifest"]),
    (Format::JsonLd, ["jsonld", ".jsonld", "application/ld+json", "JSON-LD"]),
    (Format::Turtle, ["turtle", ".ttl", "text/turtle; charset=utf-8", "Turtle"]),
    (Format::Bag, ["bagit", "-bag.zip", "application/zip", "BagIt"]),
    (Format::Csv, ["csv", ".csv", CSV, "All, as CSV"]),
    (Format::People, ["people", "-people.csv", CSV, "People"]),
    (Format::Places, ["places", "-places.csv", CSV, "Places"]),
    (Format::Organisations, ["organisations", "-organisations.csv", CSV, "Organisations"]),
    (Format::Dates, ["dates", "-dates.csv", CSV, "Dates"]),
    (Format::Kml, ["kml", ".kml", "application/vnd.google-earth.kml+xml", "KML"]),
    (Format::GeoJson, ["geojson", ".geojson", "application/geo+json", "GeoJSON"]),
    (Format::Annotations, ["annotations", "-annotations.jsonld", ANNOTATIONS, "Web Annotations"]),
];

#[rustfmt::skip]
const ALIASES: [(&str, Format); 10] = [
    ("txt", Format::Text), ("static", Format::Site), ("xml", Format::Tei), ("manifest", Format::Iiif),
    ("json-ld", Format::JsonLd), ("ttl", Format::Turtle), ("rdf", Format::Turtle), ("bag", Format::Bag),
    ("organizations", Format::Organisations), ("pdfa", Format::Pdf),
];

impl Format {
    pub fn all() -> impl Iterator<Item = Self> {
        FACTS.iter().map(|facts| facts.0)
    }

    /// Its name on the command line and in addresses.
    pub fn key(self) -> &'static str {
        FACTS[self as usize].1[0]
    }

    pub fn aliases(self) -> impl Iterator<Item = &'static str> {
        ALIASES.into_iter().filter(move |alias| alias.1 == self).map(|alias| alias.0)
    }

    /// What follows a book's id in the name of its file.
    pub fn ending(self) -> &'static str {
        FACTS[self as usize].1[1]
    }

    pub fn media_type(self) -> &'static str {
        FACTS[self as usize].1[2]
    }

    pub fn label(self) -> &'static str {
        FACTS[self as usize].1[3]
    }

    pub fn named(key: &str) -> Option<Self> {
        let key = key.to_ascii_lowercase();
        Self::all().find(|format| format.key() == key || format.aliases().any(|alias| alias == key))
    }

    /// The kind of name that it lists, if it lists only one.
    pub fn kind(self) -> Option<NameKind> {
        NameKind::ALL.get((self as usize).checked_sub(Self::People as usize)?).copied()
    }

    /// Whether it is a folder, which travels as a zip.
    pub fn is_folder(self) -> bool {
        matches!(self, Self::Site | Self::Bag)
    }

    /// Whether it holds every page's image, and so takes long to make.
    pub fn is_heavy(self) -> bool {
        self.is_folder() || self == Self::Pdf
    }

    pub fn needs_words(self) -> bool {
        matches!(self, Self::Pdf | Self::Hocr | Self::Alto | Self::Iiif | Self::Annotations)
    }

    /// Whether it means nothing without the address of a site.
    pub fn needs_address(self) -> bool {
        matches!(self, Self::Iiif | Self::JsonLd | Self::Turtle | Self::Annotations)
    }
}

impl std::str::FromStr for Format {
    type Err = String;

    fn from_str(key: &str) -> Result<Self, String> {
        Self::named(key).ok_or_else(|| {
            format!(
                "\"{key}\" is none of {}",
                Vec::from_iter(Self::all().map(Self::key)).join(", ")
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_in_the_order_of_the_formats() {
        for (row, (format, [key, ..])) in FACTS.into_iter().enumerate() {
            assert_eq!(format as usize, row, "{format:?} has the row of another format");
            assert_eq!(Format::named(key), Some(format), "{key} names two formats");
        }
        assert_eq!(
            (Format::Dates.kind(), Format::Kml.kind(), Format::Csv.kind()),
            (Some(NameKind::Date), None, None)
        );
    }
}

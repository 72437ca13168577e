//! The built-in list of places.

use std::sync::LazyLock;

use fst::{Automaton, IntoStreamer};
use tei::{Coordinates, Entry, NameKind};

use crate::{Listing, spelling};

static ROWS: &str = include_str!("../../../gazetteers/places.tsv");
static OFFSETS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/offsets.bin"));
static NAMES: LazyLock<Option<fst::Map<&[u8]>>> = LazyLock::new(|| {
    fst::Map::new(&include_bytes!(concat!(env!("OUT_DIR"), "/names.fst"))[..]).ok()
});

/// One row of the list.
#[derive(Clone, Copy)]
pub(crate) struct Place([&'static str; 8]);

fn rows(key: &str) -> impl Iterator<Item = Place> + use<> {
    let found = NAMES.as_ref().and_then(|names| names.get(key)).unwrap_or(0) as usize;
    OFFSETS[found >> 8..].as_chunks().0[..found & 0xFF].iter().map(|&offset| {
        let mut cells = ROWS[u32::from_le_bytes(offset) as usize..].split('\t');
        Place([(); 8].map(|()| cells.next().unwrap_or_default()))
    })
}

/// The places called `name`: areas first, then towns from the largest down. A town is found by
/// another of its names only if it is a great city or no place has that name as its own.
pub(crate) fn named(name: &str) -> Vec<Place> {
    let key = spelling::of(name);
    let mut places: Vec<_> = rows(&key).collect();
    if places.iter().any(|place| place.goes_by(&key)) {
        places.retain(|place| place.goes_by(&key) || place.population() > 1_000_000);
    }
    places
}

/// Up to `limit` places that have a name that begins with `start`: those called just that, then the
/// largest.
pub(crate) fn beginning(start: &str, limit: usize) -> Vec<Place> {
    let start = spelling::of(start);
    let Some(names) = NAMES.as_ref().filter(|_| start.len() > 1) else { return Vec::new() };
    let keys =
        names.search(fst::automaton::Str::new(&start).starts_with()).into_stream().into_str_keys();
    let own = |key: String| rows(&key).map(move |place| (key.clone(), place));
    let mut places: Vec<_> = keys.unwrap_or_default().into_iter().flat_map(own).collect();
    places.sort_by_cached_key(|(key, place)| {
        (*key != start, !place.goes_by(key), std::cmp::Reverse(place.population()))
    });
    let mut seen = rustc_hash::FxHashSet::default();
    places
        .into_iter()
        .map(|(_, place)| place)
        .filter(|place| seen.insert(place.0))
        .take(limit)
        .collect()
}

/// The names of a region and its country, such as "Ontario, Canada", from their GeoNames codes.
pub(crate) fn describe(country: &str, region: &str) -> Option<String> {
    let area = |region: &str| rows(&format!("@{country}.{region}")).next().map(|area| area.0[1]);
    let whole = area("").filter(|_| !country.is_empty())?;
    Some(
        area(region)
            .filter(|_| !region.is_empty())
            .map_or(whole.into(), |part| format!("{part}, {whole}")),
    )
}

impl Place {
    pub fn is_area(self) -> bool {
        self.0[2] != "settlement"
    }

    pub fn population(self) -> u64 {
        self.0[5].parse().unwrap_or(0)
    }

    /// Whether the name spelt `key` is its usual one.
    pub fn goes_by(self, key: &str) -> bool {
        self.is_area() || spelling::of(self.0[1]) == key
    }

    pub fn listing(self) -> Listing {
        let [id, name, class, country, region, _, latitude, longitude] = self.0;
        let note = describe(country, if self.is_area() { "" } else { region });
        let entry = Entry {
            key: (!id.is_empty()).then(|| id.into()),
            uri: (!id.is_empty()).then(|| format!("https://www.geonames.org/{id}")),
            class: Some(class.into()),
            location: latitude
                .parse()
                .ok()
                .zip(longitude.parse().ok())
                .and_then(|(y, x)| Coordinates::new(y, x)),
            note: note.filter(|_| !matches!(class, "country" | "bloc")),
            ..Entry::new(NameKind::Place, name)
        };
        Listing { entry, population: self.population(), verdict: None }
    }
}

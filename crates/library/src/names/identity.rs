//! When two mentions, perhaps in different books, are of the same name.
//!
//! A name's id is made from what its book says of it: an outside identifier if there is one, else
//! its spelling. So it needs no table that all books share.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tei::{Entry, Index, NameKind, Pages, ReadingText, Snippet};
use xml::{Document, NodeId};

use crate::address::{date_slug, slug};

/// A person, place, organisation or date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Name {
    pub id: String,
    pub kind: NameKind,
    /// A date's is its ISO form, if it has one.
    pub name: String,
    /// A date before the common era has its wording here, as encoders count those years in two ways.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uri: Option<String>,
    /// Its identifiers in other authority files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// Latitude and longitude.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<[f64; 2]>,
}

/// One mention in a text.
#[derive(Clone, Debug)]
pub(crate) struct Sighting {
    /// The id in the book's register that it claims.
    pub pointer: Option<String>,
    /// What it means if the register has no such entry.
    pub name: Name,
    pub nodes: Vec<NodeId>,
    pub source: Range<usize>,
    pub snippet: Snippet,
}

/// The number that stands for a name in the database and the index. Its low bits are the kind.
pub(crate) fn key_of(id: &str) -> i64 {
    let kind = id.split('-').next().and_then(NameKind::named).unwrap_or(NameKind::Date);
    (xxhash_rust::xxh3::xxh3_64(id.as_bytes()) >> 3 << 2 | kind as u64) as i64
}

pub(crate) fn kind_of(key: i64) -> NameKind {
    NameKind::ALL[key as usize & 3]
}

fn words_of_uri(uri: &str) -> String {
    let bare = uri.split_once("://").map_or(uri, |(_, rest)| rest);
    let (host, path) = bare.split_once('/').unwrap_or((bare, ""));
    // GeoNames has several hosts, and may put the name after the number.
    match host.ends_with("geonames.org") {
        true => slug(&format!("geonames {}", path.split('/').next().unwrap_or_default())),
        false => slug(bare.trim_start_matches("www.")),
    }
}

impl Name {
    /// As a book's register would hold it, but for the id there.
    pub fn entry(self) -> Entry {
        let Self { kind, name, variants, note, key, uri, also, location, .. } = self;
        let location =
            location.and_then(|[latitude, longitude]| tei::Coordinates::new(latitude, longitude));
        Entry {
            id: String::new(),
            kind,
            name,
            variants,
            key,
            uri,
            also,
            class: None,
            location,
            note,
        }
    }

    pub(crate) fn of(entry: Entry) -> Self {
        // Five decimals are a metre, and are read back from JSON exactly.
        let round = |degrees: f64| (degrees * 1e5).round() / 1e5;
        let location = entry.location.map(|point| [point.latitude, point.longitude].map(round));
        let words = match (&entry.uri, &entry.key, location) {
            (Some(uri), ..) => words_of_uri(uri),
            (None, Some(key), _) => slug(&format!("{} {key}", entry.name)),
            (None, None, Some([y, x])) => slug(&format!("{} {y:.0} {x:.0}", entry.name)),
            (None, None, None) if entry.kind == NameKind::Date => date_slug(&entry.name),
            (None, None, None) => slug(&entry.name),
        };
        let Entry { kind, name, variants, key, uri, also, note, .. } = entry;
        let note = note.map(|note| note.chars().take(1000).collect());
        Self {
            id: [kind.key(), "-", &words].concat(),
            kind,
            name,
            variants,
            note,
            key,
            uri,
            also,
            location,
        }
    }

    /// The surname, and the rest of the name.
    fn inverted(&self) -> Option<(&str, String)> {
        let words: Vec<_> = self.name.split(' ').collect();
        let is_suffix = |word: &str| {
            let word = word.trim_matches(['.', ',']);
            ["jr", "sr", "jun", "sen", "esq"].contains(&&*word.to_lowercase())
                || word.chars().all(|c| "IVX".contains(c))
        };
        let last = words.iter().rposition(|word| !is_suffix(word))?;
        let plain = self.kind == NameKind::Person
            && last > 0
            && words[last].starts_with(char::is_uppercase)
            && !words[..last]
                .iter()
                .any(|word| word.ends_with(',') || ["of", "the"].contains(word));
        plain.then(|| {
            (
                words[last].trim_end_matches(','),
                [&words[..last], &words[last + 1..]].concat().join(" "),
            )
        })
    }

    /// As an index files it: a person under the surname.
    pub fn heading(&self) -> String {
        self.inverted()
            .map_or_else(|| self.name.clone(), |(surname, rest)| format!("{surname}, {rest}"))
    }

    /// A person's surname, or their only name.
    pub fn family(&self) -> Option<String> {
        let heading = self.heading();
        heading.split(',').next().filter(|_| self.kind == NameKind::Person).map(String::from)
    }

    pub(crate) fn sort_key(&self) -> String {
        let heading = tei::fold(&self.heading());
        let is_padding = |c: char| !c.is_alphanumeric() && self.kind != NameKind::Date;
        heading.trim_start_matches(is_padding).chars().take(200).collect()
    }
}

/// The entries of a book's register, by their ids in the book.
pub(crate) fn register(document: &Document<'_>) -> FxHashMap<String, Name> {
    // Each name, with the ids of its entries in the book.
    let mut names = Vec::<(Name, Vec<String>)>::new();
    let mut first_with_id = FxHashMap::default();
    for entry in tei::read_register(document.root()) {
        if entry.id.is_empty() {
            continue;
        }
        let (local_id, mut name) = (entry.id.clone(), Name::of(entry));
        let place = *first_with_id.entry(name.id.clone()).or_insert(names.len());
        if let Some((first, local_ids)) = names.get_mut(place).filter(|_| name.uri.is_none()) {
            if is_respelling(first, &name) {
                first.absorb(&name, &[]);
                local_ids.push(local_id);
                continue;
            }
            // The book itself tells these two apart.
            name.id = format!("{}-{}", name.id, slug(&local_id));
        }
        names.push((name, vec![local_id]));
    }
    let entries =
        |(name, ids): (Name, Vec<String>)| ids.into_iter().map(move |id| (id, name.clone()));
    names.into_iter().flat_map(entries).collect()
}

/// Whether two entries with one id differ only in punctuation, as "West Indies" and "West-Indies" do.
fn is_respelling(first: &Name, other: &Name) -> bool {
    tei::fold(&first.name) != tei::fold(&other.name)
        && first.note == other.note
        && first.location == other.location
}

/// The mentions in `document`, in the order of the source.
pub(crate) fn sightings(document: &Document<'_>, reading: &ReadingText) -> Vec<Sighting> {
    let mut sightings = Vec::new();
    for tei::Name { entry, mentions, .. } in Index::of(document, reading, &Pages::default()).names {
        for tei::Mention { nodes, snippet, .. } in mentions {
            let (first, last) = (document.node(nodes[0]), document.node(nodes[nodes.len() - 1]));
            let mut targets = first.attribute("ref").unwrap_or_default().split_whitespace();
            let pointer = targets.clone().find_map(|target| target.strip_prefix('#'));
            let value = tei::date_value(first).filter(|_| entry.kind == NameKind::Date);
            let mut words: String = snippet.text.chars().take(200).collect();
            if entry.kind == NameKind::Date {
                // A dash in the text is not the minus of a year.
                words = words.trim_start_matches('-').into();
            }
            let is_before_common_era =
                value.as_deref().is_some_and(crate::address::is_before_common_era);
            let variants = Vec::from_iter(is_before_common_era.then(|| words.clone()));
            let spelling = value.unwrap_or(words);
            let uri = targets.find(|target| target.contains(':')).map(String::from);
            sightings.push(Sighting {
                pointer: pointer.or(first.attribute("key")).map(String::from),
                name: Name::of(Entry { uri, variants, ..Entry::new(entry.kind, spelling) }),
                source: first.span().start..last.span().end,
                nodes,
                snippet,
            });
        }
    }
    sightings.sort_by_key(|sighting| sighting.source.start);
    sightings
}

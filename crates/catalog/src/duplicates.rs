//! Telling that two records are of one work.

use rustc_hash::FxHashMap;

use crate::identifiers::{doi, standard_number};
use crate::{Kind, Record};

/// What sets apart two works of the same title, author and year, if both have it.
#[derive(Clone, Debug)]
struct Marks {
    exact: [Option<String>; 7],
    /// It may be abbreviated.
    journal: String,
}

/// The records seen so far, each known by a `T`.
#[derive(Debug)]
pub struct Duplicates<T>(FxHashMap<(&'static str, String), Vec<(T, Marks)>>);

impl<T> Default for Duplicates<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

fn letters(text: &str) -> String {
    tei::fold(text).chars().filter(|c| c.is_alphanumeric()).collect()
}

const BY_TITLE: &str = "title, author and year";

/// The nine figures that both lengths of an ISBN share. A chapter has only its book's.
fn isbns(record: &Record) -> impl Iterator<Item = String> {
    let numbers =
        record.identified_by("ISBN").filter(|_| !record.kind.is_part()).filter_map(standard_number);
    numbers
        .filter(|number| number.0 == "ISBN")
        .map(|(_, isbn)| isbn[isbn.len() - 10..isbn.len() - 1].to_owned())
}

fn keys(record: &Record) -> Vec<(&'static str, String)> {
    let mut keys = Vec::from_iter(
        record.identified_by("DOI").filter_map(doi).map(|doi| ("DOI", doi.to_lowercase())),
    );
    for kind in ["PMID", "PMCID", "arXiv", "Handle", "URN", "LCCN", "OCLC"] {
        keys.extend(record.identified_by(kind).map(|value| (kind, letters(value))));
    }
    keys.extend(isbns(record).map(|isbn| ("ISBN", isbn)));
    if let Some(title) =
        record.full_title().map(|title| letters(&title)).filter(|title| !title.is_empty())
    {
        // A particle may stand before the family name or after the given one.
        let who = record
            .first_name()
            .and_then(|name| name.rsplit(' ').next())
            .or(record.host.as_deref())
            .unwrap_or_default();
        keys.push((BY_TITLE, format!("{title} {} {:?}", letters(who), record.year())));
    }
    keys
}

impl Marks {
    fn of(record: &Record) -> Self {
        let (doi, isbn) = (record.identified_by("DOI").find_map(doi), isbns(record).next());
        let given = record.authors().next().and_then(|first| first.parted()).map(|parts| parts.1);
        let exact = [
            doi.as_deref(),
            isbn.as_deref(),
            record.volume.as_deref(),
            record.page_range().map(|range| range.0),
            record.edition.as_deref(),
            (record.kind != Kind::Other).then_some(record.kind.key()),
            given.and_then(|given| given.split_inclusive(char::is_alphabetic).next()),
        ];
        let journal = letters(record.host.as_deref().unwrap_or_default());
        Self {
            exact: exact.map(|mark| mark.map(letters)),
            journal: journal.trim_start_matches("the").into(),
        }
    }

    fn agree(&self, other: &Self) -> bool {
        let shortens = |short: &str, long: &str| {
            let mut rest = long.chars();
            short.chars().all(|letter| rest.any(|c| c == letter))
        };
        let mut pairs = self.exact.iter().zip(&other.exact);
        pairs.all(|(ours, theirs)| ours.is_none() || theirs.is_none() || ours == theirs)
            && (shortens(&self.journal, &other.journal) || shortens(&other.journal, &self.journal))
    }
}

impl<T: Clone> Duplicates<T> {
    pub fn add(&mut self, record: &Record, known_as: T) {
        let marks = Marks::of(record);
        for key in keys(record) {
            self.0.entry(key).or_default().push((known_as.clone(), marks.clone()));
        }
    }

    /// The first record that is of the same work, and what it shares with `record`.
    pub fn find(&self, record: &Record) -> Option<(&T, &'static str)> {
        self.find_among(record, |_| true)
    }

    /// As [`Self::find`], among the records that are `wanted`.
    pub fn find_among(
        &self,
        record: &Record,
        wanted: impl Fn(&T) -> bool,
    ) -> Option<(&T, &'static str)> {
        let marks = Marks::of(record);
        keys(record).into_iter().find_map(|key| {
            let mut candidates = self.0.get(&key)?.iter().filter(|(known_as, _)| wanted(known_as));
            let (known_as, _) =
                candidates.find(|(_, other)| key.0 != BY_TITLE || marks.agree(other))?;
            Some((known_as, key.0))
        })
    }
}

//! The ways to narrow a search, and how many pages each would leave.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::Serialize;
use tei::NameKind;

use super::query::Matches;
use crate::access::worded;
use crate::names::NameView;
use crate::{Book, Collection, Result};

/// How many choices a facet offers.
pub(super) const SHOWN: usize = 8;

worded! {
    Facet {
        Collection = "collection",
        Author = "author",
        Subject = "subject",
        /// Of publication: one, or a range such as `1850-1859`.
        Year = "year",
        Person = "person",
        Place = "place",
        Organisation = "org",
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Choice {
    pub facet: Facet,
    pub value: String,
    pub label: String,
    /// What tells a name from its namesakes.
    pub note: Option<String>,
    pub pages: usize,
    pub chosen: bool,
}

impl Facet {
    pub(crate) fn kind(self) -> Option<NameKind> {
        match self {
            Self::Person => Some(NameKind::Person),
            Self::Place => Some(NameKind::Place),
            Self::Organisation => Some(NameKind::Organisation),
            Self::Collection | Self::Author | Self::Subject | Self::Year => None,
        }
    }

    /// Whether `book` may hold pages that have `value`.
    pub(crate) fn admits(self, value: &str, book: &Book, collections: &[Collection]) -> bool {
        let summary = &book.summary;
        match self {
            Self::Collection => {
                collections.iter().any(|own| own.id == value && own.books.contains(&book.id))
            }
            Self::Author => summary.authors.iter().any(|own| own == value),
            Self::Subject => summary.subjects.iter().any(|own| own == value),
            Self::Year => {
                let (from, to) = value.split_once('-').unwrap_or((value, value));
                let range = from.parse().unwrap_or(i32::MAX)..=to.parse().unwrap_or(i32::MIN);
                summary.year.is_some_and(|year| range.contains(&year))
            }
            Self::Person | Self::Place | Self::Organisation => true,
        }
    }
}

/// The values of a facet that describes whole books, with the pages in `found` that have each.
fn tally(
    facet: Facet,
    found: &[(&Book, usize)],
    collections: &[Collection],
) -> FxHashMap<String, usize> {
    let years: std::collections::BTreeSet<_> =
        found.iter().filter_map(|(book, _)| book.summary.year).collect();
    let is_narrow = |span: &i32| {
        years.iter().map(|year| year / span).collect::<std::collections::BTreeSet<_>>().len()
            <= SHOWN
    };
    let span = [1, 10, 50].into_iter().find(is_narrow).unwrap_or(100);
    let period = |year: i32| {
        if span == 1 {
            year.to_string()
        } else {
            format!("{}-{}", year / span * span, (year / span + 1) * span - 1)
        }
    };
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    for &(book, pages) in found {
        let mut values: Vec<_> = match facet {
            Facet::Author => book.summary.authors.clone(),
            Facet::Subject => book.summary.subjects.clone(),
            Facet::Year => book.summary.year.map(period).into_iter().collect(),
            _ => collections
                .iter()
                .filter(|own| own.books.contains(&book.id))
                .map(|own| own.id.clone())
                .collect(),
        };
        values.sort_unstable();
        values.dedup();
        values.into_iter().for_each(|value| *counts.entry(value).or_default() += pages);
    }
    counts
}

/// The choices of every facet, given the `common` names of each kind. Those in `filters` are always among them.
pub(super) fn choices(
    names: &NameView<'_>,
    (books, collections): (&[Book], &[Collection]),
    (matches, common): (&Matches, &[Vec<(i64, usize)>; 4]),
    filters: &[(Facet, String)],
) -> Result<Vec<Choice>> {
    let mut pages: FxHashMap<i64, usize> = FxHashMap::default();
    matches.pages.iter().for_each(|(_, (book, _))| *pages.entry(*book).or_default() += 1);
    let found: Vec<_> =
        books.iter().filter_map(|book| Some((book, *pages.get(&book.key)?))).collect();
    let mut choices = Vec::new();
    for &facet in Facet::ALL {
        let chosen: Vec<_> =
            filters.iter().filter(|(own, _)| *own == facet).map(|(_, value)| value).collect();
        let mut values: Vec<(String, usize)> = match facet.kind() {
            None => tally(facet, &found, collections).into_iter().collect(),
            Some(kind) => {
                let mut chosen_keys = Vec::new();
                for id in &chosen {
                    chosen_keys.extend(names.find(id)?.map(|found| found.key));
                }
                let named =
                    |&(key, count): &_| Ok(names.name_with_key(key)?.map(|name| (name.id, count)));
                common[kind as usize]
                    .iter()
                    .filter(|(key, _)| !chosen_keys.contains(key))
                    .map(named)
                    .filter_map(Result::transpose)
                    .collect::<Result<_>>()?
            }
        };
        values.retain(|(value, _)| !chosen.contains(&value));
        values.sort_by_cached_key(|(value, pages)| {
            ((facet != Facet::Year).then_some(Reverse(*pages)), value.clone())
        });
        values.truncate(SHOWN);
        for (value, pages) in
            chosen.iter().map(|&value| (value.clone(), matches.pages.len())).chain(values)
        {
            let found = facet.kind().map(|_| names.find(&value)).transpose()?.flatten();
            let name = found.map(|found| found.name);
            let collection =
                collections.iter().find(|own| facet == Facet::Collection && own.id == value);
            let label = name
                .as_ref()
                .map(|name| name.name.clone())
                .or(collection.map(|own| own.title.clone()));
            let (label, note) = (label.unwrap_or(value.clone()), name.and_then(|name| name.note));
            choices.push(Choice {
                facet,
                chosen: chosen.contains(&&value),
                value,
                label,
                note,
                pages,
            });
        }
    }
    Ok(choices)
}

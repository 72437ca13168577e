//! Indexes of names, for one book or for all that someone may read.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;
use serde::Serialize;
use tei::NameKind;

use super::{Name, NameView};
use crate::db::{Db, int};
use crate::{Actor, Book, Library, Result};

/// A name, with how often and in how many books it is mentioned.
#[derive(Clone, Debug, Serialize)]
pub struct Listed {
    #[serde(flatten)]
    pub name: Name,
    pub mentions: usize,
    pub books: usize,
}

/// A stretch of an index.
#[derive(Clone, Debug, Serialize)]
pub struct NameListing {
    pub names: Vec<Listed>,
    /// Where the next stretch begins.
    pub next: Option<String>,
}

/// A condition on the column `book`. Over many books, it is written so that the database walks the
/// names in their order, and not book by book.
pub(super) fn among(books: &[Book]) -> String {
    let keys: Vec<_> = books.iter().map(|book| book.key.to_string()).collect();
    match &keys[..] {
        [] => "book IS NULL".into(),
        [only] => format!("book = {only}"),
        _ => format!("book + 0 IN ({})", keys.join(",")),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NameOrder {
    Alphabetical,
    Commonest,
    /// Only those that have coordinates.
    CommonestLocated,
}

pub(crate) const IN_ORDER: NameOrder = NameOrder::Alphabetical;
const END: &str = "\u{10FFFF}";
/// The sort keys of all names.
pub(super) const WHOLE_INDEX: [&str; 2] = ["", END];
/// The sort keys of the dates before the common era, which begin with a minus.
const BEFORE_COMMON_ERA: [&str; 2] = ["-0", "-:"];
const MAX_BATCH: usize = 2000;

/// A place in an index. A name has one for each of its spellings, and is listed at one of them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct IndexPlace {
    sort: String,
    entry: i64,
}

/// The names that some books mention, as an audience knows them.
pub(super) struct NameIndex<'i> {
    view: &'i NameView<'i>,
    books: FxHashSet<i64>,
    among: String,
    /// Whether names come with the details of those that were merged into them.
    combines: bool,
}

impl<'i> NameIndex<'i> {
    pub fn new(view: &'i NameView<'i>, books: &[Book]) -> Self {
        let keys = books.iter().map(|book| book.key).collect();
        Self { view, books: keys, among: among(books), combines: true }
    }

    /// The name with the key `entry`, if the books mention it.
    fn listed(&self, entry: i64, order: NameOrder) -> Result<Option<Listed>> {
        let db = self.view.db;
        let sql =
            "SELECT book, name, mentions, located FROM book_names WHERE entry = ?1 ORDER BY book";
        let mut rows = db.all(sql, [entry], |row| <(i64, i64, u32, bool)>::try_from(row))?;
        rows.retain(|(book, ..)| self.books.contains(book));
        let located =
            rows.iter().find(|(.., located)| *located && order == NameOrder::CommonestLocated);
        let Some(&(book, key, ..)) = located.or(rows.first()) else { return Ok(None) };
        let id = if key == entry { db.registered_id(entry)? } else { db.id_with_key(entry)? };
        let name = match id {
            Some(id) if self.combines => self.view.name(&id)?,
            Some(id) => self.view.parts(&id)?.into_iter().next().map(|part| part.name),
            None => Some(db.details(book, key)?),
        };
        let mentions = rows.iter().map(|&(_, _, mentions, _)| mentions as usize).sum();
        let books = rows.chunk_by(|a, b| a.0 == b.0).count();
        Ok(name.map(|name| Listed { name, mentions, books }))
    }

    /// The next `count` places after `after`, and before the sort key `end`.
    fn places(
        &self,
        kind: NameKind,
        after: &IndexPlace,
        end: &str,
        count: usize,
    ) -> Result<Vec<IndexPlace>> {
        let among = &self.among;
        let mut sources = vec![
            format!("book_names WHERE {among}"),
            format!(
                "register WHERE EXISTS (SELECT 1 FROM book_names WHERE book_names.entry = register.entry AND {among})"
            ),
        ];
        if self.books.len() == 1 {
            // A merged name may be spelt as another book has it.
            sources.push(format!(
                "book_names WHERE entry IN (SELECT entry FROM book_names WHERE {among} AND entry IN (SELECT entry FROM register))"
            ));
        }
        let mut places = BTreeSet::new();
        for source in sources {
            let sql = format!(
                "SELECT sort, entry FROM {source} AND kind = ?1 AND sort >= ?2 AND sort < ?3
                 AND (sort > ?2 OR entry > ?4) GROUP BY sort, entry ORDER BY sort, entry LIMIT ?5"
            );
            let values = (kind.key(), &after.sort, end, after.entry, int(count));
            places.extend(self.view.db.all(&sql, values, |row| {
                Ok(IndexPlace { sort: row.get(0)?, entry: row.get(1)? })
            })?);
        }
        Ok(places.into_iter().take(count).collect())
    }

    /// Up to `limit` names of `kind` whose sort keys lie in `range`.
    pub fn list(
        &self,
        kind: NameKind,
        range: [&str; 2],
        order: NameOrder,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        match order {
            NameOrder::Alphabetical => self.alphabetical(kind, range, limit),
            NameOrder::Commonest | NameOrder::CommonestLocated => {
                self.commonest(kind, range, order, limit)
            }
        }
    }

    fn alphabetical(&self, kind: NameKind, range: [&str; 2], limit: usize) -> Result<Vec<Listed>> {
        let (mut names, batch) = (Vec::new(), limit.clamp(20, MAX_BATCH));
        let mut after = IndexPlace { sort: range[0].into(), entry: -1 };
        loop {
            let places = self.places(kind, &after, range[1], batch)?;
            for place in &places {
                if names.len() == limit {
                    return Ok(names);
                }
                let listed = self.listed(place.entry, NameOrder::Alphabetical)?;
                names.extend(listed.filter(|listed| listed.name.sort_key() == place.sort));
            }
            match places.get(batch - 1).filter(|_| names.len() < limit) {
                Some(last) => after = last.clone(),
                None => return Ok(names),
            }
        }
    }

    fn commonest(
        &self,
        kind: NameKind,
        range: [&str; 2],
        order: NameOrder,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        let wants_location = order == NameOrder::CommonestLocated;
        // Whether a name of the register has coordinates depends on who asks.
        let (only, rows) = match wants_location {
            true => ("AND (located = 1 OR entry IN (SELECT entry FROM register))", usize::MAX),
            false => ("", limit),
        };
        let sql = format!(
            "SELECT entry FROM book_names WHERE kind = ?1 AND sort >= ?2 AND sort < ?3 AND {} {only}
             GROUP BY entry ORDER BY SUM(mentions) DESC, MIN(sort) LIMIT ?4",
            self.among
        );
        let (values, mut names) = ((kind.key(), range[0], range[1], int(rows)), Vec::new());
        for entry in self.view.db.all(&sql, values, |row| row.get(0))? {
            if names.len() == limit {
                break;
            }
            let listed = self.listed(entry, order)?;
            names.extend(listed.filter(|listed| !wants_location || listed.name.location.is_some()));
        }
        Ok(names)
    }
}

impl Db<'_> {
    /// Names in `books` to link to, and so without the details of those that were merged into them.
    pub fn listed(
        &self,
        books: &[Book],
        kind: NameKind,
        range: [&str; 2],
        order: NameOrder,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        let view = NameView::with_books(self, &Actor::Visitor, books);
        NameIndex { combines: false, ..NameIndex::new(&view, books) }
            .list(kind, range, order, limit)
    }
}

/// The figures of the year that `date` begins with, after any minus.
fn year_digits(date: &Listed) -> &str {
    let text = date.name.name.trim_start_matches('-');
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}

impl Library {
    /// Gives `work` the index of the books that `actor` may read; with `book`, of that one.
    fn with_index<T>(
        &self,
        actor: &Actor,
        book: Option<&str>,
        work: impl FnOnce(&NameIndex<'_>) -> Result<T>,
    ) -> Result<T> {
        self.db.read(|db| {
            let books = db.scope(actor, book)?;
            let view = match book {
                Some(_) => NameView::new(db, actor),
                None => NameView::with_books(db, actor, &books),
            };
            work(&NameIndex::new(&view, &books))
        })
    }

    /// Up to `limit` names in alphabetical order, beginning at `from`. With `book`, that book's only.
    pub fn names(
        &self,
        actor: &Actor,
        book: Option<&str>,
        kind: NameKind,
        from: &str,
        limit: usize,
    ) -> Result<NameListing> {
        let range = [&tei::fold(from.trim()), END];
        let mut names = self.with_index(actor, book, |index| {
            index.list(kind, range, IN_ORDER, limit.saturating_add(1))
        })?;
        let next = names.get(limit).map(|next| next.name.sort_key());
        // Namesakes stay together, since the next stretch begins at a spelling.
        let before = names.partition_point(|listed| {
            next.as_ref().is_none_or(|next| listed.name.sort_key() < *next)
        });
        names.truncate(if before > 0 { before } else { limit });
        Ok(NameListing { names, next: next.map(|next| if before > 0 { next } else { next + " " }) })
    }

    /// The most mentioned names, or with `located` those that have coordinates.
    pub fn commonest(
        &self,
        actor: &Actor,
        book: Option<&str>,
        kind: NameKind,
        located: bool,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        let order = if located { NameOrder::CommonestLocated } else { NameOrder::Commonest };
        self.with_index(actor, book, |index| index.list(kind, WHOLE_INDEX, order, limit))
    }

    /// For each year that is mentioned, in order, how often. The year 0 stands for all before the
    /// common era.
    pub fn years(&self, actor: &Actor, book: Option<&str>) -> Result<Vec<(u16, usize)>> {
        self.db.read(|db| {
            let sql = format!(
                "SELECT CASE WHEN sort < '0' THEN '0000' ELSE SUBSTR(sort, 1, 4) END, SUM(mentions) FROM book_names
                 WHERE kind = 'date' AND (sort >= ?1 AND sort < ?2 OR sort >= '0' AND sort < ':') AND {}
                 GROUP BY 1 ORDER BY 1",
                among(&db.scope(actor, book)?)
            );
            let counts =
                db.all(&sql, BEFORE_COMMON_ERA, |row| Ok((row.get::<String>(0)?, row.size(1)?)))?;
            let year = |(text, count): (String, usize)| {
                Some((text.parse().ok().filter(|_| text.len() == 4)?, count))
            };
            Ok(counts.into_iter().filter_map(year).collect())
        })
    }

    /// Up to `limit` of the dates that begin in `years`, in order. From the year 0, all those before
    /// the common era come first.
    pub fn dates(
        &self,
        actor: &Actor,
        book: Option<&str>,
        years: RangeInclusive<u16>,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        let (from, to) = (format!("{:04}", years.start()), format!("{:04}{END}", years.end()));
        self.with_index(actor, book, |index| {
            let mut dates = Vec::new();
            if *years.start() == 0 {
                dates = index.list(NameKind::Date, BEFORE_COMMON_ERA, IN_ORDER, usize::MAX)?;
                dates.sort_by_key(|date| Reverse(year_digits(date).parse::<u64>().ok()));
            }
            let later = index.list(NameKind::Date, [&from, &to], IN_ORDER, limit)?;
            dates.extend(later.into_iter().filter(|date| year_digits(date).len() == 4));
            Ok(dates)
        })
    }
}

//! Indexes of names, for one book or for all that someone may read.

use serde::Serialize;
use tei::NameKind;

use super::Name;
use crate::db::{Db, Row, int};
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

impl Db<'_> {
    /// The names of `kind` in `books` whose sort keys lie in `range`. `rest` ends the query.
    pub fn listed(
        &self,
        books: &[Book],
        kind: NameKind,
        range: [&str; 2],
        rest: &str,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        let sql = format!(
            "SELECT name, MIN(book), SUM(mentions), COUNT(*) FROM book_names
             WHERE kind = ?1 AND sort >= ?2 AND sort < ?3 AND {} {rest} LIMIT ?4",
            among(books)
        );
        let read = |row: &Row<'_>| Ok((row.get(0)?, row.get(1)?, row.size(2)?, row.size(3)?));
        let rows = self.all(&sql, (kind.key(), range[0], range[1], int(limit)), read)?;
        let listed = |(key, book, mentions, books)| {
            Ok(Listed { name: self.details(book, key)?, mentions, books })
        };
        rows.into_iter().map(listed).collect()
    }

    pub fn details(&self, book: i64, key: i64) -> Result<Name> {
        let sql = "SELECT details FROM book_names WHERE book = ?1 AND name = ?2";
        self.one(sql, [book, key]).map(|crate::db::Json(name)| name)
    }

    /// What the first of `books` that has the name `key` says of it.
    pub fn name_in(&self, books: &[Book], key: i64) -> Result<Option<Name>> {
        let holders: Vec<i64> =
            self.all("SELECT book FROM book_names WHERE name = ?1 ORDER BY book", [key], |row| {
                row.get(0)
            })?;
        let known = holders.into_iter().find(|&own| books.iter().any(|book| book.key == own));
        known.map(|book| self.details(book, key)).transpose()
    }
}

pub(crate) const IN_ORDER: &str = "GROUP BY sort, name ORDER BY sort, name";
const END: &str = "\u{10FFFF}";

impl Library {
    /// Up to `limit` names in alphabetical order, beginning at `from`. With `book`, that book's only.
    pub fn names(
        &self,
        actor: &Actor,
        book: Option<&str>,
        kind: NameKind,
        from: &str,
        limit: usize,
    ) -> Result<NameListing> {
        self.db.read(|db| {
            let range = [&tei::fold(from.trim()), END];
            let mut names =
                db.listed(&db.scope(actor, book)?, kind, range, IN_ORDER, limit.saturating_add(1))?;
            let next = names.get(limit).map(|next| next.name.sort_key());
            // Namesakes stay together, since the next stretch begins at a spelling.
            let before = names.partition_point(|own| {
                next.as_ref().is_none_or(|next| own.name.sort_key() < *next)
            });
            names.truncate(if before > 0 { before } else { limit });
            Ok(NameListing {
                names,
                next: next.map(|next| if before > 0 { next } else { next + " " }),
            })
        })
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
        let only = if located { "AND located = 1" } else { "" };
        let rest = format!("{only} GROUP BY name ORDER BY SUM(mentions) DESC, MIN(sort)");
        self.db.read(|db| db.listed(&db.scope(actor, book)?, kind, ["", END], &rest, limit))
    }

    /// For each year that is mentioned, in order, how often.
    pub fn years(&self, actor: &Actor, book: Option<&str>) -> Result<Vec<(u16, usize)>> {
        self.db.read(|db| {
            let sql = format!(
                "SELECT SUBSTR(sort, 1, 4), SUM(mentions) FROM book_names
                 WHERE kind = 'date' AND sort >= '0' AND sort < ':' AND {} GROUP BY 1 ORDER BY 1",
                among(&db.scope(actor, book)?)
            );
            let counts = db.all(&sql, (), |row| Ok((row.get::<String>(0)?, row.size(1)?)))?;
            let year = |(text, count): (String, usize)| {
                Some((text.parse().ok().filter(|_| text.len() == 4)?, count))
            };
            Ok(counts.into_iter().filter_map(year).collect())
        })
    }

    /// Up to `limit` of the dates that begin in `years`, in order.
    pub fn dates(
        &self,
        actor: &Actor,
        book: Option<&str>,
        years: std::ops::RangeInclusive<u16>,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        let (from, to) = (format!("{:04}", years.start()), format!("{:04}{END}", years.end()));
        let mut dates = self.db.read(|db| {
            db.listed(&db.scope(actor, book)?, NameKind::Date, [&from, &to], IN_ORDER, limit)
        })?;
        dates.retain(|date| date.name.name.bytes().take_while(u8::is_ascii_digit).count() == 4);
        Ok(dates)
    }
}

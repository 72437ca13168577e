//! Up to format 2, a merge copied one entry's details into the other, and what a book said of a name
//! was overwritten with what the register said.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use xml::Document;

use crate::address::slug;
use crate::db::Db;
use crate::names::{self, ALL_BOOKS, EntryOrigin, LinkReason, Name, StoredEntry, key_of};
use crate::text::{Before, Excerpt, Facts};
use crate::{Error, Result};

pub(super) fn upgrade(db: &Db<'_>) -> Result<()> {
    let entries: Vec<Name> = db.all("SELECT details FROM register", (), |row| row.json(0))?;
    mark_separations(db)?;
    for book in outdated_books(db, &entries)? {
        record_afresh(db, book)?;
    }
    let by_id: FxHashMap<_, _> = entries.iter().map(|name| (&*name.id, name)).collect();
    for name in &entries {
        db.store_entry(&without_copies(db, name, &by_id)?)?;
    }
    remove_idle_merges(db)
}

fn is_namesake_id(id: &str, of: &str) -> bool {
    let number = id.strip_prefix(of).and_then(|rest| rest.strip_prefix('-'));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

fn mark_separations(db: &Db<'_>) -> Result<()> {
    for link in db.links_where("book <> 0", ())? {
        if is_namesake_id(&link.target, &link.source) {
            let sql =
                "UPDATE register_links SET reason = 'separation' WHERE own = ?1 AND book = ?2";
            db.run(sql, (&link.source, link.book))?;
        }
    }
    Ok(())
}

/// The books that have a name of the register, or a name whose id is made otherwise in format 3.
fn outdated_books(db: &Db<'_>, entries: &[Name]) -> Result<BTreeSet<i64>> {
    let mut books = BTreeSet::new();
    for name in entries {
        books.extend(db.holders_of(&name.id)?.iter().map(|holder| holder.book));
    }
    // A date with a sign may lie hidden under the id of another, so only the text shows it.
    let sql = "SELECT DISTINCT pages.book FROM pages JOIN revisions ON revisions.id = revision
        WHERE text LIKE '%when=_-%' OR text LIKE '%value=_-%' OR text LIKE '%from=%'
            OR text LIKE '%to=%' OR text LIKE '%notBefore=%' OR text LIKE '%notAfter=%'";
    books.extend(db.all(sql, (), |row| row.get::<i64>(0))?);
    let told_apart = db.all("SELECT book, id, details FROM entries", (), |row| {
        let suffix = format!("-{}", slug(&row.get::<String>(1)?));
        row.json::<Name>(2)?.id.ends_with(&suffix).then(|| row.get::<i64>(0)).transpose()
    })?;
    books.extend(told_apart.into_iter().flatten());
    Ok(books)
}

struct BookNames {
    register: FxHashMap<String, Name>,
    facts: Vec<Facts>,
}

fn read_names(db: &Db<'_>, book: i64) -> Result<BookNames> {
    let before = Before::load(db, book)?;
    let text = before.unbound.bind();
    Ok(BookNames {
        register: names::register(&Document::parse(&text).map_err(Error::damaged)?),
        facts: Facts::of(&Excerpt::load(db, book, 1..=before.binding.pages)?)?,
    })
}

fn record_afresh(db: &Db<'_>, book: i64) -> Result<()> {
    let BookNames { register, facts } = match read_names(db, book) {
        // A damaged book must not keep the library shut. `check` reports it.
        Err(Error::Storage(_)) => return Ok(()),
        names => names?,
    };
    let former = db.entries(book)?;
    for (id, name) in register.iter().filter(|&(id, name)| former.get(id) != Some(name)) {
        db.set_entry(book, id, Some(name))?;
        // What an editor said of a respelling stays with its mentions.
        if let Some(old) = former.get(id).filter(|old| old.id != name.id)
            && db.registered(&old.id)?.is_some()
            && db.follow(ALL_BOOKS, &old.id)? == old.id
            && db.follow(ALL_BOOKS, &name.id)? != old.id
        {
            db.keep_placeholder(name)?;
            db.add_link(&old.id, ALL_BOOKS, &name.id, LinkReason::Merge)?;
        }
    }
    db.run("DELETE FROM page_names WHERE book = ?1", [book])?;
    db.run("DELETE FROM book_names WHERE book = ?1", [book])?;
    Facts::store(&facts, db, book)?;
    db.log(book, 1..=facts.len())
}

/// The entry `name`, less what merges copied into it. If nothing that an editor wrote is left, it is
/// a placeholder.
fn without_copies(
    db: &Db<'_>,
    name: &Name,
    entries: &FxHashMap<&str, &Name>,
) -> Result<StoredEntry> {
    let holders = db.holders_of(&name.id)?;
    let written = holders.iter().map(|holder| db.details(holder.book, key_of(&name.id)));
    let written = written.collect::<Result<Vec<_>>>()?;
    let links = db.links_where("own = ?1 OR id = ?1", [&name.id])?;
    let merged =
        links.iter().filter(|link| link.reason == LinkReason::Merge && link.target == name.id);
    let merged: Vec<_> = merged.filter_map(|link| entries.get(&*link.source)).collect();

    let mut copied: Vec<_> = merged.iter().flat_map(|merged| merged.details()).collect();
    // A merge set no first address, and what the name's own books say is its own.
    let original: Vec<_> = written.iter().flat_map(Name::details).chain(name.uri.clone()).collect();
    copied.retain(|detail| !original.contains(detail));
    let omitted = merged.iter().flat_map(|merged| merged.details_left_out_of(name));
    let mut entry = StoredEntry {
        name: name.clone(),
        origin: db.origin_of(&name.id)?,
        omitted: omitted.collect(),
        // Whether a book copied from an entry, or the entry from the book, was not kept.
        borrowed: Vec::new(),
    };
    entry.name.remove_details(&copied);

    let is_linked = |reason| links.iter().any(|link| link.reason == reason);
    let is_namesake = links.iter().any(|link| match link.reason {
        LinkReason::Separation => link.target == name.id,
        _ => is_namesake_id(&name.id, &link.target),
    });
    let is_copy = (is_linked(LinkReason::Merge) && written.contains(&entry.name))
        || (is_namesake && entry.name == name.bare());
    let sql = "SELECT EXISTS (SELECT 1 FROM affiliations WHERE person = ?1)";
    let is_author = is_linked(LinkReason::Work) || db.one(sql, [&name.id])?;
    if is_copy && !is_author && entry.omitted.is_empty() {
        (entry.name, entry.origin) = (name.bare(), EntryOrigin::Placeholder);
    }
    Ok(entry)
}

/// Merging a namesake back removed its separation, which left a merge that undoes nothing.
fn remove_idle_merges(db: &Db<'_>) -> Result<()> {
    for merge in db.links_where("reason = 'merge'", ())? {
        if is_namesake_id(&merge.source, &merge.target)
            && db.stored_entry(&merge.source)?.is_some_and(|entry| entry.is_placeholder())
            && db.holders_of(&merge.source)?.is_empty()
            && db.links_where("id = ?1", [&merge.source])?.is_empty()
        {
            db.remove_link(&merge)?;
        }
    }
    Ok(())
}

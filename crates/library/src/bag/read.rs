//! Taking a book in from a bag.

use std::collections::BTreeMap;

use pipeline::{At, Bag};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tei::Rect;
use tei::fragment::Leaf;
use xml::Document;

use super::{Contents, FORMAT, HISTORY, MANIFEST, Revision, TAG_MANIFEST, TEI};
use crate::access::Scope;
use crate::db::{Db, Json, int};
use crate::files::Kept;
use crate::import::{ADD_BOOK, DESCRIBE_BOOK, TextChange, check_id, existing};
use crate::settings::{Bundle, matcher};
use crate::text::{Before, Cause, Part, Rewrite};
use crate::{Actor, Error, Import, Imported, Library, Result, Role, Setting, Time};

fn fault(bag: &Bag, path: &str, cause: impl std::fmt::Display) -> Error {
    pipeline::Error::new(bag.root.join(path), cause).into()
}

/// The files that the manifest `name` lists, once they are known to be all there and unchanged.
fn check_manifest(bag: &Bag, name: &str) -> Result<BTreeMap<String, Kept>> {
    let manifest = xml::decode(&bag.file(name)?.bytes()?).at(bag.root.join(name))?.text;
    let check = |(index, line): (usize, &str)| {
        let (checksum, path) = line.split_once([' ', '\t']).ok_or_else(|| {
            fault(bag, name, format!("line {} is not a checksum and a path", index + 1))
        })?;
        let path = path.trim().trim_start_matches('*');
        let kept = Some(Kept::of(bag.file(path)?)?)
            .filter(|kept| kept.checksum.eq_ignore_ascii_case(checksum));
        Ok((
            path.into(),
            kept.ok_or_else(|| {
                fault(
                    bag,
                    path,
                    "it has changed since it was packed: its checksum is not the manifest's",
                )
            })?,
        ))
    };
    let lines: Vec<_> =
        manifest.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).collect();
    lines.into_par_iter().map(check).collect()
}

/// Gives the files of the payload.
fn verify(bag: &Bag) -> Result<BTreeMap<String, Kept>> {
    bag.file("bagit.txt")?;
    let listed = check_manifest(bag, MANIFEST)?;
    if bag.files.contains_key(TAG_MANIFEST) {
        check_manifest(bag, TAG_MANIFEST)?;
    }
    match bag.files.keys().find(|path| path.starts_with("data/") && !listed.contains_key(*path)) {
        Some(path) => Err(fault(bag, path, "the bag's manifest does not list this file")),
        None => Ok(listed),
    }
}

fn read_contents(bag: &Bag, payload: &BTreeMap<String, Kept>) -> Result<Contents> {
    let wrong = |cause: &dyn std::fmt::Display| fault(bag, Bag::CONTENTS, cause);
    let json: serde_json::Value = serde_json::from_slice(&bag.file(Bag::CONTENTS)?.bytes()?)
        .map_err(|cause| wrong(&cause))?;
    if json["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
        return Err(wrong(&"a later version of Rubrica wrote this bag; upgrade Rubrica"));
    }
    let contents: Contents = serde_json::from_value(json).map_err(|cause| wrong(&cause))?;
    // A checksum that is only claimed could name another book's file.
    let is_packed = |file: &super::Member| {
        payload.get(&file.path).is_some_and(|kept| kept.checksum == file.checksum)
    };
    let mut images = contents.pages.iter().filter_map(|page| page.image.as_ref());
    if !contents.files.iter().all(is_packed)
        || images.any(|image| contents.files.iter().all(|file| file.checksum != image.0))
    {
        return Err(wrong(&"it names a file that the bag does not have"));
    } else if !contents.mark.chars().all(|c| c.is_ascii_hexdigit()) {
        return Err(wrong(&"its mark is not valid"));
    }
    Ok(contents)
}

fn read_history(bag: &Bag) -> Result<Vec<Revision>> {
    let bytes = bag.file(HISTORY)?.bytes()?;
    let revisions =
        serde_json::Deserializer::from_slice(&bytes).into_iter::<Revision>().map(|revision| {
            match revision {
                Ok(revision) if !(-1..=int(tei::MOST_PAGES)).contains(&revision.part) => {
                    Err(fault(bag, HISTORY, format!("a book has no part {}", revision.part)))
                }
                revision => revision.map_err(|cause| fault(bag, HISTORY, cause)),
            }
        });
    revisions.collect()
}

impl Revision {
    fn leaf(&self) -> Leaf {
        Leaf { text: self.text.clone(), surface: self.surface.clone() }
    }
}

impl Db<'_> {
    /// Stores the revisions, and gives the new id of each change.
    fn relive(&self, book: i64, history: &[Revision]) -> Result<FxHashMap<i64, i64>> {
        let mut changes = FxHashMap::default();
        for revisions in history.chunk_by(|a, b| a.change == b.change) {
            let Revision { change: old, author, time, note, machine, arranges, .. } = &revisions[0];
            let sql = "INSERT INTO changes (author, time, note, machine, arranges) VALUES (?1, ?2, ?3, ?4, ?5) RETURNING id";
            let change = self.one(sql, (author, time, note, machine, arranges))?;
            changes.insert(*old, change);
            for revision in revisions {
                self.revise(
                    change,
                    book,
                    Part::numbered(revision.part),
                    (&revision.leaf(), &revision.edges),
                    &revision.words,
                )?;
            }
        }
        Ok(changes)
    }

    /// What the bag says beyond the book is taken only from those who could set it by hand.
    fn take_surroundings(&self, actor: &Actor, book: i64, contents: &Contents) -> Result<()> {
        for (id, name) in contents.register.iter().filter(|_| actor.role() >= Some(Role::Editor)) {
            if self.registered(&name.id)?.is_none() {
                self.enter(name)?;
            }
            if self.follow(book, id)? == *id && self.follow(book, &name.id)? != *id {
                self.link(id, book, &name.id)?;
            }
        }
        if contents.only_granted {
            self.put_restriction(Scope::Book(book), true)?;
        }
        for path in &contents.collections {
            if crate::if_allowed(self.require_on(actor, path, Role::Approver))?.is_some() {
                self.add_member(book, path)?;
            }
        }
        let mut settings = contents.settings.iter().filter(|_| actor.role() == Some(Role::Admin));
        settings.try_for_each(|(kind, name, checksum)| {
            self.set_setting(
                Scope::Book(book),
                *kind,
                Some(&Bundle { name: name.clone(), checksum: checksum.clone() }),
            )
        })
    }

    fn take_files(
        &self,
        actor: &Actor,
        book: i64,
        contents: &Contents,
        payload: &BTreeMap<String, Kept>,
    ) -> Result<()> {
        let mut embargoes = vec![(Scope::Book(book), contents.embargo)];
        for file in &contents.files {
            self.add_file(
                book,
                &file.name,
                &payload[&file.path],
                file.source,
                file.public && actor.role() >= Some(Role::Approver),
            )?;
            let key = self.one(
                "UPDATE files SET terms = COALESCE(terms, ?4) WHERE book = ?1 AND name = ?2 AND checksum = ?3 RETURNING id",
                (book, &file.name, &file.checksum, &file.terms),
            )?;
            embargoes.push((Scope::File(key), file.embargo));
        }
        for (scope, lifts) in embargoes.into_iter().filter(|embargo| embargo.1.is_some()) {
            self.run(
                "INSERT INTO embargoes VALUES (?1, ?2) ON CONFLICT DO NOTHING",
                (scope.to_string(), lifts),
            )?;
        }
        for (number, page) in (1i64..).zip(&contents.pages) {
            let sql = "UPDATE pages SET status = ?3, checker = ?4, image = ?5, width = ?6, height = ?7 WHERE book = ?1 AND number = ?2";
            let image = page.image.as_ref();
            self.run(
                sql,
                (
                    book,
                    number,
                    page.status.key(),
                    &page.checker,
                    image.map(|image| &image.0),
                    image.map(|image| image.1),
                    image.map(|image| image.2),
                ),
            )?;
        }
        Ok(())
    }
}

impl Library {
    /// A new book gets the bag's history. One that is replaced keeps its own.
    pub(crate) fn import_bag(
        &self,
        actor: &Actor,
        bag: &Bag,
        id: Option<&str>,
        options: &Import,
    ) -> Result<(String, Imported)> {
        let payload = verify(bag)?;
        let (contents, history) = (read_contents(bag, &payload)?, read_history(bag)?);
        let id = id.unwrap_or(&contents.id).to_owned();
        check_id(&id)?;
        let decoded = xml::decode(&bag.file(TEI)?.bytes()?).at(bag.root.join(TEI))?;
        let document = Document::parse(&decoded.text).at(bag.root.join(TEI))?;
        let is_taken = |path: &str| {
            contents.files.iter().any(|file| file.path == path)
                || path.starts_with("data/settings/") && actor.role() == Some(Role::Admin)
        };
        let store_files = || {
            payload
                .par_iter()
                .filter(|(path, _)| is_taken(path))
                .try_for_each(|(path, kept)| self.files.copy(bag.file(path)?, kept))
        };
        let mut before = Before::default();
        before.binding.book.clone_from(&contents.mark);
        let mut rewrite = Rewrite::of(&document, &[], &before)?;
        if rewrite.binding.pages != contents.pages.len() {
            return Err(fault(
                bag,
                TEI,
                format!(
                    "it has {} pages, and the bag describes {}",
                    rewrite.binding.pages,
                    contents.pages.len()
                ),
            ));
        }
        let latest: FxHashMap<_, _> =
            history.iter().map(|revision| (revision.part, revision)).collect();
        let images: Vec<_> = contents
            .pages
            .iter()
            .map(|page| {
                page.image
                    .as_ref()
                    .and_then(|image| Rect::new(0, 0, image.1 as i32, image.2 as i32))
            })
            .collect();
        rewrite.realign(&images, |page, _| {
            latest.get(&int(page)).map(|revision| revision.words.clone()).unwrap_or_default()
        })?;
        rewrite.summary.title.clone_from(&contents.title);
        store_files()?;
        let is_new = self.db.write(|db| {
            let (book, changes) = match existing(db, actor, &id)? {
                Some(known)
                    if options.replace != crate::Replace::Always
                        && Before::load(db, known.key)?.unbound.bind() == decoded.text =>
                {
                    return self
                        .arrange(db, actor, known.key, options, TextChange::Unchanged)
                        .map(|()| None);
                }
                Some(known) => {
                    known.check_replaceable(&id, options.replace, (Some(&contents.title), true))?;
                    db.run("DELETE FROM annotations WHERE book = ?1", [known.key])?;
                    db.clear(known.key).map(|()| (known.key, None))?
                }
                None => {
                    let book = db.one(ADD_BOOK, (&id, actor.id(), Time::now().0))?;
                    let parts = [Part::Header, Part::Register]
                        .into_iter()
                        .chain((1..=images.len()).map(Part::Page));
                    let is_known = |part: &Part| {
                        latest.get(&part.number()).map_or(
                            rewrite.leaf(*part).text.is_empty() && part.number() < 1,
                            |last| last.leaf() == rewrite.leaf(*part),
                        )
                    };
                    rewrite.revised = parts.filter(|part| !is_known(part)).collect();
                    (book, Some(db.relive(book, &history)?))
                }
            };
            db.run("DELETE FROM pages WHERE book = ?1 AND number > ?2", [book, int(images.len())])?;
            db.take_surroundings(actor, book, &contents)?;
            contents.annotations.iter().try_for_each(|drawn| db.store_drawn(book, drawn))?;
            let change = db.begin_change(actor, Cause { machine: true, .."Imported".into() })?;
            rewrite.store(db, book, change)?;
            db.take_files(actor, book, &contents, &payload)?;
            let imported = changes
                .as_ref()
                .map_or(Some(change), |changes| changes.get(&contents.imported?).copied())
                .unwrap_or(0);
            let cover = contents
                .cover
                .filter(|&page| images.get(page.wrapping_sub(1)).is_some_and(Option::is_some))
                .map(int);
            db.run(
                DESCRIBE_BOOK,
                (
                    book,
                    decoded.charset.signature(),
                    &contents.fingerprint,
                    imported,
                    Json(&contents.report),
                    cover,
                    Json(&rewrite.summary),
                ),
            )?;
            db.run("UPDATE books SET bare = ?2 WHERE id = ?1", (book, contents.bare))?;
            self.arrange(db, actor, book, options, TextChange::Imported)?;
            let errors = relaxng::validate(
                &matcher(&self.schema(db.setting_of(Setting::Schema, book)?.as_ref())?),
                &document,
            );
            db.set_errors(
                book,
                &crate::text::errors_by_page(&document, &tei::Pages::of(&document), &errors),
            )?;
            db.audit(actor, Some(&id), "Imported it from a bag").map(|()| Some(changes.is_some()))
        })?;
        // Emptying the bin may have taken a file that this book shares. From now on it cannot.
        store_files()?;
        let report = pipeline::Report { title: contents.title, ..contents.report };
        Ok((
            id,
            is_new.map_or(Imported::Unchanged, |is_new| {
                if is_new { Imported::Added(report) } else { Imported::Replaced(report) }
            }),
        ))
    }
}

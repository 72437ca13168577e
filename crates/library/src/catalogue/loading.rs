//! Bringing records in: seeing what files hold, and then adding it.

use std::path::Path;

use catalog::clean::{Change, Rule};
use catalog::{Duplicates, Record};
use pipeline::{Arrival, Arrivals, Refusals};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use services::Reference;
use xml::{Document, Writer};

use crate::db::{Db, Json};
use crate::files::Kept;
use crate::import::ADD_BOOK;
use crate::text::{Before, Cause, Part, Rewrite};
use crate::{Actor, Error, Library, Result, Right, Role, State, Time, Upload};

/// The note of the change that makes a record.
const CATALOGUED: &str = "Catalogued";
const MOST_RECORDS: usize = 20_000;
const MOST_LOOKUPS: usize = 50;
/// Records to a transaction, so that saves get their turn between.
const BATCH: usize = 50;

/// A record as it would be loaded.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Pending {
    /// From 1.
    pub number: usize,
    pub place: String,
    pub record: Record,
    pub changes: Vec<Change>,
    /// What it is the same work as, and how that shows.
    pub duplicate: Option<String>,
    /// That work's id, if the library has it.
    pub original: Option<String>,
    pub files: usize,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Preview {
    pub records: Vec<Pending>,
    /// The files and records that cannot be read.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
}

/// How to load what was previewed.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Load {
    pub collection: Option<String>,
    /// If not given, the records are drafts.
    pub state: Option<State>,
    /// The rules whose changes are not wanted, and the keys of single changes.
    pub keep: Vec<Rule>,
    pub refuse: Vec<String>,
    /// The numbers of records to leave out, and of duplicates to load all the same.
    pub skip: Vec<String>,
    pub force: Vec<String>,
}

#[derive(Debug, Default, Serialize, JsonSchema)]
pub struct Loaded {
    pub ids: Vec<String>,
    /// How many were left out, as duplicates or by choice.
    pub skipped: usize,
}

/// `book` with the header of `front`, but for its own account of how the text was made.
pub(crate) fn under_header_of(front: &str, book: &str) -> Result<String> {
    let [old, new] = [front, book].map(|text| Document::parse(text).map_err(Error::damaged));
    let (old, new) = (old?, new?);
    let (Some(kept), Some(replaced)) = (old.root().find("teiHeader"), new.root().find("teiHeader"))
    else {
        return Ok(book.into());
    };
    let mut header = kept.source().to_owned();
    if let Some((method, truer)) = kept.find("encodingDesc").zip(replaced.find("encodingDesc")) {
        header.replace_range(
            method.span().start - kept.span().start..method.span().end - kept.span().start,
            truer.source(),
        );
    }
    Ok([&book[..replaced.span().start], &header, &book[replaced.span().end..]].concat())
}

impl Db<'_> {
    /// Whether the book began as a record, whatever it has gained since.
    pub fn is_catalogued(&self, book: i64) -> Result<bool> {
        let sql = "SELECT COUNT(*) > 0 FROM changes WHERE machine = 1 AND note = ?2 AND id = (SELECT MIN(change) FROM revisions WHERE book = ?1 AND part = ?3)";
        self.one(sql, (book, CATALOGUED, Part::Header.number()))
    }

    /// Adds a book that has only a header. Gives its key and its id.
    pub fn add_record(&self, actor: &Actor, record: &Record) -> Result<(i64, String)> {
        let handle = record.handle();
        let taken: Vec<String> = self.all(
            "SELECT slug FROM books WHERE slug >= ?1 AND slug < ?2",
            [&handle, &format!("{handle}.")],
            |row| row.get(0),
        )?;
        let mut ids = tei::Ids::default();
        taken.iter().for_each(|id| _ = ids.claim(id));
        let id = ids.claim(&handle);
        let mut out = Writer::document();
        catalog::write_header(
            out.start("TEI").attribute("xmlns", tei::NAMESPACE).line(),
            record,
            tei::Summary::UNTITLED,
            "A catalogue record, with no text.",
        );
        out.line().start("text").start("body").start("p").end().end().end().end_line().raw("\n");
        let (text, mut before) = (out.finish(), Before::default());
        before.binding.book = crate::files::digest(text.as_bytes())[..8].into();
        let mut rewrite =
            Rewrite::of(&Document::parse(&text).map_err(Error::damaged)?, &[], &before)?;
        rewrite.realign(&[], |_, _| Vec::new())?;
        let (book, change) = (
            self.one(ADD_BOOK, (&id, actor.id(), Time::now().0))?,
            self.begin_change(actor, Cause { machine: true, ..CATALOGUED.into() })?,
        );
        rewrite.store(self, book, change)?;
        self.run(
            "UPDATE books SET bare = 1, imported = ?2, summary = ?3 WHERE id = ?1",
            (book, change, Json(&rewrite.summary)),
        )?;
        Ok((book, id))
    }
}

impl Library {
    /// Cleans `arrivals` as `load` says, and finds the duplicates among them and of the works that `actor` may list.
    pub fn preview(&self, actor: &Actor, arrivals: &mut Arrivals, load: &Load) -> Result<Preview> {
        self.require_creator(actor)?;
        if arrivals.records.len() > MOST_RECORDS {
            return Err(Error::TooLarge(format!(
                "at most {MOST_RECORDS} records are loaded at once, and these are {}",
                arrivals.records.len()
            )));
        }
        arrivals.clean(&Refusals { rules: load.keep.clone(), changes: load.refuse.clone() });
        let mut seen = Duplicates::<(String, Option<String>)>::default();
        self.db
            .read(|db| db.items(actor, Right::List))?
            .into_iter()
            .for_each(|item| seen.add(&item.record, (item.book.id.clone(), Some(item.book.id))));
        let pending =
            |(Arrival { place, record, files, changes, .. }, number): (&Arrival, usize)| {
                let found = seen.find(record).map(|((name, id), shared)| {
                    (format!("It has the {shared} of {name}"), id.clone())
                });
                if found.is_none() && !load.skip.contains(&number.to_string()) {
                    seen.add(record, (format!("record {number}"), None));
                }
                let (duplicate, original) = found.unzip();
                Pending {
                    number,
                    place: place.clone(),
                    record: record.clone(),
                    changes: changes.clone(),
                    duplicate,
                    original: original.flatten(),
                    files: files.len(),
                }
            };
        let files = arrivals.records.iter().map(|arrival| arrival.files.len()).sum();
        let hidden = (files > 0).then(|| {
            format!(
                "{} will be attached for editors; each can then be offered to readers",
                tei::count(files, "file")
            )
        });
        Ok(Preview {
            records: arrivals.records.iter().zip(1..).map(pending).collect(),
            faults: arrivals.faults.clone(),
            warnings: arrivals.warnings.iter().cloned().chain(hidden).collect(),
        })
    }

    /// Adds the records of `preview`, which was made of `arrivals`. If it is cut short, doing it again adds the rest.
    pub fn load(
        &self,
        actor: &Actor,
        (arrivals, preview): (&Arrivals, &Preview),
        load: &Load,
    ) -> Result<Loaded> {
        let (collection, role) = (
            load.collection.as_deref().unwrap_or_default(),
            if load.state > Some(State::Draft) { Role::Approver } else { Role::Creator },
        );
        self.db.read(|db| db.require_on(actor, collection, role))?;
        let is_wanted = |pending: &&Pending| {
            let number = pending.number.to_string();
            !load.skip.contains(&number)
                && (pending.duplicate.is_none() || load.force.contains(&number))
        };
        let wanted: Vec<_> = preview
            .records
            .iter()
            .filter(is_wanted)
            .map(|pending| &arrivals.records[pending.number - 1])
            .collect();
        let mut loaded = Loaded { ids: Vec::new(), skipped: preview.records.len() - wanted.len() };
        for batch in wanted.chunks(BATCH) {
            let keep = |file: &pipeline::SourceFile| {
                Kept::of(file)
                    .and_then(|kept| self.files.copy(file, &kept).map(|()| (file.name(), kept)))
            };
            let files = batch
                .iter()
                .map(|arrival| arrival.files.iter().map(keep).collect())
                .collect::<Result<Vec<Vec<_>>>>()?;
            self.db.write(|db| {
                for (arrival, files) in batch.iter().zip(&files) {
                    let (book, id) = db.add_record(actor, &arrival.record)?;
                    db.run(
                        "UPDATE books SET state = ?2 WHERE id = ?1",
                        (book, load.state.unwrap_or(State::Draft).key()),
                    )?;
                    load.collection.iter().try_for_each(|path| db.add_member(book, path))?;
                    for (name, kept) in files {
                        self.files.confirm(kept)?;
                        db.add_file(book, name, kept, false, false)?;
                    }
                    loaded.ids.push(id);
                }
                Ok(())
            })?;
        }
        self.db
            .write(|db| {
                db.audit(actor, None, format!("Loaded {}", tei::count(loaded.ids.len(), "record")))
            })
            .map(|()| loaded)
    }

    /// The records in the files of an upload.
    pub fn arrivals(&self, actor: &Actor, upload: &str) -> Result<Arrivals> {
        let (root, mut arrivals) =
            (self.gathered(&self.upload(actor, upload)?)?, Arrivals::default());
        if root.exists() {
            arrivals.read(&root);
        }
        let places = arrivals
            .records
            .iter_mut()
            .map(|arrival| &mut arrival.place)
            .chain(&mut arrivals.faults)
            .chain(&mut arrivals.warnings);
        places.for_each(|text| *text = crate::jobs::bare(text, &[Path::new(&root)]));
        Ok(arrivals)
    }

    /// An upload with the record of each DOI or PubMed id. If any cannot be had, there is none.
    pub fn look_up(&self, actor: &Actor, identifiers: &[String]) -> Result<Upload> {
        self.require_creator(actor)?;
        if !(1..=MOST_LOOKUPS).contains(&identifiers.len()) {
            return Err(Error::Refused(format!(
                "give from 1 to {MOST_LOOKUPS} DOIs or PubMed ids"
            )));
        }
        let fetch = |text: &String| {
            let reference =
                Reference::parse(text).ok_or("it is neither a DOI nor a PubMed id".into());
            reference
                .and_then(|reference| self.services.look_up(&reference))
                .map_err(|cause| Error::Refused(format!("{text}: {cause}")))
        };
        let (answers, mut upload) = (
            identifiers.iter().map(fetch).collect::<Result<Vec<_>>>()?,
            self.begin_upload(actor, None)?,
        );
        for ((text, answer), number) in identifiers.iter().zip(answers).zip(1..) {
            upload = self.receive(
                actor,
                &upload.id,
                &format!("{number} {}", crate::address::slug(text)),
                &mut &*answer,
            )?;
        }
        Ok(upload)
    }
}

//! Bringing records in: seeing what files hold, and then adding it.

use std::path::Path;

use catalog::clean::{Change, Rule};
use catalog::{Duplicates, Record};
use pipeline::{Arrival, Arrivals, Refusals};
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use services::Reference;

use super::duplicates::KnownWorks;
use crate::files::{Kept, digest};
use crate::{Actor, Error, Library, Result, Role, State, Upload};

const MOST_RECORDS: usize = 20_000;
const MOST_LOOKUPS: usize = 50;
/// Records to a transaction, so that saves get their turn between.
const BATCH: usize = 50;
/// How many locks the uploads that are being loaded share. Theirs are negative, as tasks have the rest.
const UPLOAD_LOCKS: u64 = 63;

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
    /// Whether that work is in the bin.
    pub binned: bool,
    pub files: usize,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Preview {
    pub records: Vec<Pending>,
    /// The files and records that cannot be read.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
    /// Changes whenever the records or their numbers do.
    pub version: String,
    /// The key of the last work that the records were compared with.
    #[serde(skip)]
    newest_work: i64,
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
    /// If given, the numbers of the only records that may be loaded.
    pub only: Option<Vec<String>>,
    /// That of the preview which the numbers are from. If the files have changed since, nothing is loaded.
    pub version: Option<String>,
}

#[derive(Debug, Default, Serialize, JsonSchema)]
pub struct Loaded {
    pub ids: Vec<String>,
    /// How many were left out, as duplicates or by choice.
    pub skipped: usize,
}

impl Load {
    /// The records of `preview` that are to be loaded.
    fn chosen<'p>(&self, preview: &'p Preview) -> Vec<&'p Pending> {
        let numbers = |list: &Vec<String>| -> FxHashSet<usize> {
            list.iter().filter_map(|number| number.parse().ok()).collect()
        };
        let (only, skip, force) =
            (self.only.as_ref().map(numbers), numbers(&self.skip), numbers(&self.force));
        let is_chosen = |Pending { number, duplicate, .. }: &&Pending| {
            only.as_ref().is_none_or(|only| only.contains(number))
                && !skip.contains(number)
                && (duplicate.is_none() || force.contains(number))
        };
        preview.records.iter().filter(is_chosen).collect()
    }
}

impl Library {
    /// Cleans `arrivals` as `load` says, and finds the duplicates among them and of the works that `actor`
    /// may know of. Nothing in `load` changes what is a duplicate.
    pub fn preview(&self, actor: &Actor, arrivals: &mut Arrivals, load: &Load) -> Result<Preview> {
        self.require_creator(actor)?;
        if arrivals.records.len() > MOST_RECORDS {
            return Err(Error::TooLarge(format!(
                "at most {MOST_RECORDS} records are loaded at once, and these are {}",
                arrivals.records.len()
            )));
        }
        let as_read: Vec<_> =
            arrivals.records.iter().map(|arrival| arrival.record.clone()).collect();
        let version = digest(&serde_json::to_vec(&as_read).map_err(Error::damaged)?)[..16].into();
        arrivals.clean(&Refusals { rules: load.keep.clone(), changes: load.refuse.clone() });
        let (known, newest_work) =
            self.db.read(|db| Ok((db.known_works(actor)?, db.newest_work()?)))?;
        let (mut earlier, mut records) = (Duplicates::default(), Vec::new());
        for ((arrival, as_read), number) in arrivals.records.iter().zip(&as_read).zip(1..) {
            let Arrival { place, record, files, changes, .. } = arrival;
            let mut cleaned = as_read.clone();
            catalog::clean::clean(&mut cleaned, &|_| false);
            // The library may have it from a load that refused the cleaning.
            let original =
                [&cleaned, as_read].into_iter().find_map(|form| known.original_of(form, None));
            let duplicate = original.as_ref().map(ToString::to_string).or_else(|| {
                let (first, shared) = earlier.find(&cleaned)?;
                Some(format!("It has the {shared} of record {first}"))
            });
            if duplicate.is_none() {
                earlier.add(&cleaned, number);
            }
            records.push(Pending {
                number,
                place: place.clone(),
                record: record.clone(),
                changes: changes.clone(),
                duplicate,
                binned: original.as_ref().is_some_and(|original| original.binned),
                original: original.map(|original| original.id),
                files: files.len(),
            });
        }
        let files = arrivals.records.iter().map(|arrival| arrival.files.len()).sum();
        let hidden = (files > 0).then(|| {
            format!(
                "{} will be attached for editors; each can then be offered to readers",
                tei::count(files, "file")
            )
        });
        Ok(Preview {
            records,
            version,
            newest_work,
            faults: arrivals.faults.clone(),
            warnings: arrivals.warnings.iter().cloned().chain(hidden).collect(),
        })
    }

    /// Adds the records of `preview`, which was made of `arrivals`. If it is cut short, doing it again adds the rest.
    pub fn load(
        &self,
        actor: &Actor,
        arrivals: &Arrivals,
        preview: &Preview,
        load: &Load,
    ) -> Result<Loaded> {
        let (collection, role) = (
            load.collection.as_deref().unwrap_or_default(),
            if load.state > Some(State::Draft) { Role::Approver } else { Role::Creator },
        );
        self.db.read(|db| db.require_on(actor, collection, role))?;
        if load.version.as_ref().is_some_and(|version| *version != preview.version) {
            return Err(Error::Conflict(
                "the files have changed since these records were shown; reload the page and choose again".into(),
            ));
        } else if load.only.as_ref().is_some_and(Vec::is_empty) {
            return Err(Error::Refused("no record is ticked; tick at least one".into()));
        }
        let (mut ids, mut newest, mut newcomers) =
            (Vec::new(), preview.newest_work, KnownWorks::default());
        for batch in load.chosen(preview).chunks(BATCH) {
            let keep = |file: &pipeline::SourceFile| {
                Kept::of(file)
                    .and_then(|kept| self.files.copy(file, &kept).map(|()| (file.name(), kept)))
            };
            let files = batch
                .iter()
                .map(|pending| {
                    arrivals.records[pending.number - 1].files.iter().map(keep).collect()
                })
                .collect::<Result<Vec<Vec<_>>>>()?;
            newest = self.db.write(|db| {
                // Someone may be loading the same records from another upload.
                db.add_works_since(actor, newest, &mut newcomers)?;
                for (Pending { record, duplicate, .. }, files) in batch.iter().zip(&files) {
                    if duplicate.is_none() && newcomers.original_of(record, None).is_some() {
                        continue;
                    }
                    let (book, id) = db.add_record(actor, record)?;
                    db.run(
                        "UPDATE books SET state = ?2 WHERE id = ?1",
                        (book, load.state.unwrap_or(State::Draft).key()),
                    )?;
                    load.collection.iter().try_for_each(|path| db.add_member(book, path))?;
                    for (name, kept) in files {
                        self.files.confirm(kept)?;
                        db.add_file(book, name, kept, false, false)?;
                    }
                    ids.push(id);
                }
                db.newest_work()
            })?;
        }
        let deed = format!("Loaded {}", tei::count(ids.len(), "record"));
        self.db.write(|db| db.audit(actor, None, deed))?;
        Ok(Loaded { skipped: preview.records.len() - ids.len(), ids })
    }

    /// Loads the records of an upload and discards it. Of two requests for one upload, only one loads anything.
    pub fn load_upload(&self, actor: &Actor, upload: &str, load: &Load) -> Result<Loaded> {
        let lock = xxhash_rust::xxh3::xxh3_64(upload.as_bytes()) % UPLOAD_LOCKS;
        let _hold = self.db.hold(-1 - lock as i64)?.ok_or(Error::Conflict(
            "records are being loaded just now, perhaps these in another tab; try again in a moment".into(),
        ))?;
        let mut arrivals = self.arrivals(actor, upload).map_err(|error| match error {
            Error::NotFound(_) => {
                Error::NotFound("upload; its records have been loaded already, or it was discarded")
            }
            other => other,
        })?;
        let preview = self.preview(actor, &mut arrivals, load)?;
        let loaded = self.load(actor, &arrivals, &preview, load)?;
        self.discard(actor, upload).map(|()| loaded)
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

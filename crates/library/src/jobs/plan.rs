//! What an upload holds.

use std::collections::BTreeMap;
use std::path::PathBuf;

use catalog::{Template, Values};
use pipeline::{Shelf, SourceFile};
use schemars::JsonSchema;
use serde::Serialize;

use super::consignment::{Consignment, bare, values};
use super::tesseract;
use crate::address::slug;
use crate::import::check_id;
use crate::{Actor, Book, Error, Library, Result, Right, Setting, TaskState, Upload, if_allowed};

/// What a spreadsheet's column that says which book a row is about may be headed.
const KEYS: [&str; 7] = ["id", "book", "folder", "file", "filename", "file-name", "identifier"];

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Plan {
    #[serde(flatten)]
    pub upload: Upload,
    pub books: Vec<Planned>,
    /// Files that belong to no book, and what is amiss in a spreadsheet.
    pub remarks: Vec<String>,
    /// The record that the upload is for, while that has no pages.
    #[serde(skip)]
    pub waiting_record: Option<Book>,
    /// The ids of that record's collections.
    #[serde(skip)]
    pub record_collections: Vec<String>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Planned {
    pub id: String,
    /// Its folder, or its first file.
    pub place: String,
    pub formats: Vec<String>,
    /// How many files of OCR or TEI it has. With none, its images go through Tesseract.
    pub texts: usize,
    pub images: usize,
    /// The spreadsheet's row, or "its own".
    pub record: Option<String>,
    /// The title that the spreadsheet gives.
    pub title: Option<String>,
    /// Whether a job has imported it already.
    pub imported: bool,
    /// The id of the catalogue's record whose pages it is, and which it gets in place of `id`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pages_of: Option<String>,
    /// Why it is likely to fail.
    pub problem: Option<String>,
    #[serde(skip)]
    consignment: Consignment,
}

/// Gives the rows of a spreadsheet to their books.
fn distribute(
    name: &str,
    rows: &[Vec<String>],
    template: &Template,
    books: &mut [Planned],
) -> Vec<String> {
    let key_in = |row: &Vec<String>| {
        KEYS.iter().find_map(|key| row.iter().position(|cell| slug(cell) == *key))
    };
    let Some((first, key)) =
        rows.iter().take(12).enumerate().find_map(|(at, row)| Some((at, key_in(row)?)))
    else {
        return vec![format!(
            "{name} is not used for records: it has no column headed id, book, folder or file"
        )];
    };
    let unused = rows[first].iter().enumerate().filter(|&(at, heading)| {
        at != key && !heading.trim().is_empty() && template.headed(heading).is_none()
    });
    let mut remarks: Vec<_> = unused
        .map(|(_, heading)| {
            format!(
                "{name}: the column “{heading}” is none of {}",
                template.fields.iter().map(|own| &*own.key).collect::<Vec<_>>().join(", ")
            )
        })
        .collect();
    for (row, number) in rows
        .iter()
        .zip(1..)
        .skip(first + 1)
        .filter(|(row, _)| row.iter().any(|cell| !cell.trim().is_empty()))
    {
        let (cell, place) =
            (row.get(key).map_or("", String::as_str), format!("{name}, row {number}"));
        let forms = [cell, cell.rsplit_once('.').map_or(cell, |own| own.0)].map(slug);
        // A spreadsheet drops the zeros before a number.
        let is_meant = |book: &Planned, form: &String| {
            [&book.id, &book.place]
                .iter()
                .any(|own| slug(own).trim_start_matches('0') == form.trim_start_matches('0'))
        };
        match forms
            .iter()
            .find_map(|form| books.iter().position(|book| is_meant(book, form)))
            .map(|at| &mut books[at])
        {
            Some(book) if book.consignment.row.is_some() => {
                remarks.push(format!("{place} is not used: an earlier row is for “{cell}” too"))
            }
            Some(book) => {
                (book.record, book.consignment.row) = (
                    Some(place.clone()),
                    Some((place, rows[first].iter().cloned().zip(row.iter().cloned()).collect())),
                )
            }
            None => remarks.push(format!("{place}: no book here is called “{cell}”")),
        }
    }
    remarks
}

impl Library {
    /// The books of `upload` whose tasks are in `state`.
    pub(super) fn consignments(&self, upload: &str, state: TaskState) -> Result<Vec<Consignment>> {
        let sql =
            "SELECT detail FROM tasks JOIN jobs ON jobs.id = job WHERE upload = ?1 AND state = ?2";
        self.db.read(|db| db.all(sql, [upload, state.key()], |row| row.json(0)))
    }

    pub fn plan(&self, actor: &Actor, id: &str) -> Result<Plan> {
        let upload = self.upload(actor, id)?;
        let (root, name) = (
            self.gathered(&upload)?,
            upload.folder.as_deref().and_then(|own| own.rsplit('/').find(|part| !part.is_empty())),
        );
        let shelf = if root.exists() {
            Shelf::of(&root, name.unwrap_or("book"))
        } else {
            Ok(Shelf::default())
        };
        let (shelf, inner) =
            (shelf.map_err(|error| Error::Refused(bare(&error.0, &[&root])))?, |path: &PathBuf| {
                path.strip_prefix(&root).unwrap_or(path).to_owned()
            });
        let (mut books, mut ids) = (Vec::new(), tei::Ids::default());
        let known: Vec<_> = self.books(actor)?.into_iter().map(|book| book.id).collect();
        let (binned, done) = (self.bin(actor)?, self.consignments(id, TaskState::Done)?);
        let lacks_engine =
            shelf.volumes.iter().any(|own| own.texts == 0) && !tesseract::is_installed();
        let record =
            upload.record.as_ref().map(|id| if_allowed(self.require(actor, id, Right::Edit)));
        let waiting_record = record.transpose()?.flatten().filter(|record| record.pages == 0);
        let is_alone = shelf.volumes.len() == 1;
        for volume in shelf.volumes {
            let (id, inputs) = (
                ids.claim(&pipeline::id_for(&volume.name)),
                volume.inputs.iter().map(inner).collect::<Vec<_>>(),
            );
            let problem = volume.problem.map(|own| bare(&own, &[&root]));
            let problem =
                problem.or((volume.texts == 0 && lacks_engine).then(|| tesseract::MISSING.into()));
            let imported = done.iter().any(|own| own.inputs == inputs);
            let is_meant =
                |record: &String| is_alone || id == *upload.record_pages.as_ref().unwrap_or(record);
            let pages_of = upload
                .record
                .clone()
                .filter(|record| is_meant(record) && (imported || waiting_record.is_some()));
            let taken = known
                .contains(&id)
                .then_some("the library")
                .or(binned.iter().any(|own| own.id == id).then_some("the bin"));
            books.push(Planned {
                imported,
                problem: problem
                    .or(taken.filter(|_| !imported && pages_of.is_none()).map(|place| {
                    format!(
                        "{place} has a book with this id; if this is another, give it another id"
                    )
                })),
                place: inputs.first().map(|own| own.to_string_lossy().into()).unwrap_or_default(),
                record: volume.has_record.then(|| "its own".into()),
                consignment: Consignment {
                    name: volume.name,
                    inputs,
                    needs_ocr: volume.texts == 0 && volume.images > 0,
                    row: None,
                },
                id,
                pages_of,
                formats: volume.formats,
                texts: volume.texts,
                images: volume.images,
                title: None,
            });
        }
        let template: Template =
            self.toml(self.db.read(|db| db.setting(Setting::Template, None, Vec::new()))?)?;
        let mut remarks = Vec::new();
        for path in &shelf.spreadsheets {
            let name = inner(path).to_string_lossy().into_owned();
            match SourceFile::on_disk(path)
                .and_then(|file| file.head(17 << 20))
                .map_err(|error| bare(&error.0, &[&root]))
                .and_then(|bytes| catalog::rows(&bytes))
            {
                Ok((rows, warning)) => remarks.extend(
                    warning
                        .map(|own| format!("{name}: {own}"))
                        .into_iter()
                        .chain(distribute(&name, &rows, &template, &mut books)),
                ),
                Err(cause) => remarks.push(format!("{name}: {cause}")),
            }
        }
        for book in &mut books {
            let Some((place, cells)) = &book.consignment.row else { continue };
            match self.db.read(|db| db.vetted(&template, &values(&template, cells), &Values::new()))
            {
                Ok(values) => book.title = values.get("title").map(|own| own.concat()),
                Err(error) => _ = book.problem.get_or_insert(format!("{place}: {error}")),
            }
        }
        remarks.extend(
            shelf
                .strays
                .iter()
                .take(50)
                .map(|path| format!("{} belongs to no book", inner(path).display())),
        );
        let collections =
            waiting_record.as_ref().map(|record| self.collections_of(actor, &record.id));
        let collections = collections.transpose()?.unwrap_or_default();
        let record_collections = collections.into_iter().map(|collection| collection.id).collect();
        Ok(Plan { upload, books, remarks, waiting_record, record_collections })
    }

    /// Says which of an upload's books is the pages of the record that the upload is for.
    pub fn choose_record_pages(&self, actor: &Actor, upload: &str, book: &str) -> Result<()> {
        let plan = self.plan(actor, upload)?;
        if plan.waiting_record.is_none() {
            return Err(Error::Conflict("no record is waiting for pages from this upload".into()));
        } else if plan.books.iter().all(|planned| planned.id != book) {
            return Err(Error::Refused(format!("the upload has no book {book}")));
        }
        let sql = "UPDATE uploads SET record_pages = ?2 WHERE id = ?1";
        self.db.write(|db| db.run(sql, [upload, book]).map(drop))
    }

    /// The books `chosen` of an upload, or with none all, each under its id.
    pub(super) fn consign(
        &self,
        actor: &Actor,
        upload: &str,
        chosen: &[String],
        renamed: &BTreeMap<String, String>,
    ) -> Result<Vec<(String, Consignment)>> {
        let (books, mut all) = (self.plan(actor, upload)?.books, Vec::<(String, _)>::new());
        if let Some(unknown) = chosen.iter().find(|&id| books.iter().all(|book| book.id != *id)) {
            return Err(Error::Refused(format!("the upload has no book {unknown}")));
        }
        for book in books.iter().filter(|book| chosen.is_empty() || chosen.contains(&book.id)) {
            let id = renamed.get(&book.id).or(book.pages_of.as_ref()).unwrap_or(&book.id);
            check_id(id)?;
            if all.iter().any(|(own, _)| own == id) {
                return Err(Error::Refused(format!("two books have the id {id}")));
            }
            all.push((id.clone(), book.consignment.clone()));
        }
        self.db.write(|db| {
            db.run(
                "UPDATE uploads SET wanted = ?2 WHERE id = ?1",
                (upload, all.len() == books.len()),
            )
        })?;
        Ok(all)
    }
}

//! Importing one book of an upload.

use std::path::{Path, PathBuf};

use catalog::{Template, Values};
use pipeline::Request;
use serde::{Deserialize, Serialize};

use super::tesseract;
use super::worker::{Claim, Outcome};
use crate::desk::OTHER_SCHEMA;
use crate::{Actor, Error, Import, Imported, Library, Replace, Result, Setting, Work};

/// What a task needs in order to import one book.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Consignment {
    pub name: String,
    /// Below the upload's folder.
    pub inputs: Vec<PathBuf>,
    pub needs_ocr: bool,
    /// Where its row is, and each cell with its column's heading.
    pub row: Option<(String, Vec<(String, String)>)>,
}

/// The cells that are for a field. A bar or a semicolon parts the values of one that repeats.
pub(super) fn values(template: &Template, cells: &[(String, String)]) -> Values {
    let mut values = Values::new();
    for (field, cell) in cells
        .iter()
        .filter_map(|(heading, cell)| Some((template.headed(heading)?, cell)))
        .filter(|(_, cell)| !cell.trim().is_empty())
    {
        values.entry(field.key.clone()).or_default().extend(
            cell.split(|c| field.repeats && ['|', ';'].contains(&c))
                .map(|own| field.usual_form(own.trim())),
        );
    }
    values
}

/// `text` without the folder of the server that the files lie in.
pub(crate) fn bare(text: &str, folders: &[&Path]) -> String {
    let without = |text: String, folder: &&Path| {
        text.replace(&*folder.join("").to_string_lossy(), "")
            .replace(&*folder.to_string_lossy(), "the upload")
    };
    folders.iter().fold(text.into(), without)
}

impl Library {
    pub(super) fn import_consignment(
        &self,
        actor: &Actor,
        claim: &Claim,
        work: &Work,
        book: &Consignment,
    ) -> Result<Outcome> {
        let Work::Import { upload, collection, language, .. } = work else {
            return Err(Error::damaged("a task has files, and is no import"));
        };
        let gone = |error| match error {
            Error::NotFound(_) => {
                Error::Refused("its files are no longer here; send them again".into())
            }
            other => other,
        };
        let (root, ocr) = (
            self.gathered(&self.upload(actor, upload).map_err(gone)?)?,
            self.upload_folder(upload).join(format!("{}/ocr", claim.task)),
        );
        let mut options = Import::default();
        (options.collections, options.replace, options.title) =
            (collection.iter().cloned().collect(), Replace::Never, Some(book.name.clone()));
        if let Some((place, cells)) = &book.row {
            let vetted = self.db.read(|db| {
                let template = self.toml(options.setting(db, Setting::Template, None)?)?;
                db.vetted(&template, &values(&template, cells), &Values::new())
            });
            options.record = vetted.map_err(|error| Error::Refused(format!("{place}: {error}")))?;
        }
        let import = || {
            let mut inputs: Vec<_> = book.inputs.iter().map(|own| root.join(own)).collect();
            if book.needs_ocr {
                tesseract::recognise(&inputs, &ocr, language.as_deref(), |message| {
                    self.db.write(|db| {
                        db.run("UPDATE tasks SET message = ?2 WHERE id = ?1", (claim.task, message))
                    })?;
                    self.db.read(|db| {
                        db.one("SELECT cancelled = 0 FROM jobs WHERE id = ?1", [claim.job])
                    })
                })?;
                inputs.insert(0, ocr.clone());
            }
            self.import(
                actor,
                &Request { inputs, ..Request::default() },
                (Some(&claim.book), None),
                &options,
            )
        };
        let (_, imported) = import().map_err(|error| match error.is_passing() {
            true => error,
            false => Error::Refused(bare(&error.to_string(), &[&root, &ocr])),
        })?;
        let (Imported::Added(report) | Imported::Replaced(report)) = imported else {
            return Ok(("the library has it, from these very files".into(), Vec::new()));
        };
        let [pages, images, tags, errors] =
            ["pages", "images", "tags", "errors"].map(|what| report.count(what));
        let remarks = report
            .errors
            .iter()
            .take(5)
            .cloned()
            .chain((errors > 0).then(|| OTHER_SCHEMA.into()))
            .chain(report.remarks())
            .map(|own| bare(&own, &[&root, &ocr]));
        Ok((
            format!("pages {pages}, images {images}, tags {tags}, errors {errors}"),
            remarks.collect(),
        ))
    }
}

//! Gathering bibliographic records from files, folders and zips, and cleaning them.

use std::collections::BTreeMap;
use std::path::Path;

use catalog::clean::{Change, Rule};
use catalog::{Record, dspace};
use xml::Document;

use crate::{At, Error, SourceFile, walk};

#[derive(Debug)]
pub struct Arrival {
    /// Its file, and where it is there.
    pub place: String,
    pub record: Record,
    /// What a DSpace item has besides its record.
    pub files: Vec<SourceFile>,
    /// The names of those that only some may read.
    pub closed: Vec<String>,
    pub changes: Vec<Change>,
}

#[derive(Debug, Default)]
pub struct Arrivals {
    pub records: Vec<Arrival>,
    /// The files and records that could not be read.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
}

/// The changes that are not wanted: whole rules, and single ones as `12:dates-date-1` for the twelfth record.
#[derive(Clone, Debug, Default)]
pub struct Refusals {
    pub rules: Vec<Rule>,
    pub changes: Vec<String>,
}

const ITEM: &str = "dublin_core.xml";

impl Arrivals {
    /// Reads all at `path`. What cannot be read is noted among the faults.
    pub fn read(&mut self, path: &Path) {
        let files = if path.is_dir() || path.is_file() {
            walk(path)
        } else {
            SourceFile::on_disk(path).map(|pipe| vec![pipe])
        };
        let mut folders = BTreeMap::<_, Vec<_>>::new();
        for file in
            files.inspect_err(|error| self.faults.push(error.0.clone())).into_iter().flatten()
        {
            folders
                .entry(crate::natural_key(file.path.parent().unwrap_or(path)))
                .or_default()
                .push(file);
        }
        for files in folders.values() {
            let results = match files
                .iter()
                .find(|file| file.name().eq_ignore_ascii_case(ITEM) && file.path != path)
            {
                Some(main) => vec![self.add_item(main, files)],
                None => files.iter().map(|file| self.add(&file.path, &file.bytes()?)).collect(),
            };
            self.faults.extend(results.into_iter().filter_map(|result| Some(result.err()?.0)));
        }
    }

    /// Reads `bytes`, which came from `name`.
    pub fn add(&mut self, name: &Path, bytes: &[u8]) -> Result<(), Error> {
        let reading = catalog::read_any(bytes).map_err(|error| match error {
            catalog::Error::Xml(error) => Error::xml(name, error),
            cause => Error::new(name, cause),
        })?;
        let placed = |remark: String| format!("{}: {remark}", name.display());
        self.records.extend(reading.records.into_iter().map(|(place, record)| Arrival {
            place: placed(place),
            record,
            files: Vec::new(),
            closed: Vec::new(),
            changes: Vec::new(),
        }));
        self.faults.extend(reading.faults.into_iter().map(placed));
        self.warnings.extend(reading.warnings.into_iter().map(placed));
        Ok(())
    }

    fn add_item(&mut self, main: &SourceFile, all: &[SourceFile]) -> Result<(), Error> {
        let text = |file: &SourceFile| {
            xml::decode(&file.bytes()?).at(&file.path).map(|decoded| decoded.text)
        };
        let described: Vec<_> = [main]
            .into_iter()
            .chain(all.iter().filter(|file| file.name().starts_with("metadata_")))
            .collect();
        let texts = described.iter().map(|file| text(file)).collect::<Result<Vec<_>, _>>()?;
        let documents = described
            .iter()
            .zip(&texts)
            .map(|(file, text)| Document::parse(text).at(&file.path))
            .collect::<Result<Vec<_>, _>>()?;
        let record = Some(dspace::read_item(&documents))
            .filter(|record| !record.is_blank())
            .ok_or(Error::new(&main.path, "the item has no title, no author and no identifier"))?;
        let (mut files, mut closed) = (Vec::new(), Vec::new());
        for line in all
            .iter()
            .find(|file| file.name() == "contents")
            .map(text)
            .transpose()?
            .unwrap_or_default()
            .lines()
        {
            let (name, options) = line.split_once('\t').unwrap_or((line, ""));
            // Other bundles hold thumbnails, licences and extracted text.
            if !name.trim().is_empty()
                && (!options.contains("bundle:") || options.contains("bundle:ORIGINAL"))
            {
                closed.extend(
                    (options.contains("permissions:") && !options.contains("'Anonymous'"))
                        .then(|| name.trim().into()),
                );
                match all.iter().find(|file| file.name() == name.trim()) {
                    Some(file) => files.push(file.clone()),
                    None => self.warnings.push(format!(
                        "{}: its contents list {name}, which was not found",
                        main.path.display()
                    )),
                }
            }
        }
        self.records.push(Arrival {
            place: main.path.display().to_string(),
            record,
            files,
            closed,
            changes: Vec::new(),
        });
        Ok(())
    }

    pub fn clean(&mut self, refusals: &Refusals) {
        let refused: rustc_hash::FxHashSet<_> = refusals.changes.iter().collect();
        for (arrival, number) in self.records.iter_mut().zip(1..) {
            let key = |change: &Change| format!("{number}:{}", change.key);
            arrival.changes = catalog::clean::clean(&mut arrival.record, &|change| {
                refusals.rules.contains(&change.rule) || refused.contains(&key(change))
            });
            arrival.changes.iter_mut().for_each(|change| change.key = key(change));
        }
    }
}

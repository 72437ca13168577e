//! Many records at once: for another catalogue, or as a list of references.

use std::io::{Read, Seek, Write};

use catalog::cite::{Cited, Style};
use catalog::{Export, Record};

use crate::{Archive, Error, Moment, Result, bibliography};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordFormat {
    Exchange(Export),
    /// A folder, which a [`SimpleArchive`] writes.
    Dspace,
    Html,
    Rtf,
    Pdf,
}

impl RecordFormat {
    pub fn all() -> impl Iterator<Item = Self> {
        Export::ALL.map(Self::Exchange).into_iter().chain([
            Self::Dspace,
            Self::Html,
            Self::Rtf,
            Self::Pdf,
        ])
    }

    /// Its key, the end of a file's name, its media type and its label.
    pub fn facts(self) -> [&'static str; 4] {
        match self {
            Self::Exchange(format) => format.facts(),
            Self::Dspace => ["dspace", "-dspace.zip", "application/zip", "DSpace Simple Archive"],
            Self::Html => ["html", ".html", "text/html; charset=utf-8", "HTML"],
            Self::Rtf => ["rtf", ".rtf", "application/rtf", "RTF"],
            Self::Pdf => ["pdf", ".pdf", "application/pdf", "PDF"],
        }
    }

    /// `style` is asked for only if the format is a list of references.
    pub fn write<E: From<Error>>(
        self,
        cited: &[Cited],
        style: impl FnOnce() -> std::result::Result<Style, E>,
        now: Moment,
    ) -> std::result::Result<Vec<u8>, E> {
        let references = || Ok::<_, E>(style()?.cite(cited).map_err(Error)?.bibliography);
        let page_noted = |one: &Cited| {
            let note = one.page.iter().map(|page| format!("Cited at page {page}"));
            Record {
                notes: one.record.notes.iter().cloned().chain(note).collect(),
                ..one.record.clone()
            }
        };
        Ok(match self {
            Self::Exchange(format) => {
                format.write(&Vec::from_iter(cited.iter().map(page_noted))).into()
            }
            Self::Dspace => return Err(Error("a Simple Archive is a folder".into()).into()),
            Self::Html => bibliography::html(&references()?).into(),
            Self::Rtf => bibliography::rtf(&references()?).into(),
            Self::Pdf => bibliography::pdf(&references()?, now)?,
        })
    }
}

impl std::str::FromStr for RecordFormat {
    type Err = String;

    fn from_str(key: &str) -> std::result::Result<Self, String> {
        let aliases = [
            ("saf", "dspace"),
            ("bib", "bibtex"),
            ("csl", "csl-json"),
            ("json", "csl-json"),
            ("oai_dc", "dc"),
            ("dublin-core", "dc"),
        ];
        let key = aliases
            .into_iter()
            .find(|alias| alias.0.eq_ignore_ascii_case(key))
            .map_or(key, |alias| alias.1);
        let unknown = || {
            format!(
                "\"{key}\" is none of {}",
                Vec::from_iter(Self::all().map(|format| format.facts()[0])).join(", ")
            )
        };
        Self::all().find(|format| format.facts()[0].eq_ignore_ascii_case(key)).ok_or_else(unknown)
    }
}

/// A DSpace Simple Archive, as a zip. Folders and files are named after their records.
#[derive(Debug)]
pub struct SimpleArchive<W: Write + Seek> {
    archive: Archive<W>,
    /// The name of each item's folder, and the lines of its list of contents.
    items: Vec<(String, Vec<String>)>,
}

impl<W: Write + Seek> SimpleArchive<W> {
    pub fn begin(out: W, records: &[Record]) -> Result<Self> {
        let (mut archive, mut items) = (Archive::new(out), Vec::new());
        for (folder, files) in catalog::dspace::write(records) {
            files.into_iter().try_for_each(|(name, text)| {
                archive.add(&format!("archive/{folder}/{name}"), text)
            })?;
            items.push((folder, Vec::new()));
        }
        Ok(Self { archive, items })
    }

    /// Adds a file, which was called `name`, to the record at `index`. Unless it `is_open`, DSpace keeps it for its administrators.
    pub fn attach(
        &mut self,
        index: usize,
        (name, terms, is_open): (&str, Option<&str>, bool),
        content: &mut dyn Read,
        size: u64,
    ) -> Result<()> {
        let (folder, listed) = &mut self.items[index];
        let extension = name
            .rsplit_once('.')
            .map(|(_, end)| format!(".{}", end.to_lowercase()))
            .filter(|end| end.len() < 8 && end[1..].chars().all(char::is_alphanumeric));
        let serial =
            if listed.is_empty() { String::new() } else { format!("-{}", listed.len() + 1) };
        let file = format!("{folder}{serial}{}", extension.unwrap_or_default());
        listed.push(format!(
            "{file}\tbundle:ORIGINAL{}\tdescription:{}\n",
            if is_open { "" } else { "\tpermissions:-r 'Administrator'" },
            terms
                .map_or(name.into(), |terms| format!("{name}, {terms}"))
                .replace(char::is_control, " ")
        ));
        self.archive.copy(&format!("archive/{folder}/{file}"), content, size)
    }

    pub fn finish(mut self) -> Result<W> {
        self.items.iter().try_for_each(|(folder, listed)| {
            self.archive.add(&format!("archive/{folder}/contents"), listed.concat())
        })?;
        self.archive.finish()
    }
}

//! Files of records, as catalogues and reference managers exchange them.

pub mod dspace;
pub mod table;

mod bibtex;
pub(crate) mod csl;
mod field;
mod markup;
mod remainder;
mod ris;
mod tex;
mod vendors;

use crate::{Error, Record, marc};

const FORMATS: &str = "RIS, BibTeX, CSL-JSON, EndNote XML, RefWorks XML, MODS, MARC, Dublin Core, METS, EPrints XML, PubMed XML, a DSpace Simple Archive or a table with a column \"title\"";

/// What a file held. A place is such as `line 12` or `record 3`.
#[derive(Debug, Default)]
pub struct Reading {
    pub format: &'static str,
    pub records: Vec<(String, Record)>,
    /// The records that could not be read, each with its place and the cause.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
    /// The last record that was refused as blank. Its remainder may be all that tells what it is.
    blank: Option<Record>,
}

impl Reading {
    fn of(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    fn add(&mut self, place: String, record: Result<Record, String>) {
        match record {
            Ok(record) if record.is_blank() => {
                self.faults
                    .push(format!("{place}: the record has no title, no author and no identifier"));
                self.blank = Some(record);
            }
            Ok(mut record) => {
                self.warnings.extend(
                    record
                        .full_title()
                        .is_none()
                        .then(|| format!("{place}: the record has no title")),
                );
                record.order_identifiers();
                self.records.push((place, record));
            }
            Err(cause) => self.faults.push(format!("{place}: {cause}")),
        }
    }
}

/// The records of a file, whose format is told from its content. It has at least one, or a fault.
pub fn read_any(bytes: &[u8]) -> Result<Reading, Error> {
    let mut reading = Reading::of("MARC 21");
    if marc::binary::has_leader(bytes) {
        for (record, number) in marc::binary::read(bytes).zip(1..) {
            reading.warnings.extend(
                record.iter().filter_map(|(_, remark)| {
                    Some(format!("record {number} {}", remark.as_ref()?))
                }),
            );
            reading.add(
                format!("record {number}"),
                record.map(|(record, _)| record).map_err(String::from),
            );
        }
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        reading = table::read(bytes)?;
    } else {
        let decoded = xml::decode(bytes)?;
        let text = &*decoded.text;
        reading = match text.trim_start().chars().next() {
            None => return Err(Error::Broken("the file is empty".into())),
            Some('<') if !ris::is_ris(text) => markup::read(text)?,
            Some('[' | '{') if !ris::is_ris(text) => csl::read(text)?,
            _ if ris::is_ris(text) => ris::read(text),
            _ if bibtex::is_bibtex(text) => bibtex::read(text),
            _ => table::read(bytes)?,
        };
        let is_told = reading.format == table::FORMAT;
        reading.warnings.extend(decoded.guessed.filter(|_| !is_told).map(crate::guessed));
    }
    if reading.records.is_empty() && reading.faults.is_empty() {
        return Err(Error::Broken(format!("this {} holds no record", reading.format)));
    }
    Ok(reading)
}

fn unknown() -> Error {
    Error::Broken(format!("this is not {FORMATS}"))
}

/// A format that records are written in, as one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    Mods,
    DublinCore,
    Ris,
    Bibtex,
    CslJson,
    Csv,
}

impl Export {
    pub const ALL: [Self; 6] =
        [Self::Mods, Self::DublinCore, Self::Ris, Self::Bibtex, Self::CslJson, Self::Csv];

    /// Its key, the end of a file's name, its media type and its label.
    pub fn facts(self) -> [&'static str; 4] {
        match self {
            Self::Mods => ["mods", ".mods.xml", "application/mods+xml", "MODS"],
            Self::DublinCore => ["dc", ".dc.xml", "application/xml", "Dublin Core"],
            Self::Ris => {
                ["ris", ".ris", "application/x-research-info-systems; charset=utf-8", "RIS"]
            }
            Self::Bibtex => ["bibtex", ".bib", "application/x-bibtex; charset=utf-8", "BibTeX"],
            Self::CslJson => {
                ["csl-json", ".json", "application/vnd.citationstyles.csl+json", "CSL-JSON"]
            }
            Self::Csv => ["csv", ".csv", "text/csv; charset=utf-8", "CSV"],
        }
    }

    /// `rests` are the records' remainders.
    fn write_with(self, records: &[Record], rests: &[Option<String>]) -> String {
        let each = records.iter().zip(rests.iter().map(Option::as_deref));
        let keyed = each.clone().zip(handles(records));
        match self {
            Self::Mods | Self::DublinCore => markup::write(self == Self::Mods, each),
            Self::Ris => each.map(|(record, rest)| ris::write(record, rest)).collect(),
            Self::Bibtex => {
                keyed.map(|((record, rest), key)| bibtex::write(record, &key, rest)).collect()
            }
            Self::CslJson => format!(
                "{:#}\n",
                keyed
                    .map(|((record, rest), key)| csl::write(record, &key, rest))
                    .collect::<serde_json::Value>()
            ),
            Self::Csv => {
                table::write_rows(each.map(|(record, rest)| (record, rest, Vec::new())), &[])
            }
        }
    }

    fn remainder(self, record: &Record) -> Option<String> {
        let alone = self.write_with(std::slice::from_ref(record), &[None]);
        let mut reading = read_any(alone.as_bytes()).ok()?;
        remainder::of(record, &reading.records.pop().map(|found| found.1).or(reading.blank)?)
    }

    pub fn write(self, records: &[Record]) -> String {
        self.write_with(
            records,
            &records.iter().map(|record| self.remainder(record)).collect::<Vec<_>>(),
        )
    }
}

/// A different handle for each record.
fn handles(records: &[Record]) -> impl Iterator<Item = String> {
    let mut taken = tei::Ids::default();
    records.iter().map(move |record| taken.claim(&record.handle()))
}

//! One bibliographic [`Record`]. Every format is read into it and written from it, the TEI header too.

pub mod cite;
pub mod clean;
pub mod dates;
pub mod dublin_core;
pub mod identifiers;
pub mod mads;
pub mod mods;
pub mod rights;

mod duplicates;
mod exchange;
mod form;
mod header;
mod isbd;
mod kind;
mod marc;
mod record;
mod relator;
mod sheet;
mod template;

pub use duplicates::Duplicates;
pub use exchange::{Export, Reading, dspace, read_any, table};
pub use header::{read_header, write_header};
pub use kind::Kind;
pub use record::{Agent, Contributor, Degree, Identifier, Record, Series, Subject};
pub use sheet::{inert, rows};
pub use template::{DEFAULT_TEMPLATE, Field, SCHOLARLY_FIELDS, Template, Values};

use xml::{Document, Node};

/// Why a file gave no record.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Xml(#[from] xml::Error),
    #[error("no MARCXML, binary MARC 21 or MODS record was found in the file")]
    NoRecord,
    #[error("{0}")]
    Broken(String),
}

/// The records of one file, and what was wrong with any of them.
#[derive(Debug, Default)]
pub struct Records {
    /// Never empty.
    pub records: Vec<Record>,
    pub warnings: Vec<String>,
}

/// The warning for a file whose encoding had to be guessed at `at`.
pub fn guessed(at: xml::Position) -> String {
    format!("line {} is not UTF-8, so the file was read as Windows-1252", at.line)
}

/// Whether a file that begins with `head` is binary MARC.
pub fn is_binary_marc(head: &[u8]) -> bool {
    marc::binary::has_leader(head)
}

/// Reads MARCXML, binary MARC 21 or MODS, also from within METS or an OAI-PMH response.
pub fn read(bytes: &[u8]) -> Result<Records, Error> {
    let mut found = Records::default();
    if is_binary_marc(bytes) {
        for (record, number) in marc::binary::read(bytes).zip(1..) {
            let remark = record.map_or_else(
                |cause| Some(format!("cannot be read: {cause}")),
                |(record, remark)| {
                    found.records.push(record);
                    remark
                },
            );
            found.warnings.extend(remark.map(|remark| format!("record {number} {remark}")));
        }
    } else {
        let decoded = xml::decode(bytes)?;
        if !decoded.text.trim_start().starts_with('<') {
            return Err(Error::NoRecord);
        }
        found.warnings.extend(decoded.guessed.map(guessed));
        found.records = within(Document::parse(decoded.text.trim_start())?.root());
    }
    match (found.records.is_empty(), found.warnings.first()) {
        (false, _) => Ok(found),
        (true, Some(cause)) => Err(Error::Broken(cause.clone())),
        (true, None) => Err(Error::NoRecord),
    }
}

/// The MARCXML and MODS records at any depth of `root`. Namespaces are ignored, since old ones
/// and none at all are both common.
pub fn within(root: Node<'_>) -> Vec<Record> {
    let record = |node: Node<'_>| match node.name() {
        "mods" => Some(mods::read(node)),
        "record" if node.find("datafield").is_some() => Some(marc::from_xml(node)),
        _ => None,
    };
    root.descendants().filter_map(record).filter(|record| *record != Record::default()).collect()
}

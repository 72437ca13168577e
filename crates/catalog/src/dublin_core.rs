//! Simple Dublin Core, and ETD-MS, which adds a degree to it.

use xml::Writer;

use crate::{Degree, Identifier, Record};

pub const OAI_DC: &str = "http://www.openarchives.org/OAI/2.0/oai_dc/";
pub const OAI_DC_SCHEMA: &str = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd";
pub const ELEMENTS: &str = "http://purl.org/dc/elements/1.1/";
pub const ETDMS: &str = "http://www.ndltd.org/standards/metadata/etdms/1.0/";
pub const ETDMS_SCHEMA: &str = "http://www.ndltd.org/standards/metadata/etdms/1.0/etdms.xsd";

/// Says, on the element just started, where the schema of `namespace` is.
pub fn declare(out: &mut Writer, namespace: &str, schema: &str) {
    out.attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
    out.attribute("xsi:schemaLocation", format_args!("{namespace} {schema}"));
}

impl Identifier {
    /// With its kind before it, as a field for any identifier needs.
    pub fn labelled(&self) -> String {
        match &*self.kind {
            "URI" if self.value.starts_with("http") => self.value.clone(),
            "ISBN" | "ISSN" => format!("urn:{}:{}", self.kind.to_lowercase(), self.value),
            "DOI" => format!("doi:{}", self.value),
            kind => format!("{kind}: {}", self.value),
        }
    }
}

/// Where a part appeared, as in `Ecology, vol. 18, no. 1, pp. 93-105`.
pub fn source(record: &Record) -> Option<String> {
    let parts = [
        ("", &record.host),
        ("vol. ", &record.volume),
        ("no. ", &record.issue),
        ("pp. ", &record.pages),
    ];
    let parts: Vec<_> = parts
        .iter()
        .filter_map(|(label, value)| Some(format!("{label}{}", value.as_ref()?)))
        .collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// The elements with their values, in the order that ETD-MS wants. `address` is where the work can be read.
pub fn elements(record: &Record, address: Option<&str>) -> Vec<(&'static str, String)> {
    let names = |authors: bool| {
        record
            .contributors
            .iter()
            .filter(move |one| one.has_role("author") == authors)
            .map(|one| one.name.clone())
    };
    let series = record.series.iter().map(|series| {
        series
            .number
            .iter()
            .fold(series.title.clone(), |title, number| format!("{title}; {number}"))
    });
    let all: [(_, Vec<_>); 14] = [
        (
            "title",
            record
                .full_title()
                .into_iter()
                .chain(record.other_titles.iter().skip(record.title.is_none().into()).cloned())
                .collect(),
        ),
        ("creator", names(true).collect()),
        ("subject", record.subjects.iter().map(|subject| subject.heading.clone()).collect()),
        ("description", record.summary.iter().chain(&record.notes).cloned().collect()),
        (
            "publisher",
            record
                .publishers
                .iter()
                .chain(record.degree.grantor.iter().filter(|_| record.publishers.is_empty()))
                .cloned()
                .collect(),
        ),
        ("contributor", names(false).collect()),
        ("date", record.date.iter().cloned().collect()),
        ("type", vec![record.kind.label().into()]),
        ("format", record.extent.iter().cloned().collect()),
        (
            "identifier",
            address
                .map(String::from)
                .into_iter()
                .chain(record.identifiers.iter().map(Identifier::labelled))
                .collect(),
        ),
        ("source", source(record).into_iter().collect()),
        ("language", record.languages.clone()),
        ("relation", series.collect()),
        ("rights", record.rights.clone()),
    ];
    all.into_iter()
        .flat_map(|(name, values)| values.into_iter().map(move |value| (name, value)))
        .collect()
}

pub fn write(out: &mut Writer, record: &Record, address: Option<&str>) {
    declare(
        out.start("oai_dc:dc").attribute("xmlns:oai_dc", OAI_DC).attribute("xmlns:dc", ELEMENTS),
        OAI_DC,
        OAI_DC_SCHEMA,
    );
    for (name, value) in elements(record, address) {
        out.line().element(format!("dc:{name}"), &value);
    }
    out.end_line();
}

pub(crate) fn write_degree(out: &mut Writer, degree: &Degree) {
    for (name, value) in degree.parts() {
        value.iter().for_each(|value| _ = out.element(name, value));
    }
}

pub fn write_thesis(out: &mut Writer, record: &Record, address: Option<&str>) {
    declare(out.start("thesis").attribute("xmlns", ETDMS), ETDMS, ETDMS_SCHEMA);
    for (name, value) in elements(record, address)
        .into_iter()
        .filter(|(name, _)| !["source", "relation"].contains(name))
    {
        let other =
            record.contributors.iter().find(|one| name == "contributor" && one.name == value);
        out.line()
            .start(name)
            .optional("role", other.and_then(|one| one.roles.first()))
            .text(&value)
            .end();
    }
    if record.degree != Degree::default() {
        write_degree(out.line().start("degree"), &record.degree);
        out.end();
    }
    out.end_line();
}

//! Dublin Core as it is read: plain, and qualified as in an item of a DSpace Simple Archive.

use xml::{Document, Node, Writer};

use super::field::Field::{self, *};
use super::field::{Draft, Table, named};
use super::{markup, remainder};
use crate::Record;

/// The names of DSpace's default registry, and the thesis schema that most sites add.
#[rustfmt::skip]
const WRITTEN: &Table = &[
    ("title", Title), ("title.alternative", OtherTitle), ("contributor.author", Name("author")), ("contributor.editor", Name("editor")), ("contributor", OtherName),
    ("date.issued", Date), ("type", Field::Kind), ("publisher", Publisher), ("identifier.citation", Source), ("relation.ispartofseries", Series), ("format.extent", Extent),
    ("identifier.doi", Id("DOI")), ("identifier.isbn", Id("ISBN")), ("identifier.issn", Id("ISSN")), ("identifier.uri", Id("URI")), ("identifier.other", OtherId),
    ("language.iso", Language), ("subject", Subject), ("description.abstract", Summary), ("description", Note), ("description.sponsorship", Grant), ("rights", Rights),
    ("degree.name", Degree("name")), ("degree.level", Degree("level")), ("degree.discipline", Degree("discipline")), ("degree.grantor", Degree("grantor")),
];

#[rustfmt::skip]
const OTHERS: &Table = &[
    ("creator", Name("author")), ("contributor.advisor", Name("thesis advisor")), ("contributor.illustrator", Name("illustrator")), ("contributor.department", Department),
    ("alternative", OtherTitle), ("issued", Date), ("date", Date), ("created", Date), ("date.created", Date), ("identifier", OtherId), ("language", Language),
    ("abstract", Summary), ("source", Source), ("isPartOf", Host), ("relation.ispartof", Host), ("relation", Series), ("extent", Extent), ("license", Rights),
    ("accessRights", Rights), ("coverage", Subject), ("spatial", Subject), ("temporal", Subject),
];

/// The field of a name such as `contributor.author`. With an unknown qualifier it is that of the element, where that is safe.
pub(super) fn field(name: &str) -> Option<Field> {
    let find = |name: &str| named(WRITTEN, name).or(named(OTHERS, name));
    let general = name.split('.').next().filter(|element| {
        ["title", "contributor", "identifier", "subject", "rights", "language", "coverage", "type"]
            .contains(element)
    });
    find(name).or_else(|| find(general?))
}

/// `files` are the roots of an item's `dublin_core.xml` and of its other metadata.
pub(super) fn read(files: &[Node<'_>]) -> Record {
    let mut draft = Draft::default();
    for value in files.iter().flat_map(|file| file.all("dcvalue")) {
        let parts = ["element", "qualifier"]
            .into_iter()
            .filter_map(|part| value.attribute(part))
            .filter(|part| !["", "none"].contains(part));
        field(&parts.collect::<Vec<_>>().join("."))
            .inspect(|&field| draft.put(field, &value.text()));
    }
    draft.finish()
}

pub(super) fn read_plain(node: Node<'_>) -> Record {
    let mut draft = Draft::default();
    // DSpace gives the days on which it took the record in as dates too, to the second.
    let is_stamp = |child: &Node<'_>| child.name() == "date" && child.text().contains(':');
    for child in
        node.elements().filter(|child| !is_stamp(child)).chain(node.elements().filter(is_stamp))
    {
        let text = child.text();
        match child.name() {
            "description" => draft.put(Summary, &text),
            // Open Journal Systems gives an article's DOI as a relation, and its issue's as a source.
            "relation" | "source"
                if text.trim().starts_with("10.") || text.contains("/doi/10.") =>
            {
                if node.all("identifier").all(|id| crate::identifiers::doi(&id.text()).is_none())
                    && child.name() == "relation"
                {
                    draft.put(Id("DOI"), &text);
                }
            }
            "relation" if text.contains("://") => {}
            "format" if !text.contains('/') => draft.put(Extent, &text),
            "degree" => child.elements().for_each(|part| {
                _ = field(&format!("degree.{}", part.name()))
                    .inspect(|&field| draft.put(field, &part.text()))
            }),
            name => _ = field(name).inspect(|&field| draft.put(field, &text)),
        }
    }
    draft.finish()
}

/// The record of an item, from its `dublin_core.xml` and then its `metadata_*.xml`.
pub fn read_item(files: &[Document<'_>]) -> Record {
    let roots: Vec<_> = files.iter().map(Document::root).collect();
    let mut record = remainder::restore(
        read(&roots),
        roots.first().copied().and_then(markup::remainder_in).as_deref(),
    );
    record.order_identifiers();
    record
}

fn schema(record: &Record, name: &str) -> Option<String> {
    let (mut out, mut is_empty) = (Writer::document(), true);
    out.start("dublin_core").attribute("schema", name);
    for (key, field) in
        WRITTEN.iter().filter(|(_, field)| matches!(field, Degree(_)) == (name == "thesis"))
    {
        let (element, qualifier) = key.split_once('.').unwrap_or((key, "none"));
        for value in field.of(record) {
            out.line()
                .start("dcvalue")
                .attribute("element", element)
                .attribute("qualifier", qualifier)
                .text(&value)
                .end();
            is_empty = false;
        }
    }
    out.end_line().raw("\n");
    (!is_empty).then(|| out.finish())
}

/// The name of each record's folder, with the names and contents of its metadata files.
pub fn write(records: &[Record]) -> impl Iterator<Item = (String, Vec<(&'static str, String)>)> {
    super::handles(records).zip(records).map(|(folder, record)| {
        let schemas = [("dublin_core.xml", "dc"), ("metadata_thesis.xml", "thesis")];
        let mut files: Vec<_> = schemas
            .into_iter()
            .filter_map(|(file, name)| Some((file, schema(record, name)?)))
            .collect();
        let read_back = read_item(
            &files.iter().filter_map(|file| Document::parse(&file.1).ok()).collect::<Vec<_>>(),
        );
        files[0].1 = markup::with_remainder(
            files[0].1.clone(),
            remainder::of(record, &read_back).as_deref(),
        );
        (folder, files)
    })
}

//! RIS.

use std::collections::BTreeSet;

use super::field::Field::{self, *};
use super::field::{Draft, Table, named};
use super::{Reading, remainder};
use crate::{Agent, Kind, Record};

/// A field that the format leaves to its users.
const REMAINDER: &str = "U5";

#[rustfmt::skip]
const WRITTEN: &Table = &[
    ("TI", Title), ("TT", OtherTitle), ("AU", Name("author")), ("A2", Name("editor")), ("A4", OtherName), ("T2", Host), ("T3", Series),
    ("PY", Year), ("DA", Date), ("ET", Edition), ("VL", Volume), ("IS", Issue), ("SP", FirstPage), ("EP", LastPage), ("PB", Publisher),
    ("CY", Place), ("DO", Id("DOI")), ("SN", Id("ISBN")), ("SN", Id("ISSN")), ("UR", Id("URI")), ("AN", OtherId), ("LA", Language),
    ("KW", Subject), ("AB", Summary), ("N1", Note), ("FU", Grant),
];

#[rustfmt::skip]
const OTHERS: &Table = &[
    ("TY", Field::Kind), ("T1", Title), ("CT", Title), ("OP", OtherTitle), ("A1", Name("author")), ("ED", Name("editor")), ("A3", OtherName),
    ("JF", Host), ("Y1", Year), ("CP", Place), ("PI", Place), ("PP", Place), ("PU", Publisher), ("N2", Summary), ("CN", Id("shelfmark")),
];

/// What stands in for a field that the record lacks.
const FALLBACKS: &Table = &[("JO", Host), ("JA", Host), ("J2", Host), ("J1", Host), ("C7", Pages)];

/// The tag and value of a line that begins a field.
fn tagged(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start_matches('\u{FEFF}');
    let (tag, rest) = line.split_at_checked(2)?;
    let is_tag = tag.starts_with(|c: char| c.is_ascii_uppercase())
        && tag.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    // A web page or a word processor changes the spaces and the hyphen.
    let (gap, value) = rest.split_once(['-', '–', '—'])?;
    let is_field = match gap.chars().count() {
        1 => value.starts_with(char::is_whitespace) || tag == "ER",
        width => width == 2,
    };
    (is_tag && is_field && gap.trim().is_empty()).then_some((tag, value))
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(if text.contains('\n') { '\n' } else { '\r' })
}

pub(super) fn is_ris(text: &str) -> bool {
    lines(text).take(200).any(|line| tagged(line.trim_start()).is_some_and(|(tag, _)| tag == "TY"))
}

/// The tags that have no place in a record join `unread`.
fn record<'t>(fields: &[(&'t str, Vec<&str>)], unread: &mut BTreeSet<&'t str>) -> Record {
    let (mut draft, mut rest) = (Draft::default(), None);
    let value =
        |wanted: &str| fields.iter().find(|field| field.0 == wanted).map(|field| field.1.join(" "));
    let kind = value("TY").and_then(|kind| Kind::named(&kind)).unwrap_or(Kind::Other);
    let is_pubmed = ["DP", "DB"]
        .into_iter()
        .filter_map(value)
        .any(|source| ["nlm", "pubmed", "medline"].contains(&&*source.trim().to_lowercase()));
    for (tag, lines) in fields {
        let text = lines.join(" ");
        let field = match (*tag, kind) {
            (REMAINDER, _) => {
                rest = Some(text);
                continue;
            }
            ("SN", Kind::Report) if crate::identifiers::standard_numbers(&text).is_none() => Issue,
            ("L3" | "M3", _)
                if value("DO").is_none() && crate::identifiers::doi(&text).is_some() =>
            {
                Id("DOI")
            }
            ("A2", Kind::Book)
                if value("T2").or(value("T3")).is_some()
                    && value("A3").or(value("AU")).is_some() =>
            {
                Name("series editor")
            }
            ("A3", Kind::Book) => Name("editor"),
            ("A3", Kind::Thesis) => Name("thesis advisor"),
            ("A4", Kind::Book | Kind::Chapter) => Name("translator"),
            ("SN", _) => Id(crate::clean::likely_number(&text, kind)),
            ("AN", _) if is_pubmed => Id("PMID"),
            ("BT", Kind::Book) => Title,
            ("BT", _) => Host,
            ("T2", Kind::Book | Kind::Report) => Series,
            ("SP", Kind::Book | Kind::Thesis) if value("EP").is_none() => Extent,
            ("M3", Kind::Thesis) => Degree("name"),
            ("PB", Kind::Thesis) => Degree("grantor"),
            // PubMed's filter puts the day of publication on the web there.
            ("ET", Kind::Article) => continue,
            _ => {
                match named(WRITTEN, tag).or(named(OTHERS, tag)) {
                    Some(field) => field,
                    None => {
                        unread.extend(Some(*tag).filter(|tag| {
                            named(FALLBACKS, tag).is_none() && !text.trim().is_empty()
                        }));
                        continue;
                    }
                }
            }
        };
        // EndNote puts further keywords and addresses on lines of their own.
        match *tag {
            "KW" | "UR" | "AU" | "A1" => lines.iter().for_each(|line| draft.put(field, line)),
            _ => draft.put(field, &text),
        }
    }
    FALLBACKS.iter().for_each(|(tag, field)| draft.put(*field, &value(tag).unwrap_or_default()));
    remainder::restore(draft.finish(), rest.as_deref())
}

pub(super) fn read(text: &str) -> Reading {
    let (mut reading, mut open) = (Reading::of("RIS"), None::<(usize, Vec<(&str, Vec<&str>)>)>);
    let mut unread = BTreeSet::new();
    for (line, number) in lines(text).zip(1..) {
        let field = tagged(line)
            .or(tagged(line.trim_start()).filter(|(tag, _)| ["TY", "ER"].contains(tag)));
        if let Some((start, fields)) = open.take_if(|(_, fields)| {
            field.is_some_and(|(tag, _)| {
                tag == "ER" || tag == "TY" && fields.iter().any(|field| field.0 == tag)
            })
        }) {
            reading.warnings.extend(
                field
                    .filter(|field| field.0 == "TY")
                    .map(|_| format!("line {start}: the record has no ER line")),
            );
            reading.add(format!("line {start}"), Ok(record(&fields, &mut unread)));
        }
        match (field, &mut open) {
            (Some(("ER", _)), _) => {}
            (Some((tag, value)), open) => {
                open.get_or_insert((number, Vec::new())).1.push((tag, vec![value]))
            }
            (None, Some((_, fields))) => {
                fields.last_mut().into_iter().for_each(|(_, lines)| lines.push(line))
            }
            // Some databases number their records.
            (None, None) => {}
        }
    }
    if let Some((start, fields)) = open {
        reading.warnings.push(format!(
            "line {start}: the record has no ER line, so the file may have been cut short"
        ));
        reading.add(format!("line {start}"), Ok(record(&fields, &mut unread)));
    }
    reading.warnings.extend(
        (!unread.is_empty())
            .then(|| format!("these fields were not read: {}", Vec::from_iter(unread).join(", "))),
    );
    reading
}

pub(super) fn write(record: &Record, rest: Option<&str>) -> String {
    let mut fields = vec![("TY", record.kind.ris().to_owned())];
    let of_thesis = [("M3", Degree("name")), ("PB", Degree("grantor"))]
        .into_iter()
        .filter(|_| record.kind == Kind::Thesis);
    for (tag, field) in of_thesis.chain(WRITTEN.iter().copied()) {
        let tag = match (tag, record.kind) {
            ("DA", _) if Date.of(record) == Year.of(record) => continue,
            ("A2", Kind::Book) | ("A4", Kind::Thesis) => "A3",
            _ => tag,
        };
        let is_body = |name: &str| {
            record
                .contributors
                .iter()
                .any(|one| one.name == name && one.agent == Agent::Organisation)
        };
        fields.extend(field.of(record).into_iter().map(|value| match field {
            OtherId if value.starts_with("shelfmark: ") => {
                ("CN", value.replacen("shelfmark: ", "", 1))
            }
            Name(_) | OtherName if is_body(&value) => (tag, value + ","),
            Date if crate::dates::iso(&value).as_ref() == Some(&value) => {
                (tag, format!("{:/<1$}", value.replace('-', "/"), [7, 9, 11][value.len() / 3 - 1]))
            }
            _ => (tag, value),
        }));
    }
    fields.extend(
        rest.map(|rest| (REMAINDER, rest.into())).into_iter().chain([("ER", String::new())]),
    );
    fields
        .iter()
        .map(|(tag, value)| format!("{tag}  - {}\r\n", value.replace(['\r', '\n'], " ")))
        .collect::<String>()
        + "\r\n"
}

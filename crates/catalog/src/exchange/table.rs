//! Records as rows of a spreadsheet: ours, or those of Zotero, Scopus, Web of Science and DSpace.

use super::field::Field::{self, *};
use super::field::{Draft, Table, named};
use super::{Export, Reading, remainder};
use crate::{Error, Record, inert};

pub(super) const FORMAT: &str = "table";
const REMAINDER: &str = "rubrica";

#[rustfmt::skip]
const WRITTEN: &Table = &[
    ("type", Field::Kind), ("title", MainTitle), ("subtitle", Subtitle), ("authors", Name("author")), ("editors", Name("editor")), ("contributors", OtherName), ("date", Date),
    ("journal", Host), ("volume", Volume), ("issue", Issue), ("pages", Pages), ("edition", Edition), ("publisher", Publisher), ("place", Place), ("series", Series), ("extent", Extent),
    ("doi", Id("DOI")), ("issn", Id("ISSN")), ("isbn", Id("ISBN")), ("url", Id("URI")), ("identifiers", OtherId), ("language", Language), ("subjects", Subject), ("abstract", Summary),
    ("notes", Note), ("other titles", OtherTitle), ("rights", Rights), ("degree", Degree("name")), ("degree level", Degree("level")), ("discipline", Degree("discipline")),
    ("institution", Degree("grantor")), ("departments", Department), ("grants", Grant),
];

#[rustfmt::skip]
const OTHERS: &Table = &[
    ("item type", Field::Kind), ("document type", Field::Kind), ("genre", Field::Kind), ("article title", Title), ("document title", Title), ("creator", Name("author")),
    ("translator", Name("translator")), ("year", Year), ("publication year", Year), ("publication date", Date), ("issued", Date), ("publication title", Host), ("source title", Host),
    ("journal title", Host), ("container title", Host), ("book title", Host), ("source", Host), ("number", Issue), ("page start", FirstPage), ("start page", FirstPage), ("first page", FirstPage),
    ("page end", LastPage), ("end page", LastPage), ("last page", LastPage), ("num pages", Extent), ("eissn", Id("ISSN")), ("issn isbn", Id("ISSN")), ("link", Id("URI")), ("pmid", Id("PMID")),
    ("pubmed id", Id("PMID")), ("call number", Id("shelfmark")), ("keywords", Subjects), ("author keywords", Subjects), ("manual tags", Subjects), ("abstract note", Summary), ("description", Summary),
    ("journal book", Host), ("pmcid", Id("PMCID")), ("index keywords", Subjects), ("language of original document", Language), ("funding details", Grant),
    ("au", Name("author")), ("be", Name("editor")), ("ca", Body), ("ti", Title), ("so", Host), ("dt", Field::Kind), ("py", Year), ("pd", Date), ("vl", Volume), ("is", Issue), ("bp", FirstPage), ("ep", LastPage),
    ("di", Id("DOI")), ("sn", Id("ISSN")), ("ei", Id("ISSN")), ("bn", Id("ISBN")), ("pm", Id("PMID")), ("pu", Publisher), ("pi", Place), ("la", Language), ("de", Subjects), ("ab", Summary),
];

fn column(heading: &str) -> Option<Field> {
    let heading = heading.trim().to_lowercase();
    if let Some(name) =
        ["dc.", "dcterms.", "thesis."].iter().find_map(|schema| heading.strip_prefix(schema))
    {
        return super::dspace::field(name.split('[').next()?);
    }
    let plain = heading
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !["", "s"].contains(word))
        .collect::<Vec<_>>()
        .join(" ");
    [plain.clone(), format!("{plain}s"), plain.trim_end_matches('s').into()]
        .iter()
        .find_map(|name| named(WRITTEN, name).or(named(OTHERS, name)))
}

fn record(
    columns: &[Option<Field>],
    row: &[String],
    rest: Option<&String>,
) -> Result<Record, String> {
    let (mut draft, filled) = (
        Draft::default(),
        row.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1),
    );
    if filled > columns.len() {
        return Err(format!(
            "it has {filled} cells, and the heading has {}; is a comma outside quotation marks?",
            columns.len()
        ));
    }
    for (field, cell) in columns.iter().zip(row).filter_map(|(field, cell)| Some(((*field)?, cell)))
    {
        let cell = cell.strip_prefix('\'').filter(|text| inert(text) == **cell).unwrap_or(cell);
        // Some programs write every number with a point.
        let is_count =
            matches!(field, Year | Date | Volume | Issue | FirstPage | LastPage | Id("PMID"));
        let cell = cell
            .strip_suffix(".0")
            .filter(|whole| is_count && whole.parse::<u32>().is_ok())
            .unwrap_or(cell);
        if field == Date && cell.len() == 5 && cell.parse::<u32>().is_ok() {
            return Err(format!(
                "its date is {cell}, a spreadsheet's count of days; format the column as dates and save again"
            ));
        }
        let marks: &[char] = match field {
            Name(_) | OtherName | Subject | Language | Department | Grant
                if !cell.contains('|') =>
            {
                &[';']
            }
            Field::Kind | Title | MainTitle | Subtitle | Host | Summary | Edition | Extent => &[],
            _ => &['|'],
        };
        // Zotero's types are such as journalArticle.
        let spaced = |c: char| [(field == Field::Kind && c.is_uppercase()).then_some(' '), Some(c)];
        cell.split(marks)
            .flat_map(|value| {
                [value.to_owned(), value.chars().flat_map(spaced).flatten().collect()]
                    .into_iter()
                    .take(1 + usize::from(field == Field::Kind))
            })
            .for_each(|value| draft.put(field, &value));
    }
    Ok(remainder::restore(draft.finish(), rest.map(String::as_str)))
}

pub(super) fn read(bytes: &[u8]) -> Result<Reading, Error> {
    let (rows, warning) = crate::rows(bytes).map_err(Error::Broken)?;
    let fitness = |row: &Vec<String>| {
        row.iter()
            .any(|cell| matches!(column(cell), Some(Title | MainTitle)))
            .then(|| row.iter().filter_map(|cell| column(cell)).count())
    };
    let (_, top) = rows
        .iter()
        .take(20)
        .enumerate()
        .filter_map(|(index, row)| Some((std::cmp::Reverse(fitness(row)?), index)))
        .min()
        .ok_or_else(super::unknown)?;
    let (mut reading, headings) = (Reading::of(FORMAT), &rows[top]);
    let (columns, rest) = (
        headings.iter().map(|heading| column(heading)).collect::<Vec<_>>(),
        headings.iter().position(|heading| heading == REMAINDER),
    );
    reading.warnings.extend(warning);
    let ignored = headings.iter().filter(|heading| {
        column(heading).is_none()
            && !["", REMAINDER].contains(&heading.trim())
            && !crate::rights::COLUMNS.contains(&heading.as_str())
    });
    let ignored = ignored.map(|heading| heading.trim()).collect::<Vec<_>>().join(", ");
    reading
        .warnings
        .extend((!ignored.is_empty()).then(|| format!("these columns were not read: {ignored}")));
    for (row, number) in rows
        .iter()
        .zip(1..)
        .skip(top + 1)
        .filter(|(row, _)| row.iter().any(|cell| !cell.trim().is_empty()))
    {
        let record = record(&columns, row, rest.and_then(|rest| row.get(rest)));
        // A spreadsheet takes these for numbers, and rounds them or drops their first nought.
        let numbers = record
            .iter()
            .flat_map(|record| &record.identifiers)
            .filter(|id| ["ISBN", "ISSN"].contains(&&*id.kind));
        let unsound =
            numbers.filter(|id| crate::identifiers::standard_numbers(&id.value).is_none());
        reading.warnings.extend(
            unsound.map(|id| format!("row {number}: {} is not a valid {}", id.value, id.kind)),
        );
        reading.add(format!("row {number}"), record);
    }
    Ok(reading)
}

/// Each row is a record, its remainder and its cells under `more`.
pub(super) fn write_rows<'r>(
    rows: impl Iterator<Item = (&'r Record, Option<&'r str>, Vec<String>)>,
    more: &[&str],
) -> String {
    let mut out = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    _ = out.write_record(
        WRITTEN.iter().map(|column| column.0).chain(more.iter().copied()).chain([REMAINDER]),
    );
    for (record, rest, added) in rows {
        let cells = WRITTEN
            .iter()
            .map(|(_, field)| field.of(record).join(" | "))
            .chain(added)
            .chain([rest.unwrap_or_default().into()]);
        _ = out.write_record(cells.map(|cell| inert(&cell).into_owned()));
    }
    String::from_utf8_lossy(&out.into_inner().unwrap_or_default()).into_owned()
}

/// CSV with the columns `more` added, whose cells `added` gives.
pub fn write(records: &[Record], more: &[&str], added: impl Fn(&Record) -> Vec<String>) -> String {
    let rests: Vec<_> = records.iter().map(|record| Export::Csv.remainder(record)).collect();
    write_rows(
        records.iter().zip(&rests).map(|(record, rest)| (record, rest.as_deref(), added(record))),
        more,
    )
}

//! Gazetteers that are tables: CSV and TSV as people save them, GeoNames dumps and the CGNDB.

use csv::StringRecord;
use tei::{Coordinates, Entry, NameKind};

use super::{Gazetteer, ListError, Source, Verdict, kind_named};

/// How many rows of titles and remarks may stand above the header.
const PREAMBLE: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Name,
    Type,
    Key,
    Aliases,
    Latitude,
    Longitude,
    Coordinates,
    Uri,
    Note,
    Population,
    Tag,
}

use Column::*;

/// Headings, without case, accents or anything but letters.
const HEADINGS: [(Column, &str); 11] = [
    (
        Name,
        "name names geographicalname nomgeographique placename persname orgname label nom toponym fullname",
    ),
    (Type, "type kind class category entitytype concisecode codeconcis typ"),
    (Key, "key id identifier cgndbid idbdtc geonameid xmlid code"),
    (Aliases, "aliases alias variants variant alternatenames alternativenames othernames altnames"),
    (Latitude, "latitude lat"),
    (Longitude, "longitude lon long lng"),
    (Coordinates, "coordinates coords geo latlon latlong"),
    (Uri, "uri url ref link"),
    (Note, "note notes description provinceterritory provinceterritoire"),
    (Population, "population pop"),
    (Tag, "tag rule match"),
];

fn column(heading: &str) -> Option<Column> {
    let key = tei::fold(heading.split('(').next()?).replace(|c: char| !c.is_alphabetic(), "");
    HEADINGS
        .iter()
        .find(|(_, names)| names.split(' ').any(|name| name == key))
        .map(|&(column, _)| column)
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok)
}

/// Reads `source` if it is a table, and says whether it was.
pub(super) fn read(source: Source<'_>, gazetteer: &mut Gazetteer) -> Result<bool, ListError> {
    let is_dump = |line: &str| {
        line.split('\t').count() == 19 && line.starts_with(|c: char| c.is_ascii_digit())
    };
    if source.text.lines().take(2).any(is_dump) {
        return read_geonames(source, gazetteer).map(|()| true);
    }
    let header = |delimiter: u8| {
        let columns = |(index, row): (usize, StringRecord)| {
            let columns: Vec<_> = row.iter().map(column).collect();
            let typed = row.get(1).is_some_and(|cell| kind_named(cell).is_some());
            if columns.contains(&Some(Name)) {
                Some((columns.iter().flatten().count(), delimiter, index + 1, columns))
            } else {
                typed.then(|| {
                    (
                        1,
                        delimiter,
                        index,
                        [Name, Type, Key, Aliases, Latitude, Longitude].map(Some).to_vec(),
                    )
                })
            }
        };
        let found = rows(source.text, delimiter).take(PREAMBLE).enumerate().filter_map(columns);
        found.min_by_key(|found| std::cmp::Reverse(found.0))
    };
    let Some((_, delimiter, skipped, columns)) =
        b"|\t;,".iter().filter_map(|&d| header(d)).max_by_key(|found| found.0)
    else {
        let in_every_line = |sign| {
            source
                .text
                .lines()
                .take(5)
                .all(|line| line.matches(sign).count() > usize::from(sign == ','))
        };
        if [',', ';', '\t'].into_iter().any(in_every_line)
            && !source.text.trim().is_empty()
            && !source.text.contains('=')
        {
            let cause = "the table has no column headed \"name\"; the others may be type, key, aliases, latitude and longitude";
            return Err(source.error(Some(1), cause));
        }
        return Ok(false);
    };
    let official = source
        .text
        .lines()
        .take(skipped)
        .any(|line| line.contains("CGNDB") || line.contains("BDTC"));
    let mut unknown = Vec::new();
    for row in rows(source.text, delimiter).skip(skipped) {
        let line = row.position().map(|position| position.line() as usize);
        let cell = |wanted| {
            columns
                .iter()
                .position(|&c| c == Some(wanted))
                .and_then(|i| row.get(i))
                .filter(|cell| !cell.is_empty())
        };
        if row.iter().any(|cell| cell.matches('\n').count() > 3)
            || cell(Name)
                .is_some_and(|name| name.contains('\n') && name.contains(char::from(delimiter)))
        {
            return Err(source.error(line, "a quotation mark opens a cell here and is not closed"));
        }
        let Some(name) = cell(Name) else {
            if row.iter().any(|cell| !cell.is_empty()) {
                gazetteer.warnings.push(source.error(line, "the row has no name").to_string());
            }
            continue;
        };
        let typed = cell(Type).and_then(kind_named);
        if let Some(word) = cell(Type).filter(|word| {
            typed.is_none()
                && !official
                && unknown.len() < 20
                && !unknown.contains(&word.to_string())
        }) {
            unknown.push(word.to_owned());
            gazetteer.warnings.push(
                source
                    .error(
                        line,
                        format!("\"{word}\" is not person, place or org, and is taken as a place"),
                    )
                    .to_string(),
            );
        }
        let (kind, class) = typed
            .or(source.kind().filter(|_| cell(Type).is_none()))
            .unwrap_or((NameKind::Place, None));
        let point = match (cell(Latitude), cell(Longitude)) {
            (None, None) => {
                cell(Coordinates).map(|text| (text.to_owned(), Coordinates::parse(text)))
            }
            (y, x) => Some((
                format!("{} {}", y.unwrap_or("?"), x.unwrap_or("?")),
                y.and_then(degrees)
                    .zip(x.and_then(degrees))
                    .and_then(|(y, x)| Coordinates::new(y, x)),
            )),
        };
        if let Some((text, None)) = point {
            return Err(source
                .error(line, format!("\"{text}\" is not a latitude and a longitude in degrees")));
        }
        let aliases = cell(Aliases).unwrap_or_default();
        let parted = if aliases.contains(['|', ';']) || kind == NameKind::Person {
            &['|', ';'][..]
        } else {
            &[',']
        };
        let uris =
            cell(Uri).unwrap_or_default().split(['|', ' ', '\n']).filter(|uri| uri.contains("://"));
        let mut uris = uris.map(String::from);
        let entry = Entry {
            variants: aliases
                .split(parted)
                .map(str::trim)
                .filter(|alias| !alias.is_empty())
                .map(String::from)
                .collect(),
            key: cell(Key).map(String::from),
            uri: uris.next(),
            also: uris.collect(),
            class: class.map(String::from),
            location: point.and_then(|point| point.1),
            note: cell(Note).map(String::from),
            ..Entry::new(kind, name)
        };
        let population =
            cell(Population).and_then(|count| count.replace([',', ' ', '.'], "").parse().ok());
        let verdict = match cell(Tag).map(str::to_lowercase).as_deref() {
            None => None,
            Some("always") => Some(Verdict::Always),
            Some("never") => Some(Verdict::Never),
            Some(other) => {
                return Err(source.error(
                    line,
                    format!("\"{other}\" must be always or never, or be left empty"),
                ));
            }
        };
        let count = gazetteer.listings.len();
        gazetteer.add(entry, population.unwrap_or(0));
        gazetteer.listings[count..].iter_mut().for_each(|listing| listing.verdict = verdict);
    }
    Ok(true)
}

/// "-63.1", "63,1 W" or "63°6'W".
fn degrees(text: &str) -> Option<f64> {
    let text = text.replace(',', ".").replace('−', "-");
    let (digits, southern) =
        (text.trim_end_matches(['N', 'E', 'S', 'W']), text.ends_with(['S', 'W']));
    let mut parts =
        digits.split(['°', '\'', '"', '′', '″', ' ']).filter(|part| !part.is_empty()).peekable();
    parts.peek()?;
    let sum = parts
        .zip([1.0, 60.0, 3600.0])
        .map(|(part, scale)| Some(part.parse::<f64>().ok()?.abs() / scale))
        .sum::<Option<f64>>()?;
    Some(if southern || text.starts_with('-') { -sum } else { sum })
}

fn read_geonames(source: Source<'_>, gazetteer: &mut Gazetteer) -> Result<(), ListError> {
    for (line, number) in source.text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let cells: Vec<_> = line.split('\t').collect();
        let location = cells
            .get(4)
            .zip(cells.get(5))
            .and_then(|(y, x)| Coordinates::new(y.parse().ok()?, x.parse().ok()?));
        if cells.len() < 15 || location.is_none() {
            if number == 1 {
                continue;
            }
            return Err(source.error(
                Some(number),
                "a GeoNames row has 19 columns, with coordinates in the fifth and sixth",
            ));
        }
        let class = match cells[6] {
            "P" => Some("settlement"),
            "A" => Some(if cells[7].starts_with("PCL") { "country" } else { "region" }),
            "H" | "T" | "U" | "V" => Some("geogName"),
            _ => None,
        };
        // The other names include airport codes and transliterations in lower case.
        let printable = |name: &&str| {
            name.len() > 3
                && *name != cells[1]
                && !name.starts_with(char::is_lowercase)
                && !name.bytes().all(|b| b.is_ascii_uppercase())
        };
        let entry = Entry {
            variants: cells[3].split(',').filter(printable).map(String::from).collect(),
            key: Some(cells[0].into()),
            uri: cells[0].parse::<u64>().ok().map(|id| format!("https://www.geonames.org/{id}")),
            class: class.map(String::from),
            location,
            note: crate::world::describe(cells[8], cells[10]),
            ..Entry::new(NameKind::Place, cells[1])
        };
        gazetteer.add(entry, cells[14].parse().unwrap_or(0));
    }
    Ok(())
}

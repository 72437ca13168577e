//! BibTeX and BibLaTeX. Entries are parsed one at a time, so that a broken one fails alone.

use biblatex::{Person, RawBibliography, RawChunk};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use rustc_hash::FxHashMap;

use super::field::Field::{self, *};
use super::field::{Draft, Table, named};
use super::tex::{escape, plain, protected, resolve};
use super::{Reading, remainder};
use crate::{Agent, Contributor, Kind, Record};

const REMAINDER: &str = "rubrica";
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

#[rustfmt::skip]
const WRITTEN: &Table = &[
    ("title", Title), ("year", Year), ("date", Date), ("edition", Edition), ("series", Series), ("volume", Volume), ("number", Issue), ("pages", Pages),
    ("pagetotal", Extent), ("publisher", Publisher), ("address", Place), ("school", Degree("grantor")), ("doi", Id("DOI")), ("isbn", Id("ISBN")),
    ("issn", Id("ISSN")), ("pmid", Id("PMID")), ("url", Id("URI")), ("language", Language), ("keywords", Subjects), ("abstract", Summary),
    ("note", Note), ("copyright", Rights),
];

#[rustfmt::skip]
const OTHERS: &Table = &[
    ("subtitle", Subtitle), ("journal", Host), ("journaltitle", Host), ("booktitle", Host), ("issue", Issue), ("location", Place), ("institution", Publisher),
    ("organization", Publisher), ("howpublished", Note), ("annote", Note), ("langid", Language), ("pmcid", Id("PMCID")), ("lccn", Id("LCCN")),
];

/// The type of the entry that begins at the start of `text`.
fn opening(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('@')?.trim_start();
    let (kind, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic())?);
    (!kind.is_empty() && rest.trim_start().starts_with(['{', '('])).then_some(kind)
}

pub(super) fn is_bibtex(text: &str) -> bool {
    text.lines().any(|line| opening(line.trim_start()).is_some())
}

/// Each entry, with the line that it begins on. One whose braces do not close ends at the next line that begins another.
fn entries(text: &str) -> Vec<(usize, &str)> {
    let (mut found, mut open, mut line, mut depth) =
        (Vec::new(), None::<(usize, usize)>, 1, 0usize);
    let (mut is_escaped, mut is_comment, mut is_margin) = (false, false, true);
    for (at, c) in text.char_indices() {
        match c {
            _ if is_escaped || is_comment => {}
            '%' if open.is_none() => is_comment = true,
            '@' if (open.is_none() || is_margin) && opening(&text[at..]).is_some() => {
                found
                    .extend(open.replace((line, at)).map(|(line, start)| (line, &text[start..at])));
                depth = 0;
            }
            '{' => depth += 1,
            '}' if depth == 1
                && open.is_some_and(|(_, start)| {
                    text[start..at]
                        .split(['{', '('])
                        .next()
                        .is_some_and(|head| text[start + head.len()..].starts_with('{'))
                }) =>
            {
                found.extend(open.take().map(|(line, start)| (line, &text[start..=at])));
            }
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        line += usize::from(c == '\n');
        (is_escaped, is_comment, is_margin) = (
            c == '\\' && !is_escaped,
            is_comment && c != '\n',
            c == '\n' || is_margin && c.is_whitespace(),
        );
    }
    found.into_iter().chain(open.map(|(line, start)| (line, &text[start..]))).collect()
}

/// `entry` in braces, if it was in round brackets.
fn braced(entry: &str) -> String {
    match (entry.find(['{', '(']).filter(|&at| entry[at..].starts_with('(')), entry.rfind(')')) {
        (Some(open), Some(close)) if open < close => {
            format!("{}{{{}}}", &entry[..open], &entry[open + 1..close])
        }
        _ => entry.into(),
    }
}

/// Names in lower case, and values in TeX.
type Fields = Vec<(String, String)>;

/// The values of the abbreviations, in TeX.
type Strings = FxHashMap<String, String>;

/// The parser refuses an abbreviation that it does not know, and BibTeX only warns.
fn expand(chunks: &biblatex::Field<'_>, strings: &Strings) -> String {
    let text = chunks.iter().map(|chunk| match chunk.v {
        RawChunk::Normal(text) => text,
        RawChunk::Abbreviation(name) => {
            strings.get(&name.to_lowercase()).map_or(name, String::as_str)
        }
    });
    text.flat_map(str::chars).take(1 << 18).collect()
}

/// The type, the key and the fields of an entry. Any abbreviations that it defines join `strings`.
fn parse(entry: &str, strings: &mut Strings) -> Result<Option<(String, String, Fields)>, String> {
    let entry = braced(entry);
    let raw = RawBibliography::parse(&entry)
        .map_err(|error| format!("the entry cannot be read: {}", error.kind))?;
    for pair in &raw.abbreviations {
        strings.insert(pair.key.v.to_lowercase(), expand(&pair.value.v, strings));
    }
    let fields = |entry: &biblatex::RawEntry<'_>| {
        entry
            .fields
            .iter()
            .map(|pair| (pair.key.v.to_lowercase(), expand(&pair.value.v, strings)))
            .collect()
    };
    Ok(raw.entries.first().map(|entry| {
        (entry.v.kind.v.to_lowercase(), entry.v.key.v.to_lowercase(), fields(&entry.v))
    }))
}

fn names(draft: &mut Draft, role: &'static str, tex: &str) -> Result<(), String> {
    // DBLP numbers its namesakes.
    let is_serial =
        |word: &&str| word.len() == 4 && word.starts_with('0') && word.parse::<u16>().is_ok();
    let tex = tex.split_whitespace().filter(|word| !is_serial(word)).collect::<Vec<_>>().join(" ");
    for person in resolve("author", &tex)?
        .get_as::<Vec<Person>>("author")
        .map_err(|_| format!("its {role} cannot be read"))?
    {
        let family = [&*person.prefix, &person.name].join(" ");
        let parts = [&family, &person.given_name, &person.suffix]
            .into_iter()
            .filter_map(|part| crate::isbd::tidy(part));
        let name = parts.collect::<Vec<_>>().join(", ");
        // Braces around a whole name mark an organisation.
        let agent = if person.given_name.is_empty() && person.name.contains(' ') {
            Agent::Organisation
        } else {
            Agent::Person
        };
        if name == "others" {
            draft.put(Note, &format!("It has further {role}s, who are not named."));
        } else if !name.is_empty() {
            draft.contributor(Contributor { agent, ..Contributor::person(name, role) });
        }
    }
    Ok(())
}

fn record(kind: &str, fields: &[(String, String)]) -> Result<Record, String> {
    let (mut draft, is_thesis) = (Draft::default(), kind.ends_with("thesis"));
    let raw = |wanted: &str| fields.iter().find(|field| field.0 == wanted).map(|field| &*field.1);
    draft.put(Field::Kind, kind);
    for role in ["author", "editor", "translator"] {
        names(&mut draft, role, raw(role).unwrap_or_default())?;
    }
    for (name, tex) in fields {
        let field = match &**name {
            "type" if is_thesis => Degree("name"),
            "institution" if is_thesis => Degree("grantor"),
            "howpublished" if tex.starts_with("\\url{") && !tex.contains(' ') => Id("URI"),
            "month" if raw("date").is_none() => Date,
            "eprint"
                if raw("archiveprefix")
                    .or(raw("eprinttype"))
                    .is_some_and(|kind| kind.eq_ignore_ascii_case("arxiv")) =>
            {
                Id("arXiv")
            }
            _ => match named(WRITTEN, name).or(named(OTHERS, name)) {
                Some(field) => field,
                None => continue,
            },
        };
        let text = match field {
            Id(_) => tex.replace("\\url", "").replace(['\\', '{', '}'], ""),
            _ => plain(tex)?,
        };
        // A month may be a number, which would be lost beside the year.
        let month = text
            .parse::<usize>()
            .ok()
            .and_then(|month| MONTHS.get(month.checked_sub(1)?))
            .filter(|_| name == "month");
        draft.put(field, month.copied().unwrap_or(&text));
    }
    draft.put(
        Degree("level"),
        [("phdthesis", "doctoral"), ("mastersthesis", "masters")]
            .into_iter()
            .find(|known| known.0 == kind)
            .map_or("", |known| known.1),
    );
    Ok(remainder::restore(
        draft.finish(),
        raw(REMAINDER).map(|rest| percent_decode_str(rest).decode_utf8_lossy()).as_deref(),
    ))
}

pub(super) fn read(text: &str) -> Reading {
    let (mut reading, mut strings) = (Reading::of("BibTeX"), Strings::default());
    let entries = entries(text).into_iter().filter(|(_, entry)| {
        !opening(entry).is_some_and(|kind| ["comment", "preamble"].contains(&&*kind.to_lowercase()))
    });
    let parsed: Vec<_> = entries
        .filter_map(|(line, entry)| Some((line, parse(entry, &mut strings).transpose()?)))
        .collect();
    let by_key: FxHashMap<_, _> = parsed
        .iter()
        .filter_map(|(_, entry)| entry.as_ref().ok())
        .map(|(_, key, fields)| (key, fields))
        .collect();
    for (line, entry) in &parsed {
        let record = entry.as_ref().map_err(String::clone).and_then(|(kind, _, fields)| {
            let parent = fields
                .iter()
                .find(|field| field.0 == "crossref")
                .and_then(|field| by_key.get(&field.1.to_lowercase()));
            let inherited = parent.into_iter().copied().flatten().map(|(name, value)| {
                (if name == "title" { "booktitle" } else { name }.to_owned(), value.clone())
            });
            let inherited: Vec<_> = inherited
                .filter(|(name, _)| {
                    !["doi", "url", "abstract"].contains(&&**name)
                        && fields.iter().all(|field| field.0 != *name)
                })
                .collect();
            record(kind, &[&fields[..], &inherited].concat())
        });
        reading.add(format!("line {line}"), record);
    }
    reading
}

pub(super) fn write(record: &Record, key: &str, rest: Option<&str>) -> String {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b'{').add(b'}').add(b'\\');
    const UNSAFE_IN_JSON: &AsciiSet = &UNSAFE.add(b'%').add(b'@');
    let mut fields = Vec::new();
    for role in ["author", "editor", "translator"] {
        let name = |one: &Contributor| match one.parted() {
            // A name has at most three parts, and the suffix is the second.
            Some((family, rest)) if !one.name.contains(" and ") => {
                let part = |part: &str| {
                    if part.contains(',') { format!("{{{}}}", escape(part)) } else { escape(part) }
                };
                [family]
                    .into_iter()
                    .chain(rest.rsplitn(2, ", "))
                    .map(part)
                    .collect::<Vec<_>>()
                    .join(", ")
            }
            _ => format!("{{{}}}", escape(&one.name)),
        };
        fields.push((
            role,
            record
                .contributors
                .iter()
                .filter(|one| one.has_role(role))
                .map(name)
                .collect::<Vec<_>>()
                .join(" and "),
        ));
    }
    let host = (
        if matches!(record.kind, Kind::Article | Kind::News) { "journal" } else { "booktitle" },
        Host,
    );
    for &(name, field) in WRITTEN.iter().chain(&[host, ("type", Degree("name"))]) {
        let values = field.of(record);
        let value = match field {
            Id("URI" | "DOI") => values
                .first()
                .map(|value| utf8_percent_encode(value, UNSAFE).to_string())
                .unwrap_or_default(),
            Date if values == Year.of(record) => continue,
            Title => protected(&values.concat()),
            Pages => escape(&values.concat()).replace('-', "--"),
            _ => escape(&values.join("; ")),
        };
        fields.push((
            if field == Publisher && record.kind == Kind::Report { "institution" } else { name },
            value,
        ));
    }
    let month = record
        .date
        .as_deref()
        .and_then(crate::dates::parts)
        .and_then(|parts| parts.get(1).copied());
    fields.extend(month.map(|month| ("month", month.to_string())));
    if let Some(number) = record.identified_by("arXiv").next() {
        fields.extend([("eprint", escape(number)), ("archiveprefix", "arXiv".into())]);
    }
    fields.extend(
        rest.map(|rest| (REMAINDER, utf8_percent_encode(rest, UNSAFE_IN_JSON).to_string())),
    );
    let is_masters = record
        .degree
        .level
        .iter()
        .chain(&record.degree.name)
        .any(|words| words.starts_with(['M', 'm']));
    let kind = if record.kind != Kind::Thesis {
        record.kind.bibtex()
    } else if is_masters {
        "mastersthesis"
    } else {
        "phdthesis"
    };
    let lines: String = fields
        .iter()
        .filter(|field| !field.1.is_empty())
        .map(|(name, value)| format!("  {name} = {{{value}}},\n"))
        .collect();
    format!("@{kind}{{{key},\n{lines}}}\n\n")
}

//! Which MARC fields fill which parts of a [`Record`].

use super::{Field, unimarc};
use crate::isbd::{clean, known, tidy};
use crate::record::add;
use crate::{Agent, Contributor, Record, Series, Subject, relator};
use tei::language_tag;

pub(super) fn record(fields: &[Field]) -> Record {
    if unimarc::is_unimarc(fields) {
        return record(&Vec::from_iter(fields.iter().filter_map(unimarc::as_marc21)));
    }
    let mut record = Record::default();
    for field in fields {
        let original = original_script(field, fields);
        match field.tag.parse().unwrap_or(0) {
            245 => title(&mut record, field, original),
            130 | 240 | 242 | 246 | 730 | 740 => {
                add(&mut record.other_titles, clean(&field.joined("abnp")))
            }
            100 | 110 | 111 | 700 | 710 | 711 | 720 => {
                add(&mut record.contributors, contributor(field, original))
            }
            250 => record.edition = clean(&field.joined("ab")),
            300 => record.extent = clean(&field.joined("abcefg")),
            440 | 490 | 830 => series(&mut record, field),
            506 | 540 | 542 => add(&mut record.rights, tidy(&field.joined("adflu"))),
            502 => {
                record.kind = crate::Kind::Thesis;
                (record.degree.name, record.degree.grantor) =
                    (clean(&field.joined("b")), clean(&field.joined("c")));
                add(&mut record.notes, tidy(&field.joined("a")));
            }
            520 if record.summary.is_none() => record.summary = tidy(&field.joined("ab")),
            500..=599 => add(&mut record.notes, tidy(&field.joined("abcdegnrt"))),
            600..=699 => add(&mut record.subjects, subjects(field)),
            tag => identifiers(&mut record, tag, field),
        }
    }
    imprint(&mut record, fields);
    level(&mut record, fields);

    let fixed = tagged(fields, "008").next().map(|field| field.joined(" ")).unwrap_or_default();
    let year = fixed.get(7..11).filter(|year| year.bytes().all(|byte| byte.is_ascii_digit()));
    record.date = record.date.or(year.map(str::to_owned));
    // Older records run the codes of 041 together.
    let listed = tagged(fields, "041").flat_map(|field| field.each("a"));
    let codes =
        listed.flat_map(|run| (0..run.len()).step_by(3).filter_map(|at| run.get(at..at + 3)));
    let codes = fixed.get(35..38).into_iter().chain(codes);
    add(&mut record.languages, codes.filter_map(language_tag).map(str::to_owned));
    record
}

fn tagged<'f>(fields: &'f [Field], tag: &str) -> impl Iterator<Item = &'f Field> + Clone {
    fields.iter().filter(move |field| field.tag == tag)
}

/// The 880 that gives `field` in another script.
fn original_script<'f>(field: &Field, fields: &'f [Field]) -> Option<&'f Field> {
    let occurrence = field.each("6").next()?.strip_prefix("880-")?.get(..2)?;
    let link = format!("{}-{occurrence}", field.tag);
    tagged(fields, "880").find(|other| other.each("6").any(|own| own.starts_with(&link)))
}

fn title(record: &mut Record, field: &Field, original: Option<&Field>) {
    record.title = clean(&field.joined("aknp"));
    record.subtitle = clean(&field.joined("b"));
    record.responsibility = clean(&field.joined("c"));
    add(&mut record.other_titles, original.and_then(|field| clean(&field.joined("abnp"))));
}

fn contributor(field: &Field, original: Option<&Field>) -> Option<Contributor> {
    let (agent, name, role) = match &field.tag[1..] {
        "10" => (Agent::Organisation, "ab", "e4"),
        "11" => (Agent::Organisation, "aendc", "j4"),
        _ => (Agent::Person, "abcq", "e4"),
    };
    let usual = if field.tag.starts_with('1') { "author" } else { "contributor" };
    Some(Contributor {
        name: clean(&field.joined(name))?,
        original_name: original.and_then(|field| clean(&field.joined(name))),
        agent,
        dates: clean(&field.joined("d")).filter(|_| agent == Agent::Person),
        roles: relator::roles(field.each(role), usual),
        uri: None,
    })
}

/// Publication is described in 260 or in a 264 with second indicator 1. The other 264s, which tell
/// of production, manufacture or copyright, only fill what those leave empty.
fn imprint(record: &mut Record, fields: &[Field]) {
    let unlinked = |field: &Field| field.tag == "880" && field.joined("6").starts_with("260-00");
    let imprints = fields.iter().filter(|f| matches!(&*f.tag, "260" | "264") || unlinked(f));
    let (main, others): (Vec<_>, Vec<_>) =
        imprints.partition(|f| f.tag != "264" || f.indicators[1] == '1');
    for field in if main.is_empty() { &others } else { &main } {
        add(&mut record.places, field.each("a").filter_map(known));
        add(&mut record.publishers, field.each("b").filter_map(known));
    }
    record.date = main.iter().chain(&others).flat_map(|field| field.each("c")).find_map(known);
}

/// The leader says whether it is a periodical, or a part of what 773 names.
fn level(record: &mut Record, fields: &[Field]) {
    let level = tagged(fields, "LDR").find_map(|leader| leader.joined(" ").chars().nth(7));
    match (level, tagged(fields, "773").next()) {
        (Some('s'), _) => record.kind = crate::Kind::Periodical,
        (Some('a' | 'b'), Some(host)) => {
            let is_in_book = host.each("z").next().is_some();
            record.kind = if is_in_book { crate::Kind::Chapter } else { crate::Kind::Article };
            record.host = clean(&host.joined("t"));
            add(&mut record.notes, tidy(&host.joined("g")));
            record.identify("ISSN", &host.joined("x"));
            record.identify("ISBN", &host.joined("z"));
        }
        _ => {}
    }
}

fn series(record: &mut Record, field: &Field) {
    let Some(title) = clean(&field.joined("anp")) else { return };
    if !record.series.iter().any(|series| series.title.eq_ignore_ascii_case(&title)) {
        record.series.push(Series { title, number: clean(&field.joined("v")) });
    }
}

fn subjects(field: &Field) -> Vec<Subject> {
    let scheme = match field.indicators[1] {
        _ if field.tag == "653" => None,
        '0' => Some("lcsh".into()),
        '1' => Some("lcshac".into()),
        '2' => Some("mesh".into()),
        '3' => Some("nal".into()),
        '5' => Some("cash".into()),
        '6' => Some("rvm".into()),
        _ => clean(&field.joined("2")),
    };
    // A repeated $a, as in 653, is a subject of its own.
    let headings = field.subfields.chunk_by(|_, (code, _)| *code != 'a');
    let subject = |subfields: &[(char, String)]| {
        let divisions = subfields.chunk_by(|_, (code, _)| !"vxyz".contains(*code));
        let division = |run: &[(char, String)]| {
            let words = run.iter().filter(|(code, _)| code.is_ascii_lowercase() && *code != 'e');
            clean(&words.map(|(_, text)| text.as_str()).collect::<Vec<_>>().join(" "))
        };
        let heading = tidy(&divisions.filter_map(division).collect::<Vec<_>>().join(" -- "))?;
        Some(Subject { heading, scheme: scheme.clone() })
    };
    headings.filter_map(subject).collect()
}

fn identifiers(record: &mut Record, tag: u16, field: &Field) {
    let (kind, value) = match tag {
        1 => ("local".into(), field.joined(" ")),
        10 => ("LCCN".into(), field.joined("a")),
        20 => {
            ("ISBN".into(), field.joined("a").split([' ', '(']).next().unwrap_or_default().into())
        }
        22 => ("ISSN".into(), field.joined("a")),
        24 => {
            (tidy(&field.joined("2").to_uppercase()).unwrap_or("other".into()), field.joined("a"))
        }
        35 => match field.joined("a").strip_prefix("(OCoLC)") {
            Some(number) => ("OCLC".into(), number.into()),
            None => ("system".into(), field.joined("a")),
        },
        50 | 55 | 90 | 99 => ("shelfmark".into(), field.joined("ab")),
        856 => ("URI".into(), field.each("u").next().unwrap_or_default().into()),
        // Where Evergreen keeps its record number.
        901 => ("local".to_owned(), field.joined("c")),
        _ => return,
    };
    record.identify(&kind, &tidy(&value).unwrap_or_default());
}

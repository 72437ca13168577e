//! A record as a TEI header.

use tei::language_name;
use xml::Writer;

use super::SCHEMES;
use crate::{Agent, Contributor, Kind, Record};

/// Writes the `teiHeader` of a book made from the printed work that `record` describes. `method`
/// says how the text was made, and `fallback_title` serves if the record has none.
pub fn write_header(out: &mut Writer, record: &Record, fallback_title: &str, method: &str) {
    out.start("teiHeader").line().start("fileDesc");
    out.line().start("titleStmt");
    titles(out, record, fallback_title);
    out.line().start("respStmt").attribute("xml:id", "rubrica");
    out.element("resp", "Automatic encoding").element("name", "Rubrica").end().end_line();

    out.line().start("publicationStmt");
    if record.rights.is_empty() {
        out.element("p", "Unpublished.").end();
    } else {
        out.line().start("publisher").end().line().start("availability");
        for statement in &record.rights {
            out.element("p", statement);
        }
        out.end().end_line();
    }
    out.line().start("sourceDesc");
    source(out, record, fallback_title);
    out.end_line().end_line();

    out.line().start("encodingDesc").start("editorialDecl").element("p", method).end().end();
    profile(out, record);
    out.end_line();
}

fn titles(out: &mut Writer, record: &Record, fallback: &str) {
    let main = record.title.as_deref().or(record.other_titles.first().map(String::as_str));
    out.line().start("title").attribute("type", "main").text(main.unwrap_or(fallback)).end();
    if let Some(subtitle) = &record.subtitle {
        out.line().start("title").attribute("type", "sub").text(subtitle).end();
    }
    for contributor in &record.contributors {
        let role = |wanted: &str| contributor.has_role(wanted);
        let roles = contributor
            .roles
            .iter()
            .map(|role| role.replace(' ', "-"))
            .collect::<Vec<_>>()
            .join(" ");
        if role("author") {
            name(
                out.line().start("author").optional("role", (roles != "author").then_some(&roles)),
                contributor,
            );
        } else if role("editor") || role("translator") || role("compiler") {
            out.line().start("editor").attribute("role", roles);
            name(out, contributor);
        } else {
            name(
                out.line().start("respStmt").element("resp", &contributor.roles.join(", ")),
                contributor,
            );
        }
        out.end();
    }
}

fn name(out: &mut Writer, contributor: &Contributor) {
    let element = if contributor.agent == Agent::Person { "persName" } else { "orgName" };
    out.start(element).optional("ref", contributor.uri.as_ref()).text(&contributor.name);
    if let Some(dates) = &contributor.dates {
        out.text(" (").start("date").attribute("type", "life").text(dates).end().text(")");
    }
    out.end();
    if let Some(original) = &contributor.original_name {
        out.text(" ").start(element).attribute("type", "original").text(original).end();
    }
}

fn source(out: &mut Writer, record: &Record, fallback_title: &str) {
    out.line()
        .start("bibl")
        .optional("type", (record.kind != Kind::Book).then(|| record.kind.key()));
    titles(out, record, fallback_title);
    for title in &record.other_titles {
        out.line().start("title").attribute("type", "alt").text(title).end();
    }
    if let Some(host) = &record.host {
        let level = if matches!(record.kind, Kind::Article | Kind::News) { "j" } else { "m" };
        out.line()
            .start("title")
            .attribute("type", "host")
            .attribute("level", level)
            .text(host)
            .end();
    }
    for (unit, value) in
        [("volume", &record.volume), ("issue", &record.issue), ("page", &record.pages)]
    {
        value.iter().for_each(|value| {
            _ = out.line().start("biblScope").attribute("unit", unit).text(value).end()
        });
    }
    for (element, values) in [
        ("edition", record.edition.as_slice()),
        ("pubPlace", &record.places),
        ("publisher", &record.publishers),
    ] {
        for value in values {
            out.line().element(element, value);
        }
    }
    if let Some(date) = &record.date {
        out.line().start("date").optional("when", record.year()).text(date).end();
    }
    if let Some(extent) = &record.extent {
        out.line().element("extent", extent);
    }
    for series in &record.series {
        out.line().start("series").start("title").attribute("level", "s").text(&series.title).end();
        if let Some(number) = &series.number {
            out.text(" ").element("biblScope", number);
        }
        out.end();
    }
    for identifier in &record.identifiers {
        out.line()
            .start("idno")
            .attribute("type", word(&identifier.kind))
            .text(&identifier.value)
            .end();
    }
    let degree =
        record.degree.parts().map(|(part, value)| (format!("degree-{part}"), value.as_slice()));
    let others = [
        ("responsibility", record.responsibility.as_slice()),
        ("department", &record.departments),
        ("grant", &record.grants),
    ];
    for (kind, values) in
        others.map(|(kind, values)| (kind.to_owned(), values)).into_iter().chain(degree)
    {
        values.iter().for_each(|value| {
            _ = out.line().start("note").attribute("type", &kind).text(value).end()
        });
    }
    for note in &record.notes {
        out.line().element("note", note);
    }
    out.end_line();
}

fn profile(out: &mut Writer, record: &Record) {
    if record.summary.is_none() && record.languages.is_empty() && record.subjects.is_empty() {
        return;
    }
    out.line().start("profileDesc");
    if let Some(summary) = &record.summary {
        out.line().start("abstract").element("p", summary).end();
    }
    if !record.languages.is_empty() {
        out.line().start("langUsage");
        for tag in &record.languages {
            out.start("language")
                .attribute("ident", if tei::is_language_tag(tag) { tag } else { "und" })
                .text(language_name(tag).unwrap_or(tag))
                .end();
        }
        out.end();
    }
    if !record.subjects.is_empty() {
        out.line().start("textClass");
        for subjects in record.subjects.chunk_by(|a, b| a.scheme == b.scheme) {
            let scheme = subjects[0].scheme.as_deref().map(word);
            let uri = scheme.map(|code| format!("{SCHEMES}{code}"));
            out.line().start("keywords").optional("scheme", uri);
            for subject in subjects {
                out.line().element("term", &subject.heading);
            }
            out.end_line();
        }
        out.end_line();
    }
    out.end_line();
}

/// `text` made fit for an attribute that takes one word.
fn word(text: &str) -> String {
    text.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

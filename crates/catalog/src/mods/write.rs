//! A record as MODS, with ETD-MS in its extension for a thesis.

use xml::Writer;

use super::{NAMESPACE, ORIGIN, SCHEMA};
use crate::dublin_core::{ETDMS, declare, write_degree};
use crate::{Agent, Contributor, Degree, Kind, Record};

fn typed(out: &mut Writer, element: &'static str, kind: &str, text: &str) {
    out.start(element).attribute("type", kind).text(text).end();
}

fn name(out: &mut Writer, contributor: &Contributor) {
    let kind = if contributor.agent == Agent::Person { "personal" } else { "corporate" };
    out.line().start("name").attribute("type", kind).optional("valueURI", contributor.uri.as_ref());
    match contributor.parted() {
        Some((family, given)) => {
            typed(out, "namePart", "family", family);
            typed(out, "namePart", "given", given);
        }
        None => _ = out.element("namePart", &contributor.name),
    }
    contributor.dates.iter().for_each(|dates| typed(out, "namePart", "date", dates));
    contributor
        .original_name
        .iter()
        .for_each(|name| _ = out.start("alternativeName").element("namePart", name).end());
    for role in &contributor.roles {
        typed(out.start("role"), "roleTerm", "text", role);
        out.end();
    }
    out.end();
}

fn origin(out: &mut Writer, record: &Record) {
    if record.places.is_empty()
        && record.publishers.is_empty()
        && record.date.is_none()
        && record.edition.is_none()
    {
        return;
    }
    out.line().start("originInfo");
    for place in &record.places {
        typed(out.start("place"), "placeTerm", "text", place);
        out.end();
    }
    record.publishers.iter().for_each(|publisher| _ = out.element("publisher", publisher));
    if let Some(date) = &record.date {
        let encoding = (crate::dates::iso(date).as_ref() == Some(date)).then_some("w3cdtf");
        out.start("dateIssued")
            .optional("encoding", encoding)
            .attribute("keyDate", "yes")
            .text(date)
            .end();
    }
    record.edition.iter().for_each(|edition| _ = out.element("edition", edition));
    out.end();
}

fn part(out: &mut Writer, record: &Record) {
    if [&record.volume, &record.issue, &record.pages] == [&None; 3] {
        return;
    }
    out.line().start("part");
    for (kind, number) in [("volume", &record.volume), ("issue", &record.issue)] {
        number.iter().for_each(|number| {
            _ = out.start("detail").attribute("type", kind).element("number", number).end()
        });
    }
    if let Some((first, last)) = record.page_range() {
        out.start("extent").attribute("unit", "pages");
        match last {
            Some(last) => out.element("start", first).element("end", last),
            None if first.chars().all(char::is_alphanumeric) => out.element("start", first),
            None => out.element("list", first),
        }
        .end();
    }
    out.end();
}

/// Writes a `mods` element. `address` is where the work can be read.
pub fn write(out: &mut Writer, record: &Record, address: Option<&str>) {
    declare(
        out.start("mods").attribute("xmlns", NAMESPACE).attribute("version", "3.8"),
        NAMESPACE,
        SCHEMA,
    );
    if let Some(title) = &record.title {
        out.line().start("titleInfo").element("title", title);
        record.subtitle.iter().for_each(|subtitle| _ = out.element("subTitle", subtitle));
        out.end();
    }
    for title in &record.other_titles {
        out.line()
            .start("titleInfo")
            .attribute("type", "alternative")
            .element("title", title)
            .end();
    }
    record.contributors.iter().for_each(|contributor| name(out, contributor));
    let resource = match record.kind {
        Kind::Map => "cartographic",
        Kind::Image => "still image",
        Kind::Dataset | Kind::Software => "software, multimedia",
        _ => "text",
    };
    out.line()
        .element("typeOfResource", resource)
        .line()
        .element("genre", &record.kind.label().to_lowercase());
    origin(out, record);
    for tag in &record.languages {
        out.line()
            .start("language")
            .start("languageTerm")
            .attribute("type", "code")
            .attribute("authority", "rfc5646")
            .text(tag)
            .end()
            .end();
    }
    record.extent.iter().for_each(|extent| {
        _ = out.line().start("physicalDescription").element("extent", extent).end()
    });
    record.summary.iter().for_each(|summary| _ = out.line().element("abstract", summary));
    for (kind, notes) in [
        ("statement of responsibility", record.responsibility.as_slice()),
        ("department", &record.departments),
        ("funding", &record.grants),
    ] {
        notes.iter().for_each(|note| typed(out.line(), "note", kind, note));
    }
    record.notes.iter().for_each(|note| _ = out.line().element("note", note));
    for subject in &record.subjects {
        out.line().start("subject").optional("authority", subject.scheme.as_ref());
        subject.heading.split(" -- ").for_each(|topic| _ = out.element("topic", topic));
        out.end();
    }
    for series in &record.series {
        out.line()
            .start("relatedItem")
            .attribute("type", "series")
            .start("titleInfo")
            .element("title", &series.title)
            .end();
        series.number.iter().for_each(|number| {
            _ = out.start("part").start("detail").element("number", number).end().end()
        });
        out.end();
    }
    let (of_host, of_work): (Vec<_>, Vec<_>) = record
        .identifiers
        .iter()
        .partition(|id| record.host.is_some() && ["ISSN", "ISBN"].contains(&&*id.kind));
    let identify = |out: &mut Writer, identifiers: Vec<&crate::Identifier>| {
        for id in identifiers {
            let is_acronym = crate::record::ACRONYMS.contains(&&*id.kind);
            typed(
                out.line(),
                "identifier",
                &if is_acronym { id.kind.to_lowercase() } else { id.kind.clone() },
                &id.value,
            );
        }
    };
    match &record.host {
        Some(host) => {
            out.line()
                .start("relatedItem")
                .attribute("type", "host")
                .line()
                .start("titleInfo")
                .element("title", host)
                .end();
            part(out, record);
            identify(out, of_host);
            out.end_line();
        }
        None => part(out, record),
    }
    identify(out, of_work);
    address.inspect(|address| {
        _ = out
            .line()
            .start("location")
            .start("url")
            .attribute("usage", "primary display")
            .text(address)
            .end()
            .end()
    });
    record
        .rights
        .iter()
        .for_each(|rights| typed(out.line(), "accessCondition", "use and reproduction", rights));
    if record.degree != Degree::default() {
        write_degree(
            out.line().start("extension").start("degree").attribute("xmlns", ETDMS),
            &record.degree,
        );
        out.end().end();
    }
    out.line().start("recordInfo").element("recordOrigin", ORIGIN).end().end_line();
}

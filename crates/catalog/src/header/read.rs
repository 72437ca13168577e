//! The record in a TEI header, whether it is ours or another project's.

use tei::{ReadingText, Summary, describes_agent, name_of};
use xml::{Document, Node};

use super::SCHEMES;
use crate::record::add;
use crate::{Agent, Contributor, Kind, Record, Series, Subject, relator};

fn text(node: Node<'_>) -> Option<String> {
    let passages = ReadingText::within(node).passages;
    let text = passages.iter().map(|passage| &*passage.text).collect::<Vec<_>>().join(" ");
    (!text.is_empty()).then_some(text)
}

fn typed(node: Node<'_>, kind: &str) -> bool {
    node.attribute("type") == Some(kind)
}

fn contributor(node: Node<'_>) -> Option<Contributor> {
    let roles = match name_of(node) {
        "respStmt" if node.attribute("xml:id") == Some("rubrica") => return None,
        "respStmt" => node
            .all("resp")
            .filter_map(text)
            .flat_map(|resp| resp.split(", ").map(String::from).collect::<Vec<_>>())
            .collect(),
        usual @ ("author" | "editor") => node
            .attribute("role")
            .unwrap_or(usual)
            .split(' ')
            .map(|role| role.replace('-', " "))
            .collect::<Vec<_>>(),
        _ => return None,
    };
    let names = || {
        node.elements().filter(|&inner| matches!(name_of(inner), "persName" | "orgName" | "name"))
    };
    let holder = names().next().or((name_of(node) != "respStmt").then_some(node))?;
    let part = |name| {
        Some(holder.all(name).filter_map(text).collect::<Vec<_>>().join(" "))
            .filter(|words| !words.is_empty())
    };
    let dates = holder.all("date").find(|&date| typed(date, "life")).and_then(text);
    let name = match (part("surname"), part("forename")) {
        (Some(family), Some(given)) => format!("{family}, {given}"),
        _ => text(holder)?,
    };
    let undated = dates.as_ref().and_then(|dates| name.strip_suffix(&format!(" ({dates})")));
    Some(Contributor {
        name: undated.unwrap_or(&name).into(),
        original_name: names().find(|&name| typed(name, "original")).and_then(text),
        agent: if name_of(holder) == "orgName" { Agent::Organisation } else { Agent::Person },
        dates,
        roles: relator::roles(roles.iter().map(String::as_str), "contributor"),
        uri: holder
            .attribute("ref")
            .or(node.attribute("ref"))
            .filter(|uri| uri.contains("://"))
            .map(String::from),
    })
}

fn source(record: &mut Record, source: Node<'_>) {
    record.kind = source
        .find("bibl")
        .and_then(|bibl| Kind::named(bibl.attribute("type")?))
        .unwrap_or_default();
    for node in source.descendants().filter(|&node| node.is_element() && !describes_agent(node)) {
        let within = |name| node.ancestors().skip(1).any(|outer| name_of(outer) == name);
        let (kind, first) =
            (node.attribute("type").unwrap_or_default(), |slot: &mut Option<String>| {
                *slot = slot.take().or_else(|| text(node))
            });
        match (name_of(node), kind) {
            _ if within("series") || within("note") || within("p") => {}
            ("title", "alt") => add(&mut record.other_titles, text(node)),
            ("title", _) if kind == "host" || node.attribute("level") == Some("j") => {
                first(&mut record.host)
            }
            ("biblScope", _) => match node.attribute("unit").unwrap_or(kind) {
                "volume" | "vol" => first(&mut record.volume),
                "issue" => first(&mut record.issue),
                "page" | "pages" | "pp" => first(&mut record.pages),
                _ => {}
            },
            ("edition", _) => first(&mut record.edition),
            ("pubPlace", _) => add(&mut record.places, text(node)),
            ("publisher", _) => add(&mut record.publishers, text(node)),
            ("date", _) => {
                record.date = record
                    .date
                    .take()
                    .or_else(|| text(node))
                    .or(node.attribute("when").map(String::from))
            }
            ("extent", _) => first(&mut record.extent),
            ("series", _) => {
                let (title, number) =
                    (node.find("title").and_then(text), node.find("biblScope").and_then(text));
                add(&mut record.series, title.map(|title| Series { title, number }));
            }
            ("idno", _) => record
                .identify(if kind.is_empty() { "local" } else { kind }, &node.collapsed_text()),
            ("note", "responsibility") => first(&mut record.responsibility),
            ("note", "department") => add(&mut record.departments, text(node)),
            ("note", "grant") => add(&mut record.grants, text(node)),
            ("note", _) => {
                match kind.strip_prefix("degree-").and_then(|part| record.degree.part(part)) {
                    Some(slot) => first(slot),
                    None => add(&mut record.notes, text(node)),
                }
            }
            _ => {}
        }
    }
}

/// The description of the work that `document` is the text of.
pub fn read_header(document: &Document<'_>) -> Record {
    let mut record = Record::default();
    let Some(header) = document.root().find("teiHeader") else { return record };
    let each = |path, name| header.find(path).into_iter().flat_map(move |part| part.search(name));
    let titles = || each("fileDesc/titleStmt", "title").filter(|&title| !describes_agent(title));
    let is_sub =
        |title: &Node<'_>| title.attribute("type").is_some_and(|kind| kind.starts_with("sub"));
    record.title = titles().filter(|title| !is_sub(title)).find_map(text);
    record.subtitle = titles().filter(is_sub).find_map(text);
    add(
        &mut record.contributors,
        header
            .find("fileDesc/titleStmt")
            .into_iter()
            .flat_map(Node::elements)
            .filter_map(contributor),
    );
    header.find("fileDesc/sourceDesc").into_iter().for_each(|node| source(&mut record, node));
    for availability in each("fileDesc/publicationStmt", "availability") {
        let statement = |node: Node<'_>| text(node).or(node.attribute("target").map(String::from));
        add(&mut record.rights, availability.elements().filter_map(statement));
    }
    record.summary = header.find("profileDesc/abstract").and_then(text);
    let declared = |language: Node<'_>| {
        language
            .attribute("ident")
            .filter(|&tag| tag != "und")
            .map(String::from)
            .or_else(|| text(language))
    };
    add(&mut record.languages, each("profileDesc/langUsage", "language").filter_map(declared));
    if record.languages.is_empty() {
        record.languages.extend(Summary::of(document).language);
    }
    for term in each("profileDesc/textClass", "term") {
        let scheme = term
            .parent()
            .and_then(|list| list.attribute("scheme")?.strip_prefix(SCHEMES))
            .map(String::from);
        add(&mut record.subjects, text(term).map(|heading| Subject { heading, scheme }));
    }
    record
}

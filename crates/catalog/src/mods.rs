//! MODS, versions 2 and 3.

use xml::Node;

use crate::isbd::{clean, known, tidy};
use crate::record::add;
use crate::{Agent, Contributor, Record, Series, Subject, relator};
use tei::language_tag;

pub(crate) fn read(mods: Node<'_>) -> Record {
    let mut record = Record::default();
    titles(&mut record, mods);
    for node in mods.elements() {
        let kind = node.attribute("type").unwrap_or_default();
        match node.name() {
            "name" => {
                let first =
                    record.contributors.is_empty() || node.attribute("usage") == Some("primary");
                add(&mut record.contributors, contributor(node, first));
            }
            "originInfo" => origin(&mut record, node),
            "physicalDescription" => {
                record.extent = record.extent.or(clean(&joined(node, "extent", " ; ")))
            }
            "relatedItem" if kind == "series" => add(&mut record.series, series(node)),
            "note" if kind.contains("responsibility") => {
                record.responsibility = clean(&node.text())
            }
            "abstract" if record.summary.is_none() => record.summary = tidy(&node.text()),
            "note" | "abstract" | "tableOfContents" => add(&mut record.notes, tidy(&node.text())),
            "subject" => add(&mut record.subjects, subject(node)),
            "language" => {
                let terms = node.all("languageTerm").chain([node]);
                add(
                    &mut record.languages,
                    terms.filter_map(|t| language_tag(&t.text())).take(1).map(String::from),
                );
            }
            "identifier" if node.attribute("invalid").is_none() => {
                let acronym = ["isbn", "issn", "lccn", "oclc", "doi", "uri", "urn"].contains(&kind);
                let kind = if acronym {
                    kind.to_uppercase()
                } else {
                    tidy(kind).unwrap_or("local".into())
                };
                record.identify(&kind, &node.collapsed_text());
            }
            "location" | "recordInfo" => {
                for (name, kind) in
                    [("url", "URI"), ("shelfLocator", "shelfmark"), ("recordIdentifier", "local")]
                {
                    node.search(name)
                        .for_each(|value| record.identify(kind, &value.collapsed_text()));
                }
            }
            "accessCondition" => {
                let link = node.attributes().find(|a| a.name == "href").map(|a| a.value);
                add(&mut record.rights, tidy(&node.text()).or(link.and_then(tidy)));
            }
            _ => {}
        }
    }
    record
}

fn joined(parent: Node<'_>, name: &str, between: &str) -> String {
    parent.all(name).map(Node::collapsed_text).collect::<Vec<_>>().join(between)
}

fn title(info: Node<'_>) -> Option<String> {
    let article = joined(info, "nonSort", " ");
    let space = if article.ends_with(['\'', '’', '-']) { "" } else { " " };
    let main = clean(&[article, joined(info, "title", " ")].join(space))?;
    let parts = info.elements().filter(|part| matches!(part.name(), "partNumber" | "partName"));
    Some(
        [main]
            .into_iter()
            .chain(parts.filter_map(|part| clean(&part.text())))
            .collect::<Vec<_>>()
            .join(". "),
    )
}

fn titles(record: &mut Record, mods: Node<'_>) {
    let infos = mods.all("titleInfo");
    let main = infos.clone().min_by_key(|info| info.attribute("type").is_some());
    record.title = main.and_then(title);
    record.subtitle = main.and_then(|info| clean(&joined(info, "subTitle", " : ")));
    add(&mut record.other_titles, infos.filter(|&info| Some(info) != main).filter_map(title));
}

/// A name's parts other than its dates, family name first.
fn name(node: Node<'_>) -> Option<String> {
    let rank = |part: &Node<'_>| match part.attribute("type") {
        None | Some("family") => 0,
        Some("given") => 1,
        _ => 2,
    };
    let mut parts: Vec<_> =
        node.all("namePart").filter(|p| p.attribute("type") != Some("date")).collect();
    parts.sort_by_key(rank);
    let between = if node.attribute("type") == Some("corporate") { ". " } else { ", " };
    let parts: Vec<_> = parts.iter().filter_map(|part| clean(&part.text())).collect();
    tidy(&parts.join(between)).or_else(|| clean(&joined(node, "displayForm", " ")))
}

fn contributor(node: Node<'_>, first: bool) -> Option<Contributor> {
    let terms: Vec<_> = node.all("role").flat_map(Node::elements).map(Node::text).collect();
    let dates = node.all("namePart").find(|part| part.attribute("type") == Some("date"));
    Some(Contributor {
        name: name(node)?,
        original_name: None,
        agent: match node.attribute("type") {
            Some("corporate" | "conference") => Agent::Organisation,
            _ => Agent::Person,
        },
        dates: dates.and_then(|dates| clean(&dates.text())),
        roles: relator::roles(
            terms.iter().map(String::as_str),
            if first { "author" } else { "contributor" },
        ),
    })
}

fn origin(record: &mut Record, info: Node<'_>) {
    // Digital libraries describe their scanning in a second `originInfo`.
    let scanning = info.attribute("eventType").is_some_and(|event| event.starts_with("digiti"))
        || (info.find("dateCaptured").is_some() && info.find("dateIssued").is_none());
    if scanning {
        return;
    }
    let terms = info.all("place").flat_map(Node::elements);
    let places =
        terms.filter(|term| term.name() != "code" && term.attribute("type") != Some("code"));
    add(&mut record.places, places.filter_map(|place| known(&place.text())));
    let agents = info.all("agent").filter_map(name);
    add(
        &mut record.publishers,
        info.all("publisher").map(Node::text).chain(agents).filter_map(|p| known(&p)),
    );
    let dates =
        ["dateIssued", "dateCreated", "copyrightDate"].into_iter().flat_map(|name| info.all(name));
    record.date =
        record.date.take().or_else(|| dates.filter_map(|date| known(&date.text())).next());
    record.edition = record.edition.take().or_else(|| clean(&joined(info, "edition", " ")));
}

fn series(item: Node<'_>) -> Option<Series> {
    let number = item.find("part/detail/number").and_then(|number| clean(&number.text()));
    Some(Series { title: title(item.find("titleInfo")?)?, number })
}

fn subject(node: Node<'_>) -> Option<Subject> {
    let division = |part: Node<'_>| match part.name() {
        "name" => name(part),
        "titleInfo" => title(part),
        "geographicCode" | "cartographics" => None,
        "hierarchicalGeographic" => subject(part).map(|inner| inner.heading),
        _ => clean(&part.text()),
    };
    let heading = tidy(&node.elements().filter_map(division).collect::<Vec<_>>().join(" -- "))?;
    Some(Subject { heading, scheme: node.attribute("authority").and_then(tidy) })
}

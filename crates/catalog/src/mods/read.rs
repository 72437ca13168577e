//! MODS as a record.

use tei::language_tag;
use xml::Node;

use crate::isbd::{self, tidy};
use crate::record::add;
use crate::{Agent, Contributor, Kind, Record, Series, Subject, relator};

/// How the values of one record are freed of punctuation.
#[derive(Clone, Copy)]
struct Reader {
    clean: fn(&str) -> Option<String>,
    /// For a place, a publisher or a date.
    known: fn(&str) -> Option<String>,
}

fn joined(parent: Node<'_>, name: &str, between: &str) -> String {
    parent.all(name).map(Node::collapsed_text).collect::<Vec<_>>().join(between)
}

fn kind(mods: Node<'_>) -> Kind {
    let genre = |node: Node<'_>| node.all("genre").find_map(|genre| Kind::named(&genre.text()));
    let host = mods.all("relatedItem").find(|item| item.attribute("type") == Some("host"));
    // A host with no part is a collection that the work belongs to, unless it is a journal.
    let is_journal = |host: &Node<'_>| {
        genre(*host) == Some(Kind::Periodical)
            || host.all("identifier").any(|id| id.attribute("type") == Some("issn"))
    };
    let of_host = host
        .filter(|host| is_journal(host) || host.find("part").or(mods.find("part")).is_some())
        .map(|host| match genre(host) {
            Some(Kind::Book)
                if host.all("genre").any(|genre| genre.text().contains("conference")) =>
            {
                Kind::Paper
            }
            Some(Kind::Book) => Kind::Chapter,
            _ => Kind::Article,
        });
    let thesis = mods.search("degree").next().map(|_| Kind::Thesis);
    genre(mods).or(thesis).or(of_host).unwrap_or_default()
}

pub(crate) fn read(mods: Node<'_>) -> Record {
    let is_ours =
        mods.find("recordInfo/recordOrigin").is_some_and(|origin| origin.text() == super::ORIGIN);
    let reader = if is_ours {
        Reader { clean: tidy, known: tidy }
    } else {
        Reader { clean: isbd::clean, known: isbd::known }
    };
    let mut record = Record { kind: kind(mods), ..Record::default() };
    reader.titles(&mut record, mods);
    mods.elements().for_each(|node| reader.element(&mut record, node));
    let hosts = mods.all("relatedItem").filter(|item| item.attribute("type") == Some("host"));
    if let Some(host) = hosts.take(1).find(|_| is_ours || record.kind.is_part()) {
        record.host = host.find("titleInfo").and_then(|info| reader.title(info));
        let wanted = |node: &Node<'_>| match node.name() {
            "identifier" => matches!(node.attribute("type"), Some("issn" | "isbn")),
            name => name == "part" || name == "originInfo",
        };
        host.elements().filter(wanted).for_each(|node| reader.element(&mut record, node));
    }
    record
}

impl Reader {
    fn element(self, record: &mut Record, node: Node<'_>) {
        let (kind, clean) = (node.attribute("type").unwrap_or_default(), self.clean);
        match node.name() {
            "name" => {
                let first =
                    record.contributors.is_empty() || node.attribute("usage") == Some("primary");
                add(&mut record.contributors, self.contributor(node, first));
            }
            "originInfo" => self.origin(record, node),
            "physicalDescription" => {
                record.extent = record.extent.take().or(clean(&joined(node, "extent", " ; ")))
            }
            "relatedItem" if kind == "series" => add(&mut record.series, self.series(node)),
            "part" => self.part(record, node),
            "note" if kind.contains("responsibility") => {
                record.responsibility = clean(&node.text())
            }
            "note" if kind == "department" => add(&mut record.departments, tidy(&node.text())),
            "note" if kind == "funding" => add(&mut record.grants, tidy(&node.text())),
            "abstract" if record.summary.is_none() => record.summary = tidy(&node.text()),
            "note" | "abstract" | "tableOfContents" => add(&mut record.notes, tidy(&node.text())),
            "subject" => add(&mut record.subjects, self.subject(node)),
            "language" => {
                let tag = |term: Node<'_>| match term.attribute("authority") {
                    Some("rfc5646") => tidy(&term.text()),
                    _ => language_tag(&term.text()).map(String::from),
                };
                add(&mut record.languages, node.all("languageTerm").chain([node]).find_map(tag));
            }
            "identifier" if node.attribute("invalid").is_none() => {
                record.identify(&tidy(kind).unwrap_or("local".into()), &node.collapsed_text())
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
            "extension" => {
                for part in node.search("degree").flat_map(Node::elements) {
                    record
                        .degree
                        .part(part.name())
                        .into_iter()
                        .for_each(|slot| *slot = tidy(&part.text()));
                }
            }
            _ => {}
        }
    }

    fn title(self, info: Node<'_>) -> Option<String> {
        let article = joined(info, "nonSort", " ");
        let space = if article.ends_with(['\'', '’', '-']) { "" } else { " " };
        let main = (self.clean)(&[article, joined(info, "title", " ")].join(space))?;
        let parts = info.elements().filter(|part| matches!(part.name(), "partNumber" | "partName"));
        Some(
            [main]
                .into_iter()
                .chain(parts.filter_map(|part| (self.clean)(&part.text())))
                .collect::<Vec<_>>()
                .join(". "),
        )
    }

    fn titles(self, record: &mut Record, mods: Node<'_>) {
        let infos = mods.all("titleInfo");
        let main = infos.clone().min_by_key(|info| info.attribute("type").is_some());
        record.title = main.and_then(|info| self.title(info));
        record.subtitle = main.and_then(|info| (self.clean)(&joined(info, "subTitle", " : ")));
        add(
            &mut record.other_titles,
            infos.filter(|&info| Some(info) != main).filter_map(|info| self.title(info)),
        );
    }

    /// A name's parts other than its dates, family name first.
    fn name(self, node: Node<'_>) -> Option<String> {
        let rank = |part: &Node<'_>| match part.attribute("type") {
            None | Some("family") => 0,
            Some("given") => 1,
            _ => 2,
        };
        let mut parts: Vec<_> =
            node.all("namePart").filter(|p| p.attribute("type") != Some("date")).collect();
        parts.sort_by_key(rank);
        let between = if node.attribute("type") == Some("corporate") { ". " } else { ", " };
        // Each given name may have a part of its own.
        let run = |run: &[Node<'_>]| {
            tidy(
                &run.iter()
                    .filter_map(|part| (self.clean)(&part.text()))
                    .collect::<Vec<_>>()
                    .join(" "),
            )
        };
        let parts: Vec<_> =
            parts.chunk_by(|a, b| (rank(a), rank(b)) == (1, 1)).filter_map(run).collect();
        tidy(&parts.join(between)).or_else(|| (self.clean)(&joined(node, "displayForm", " ")))
    }

    fn contributor(self, node: Node<'_>, first: bool) -> Option<Contributor> {
        let terms: Vec<_> = node.all("role").flat_map(Node::elements).map(Node::text).collect();
        let dates = node.all("namePart").find(|part| part.attribute("type") == Some("date"));
        Some(Contributor {
            name: self.name(node)?,
            original_name: node.find("alternativeName").and_then(|other| self.name(other)),
            agent: match node.attribute("type") {
                Some("corporate" | "conference") => Agent::Organisation,
                _ => Agent::Person,
            },
            dates: dates.and_then(|dates| (self.clean)(&dates.text())),
            roles: relator::roles(
                terms.iter().map(String::as_str),
                if first { "author" } else { "contributor" },
            ),
            uri: node.attribute("valueURI").and_then(crate::identifiers::web_address),
        })
    }

    fn origin(self, record: &mut Record, info: Node<'_>) {
        // Digital libraries describe their scanning in a second `originInfo`.
        let scanning = info.attribute("eventType").is_some_and(|event| event.starts_with("digiti"))
            || (info.find("dateCaptured").is_some() && info.find("dateIssued").is_none());
        if scanning {
            return;
        }
        let terms = info.all("place").flat_map(Node::elements);
        let places =
            terms.filter(|term| term.name() != "code" && term.attribute("type") != Some("code"));
        add(&mut record.places, places.filter_map(|place| (self.known)(&place.text())));
        let agents = info.all("agent").filter_map(|agent| self.name(agent));
        add(
            &mut record.publishers,
            info.all("publisher").map(Node::text).chain(agents).filter_map(|p| (self.known)(&p)),
        );
        let mut dates = ["dateIssued", "dateCreated", "copyrightDate"]
            .into_iter()
            .flat_map(|name| info.all(name));
        let span = |date: Node<'_>| {
            let end = info.all(date.name()).find(|end| end.attribute("point") == Some("end"));
            let end = end.filter(|end| {
                date.attribute("point") == Some("start")
                    && end.text() != date.text()
                    && end.text() != "9999"
            });
            let between = if date.text().contains('-') { " to " } else { "-" };
            (self.known)(
                &[date]
                    .into_iter()
                    .chain(end)
                    .map(Node::collapsed_text)
                    .collect::<Vec<_>>()
                    .join(between),
            )
        };
        record.date = record.date.take().or_else(|| dates.find_map(span));
        record.edition =
            record.edition.take().or_else(|| (self.clean)(&joined(info, "edition", " ")));
    }

    fn part(self, record: &mut Record, part: Node<'_>) {
        let number = |kinds: &[&str]| {
            let mut details = part.all("detail").filter(|detail| {
                detail.attribute("type").is_some_and(|kind| kinds.contains(&kind))
            });
            details.find_map(|detail| (self.clean)(&detail.find("number")?.text()))
        };
        let extent = part.all("extent").find_map(|extent| {
            let ends =
                extent.elements().filter(|end| matches!(end.name(), "start" | "end" | "list"));
            tidy(&ends.map(Node::collapsed_text).collect::<Vec<_>>().join("-"))
        });
        record.volume = record.volume.take().or(number(&["volume"]));
        record.issue = record.issue.take().or(number(&["issue", "number"]));
        record.pages = record.pages.take().or(extent).or(number(&["page"]));
        record.date = record.date.take().or_else(|| tidy(&part.find("date")?.text()));
    }

    fn series(self, item: Node<'_>) -> Option<Series> {
        let number =
            item.find("part/detail/number").and_then(|number| (self.clean)(&number.text()));
        Some(Series { title: self.title(item.find("titleInfo")?)?, number })
    }

    fn subject(self, node: Node<'_>) -> Option<Subject> {
        let division = |part: Node<'_>| match part.name() {
            "name" => self.name(part),
            "titleInfo" => self.title(part),
            "geographicCode" | "cartographics" => None,
            "hierarchicalGeographic" => self.subject(part).map(|inner| inner.heading),
            _ => (self.clean)(&part.text()),
        };
        let heading = tidy(&node.elements().filter_map(division).collect::<Vec<_>>().join(" -- "))?;
        Some(Subject { heading, scheme: node.attribute("authority").and_then(tidy) })
    }
}

//! The citable units of a book, and finding one's way among them.

use std::ops::Range;

use serde_json::{Value, json};
use xml::Node;

use super::{DIVISIONS, in_context};
use crate::Edition;

/// Levels of division.
pub(super) const DEEPEST: usize = 4;

#[derive(Debug, Default, serde::Deserialize)]
pub struct Query {
    #[serde(rename = "ref")]
    pub reference: Option<String>,
    pub start: Option<String>,
    pub end: Option<String>,
    pub down: Option<i32>,
    pub tree: Option<String>,
}

#[derive(Debug)]
pub enum Refusal {
    Wrong(&'static str),
    /// Of what the book has none such.
    Unknown(&'static str),
}

#[derive(Debug)]
struct Unit {
    identifier: String,
    level: usize,
    parent: Option<String>,
    title: Option<String>,
    bytes: Range<usize>,
}

fn add_divisions(
    within: Node<'_>,
    (parent, level): (Option<&str>, usize),
    serial: &mut usize,
    units: &mut Vec<Unit>,
) {
    for child in within.elements() {
        if tei::html::is_division(child) {
            *serial += 1;
            let identifier =
                parent.map_or(serial.to_string(), |parent| format!("{parent}.{serial}"));
            let title = child
                .find("head")
                .and_then(|head| tei::ReadingText::within(head).passages.into_iter().next())
                .map(|passage| passage.text);
            units.push(Unit {
                identifier: identifier.clone(),
                level,
                parent: parent.map(String::from),
                title,
                bytes: child.span(),
            });
            if level < DEEPEST {
                add_divisions(child, (Some(&identifier), level + 1), &mut 0, units);
            }
        } else if crate::holds_divisions(child) {
            add_divisions(child, (parent, level), serial, units);
        }
    }
}

impl Query {
    fn units(&self, edition: &Edition<'_>) -> Result<Vec<Unit>, Refusal> {
        let page = |number: usize| {
            let title = Some(format!("Page {}", edition.pages.label(number)));
            Unit {
                identifier: number.to_string(),
                level: 1,
                parent: None,
                title,
                bytes: edition.bytes_of(number),
            }
        };
        let mut units = Vec::new();
        match self.tree.as_deref() {
            None => units.extend((1..=edition.pages.count()).map(page)),
            Some(DIVISIONS) => {
                add_divisions(edition.document.root(), (None, 1), &mut 0, &mut units)
            }
            Some(_) => return Err(Refusal::Unknown("citation tree")),
        }
        Ok(units)
    }

    /// The places among `units` of the first and the last that were named.
    fn ends(&self, units: &[Unit]) -> Result<Option<[usize; 2]>, Refusal> {
        let find = |wanted: &String| {
            units
                .iter()
                .position(|unit| unit.identifier == *wanted)
                .ok_or(Refusal::Unknown("passage"))
        };
        let ends = match (&self.reference, &self.start, &self.end) {
            (None, None, None) => return Ok(None),
            (Some(only), None, None) => [find(only)?; 2],
            (None, Some(start), Some(end)) => [find(start)?, find(end)?],
            _ => return Err(Refusal::Wrong("give either ref, or both start and end")),
        };
        if ends[0] > ends[1] {
            Err(Refusal::Wrong("end comes before start"))
        } else {
            Ok(Some(ends))
        }
    }

    /// `id` is the address of the request, and `resource` describes the book.
    pub fn navigate(
        &self,
        edition: &Edition<'_>,
        id: &str,
        resource: Value,
    ) -> Result<Value, Refusal> {
        let units = self.units(edition)?;
        let ends = self.ends(&units)?;
        let describe = |unit: &Unit| {
            let kind = if self.tree.is_some() { "division" } else { "page" };
            let mut object = json!({ "identifier": unit.identifier, "@type": "CitableUnit", "level": unit.level, "parent": unit.parent, "citeType": kind });
            unit.title.as_ref().inspect(|title| object["dublinCore"] = json!({ "title": [title] }));
            object
        };
        let mut answer = json!({ "@id": id, "@type": "Navigation", "resource": resource });
        match ends {
            Some([only, _]) if self.reference.is_some() => answer["ref"] = describe(&units[only]),
            Some([start, end]) => {
                (answer["start"], answer["end"]) = (describe(&units[start]), describe(&units[end]))
            }
            None => {}
        }
        let members: Vec<_> = match (self.down, ends) {
            (None, None) => return Err(Refusal::Wrong("give ref, start and end, or down")),
            (None, Some(_)) => return Ok(in_context(answer)),
            (Some(0), Some([only, _])) if self.reference.is_some() => {
                units.iter().filter(|unit| unit.parent == units[only].parent).collect()
            }
            (Some(0 | ..=-2), _) => {
                return Err(Refusal::Wrong("down is -1 or more, and 0 only with ref"));
            }
            (Some(down), _) => {
                let (from, level, end) = ends.map_or((0, 0, usize::MAX), |[start, end]| {
                    (start, units[start].level.max(units[end].level), units[end].bytes.end)
                });
                let deepest = usize::try_from(down).map_or(DEEPEST, |down| level + down);
                units[from..]
                    .iter()
                    .take_while(|unit| unit.bytes.start < end)
                    .filter(|unit| unit.level <= deepest)
                    .collect()
            }
        };
        answer["member"] = members.into_iter().map(describe).collect();
        Ok(in_context(answer))
    }

    /// The passage as TEI, or as plain text.
    pub fn document(&self, edition: &Edition<'_>, as_text: bool) -> Result<String, Refusal> {
        let units = self.units(edition)?;
        let window =
            self.ends(&units)?.map(|[start, end]| units[start].bytes.start..units[end].bytes.end);
        Ok(match (window, as_text) {
            (window, true) => {
                edition.text_within(&window.unwrap_or(0..usize::MAX)).join("\n\n") + "\n"
            }
            (Some(window), false) => super::passage::write(edition, &window),
            (None, false) => crate::portable::write(edition),
        })
    }
}

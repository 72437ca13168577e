//! The names of a book as W3C Web Annotations. Each points into the plain text, and to the image.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tei::{NameKind, Rect};
use xml::NodeId;

use crate::{Edition, Format, address};

/// How many characters a quotation has on each side.
const CONTEXT: usize = 32;

/// For each tag, its bytes in the plain text and the count of characters before them.
fn positions(edition: &Edition<'_>) -> FxHashMap<NodeId, (Range<usize>, usize)> {
    let (mut found, mut bytes, mut characters) = (FxHashMap::default(), 0, 0);
    for passage in &edition.reading.passages {
        let (mut counted, mut count) = (0, 0);
        for (node, range) in &passage.names {
            if range.start < counted {
                (counted, count) = (0, 0);
            }
            count += passage.text[counted..range.start].chars().count();
            counted = range.start;
            found.insert(*node, (bytes + range.start..bytes + range.end, characters + count));
        }
        bytes += passage.text.len() + 2;
        characters += passage.text.chars().count() + 2;
    }
    found
}

pub(crate) fn write(edition: &Edition<'_>) -> Value {
    let (book, text, positions) =
        (&edition.holding.id, edition.reading.to_plain_text(), positions(edition));
    let id = edition.absolute(address::download(book, Format::Annotations));
    let sheets = edition.sheets(1..edition.pages.count() + 1);
    let mut mentions: Vec<_> = edition
        .index
        .names
        .iter()
        .flat_map(|name| name.mentions.iter().map(move |mention| (name, mention)))
        .collect();
    mentions.sort_by_key(|(_, mention)| mention.nodes[0]);
    let mut items = Vec::new();
    for (name, mention) in mentions {
        let [first, last] = [mention.nodes[0], mention.nodes[mention.nodes.len() - 1]];
        let (Some((head, start)), Some((tail, _))) = (positions.get(&first), positions.get(&last))
        else {
            continue;
        };
        let (before, exact, after) = (
            &text[..head.start],
            &text[head.start..tail.end.max(head.end)],
            &text[tail.end.max(head.end)..],
        );
        let prefix =
            before.char_indices().rev().nth(CONTEXT - 1).map_or(before, |(at, _)| &before[at..]);
        let suffix: String = after.chars().take(CONTEXT).collect();
        let mut targets = vec![json!({
            "type": "SpecificResource",
            "source": edition.absolute(address::download(book, Format::Text)),
            "selector": [
                { "type": "TextQuoteSelector", "exact": exact, "prefix": prefix, "suffix": suffix },
                { "type": "TextPositionSelector", "start": start, "end": start + exact.chars().count() },
            ],
        })];
        let source =
            edition.document.node(first).span().start..edition.document.node(last).span().end;
        let canvas = edition.absolute(address::canvas(book, mention.page));
        for line in sheets[mention.page - 1].lines() {
            let within = line.0.iter().filter(|placed| {
                placed.source.start < source.end && source.start < placed.source.end
            });
            if let Some(rect) = Rect::around(within.map(|placed| placed.word.rect)) {
                targets.push(address::region(&canvas, Some(rect)).into());
            }
        }
        let label = |purpose: &str, value: &str| json!({ "type": "TextualBody", "purpose": purpose, "value": value });
        let uris =
            name.entry.uri.iter().filter(|uri| oxrdf::NamedNodeRef::new(uri).is_ok()).cloned();
        let sources =
            [edition.absolute(address::name(&edition.name_id(name)))].into_iter().chain(uris);
        let mut bodies: Vec<_> = sources.map(|source| json!({ "type": "SpecificResource", "purpose": "identifying", "source": source })).collect();
        let value =
            if name.entry.kind == NameKind::Date { &name.heading } else { &name.entry.name };
        bodies.extend([label("classifying", name.entry.kind.key()), label("tagging", value)]);
        let mut item = json!({ "id": format!("{id}#m{}", items.len() + 1), "type": "Annotation", "motivation": "identifying", "body": bodies, "target": targets });
        if !mention.checked {
            item["creator"] = json!({ "type": "Software", "name": "Rubrica" });
        }
        items.push(item);
    }
    let mut collection = json!({
        "@context": "http://www.w3.org/ns/anno.jsonld",
        "id": id,
        "type": "AnnotationCollection",
        "label": format!("Names in {}", edition.summary.title),
        "total": items.len(),
    });
    if !items.is_empty() {
        collection["first"] = json!({ "id": format!("{id}#page"), "type": "AnnotationPage", "startIndex": 0, "items": items });
    }
    collection
}

//! Authority records in MADS 2.1.

use tei::{Coordinates, Entry, NameKind};
use xml::{Node, Writer};

const NAMESPACE: &str = "http://www.loc.gov/mads/v2";

fn write_name(out: &mut Writer, holder: &'static str, kind: NameKind, name: &str) {
    out.line().start(holder);
    match kind {
        NameKind::Person => {
            out.start("name").attribute("type", "personal").element("namePart", name).end()
        }
        NameKind::Organisation => {
            out.start("name").attribute("type", "corporate").element("namePart", name).end()
        }
        NameKind::Place => out.element("geographic", name),
        NameKind::Date => out.element("temporal", name),
    };
    out.end();
}

/// MADS has no element for coordinates, so they go in a note of that type.
pub fn write(entries: &[Entry]) -> String {
    let mut out = Writer::document();
    out.start("madsCollection").attribute("xmlns", NAMESPACE);
    for entry in entries {
        write_name(
            out.line().start("mads").attribute("version", "2.1"),
            "authority",
            entry.kind,
            &entry.name,
        );
        entry.variants.iter().for_each(|name| write_name(&mut out, "variant", entry.kind, name));
        let point = entry.location.map(|own| {
            ("note", Some("coordinates"), format!("{} {}", own.latitude, own.longitude))
        });
        let uris =
            entry.uri.iter().chain(&entry.also).map(|uri| ("identifier", Some("uri"), uri.clone()));
        let own = entry.note.iter().map(|note| ("note", None, note.clone())).chain(point);
        for (element, kind, text) in own
            .chain(entry.key.iter().map(|key| ("identifier", Some("local"), key.clone())))
            .chain(uris)
        {
            out.line().start(element).optional("type", kind).text(&text).end();
        }
        out.end_line();
    }
    out.end_line().raw("\n");
    out.finish()
}

fn read_name(holder: Node<'_>) -> Option<(NameKind, String)> {
    let own = holder.elements().next()?;
    let parts = |kind: Option<&str>| -> Vec<_> {
        own.all("namePart")
            .filter(|part| part.attribute("type") == kind)
            .map(Node::collapsed_text)
            .collect()
    };
    let (kind, words) = match (own.name(), own.attribute("type")) {
        ("geographic", _) => (NameKind::Place, own.collapsed_text()),
        ("hierarchicalGeographic", _) => (NameKind::Place, own.elements().last()?.collapsed_text()),
        ("name", Some("corporate" | "conference")) => {
            (NameKind::Organisation, parts(None).join(". "))
        }
        ("name", _) => {
            (NameKind::Person, [Some("given"), None, Some("family")].map(parts).concat().join(" "))
        }
        _ => return None,
    };
    Some((kind, words.trim_end_matches(',').to_owned())).filter(|(_, words)| !words.is_empty())
}

/// The people, places and organisations within `root`, and how many records are of anything else.
pub fn read(root: Node<'_>) -> (Vec<Entry>, usize) {
    let entry = |record: Node<'_>| {
        let (kind, name) = read_name(record.find("authority")?)?;
        let (points, notes): (Vec<_>, Vec<_>) =
            record.all("note").partition(|note| note.attribute("type") == Some("coordinates"));
        let (mut uris, keys): (Vec<_>, Vec<_>) =
            record.all("identifier").map(Node::collapsed_text).partition(|own| own.contains("://"));
        uris.extend(
            record
                .find("authority")?
                .elements()
                .filter_map(|own| own.attribute("valueURI"))
                .map(String::from),
        );
        let mut uris = uris.into_iter();
        Some(Entry {
            variants: record.all("variant").filter_map(read_name).map(|(_, name)| name).collect(),
            key: keys.into_iter().next(),
            uri: uris.next(),
            also: uris.collect(),
            location: points.first().and_then(|own| Coordinates::parse(&own.text())),
            note: Some(notes.into_iter().map(Node::collapsed_text).collect::<Vec<_>>().join(" "))
                .filter(|note| !note.is_empty()),
            ..Entry::new(kind, name)
        })
    };
    let entries: Vec<_> = root.search("mads").filter_map(entry).collect();
    let others = root.search("mads").count() - entries.len();
    (entries, others)
}

//! The people, places and organisations that names point to.

use serde::{Deserialize, Serialize};
use xml::{Node, Writer};

use crate::{NAMESPACE, NameKind, Splices, UNCHECKED, name_of};

/// A point on the globe, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Coordinates {
    pub latitude: f64,
    pub longitude: f64,
}

impl Coordinates {
    /// `None` if the point is not on the globe.
    pub fn new(latitude: f64, longitude: f64) -> Option<Self> {
        (latitude.abs() <= 90.0 && longitude.abs() <= 180.0).then_some(Self { latitude, longitude })
    }

    /// Reads latitude and longitude, parted by a space, comma or semicolon.
    pub fn parse(text: &str) -> Option<Self> {
        let pair = |text: &str| {
            let mut numbers = text.split([' ', ',', ';', '\t', '\n']).filter(|n| !n.is_empty());
            let point = Self::new(numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?);
            point.filter(|_| numbers.count() <= 1)
        };
        pair(text).or_else(|| pair(&text.replace(", ", " ").replace(',', ".")))
    }

    /// The great-circle distance.
    pub fn kilometres_to(self, other: Self) -> f64 {
        let (a, b) = (self.latitude.to_radians(), other.latitude.to_radians());
        let across = (self.longitude - other.longitude).to_radians();
        6371.0 * (a.sin() * b.sin() + a.cos() * b.cos() * across.cos()).clamp(-1.0, 1.0).acos()
    }
}

/// One person, place or organisation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    #[serde(default)]
    pub id: String,
    pub kind: NameKind,
    pub name: String,
    #[serde(default)]
    pub variants: Vec<String>,
    /// The identifier in the gazetteer that the entry came from.
    pub key: Option<String>,
    pub uri: Option<String>,
    /// Its identifiers in other authority files.
    #[serde(default)]
    pub also: Vec<String>,
    /// What sort of place it is, such as `settlement`.
    pub class: Option<String>,
    pub location: Option<Coordinates>,
    /// What tells it from others of its name.
    pub note: Option<String>,
}

impl Entry {
    /// An id to claim for it, such as `pl-rocky-point`.
    pub fn wanted_id(&self) -> String {
        // Validators disagree on which letters beyond ASCII an id may hold.
        let name =
            crate::fold(&self.name).replace(|c: char| !c.is_ascii() && c.is_alphanumeric(), "");
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        [["pe", "pl", "org", "date"][self.kind as usize]]
            .into_iter()
            .chain(words.take(6))
            .collect::<Vec<_>>()
            .join("-")
    }

    pub fn new(kind: NameKind, name: impl Into<String>) -> Self {
        Self {
            id: String::new(),
            kind,
            name: name.into(),
            variants: Vec::new(),
            key: None,
            uri: None,
            also: Vec::new(),
            class: None,
            location: None,
            note: None,
        }
    }
}

/// Every `person`, `place` and `org` within `root` that has a name.
pub fn read_register(root: Node<'_>) -> Vec<Entry> {
    root.descendants().filter_map(read_entry).collect()
}

fn read_entry(node: Node<'_>) -> Option<Entry> {
    let kind = match name_of(node) {
        "person" | "personGrp" => NameKind::Person,
        "place" => NameKind::Place,
        "org" => NameKind::Organisation,
        _ => return None,
    };
    let named = |child: &Node<'_>| name_of(*child) == kind.element() || name_of(*child) == "name";
    let mut holders: Vec<_> = node.elements().filter(named).collect();
    if holders.is_empty() {
        holders.extend(node.elements().find(|&child| NameKind::of(child) == Some(kind)));
    }
    let mut names = holders.into_iter().map(spaced_text).filter(|name| !name.is_empty());
    let (uris, keys): (Vec<_>, Vec<_>) =
        node.all("idno").map(Node::collapsed_text).partition(|idno| idno.contains("://"));
    let geo = node.find("location/geo").or(node.find("geo"));
    Some(Entry {
        id: node.attribute("xml:id").or(node.attribute("id")).unwrap_or_default().into(),
        kind,
        name: names.next()?,
        variants: names.collect(),
        key: keys.into_iter().next(),
        also: uris.iter().skip(1).cloned().collect(),
        uri: uris.into_iter().next().or(node.attribute("sameAs").map(str::to_owned)),
        class: node.attribute("type").map(str::to_owned),
        location: geo.and_then(|geo| Coordinates::parse(&geo.text())),
        note: node.find("note").or(node.find("desc")).map(Node::collapsed_text),
    })
}

/// Lists often give `<forename>A</forename><surname>B</surname>` with nothing between.
fn spaced_text(name: Node<'_>) -> String {
    if name.children().any(|child| child.is_text() && !child.is_blank()) {
        return name.collapsed_text();
    }
    name.elements().map(Node::collapsed_text).collect::<Vec<_>>().join(" ")
}

/// Writes a `standOff` that lists `entries`, which must not be empty. With `credit`, it also holds
/// the element that [`UNCHECKED`] points to.
pub fn write_register(out: &mut Writer, entries: &[Entry], namespace: Option<&str>, credit: bool) {
    out.start("standOff").optional("xmlns", namespace);
    if credit {
        write_credit(out.line(), None);
    }
    for kind in NameKind::ALL {
        let mut entries = entries.iter().filter(|entry| entry.kind == kind).peekable();
        if entries.peek().is_some() {
            out.line().start(register_list(kind));
            entries.for_each(|entry| write_entry(out.line(), entry, None));
            out.end_line();
        }
    }
    out.end_line();
}

fn write_credit(out: &mut Writer, namespace: Option<&str>) {
    out.start("note").optional("xmlns", namespace).attribute("xml:id", &UNCHECKED[1..]);
    out.text("Tagged automatically by Rubrica.").end();
}

/// Adds `entries` to the register of the book `root`, or begins one. `credit` adds the note that
/// unchecked tags point to.
pub fn extend_register(splices: &mut Splices, root: Node<'_>, entries: &[Entry], credit: bool) {
    let namespace = (!root.prefix().is_empty()).then_some(NAMESPACE);
    let line_end = if root.document().source().contains("\r\n") { "\r\n" } else { "\n" };
    let mut append = |holder: Node<'_>, out: Writer| {
        let last = holder.elements().filter(|own| own.name() != "TEI").last();
        splices.insert(
            last.map_or(holder.inner().end, |last| last.span().end),
            out.finish().replace('\n', line_end),
        );
    };
    let mut rest = Writer::new();
    let Some(register) = root.all("standOff").last().filter(|own| own.has_end_tag()) else {
        write_register(rest.line(), entries, namespace, credit);
        return append(root, rest);
    };
    for kind in NameKind::ALL.into_iter().filter(|&kind| entries.iter().any(|own| own.kind == kind))
    {
        let own = entries.iter().filter(|entry| entry.kind == kind);
        if let Some(list) = register.all(register_list(kind)).last().filter(|own| own.has_end_tag())
        {
            let mut out = Writer::new();
            own.for_each(|entry| write_entry(out.raw("\n    "), entry, namespace));
            append(list, out);
        } else {
            rest.raw("\n  ").start(register_list(kind)).optional("xmlns", namespace);
            own.for_each(|entry| write_entry(rest.raw("\n    "), entry, None));
            rest.end();
        }
    }
    if credit {
        write_credit(rest.raw("\n  "), namespace);
    }
    append(register, rest);
}

/// The element that lists entries of `kind`.
fn register_list(kind: NameKind) -> &'static str {
    ["listPerson", "listPlace", "listOrg", "listEvent"][kind as usize]
}

fn write_entry(out: &mut Writer, entry: &Entry, namespace: Option<&str>) {
    let kind = entry.kind;
    out.start(kind.key()).optional("xmlns", namespace).attribute("xml:id", &entry.id);
    out.optional("type", entry.class.as_ref().filter(|_| kind == NameKind::Place));
    out.element(kind.element(), &entry.name);
    for variant in &entry.variants {
        out.start(kind.element()).attribute("type", "variant").text(variant).end();
    }
    if let Some(Coordinates { latitude, longitude }) = entry.location {
        out.start("location").element("geo", &format!("{latitude} {longitude}")).end();
    }
    let uris = entry.uri.iter().chain(&entry.also).map(|uri| ("URI", uri));
    for (kind, value) in entry.key.iter().map(|key| ("key", key)).chain(uris) {
        out.start("idno").attribute("type", kind).text(value).end();
    }
    if let Some(note) = &entry.note {
        out.element("note", note);
    }
    out.end();
}

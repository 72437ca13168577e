//! The smallest changes to the source that do one thing to one element.

pub use tei::reopening;
use tei::{NameKind, Splices, UNCHECKED, name_of};
use xml::{Node, Writer};

use crate::Swatch;

/// The elements that mark parts of a name, and go when the name's tag does.
#[rustfmt::skip]
const PARTS: [&str; 12] = [
    "forename", "surname", "roleName", "addName", "genName", "nameLink", "settlement", "region", "country",
    "district", "bloc", "geogName",
];
/// The attributes that say whom or what a tag means.
pub const MEANING: [&str; 7] = ["ref", "key", "when", "from", "to", "notBefore", "notAfter"];

pub fn is_part(node: Node<'_>) -> bool {
    PARTS.contains(&name_of(node))
}

pub fn is_unchecked(node: Node<'_>) -> bool {
    node.attribute("resp") == Some(UNCHECKED)
}

/// The start and end tags for `swatch` within `parent`, with `more` attributes.
pub fn tags(parent: Node<'_>, swatch: &Swatch, more: &[(String, String)]) -> [String; 2] {
    let name = [parent.prefix(), &swatch.element].concat();
    let mut out = Writer::new();
    out.start(name.clone());
    let more = more.iter().filter(|(name, _)| !swatch.attributes.contains_key(name));
    swatch
        .attributes
        .iter()
        .chain(more.map(|(name, value)| (name, value)))
        .for_each(|(name, value)| _ = out.attribute(name, value));
    [out.into_open(), xml::end_tag(&name)]
}

pub fn closing(node: Node<'_>) -> String {
    xml::end_tag(node.qualified_name())
}

/// Gives an attribute a value, or takes it away.
pub fn set(splices: &mut Splices, node: Node<'_>, name: &str, value: Option<&str>) {
    splices.set_attribute(node, name, value);
}

/// Records that `editor` answers for a tag that the machine made. With none, nobody is named.
pub fn confirm(splices: &mut Splices, node: Node<'_>, editor: Option<&str>) {
    if is_unchecked(node) {
        set(splices, node, "resp", editor);
        set(splices, node, "cert", None);
    }
}

pub fn unwrap(splices: &mut Splices, node: Node<'_>) {
    splices.remove(node.start_tag());
    splices.remove(node.end_tag());
}

/// The parts of the name `node`, but not those of a name within it.
pub fn parts(node: Node<'_>) -> Vec<Node<'_>> {
    let inner = node
        .elements()
        .filter(|&own| is_part(own) || (NameKind::of(own).is_none() && name_of(own) != "note"));
    let all = inner.flat_map(|own| [own].into_iter().filter(|&own| is_part(own)).chain(parts(own)));
    all.filter(|own| !own.is_expanded()).collect()
}

pub fn unwrap_name(splices: &mut Splices, node: Node<'_>) {
    unwrap(splices, node);
    parts(node)
        .into_iter()
        .filter(|_| NameKind::of(node).is_some())
        .for_each(|part| unwrap(splices, part));
}

pub fn rename(splices: &mut Splices, node: Node<'_>, element: &str) {
    let (start, skipped) = (node.span().start, node.prefix().len());
    let end = node.has_end_tag().then(|| node.inner().end + 2);
    for at in [start + 1].into_iter().chain(end) {
        splices.replace(at + skipped..at + node.qualified_name().len(), element);
    }
}

/// Makes `node` a tag of another kind, with `attributes`. Its link and its parts go, as they were
/// those of the old kind. `old` is the swatch that described it.
pub fn retype(
    splices: &mut Splices,
    node: Node<'_>,
    old: Option<&Swatch>,
    new: &Swatch,
    attributes: &[(String, String)],
) {
    rename(splices, node, &new.element);
    let kept: Vec<_> =
        new.attributes.iter().chain(attributes.iter().map(|(name, value)| (name, value))).collect();
    let stale =
        old.into_iter().flat_map(|old| old.attributes.keys()).map(String::as_str).chain(MEANING);
    let stale = stale.chain(NameKind::of(node).map(|_| "type"));
    stale
        .filter(|name| kept.iter().all(|(own, _)| own != name))
        .for_each(|name| set(splices, node, name, None));
    kept.into_iter().for_each(|(name, value)| set(splices, node, name, Some(value)));
    parts(node)
        .into_iter()
        .filter(|_| NameKind::of(node).is_some())
        .for_each(|part| unwrap(splices, part));
}

/// `node` and the other pieces of its name, if it had to be tagged in several.
pub fn pieces(node: Node<'_>) -> Vec<Node<'_>> {
    let follow = |link: &'static str| {
        let next = move |own: &Node<'_>| {
            let id = own.attribute(link)?.trim_start_matches('#');
            let mut alike = node.document().root().search(node.name());
            alike.find(|other| other.attribute("xml:id").or(other.attribute("id")) == Some(id))
        };
        std::iter::successors(Some(node), move |own| next(own)).take(16)
    };
    let mut pieces: Vec<_> = follow("prev").chain(follow("next")).collect();
    pieces.sort_by_key(|own| own.id());
    pieces.dedup();
    pieces
}

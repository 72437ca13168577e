//! Changes that are made to a whole book, since they reach beyond one page.

use tei::{Entry, Ids, NAMESPACE, Pages, Role, Splices, name_of};
use xml::{Document, Node};

use crate::markup;
pub use crate::occurrences::{apply_batch, occurrences};

/// The book without the names' tags that `goes` agrees to, nor those of their parts.
pub fn strip(document: &Document<'_>, goes: impl Fn(Node<'_>) -> bool) -> String {
    let mut splices = Splices::default();
    let names = document
        .root()
        .descendants()
        .filter(|&node| tei::NameKind::of(node).is_some() && !node.is_expanded());
    names.filter(|&node| goes(node)).for_each(|node| markup::unwrap_name(&mut splices, node));
    splices.apply(document.source())
}

/// The id of an entry that `entry` would only repeat: one that says just the same, and that has an
/// outside identifier or that nothing points to yet. A namesake of one that is in use is no repeat.
fn repeated_entry(root: Node<'_>, entry: &Entry) -> Option<String> {
    let is_used = |id: &str| {
        let mut pointers = root.descendants().filter_map(|node| node.attribute("ref"));
        pointers.any(|all| all.split_whitespace().any(|one| one.strip_prefix('#') == Some(id)))
    };
    let plain = |entry: &Entry| Entry {
        id: String::new(),
        name: xml::collapse(entry.name.trim()).into(),
        note: entry.note.as_ref().map(|note| xml::collapse(note.trim()).into()),
        class: entry.class.clone().filter(|_| entry.kind == tei::NameKind::Place),
        ..entry.clone()
    };
    let (wanted, is_identified) = (plain(entry), entry.key.is_some() || entry.uri.is_some());
    let mut register = tei::read_register(root).into_iter();
    let repeated = register.find(|known| {
        !known.id.is_empty() && plain(known) == wanted && (is_identified || !is_used(&known.id))
    });
    repeated.map(|known| known.id)
}

/// The book with `entry` in its register, and the entry's id. `None` if the book can have no register.
pub fn add_entry(document: &Document<'_>, entry: &Entry) -> Option<(String, String)> {
    let root = Some(document.root())
        .filter(|root| root.name() == "TEI" && root.namespace() == NAMESPACE)?;
    if let Some(id) = repeated_entry(root, entry) {
        return Some((document.source().into(), id));
    }
    let entry = Entry { id: Ids::of(document).claim(&entry.wanted_id()), ..entry.clone() };
    let mut splices = Splices::default();
    tei::extend_register(&mut splices, root, std::slice::from_ref(&entry), false);
    Some((splices.apply(document.source()), entry.id))
}

/// The book with the first paragraph of `page` joined to the last of the page before.
pub fn run_on(document: &Document<'_>, page: usize) -> Option<String> {
    let pb = document.node(Pages::of(document).breaks.get(page.checked_sub(1)?)?.node);
    let is_text =
        |node: &Node<'_>| tei::role(*node) == Role::Block && !tei::html::is_division(*node);
    let holder = pb
        .parent()
        .filter(is_text)
        .filter(|parent| parent.children().find(|own| !own.is_blank()) == Some(pb));
    let mut later = std::iter::successors(pb.next_sibling(), |node| node.next_sibling());
    let block = holder.or_else(|| {
        later.find(|own| {
            own.is_element() && !matches!(name_of(*own), "fw" | "note" | "figure" | "lb")
        })
    })?;
    Some(crate::commands::join_blocks(block)?.apply(document.source()))
}

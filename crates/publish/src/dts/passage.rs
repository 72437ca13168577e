//! A stretch of a book as a TEI document of its own.

use std::ops::Range;

use xml::{Node, Writer};

use crate::Edition;

/// It is written from the tree, as entities and prefixes may be declared outside the passage.
fn copy(out: &mut Writer, node: Node<'_>, window: &Range<usize>, outer: &str) {
    if node.span().end <= window.start || window.end <= node.span().start {
        return;
    } else if !node.is_element() {
        out.text(if node.is_text() { node.value() } else { "" });
        return;
    }
    let namespace = if node.namespace().is_empty() { tei::NAMESPACE } else { node.namespace() };
    out.start(node.name().to_owned()).optional("xmlns", (namespace != outer).then_some(namespace));
    let mut declared = vec!["xml"];
    for attribute in node.attributes() {
        if let Some((prefix, _)) = attribute
            .qualified_name
            .split_once(':')
            .filter(|(prefix, _)| !declared.contains(prefix))
        {
            out.attribute(&format!("xmlns:{prefix}"), attribute.namespace);
            declared.push(prefix);
        }
        out.attribute(attribute.qualified_name, attribute.value);
    }
    node.children().for_each(|child| copy(out, child, window, namespace));
    out.end();
}

pub(super) fn write(edition: &Edition<'_>, window: &Range<usize>) -> String {
    let (mut out, root) = (Writer::document(), edition.document.root());
    out.start("TEI").attribute("xmlns", tei::NAMESPACE);
    root.find("teiHeader")
        .inspect(|&header| copy(out.line(), header, &header.span(), tei::NAMESPACE));
    out.line().start("dts:wrapper").attribute("xmlns:dts", "https://w3id.org/api/dts#");
    // The elements around the passage are left out; those that it cuts are opened and closed.
    let mut holder = root.find("text").unwrap_or(root);
    let encloses =
        |node: &Node<'_>| node.span().start < window.start && window.end < node.span().end;
    while let Some(inner) = holder
        .elements()
        .find(encloses)
        .filter(|inner| inner.children().all(|child| !child.is_text() || child.is_blank()))
    {
        holder = inner;
    }
    holder
        .children()
        .filter(|child| child.name() != "teiHeader")
        .for_each(|child| copy(&mut out, child, window, tei::NAMESPACE));
    out.end().end_line().raw("\n");
    out.finish()
}

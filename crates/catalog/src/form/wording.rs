//! The words of a header's element, and correcting them without losing its links and identifiers.

use tei::{Splices, name_of};
use xml::{Kind, Node, collapse, escape};

/// The text nodes of `node`, less those of the identifiers within it.
fn texts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    let is_own = move |own: &Node<'_>| {
        own.ancestors().take_while(|&outer| outer != node).all(|outer| name_of(outer) != "idno")
    };
    node.descendants().filter(|own| matches!(own.kind(), Kind::Text | Kind::Escaped)).filter(is_own)
}

pub(super) fn of(node: Node<'_>) -> String {
    collapse(&texts(node).map(Node::value).collect::<String>()).into()
}

/// Whether `new` may be a correction of `old`, and not something else altogether, to which the old
/// one's identifiers would not belong.
pub(super) fn is_akin(old: &str, new: &str) -> bool {
    let stems = |text: &str| -> Vec<String> {
        tei::fold(text)
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| word.len() > 2)
            .map(|word| word.chars().take(3).collect())
            .collect()
    };
    let (old, new) = (stems(old), stems(new));
    old.is_empty()
        || 2 * old.iter().filter(|stem| new.contains(stem)).count()
            >= old.len().min(new.len()).max(1)
}

/// The source of `empty`, an element with no end tag, with `markup` put in it.
pub(super) fn filled(empty: Node<'_>, markup: &str) -> String {
    let tag = empty.source().trim_end_matches(['/', '>']);
    [tag, ">", markup, &xml::end_tag(empty.qualified_name())].concat()
}

/// The source of `node`, made to read `new`.
pub(super) fn correct(node: Node<'_>, new: &str) -> Result<String, String> {
    let (all, start) = (texts(node).collect::<Vec<_>>(), node.span().start);
    let splice = |range: std::ops::Range<usize>, text: &str| {
        let mut splices = Splices::default();
        splices.replace(range.start - start..range.end - start, escape(text));
        splices.apply(node.source())
    };
    // Most corrections lie within one stretch of text.
    for (index, own) in
        all.iter().enumerate().filter(|(_, own)| !own.is_blank() && !own.is_expanded())
    {
        let [before, after] = [&all[..index], &all[index + 1..]]
            .map(|part| part.iter().map(|own| own.value()).collect::<String>());
        let middle = new
            .strip_prefix(&*collapse(&before))
            .and_then(|rest| rest.strip_suffix(&*collapse(&after)));
        let mut ways =
            middle.into_iter().flat_map(|own| [own.trim(), own.trim_end(), own.trim_start(), own]);
        if let Some(middle) = ways.find(|own| {
            !own.trim().is_empty() && collapse(&[&before, *own, &after].concat()) == new
        }) {
            return Ok(splice(own.span(), middle));
        }
    }
    // Else all the words are written anew, which loses only the marks on their parts.
    let mut words = all.iter().filter(|own| !own.is_blank());
    let holder = words
        .next()
        .and_then(|first| {
            first.ancestors().skip(1).find(|outer| words.clone().all(|own| outer.contains(*own)))
        })
        .unwrap_or(node);
    let says_more = |own: Node<'_>| {
        own != holder
            && (name_of(own) == "idno"
                || own.attributes().any(|attribute| attribute.name != "type"))
    };
    match holder.descendants().find(|&own| own.is_element() && says_more(own)) {
        Some(own) => Err(format!(
            "this change would lose its <{}>; make it in smaller steps, or under Header in the editor",
            own.name()
        )),
        None if holder.has_end_tag() => Ok(splice(holder.inner(), new)),
        None => Ok(filled(holder, &escape(new))),
    }
}

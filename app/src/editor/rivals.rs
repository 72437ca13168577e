//! Who made the changes that the work here meets. A page's source also holds the book's header, and
//! may hold its register, and each of those has a last author apart from the page's.

use editing::wire::Workpiece;
use xml::Document;

/// What the page itself, the header and the register say in `source`, a version of `piece`.
fn parts(piece: &Workpiece, source: &str) -> Option<[String; 3]> {
    let document = Document::parse(source).ok()?;
    let placed = piece.surroundings.seams.place(&document).ok()?;
    let [header, register] = [placed.header, placed.register]
        .map(|part| part.map_or_else(String::new, |node| node.source().into()));
    Some([placed.leaf(&placed).text, header, register])
}

/// The other people who last saved the parts in which `theirs` differs from `known`, in words. Given
/// the source that is `mine`, a part counts only if that changes it too.
pub fn rivals(known: &Workpiece, theirs: &Workpiece, mine: Option<&str>) -> Option<String> {
    let (base, saved) = (parts(known, &known.tei), parts(theirs, &theirs.tei));
    let mine = mine.and_then(|source| parts(known, source));
    let is_changed = |version: &Option<[String; 3]>, part: usize| {
        base.as_ref().zip(version.as_ref()).is_none_or(|(old, new)| old[part] != new[part])
    };
    let authors = [&theirs.author, &theirs.header_author, &theirs.register_author];
    let mut names: Vec<_> = (0..authors.len())
        .filter(|&part| is_changed(&saved, part) && is_changed(&mine, part))
        .map(|part| &**authors[part])
        .collect();
    // Only the boxes, or the joins with other pages, differ.
    if names.is_empty() {
        names.push(&theirs.author);
    }
    names.retain(|name| !name.is_empty() && *name != theirs.user);
    names.sort_unstable();
    names.dedup();
    (!names.is_empty()).then(|| names.join(" and "))
}

//! Changes that are made to a whole book, since they reach beyond one page.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::{
    Entry, Ids, Markup, NAMESPACE, Pages, Passage, ReadingText, Role, Snippet, Splices, Wrapper,
    name_of,
};
use xml::{Document, Node};

use crate::markup::{self, MEANING};
use crate::wire::{Batch, Changed, Occurrence, Wanted};

/// An occurrence, with its place.
struct Site<'d, 'r> {
    occurrence: Occurrence,
    passage: &'r Passage,
    range: Range<usize>,
    /// The name that it is or lies in, and whether it is the whole of that.
    name: Option<(Node<'d>, bool)>,
}

/// Where `wanted`, in any letter case, stands in `text` as whole words.
fn find(text: &str, wanted: &[char]) -> Vec<Range<usize>> {
    let joins = |a: Option<char>, b: Option<char>| {
        a.zip(b).is_some_and(|(a, b)| {
            [a, b]
                .iter()
                .all(|&c| (c.is_alphanumeric() || tei::is_accent(c)) && !tei::is_unspaced(c))
        })
    };
    let (mut found, mut last) = (Vec::<Range<usize>>::new(), None);
    for (start, first) in text.char_indices() {
        if Some(&small(first)) == wanted.first()
            && !joins(last, Some(first))
            && found.last().is_none_or(|own| own.end <= start)
        {
            let mut rest = text[start..].chars();
            if wanted.iter().all(|&c| rest.next().map(small) == Some(c))
                && !joins(wanted.last().copied(), rest.clone().next())
            {
                found.push(start..text.len() - rest.as_str().len());
            }
        }
        last = Some(first);
    }
    found
}

fn small(c: char) -> char {
    match c {
        'ſ' => 's',
        '’' => '\'',
        _ => c.to_lowercase().next().unwrap_or(c),
    }
}

fn sites<'d, 'r>(
    document: &'d Document<'d>,
    reading: &'r ReadingText,
    wanted: &Wanted,
    element: Option<&str>,
) -> Vec<Site<'d, 'r>> {
    let (pages, register) = (Pages::of(document), tei::read_register(document.root()));
    let letters: Vec<_> = xml::collapse(&wanted.text).chars().map(small).collect();
    let (mut sites, mut seen) = (Vec::new(), FxHashMap::<String, usize>::default());
    for passage in &reading.passages {
        let names = || passage.names.iter().map(|(id, range)| (document.node(*id), range));
        let is_linked = |node: Node<'_>| {
            wanted.target.is_some()
                && node.attribute("ref") == wanted.target.as_deref()
                && node.attribute("prev").is_none()
        };
        let mut ranges: Vec<_> =
            names().filter(|&(node, _)| is_linked(node)).map(|(_, range)| range.clone()).collect();
        let spelt = find(&passage.text, &letters).into_iter();
        let apart = |range: &Range<usize>| {
            ranges.iter().all(|own| own.end <= range.start || range.end <= own.start)
        };
        ranges.extend(spelt.filter(apart).collect::<Vec<_>>());
        ranges.sort_by_key(|range| range.start);
        for range in ranges {
            let sources: Vec<_> = passage.sources(range.clone()).collect();
            let Some(start) = sources.first().map(|source| source.start) else { continue };
            let name = names().rfind(|(_, own)| own.start < range.end && range.start < own.end);
            let name = name.map(|(node, own)| (node, *own == range, own.clone()));
            // A tag that a palette adds, such as `ship`, is no name to the reading text.
            let holders = || document.node(passage.block).search(element.unwrap_or_default());
            let name = name.or_else(|| {
                holders()
                    .find(|own| own.span().contains(&start))
                    .map(|own| (own, true, range.clone()))
            });
            let shown = name.as_ref().map_or(range.clone(), |(_, _, own)| {
                own.start.min(range.start)..own.end.max(range.end)
            });
            let (node, page, snippet) = (
                name.as_ref().map(|own| own.0),
                pages.at(start),
                Snippet::around(&passage.text, shown),
            );
            let target = node.and_then(|node| node.attribute("ref"));
            let entry = register
                .iter()
                .find(|entry| target.and_then(|own| own.strip_prefix('#')) == Some(&entry.id));
            let tag = node.map_or("", |node| &document.source()[node.start_tag()]);
            let key = format!(
                "{page}:{:x}",
                xxhash_rust::xxh3::xxh3_64(
                    [&*snippet.before, tag, &snippet.text, &snippet.after].concat().as_bytes()
                )
            );
            let count = seen.entry(key.clone()).and_modify(|count| *count += 1).or_default();
            let occurrence = Occurrence {
                key: format!("{key}:{count}"),
                label: pages.label(page),
                element: node.map(|node| node.name().into()),
                unchecked: node.is_some_and(markup::is_unchecked),
                target: target.map(String::from),
                entry: entry.map(|entry| {
                    [&entry.name]
                        .into_iter()
                        .chain(&entry.note)
                        .cloned()
                        .collect::<Vec<_>>()
                        .join(", ")
                }),
                page,
                snippet,
            };
            sites.push(Site {
                occurrence,
                passage,
                range,
                name: name.map(|(node, whole, _)| (node, whole)),
            });
        }
    }
    sites
}

/// The occurrences of `wanted` in a book. `element` is the tag that is being worked with.
pub fn occurrences(
    document: &Document<'_>,
    wanted: &Wanted,
    element: Option<&str>,
) -> Vec<Occurrence> {
    sites(document, &ReadingText::of(document), wanted, element)
        .into_iter()
        .map(|site| site.occurrence)
        .collect()
}

/// The book with `batch` done by `editor`.
pub fn apply_batch(document: &Document<'_>, batch: &Batch, editor: &str) -> (String, Changed) {
    let (reading, mut wrapper, mut done) = (ReadingText::of(document), Wrapper::new(document), 0);
    let (keys, mut handled) = (batch.keys.iter().collect::<rustc_hash::FxHashSet<_>>(), Vec::new());
    let meaning: Vec<_> =
        batch.meaning.iter().filter(|(name, _)| MEANING.contains(&&**name)).cloned().collect();
    let swatch = &batch.tag;
    for site in sites(document, &reading, &batch.wanted, Some(&swatch.element))
        .iter()
        .filter(|site| keys.contains(&site.occurrence.key))
    {
        let splices = &mut wrapper.splices;
        match site.name {
            Some((node, _)) if node.is_expanded() => continue,
            Some((node, _)) if handled.contains(&node) => {}
            Some((node, whole)) if batch.untag || whole || swatch.describes(node) => {
                handled.push(node);
                for piece in markup::pieces(node) {
                    if batch.untag {
                        markup::unwrap_name(splices, piece);
                        continue;
                    } else if !swatch.describes(piece) {
                        markup::retype(splices, piece, None, swatch, &meaning);
                    } else if !meaning.is_empty() {
                        MEANING.into_iter().for_each(|name| {
                            markup::set(
                                splices,
                                piece,
                                name,
                                meaning.iter().find(|own| own.0 == name).map(|own| &*own.1),
                            )
                        });
                    }
                    markup::confirm(splices, piece, Some(editor));
                }
            }
            _ if batch.untag => {}
            _ if wrapper.fits(site.passage, &site.range) => {
                let attributes = swatch
                    .attributes
                    .iter()
                    .chain(meaning.iter().map(|(name, value)| (name, value)));
                let attributes = attributes.map(|(name, value)| (&**name, value.clone())).collect();
                wrapper.wrap(
                    site.passage,
                    &Markup {
                        range: site.range.clone(),
                        name: &swatch.element,
                        attributes,
                        parts: Vec::new(),
                    },
                );
            }
            _ => continue,
        }
        done += 1;
    }
    (
        wrapper.splices.apply(document.source()),
        Changed { change: None, done, skipped: keys.len() - done },
    )
}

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

/// The book with `entry` in its register, and the entry's id. `None` if the book can have no register.
pub fn add_entry(document: &Document<'_>, entry: &Entry) -> Option<(String, String)> {
    let root = Some(document.root())
        .filter(|root| root.name() == "TEI" && root.namespace() == NAMESPACE)?;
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

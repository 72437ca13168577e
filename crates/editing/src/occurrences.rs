//! Finding a name throughout a book, and tagging or untagging it there.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use tei::{
    Entry, Markup, NameKind, Pages, Passage, ReadingText, Snippet, Splices, Wrapper, name_of,
};
use xml::{Document, Node};

use crate::markup::{self, MEANING};
use crate::wire::{Batch, Changed, Extent, Occurrence, Wanted};
use crate::{Palette, Swatch};

/// A name's tag, with its place in a passage.
#[derive(Clone)]
struct Tagged<'d> {
    node: Node<'d>,
    range: Range<usize>,
}

/// An occurrence, with its place.
struct Site<'d, 'r> {
    occurrence: Occurrence,
    passage: &'r Passage,
    range: Range<usize>,
    /// The tags on its words, the one that the occurrence describes first.
    tags: Vec<Tagged<'d>>,
}

/// What a batch did to one occurrence.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Changed,
    AlreadySo,
    Skipped,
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
            && found.last().is_none_or(|earlier| earlier.end <= start)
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

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

fn covers(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Tagged<'_> {
    fn extent(&self, words: &Range<usize>) -> Extent {
        if self.range == *words {
            Extent::Same
        } else if covers(words, &self.range) {
            Extent::Shorter
        } else {
            Extent::Longer
        }
    }
}

/// A search of one book.
struct Search<'d, 's> {
    document: &'d Document<'d>,
    wanted: &'s Wanted,
    /// The tag that is being worked with.
    element: Option<&'s str>,
    palette: &'s Palette,
}

impl<'d> Search<'d, '_> {
    /// The names in `passage` that point to what is wanted, and the words that spell it.
    fn ranges(&self, passage: &Passage, letters: &[char]) -> Vec<Range<usize>> {
        let is_linked = |node: Node<'_>| {
            self.wanted.target.is_some()
                && node.attribute("ref") == self.wanted.target.as_deref()
                && node.attribute("prev").is_none()
        };
        let linked = passage.names.iter().filter(|(id, _)| is_linked(self.document.node(*id)));
        let mut ranges: Vec<_> = linked.map(|(_, range)| range.clone()).collect();
        let mut spelt = find(&passage.text, letters);
        spelt.retain(|words| !ranges.iter().any(|name| overlap(name, words)));
        ranges.extend(spelt);
        ranges.sort_by_key(|range| range.start);
        ranges
    }

    /// Whether `node` is a name to an editor, though the reading text knows no kind for it.
    fn is_other_name(&self, node: Node<'_>) -> bool {
        NameKind::of(node).is_none()
            && (name_of(node) == "name"
                || self.element == Some(node.name())
                || self.palette.find(node).is_some_and(|swatch| !swatch.minor))
    }

    /// The tags on `words`: one of just those words, else a longer one, else shorter ones.
    fn tags(&self, passage: &Passage, words: &Range<usize>) -> Vec<Tagged<'d>> {
        let names = passage.names.iter().filter(|(_, range)| overlap(range, words));
        let mut tags: Vec<_> = names
            .map(|(id, range)| Tagged { node: self.document.node(*id), range: range.clone() })
            .collect();
        let stretches = || passage.stretches().map(|(text, id, _)| (text, self.document.node(id)));
        for (_, text_node) in stretches().filter(|(text, _)| overlap(text, words)) {
            for node in text_node.ancestors().take_while(|outer| outer.id() != passage.block) {
                if self.is_other_name(node) && tags.iter().all(|known| known.node != node) {
                    let within = stretches().filter(|&(_, inner)| node.contains(inner));
                    let range = within.map(|(text, _)| text).reduce(|a, b| a.start..b.end);
                    tags.extend(range.map(|range| Tagged { node, range }));
                }
            }
        }
        tags.sort_by_key(|tag| (tag.extent(words), std::cmp::Reverse(tag.node.id())));
        tags
    }

    fn sites<'r>(&self, reading: &'r ReadingText) -> Vec<Site<'d, 'r>> {
        let pages = Pages::of(self.document);
        let register = tei::read_register(self.document.root());
        let letters: Vec<_> = xml::collapse(&self.wanted.text).chars().map(small).collect();
        let (mut sites, mut seen) = (Vec::new(), FxHashMap::<String, usize>::default());
        for passage in &reading.passages {
            for range in self.ranges(passage, &letters) {
                let Some(source) = passage.sources(range.clone()).next() else { continue };
                let (page, tags) = (pages.at(source.start), self.tags(passage, &range));
                let shown = tags.first().map_or(range.clone(), |tag| {
                    tag.range.start.min(range.start)..tag.range.end.max(range.end)
                });
                let snippet = Snippet::around(&passage.text, shown);
                let node = tags.first().map(|tag| tag.node);
                let target = node.and_then(|node| node.attribute("ref"));
                let start_tag = node.map_or("", |node| &self.document.source()[node.start_tag()]);
                let context = [&*snippet.before, start_tag, &snippet.text, &snippet.after].concat();
                let key = format!("{page}:{:x}", xxhash_rust::xxh3::xxh3_64(context.as_bytes()));
                let count = seen.entry(key.clone()).and_modify(|count| *count += 1).or_default();
                let occurrence = Occurrence {
                    key: format!("{key}:{count}"),
                    label: pages.label(page),
                    element: node.map(|node| node.name().into()),
                    extent: tags.first().map(|tag| tag.extent(&range)),
                    unchecked: node.is_some_and(markup::is_unchecked),
                    target: target.map(String::from),
                    entry: target.and_then(|target| describe(&register, target)),
                    page,
                    snippet,
                };
                sites.push(Site { occurrence, passage, range, tags });
            }
        }
        sites
    }
}

/// What the register calls the entry that `target` points to.
fn describe(register: &[Entry], target: &str) -> Option<String> {
    let entry = register.iter().find(|entry| target.strip_prefix('#') == Some(&entry.id))?;
    Some(entry.note.as_ref().map_or(entry.name.clone(), |note| format!("{}, {note}", entry.name)))
}

/// The occurrences of `wanted` in a book. `element` is the tag that is being worked with.
pub fn occurrences(
    document: &Document<'_>,
    wanted: &Wanted,
    element: Option<&str>,
    palette: &Palette,
) -> Vec<Occurrence> {
    let reading = ReadingText::of(document);
    let sites = Search { document, wanted, element, palette }.sites(&reading);
    sites.into_iter().map(|site| site.occurrence).collect()
}

/// A batch that is being done.
struct Tagging<'d, 'b> {
    wrapper: Wrapper<'d>,
    swatch: &'b Swatch,
    meaning: Vec<(String, String)>,
    editor: &'b str,
    /// The tags that an earlier occurrence has changed.
    handled: FxHashSet<xml::NodeId>,
}

fn untag(splices: &mut Splices, node: Node<'_>) {
    markup::pieces(node).into_iter().for_each(|piece| markup::unwrap_name(splices, piece));
}

impl<'d> Tagging<'d, '_> {
    fn untag(&mut self, site: &Site<'d, '_>) -> Effect {
        let Some(tag) = site.tags.first() else { return Effect::Skipped };
        untag(&mut self.wrapper.splices, tag.node);
        Effect::Changed
    }

    fn tag(&mut self, site: &Site<'d, '_>) -> Effect {
        let Some(tag) = site.tags.first() else { return self.wrap(site) };
        match tag.extent(&site.range) {
            Extent::Same => self.relabel(tag.node),
            // "Mr Mason" may be linked along with "Mason", but no name is put inside another.
            Extent::Longer if self.swatch.describes(tag.node) => self.relabel(tag.node),
            Extent::Longer => Effect::Skipped,
            Extent::Shorter => self.wrap(site),
        }
    }

    fn value(&self, name: &str) -> Option<String> {
        self.meaning.iter().find(|(known, _)| known == name).map(|(_, value)| value.clone())
    }

    /// Gives the tag `node` the batch's kind and link, and confirms it.
    fn relabel(&mut self, node: Node<'d>) -> Effect {
        let is_linked = self.meaning.is_empty()
            || MEANING.iter().all(|name| node.attribute(name) == self.value(name).as_deref());
        if self.swatch.describes(node) && is_linked && !markup::is_unchecked(node) {
            return Effect::AlreadySo;
        }
        for piece in markup::pieces(node) {
            if !self.handled.insert(piece.id()) {
                continue;
            }
            if !self.swatch.describes(piece) {
                markup::retype(&mut self.wrapper.splices, piece, None, self.swatch, &self.meaning);
            } else if !self.meaning.is_empty() {
                for name in MEANING {
                    let value = self.value(name);
                    markup::set(&mut self.wrapper.splices, piece, name, value.as_deref());
                }
            }
            markup::confirm(&mut self.wrapper.splices, piece, Some(self.editor));
        }
        Effect::Changed
    }

    /// Puts a new tag around the words, in place of guesses and of tags of its own kind among them.
    fn wrap(&mut self, site: &Site<'d, '_>) -> Effect {
        if !self.wrapper.fits(site.passage, &site.range) {
            return Effect::Skipped;
        }
        for tag in &site.tags {
            if markup::is_unchecked(tag.node) || self.swatch.describes(tag.node) {
                untag(&mut self.wrapper.splices, tag.node);
            }
        }
        let meaning = self.meaning.iter().map(|(name, value)| (name, value));
        let attributes = self.swatch.attributes.iter().chain(meaning);
        let markup = Markup {
            range: site.range.clone(),
            name: &self.swatch.element,
            attributes: attributes.map(|(name, value)| (&**name, value.clone())).collect(),
            parts: Vec::new(),
        };
        self.wrapper.wrap(site.passage, &markup);
        Effect::Changed
    }
}

/// The book with `batch` done by `editor`.
pub fn apply_batch(
    document: &Document<'_>,
    batch: &Batch,
    editor: &str,
    palette: &Palette,
) -> (String, Changed) {
    let reading = ReadingText::of(document);
    let keys: FxHashSet<_> = batch.keys.iter().collect();
    let element = Some(&*batch.tag.element);
    let mut sites = Search { document, wanted: &batch.wanted, element, palette }.sites(&reading);
    sites.retain(|site| {
        keys.contains(&site.occurrence.key) && !site.tags.iter().any(|tag| tag.node.is_expanded())
    });
    let meaning = batch.meaning.iter().filter(|(name, _)| MEANING.contains(&&**name));
    let mut tagging = Tagging {
        wrapper: Wrapper::new(document),
        swatch: &batch.tag,
        meaning: meaning.cloned().collect(),
        editor,
        handled: FxHashSet::default(),
    };
    let effects: Vec<_> = sites
        .iter()
        .map(|site| if batch.untag { tagging.untag(site) } else { tagging.tag(site) })
        .collect();
    let done = effects.iter().filter(|&&effect| effect != Effect::Skipped).count();
    let already = effects.iter().filter(|&&effect| effect == Effect::AlreadySo).count();
    let changed = Changed { change: None, done, already, skipped: keys.len() - done };
    (tagging.wrapper.splices.apply(document.source()), changed)
}

//! The names and dates that a document has tags for.

use std::ops::Range;

use tei::{NameKind, Passage, ReadingText, Splices, UNCHECKED, name_of};
use xml::{Document, Node};

use crate::{Mention, spelling};

pub(crate) const DATE_VALUE: [&str; 5] = ["when", "from", "to", "notBefore", "notAfter"];
const LINK: [&str; 2] = ["ref", "key"];
/// The parts that the tagger gives to a person's name, and those that it gives to a place's.
const PERSON_PARTS: [&str; 3] = ["roleName", "forename", "surname"];
const PLACE_PARTS: [&str; 4] = ["settlement", "region", "country", "geogName"];

/// The attributes that say whom or what a tag means.
pub(crate) type Meaning = Vec<(&'static str, String)>;

/// A name or date that has its tag.
#[derive(Clone, Debug)]
pub(crate) struct Tagged<'d> {
    pub kind: NameKind,
    /// Several if it had to be tagged in pieces.
    pub nodes: Vec<Node<'d>>,
    pub words: String,
    pub meaning: Meaning,
    /// The word before it and the word after it.
    pub context: [String; 2],
    pub passage: usize,
    pub range: Range<usize>,
}

impl<'d> Tagged<'d> {
    pub fn all(document: &'d Document<'d>, reading: &ReadingText) -> Vec<Self> {
        let mut tags = Vec::new();
        for (index, passage) in reading.passages.iter().enumerate() {
            for (ids, range) in tei::whole_names(document, &passage.names) {
                let nodes: Vec<_> = ids.into_iter().map(|id| document.node(id)).collect();
                let Some(kind) = NameKind::of(nodes[0]) else { continue };
                let names = if kind == NameKind::Date { &DATE_VALUE[..] } else { &LINK[..] };
                let value =
                    |&name: &&'static str| Some((name, nodes[0].attribute(name)?.to_owned()));
                let before = passage.text[..range.start].split_whitespace().next_back();
                let after = passage.text[range.end..].split_whitespace().next();
                tags.push(Self {
                    kind,
                    words: passage.text[range.clone()].into(),
                    meaning: names.iter().filter_map(value).collect(),
                    context: [before, after].map(|word| word.unwrap_or_default().into()),
                    passage: index,
                    range,
                    nodes,
                });
            }
        }
        tags
    }

    pub fn is_unchecked(&self) -> bool {
        self.nodes[0].attribute("resp") == Some(UNCHECKED)
    }

    /// Whether the machine made the tag, even if an editor has confirmed it since.
    pub fn is_machine_made(&self) -> bool {
        self.is_unchecked()
            || self.nodes[0].attribute("resp").is_some_and(|resp| resp.starts_with("editor:"))
    }

    /// The id of the entry that it points to.
    pub fn pointer(&self) -> Option<&'d str> {
        self.nodes[0].attribute("ref")?.strip_prefix('#')
    }

    /// Whether `other` has mostly the same letters.
    pub fn is_spelt_like(&self, other: &Self) -> bool {
        let mut letters: Vec<_> = other.words.chars().collect();
        let longest = letters.len().max(self.words.chars().count());
        let mut take = |c: &char| {
            letters.iter().position(|other| other == c).map(|at| letters.swap_remove(at))
        };
        let shared = self.words.chars().filter(|c| take(c).is_some()).count();
        3 * shared >= 2 * longest
            || self.words.contains(&other.words)
            || other.words.contains(&self.words)
    }

    /// Whether `other`, in another version of the text, has the word before or after it in common.
    pub fn shares_neighbour(&self, other: &Self) -> bool {
        self.context.iter().zip(&other.context).any(|(word, other)| word == other)
    }

    fn parts(&self, names: &'static [&str]) -> impl Iterator<Item = Node<'d>> {
        let children = self.nodes.iter().flat_map(|node| node.elements());
        children.filter(|part| names.contains(&name_of(*part)) && !part.is_expanded())
    }

    /// How many words each part of a person's name has, if it has any.
    pub fn part_lengths(&self) -> Vec<usize> {
        let length = |part: Node<'_>| part.text().split_whitespace().count();
        self.parts(&PERSON_PARTS).map(length).filter(|&length| length > 0).collect()
    }

    /// Takes the tag away, with those of its parts.
    pub fn remove(&self, splices: &mut Splices) {
        let parts = self.parts(&PERSON_PARTS).chain(self.parts(&PLACE_PARTS));
        self.nodes.iter().copied().chain(parts).for_each(|node| unwrap(splices, node));
    }

    /// Gives a person's name the parts of `mention`, or none. Markup that a person added forbids it.
    pub fn set_parts(&self, splices: &mut Splices, passage: &Passage, mention: Option<&Mention>) {
        let [node] = self.nodes[..] else { return };
        let is_plain = |inner: Node<'_>| match name_of(inner) {
            "lb" | "pb" => true,
            name => {
                PERSON_PARTS.contains(&name)
                    && inner.parent() == Some(node)
                    && inner.attributes().next().is_none()
            }
        };
        if !node.descendants().filter(|&inner| inner.is_element() && inner != node).all(is_plain) {
            return;
        }
        self.parts(&PERSON_PARTS).for_each(|part| unwrap(splices, part));
        for (name, range) in mention.iter().flat_map(|mention| &mention.parts) {
            let sources: Vec<_> = passage.sources(range.clone()).collect();
            if let Some((first, last)) = sources.first().zip(sources.last()) {
                let (name, mut start_tag) = ([node.prefix(), name].concat(), xml::Writer::new());
                start_tag.start(name.clone());
                splices.insert(first.start, start_tag.into_open());
                splices.insert(last.end, xml::end_tag(&name));
            }
        }
    }

    /// Whether each of its words is one of those in `names`, or would be with a third of its letters changed.
    pub fn is_near_spelling(&self, names: &[&str]) -> bool {
        let words = spelling::of(&self.words);
        let names: Vec<_> = names.iter().map(|name| spelling::of(name)).collect();
        let is_near = |word: &str| {
            names.iter().flat_map(|name| name.split(' ')).any(|other| {
                3 * strsim::osa_distance(word, other)
                    <= word.chars().count().max(other.chars().count())
            })
        };
        words.split(' ').all(is_near)
            || names.iter().any(|name| name.replace(' ', "") == words.replace(' ', ""))
    }
}

fn unwrap(splices: &mut Splices, node: Node<'_>) {
    splices.remove(node.start_tag());
    if node.has_end_tag() {
        splices.remove(node.end_tag());
    }
}

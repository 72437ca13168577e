//! Changing a source text without touching the rest of it.

use std::ops::Range;

use rustc_hash::FxHashSet;
use xml::{Document, Node, is_space};

/// Changes to a source. Insertions at one offset keep the order they were made in, and bytes that
/// two changes remove are removed once.
#[derive(Clone, Debug, Default)]
pub struct Splices(Vec<(Range<usize>, String)>);

impl Splices {
    pub fn replace(&mut self, range: Range<usize>, markup: impl Into<String>) {
        self.0.push((range, markup.into()));
    }

    pub fn insert(&mut self, offset: usize, markup: impl Into<String>) {
        self.replace(offset..offset, markup);
    }

    pub fn remove(&mut self, range: Range<usize>) {
        self.replace(range, "");
    }

    /// Gives an attribute a value, in its place and between its own quotes, or takes it away.
    pub fn set_attribute(&mut self, node: Node<'_>, name: &str, value: Option<&str>) {
        let source = node.document().source();
        let quoted =
            |value: &str| xml::escape(value).replace('"', "&quot;").replace(['\n', '\t'], " ");
        match (written(node, name), value) {
            _ if node.attribute(name) == value => {}
            (Some(own), None) => self.remove(own),
            (Some(own), Some(value)) => {
                let quote = &source[own.end - 1..own.end];
                let start = own.start + source[own.clone()].find(quote).unwrap_or(0) + 1;
                let value = if quote == "'" {
                    quoted(value).replace('\'', "&apos;")
                } else {
                    quoted(value)
                };
                self.replace(start..own.end - 1, value);
            }
            (None, Some(value)) => {
                let tag = source[node.start_tag()]
                    .trim_end_matches(['>', '/'])
                    .trim_end_matches(is_space);
                self.insert(
                    node.span().start + tag.len(),
                    format!(" {name}=\"{}\"", quoted(value)),
                );
            }
            (None, None) => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply(self, source: &str) -> String {
        self.follow(source, 0).0
    }

    /// The changed source, and where `offset` is in it: after whatever is inserted there.
    pub fn follow(mut self, source: &str, offset: usize) -> (String, usize) {
        self.0.sort_by_key(|(range, _)| (range.start, !range.is_empty()));
        let added: usize = self.0.iter().map(|(_, markup)| markup.len()).sum();
        let mut result = String::with_capacity(source.len() + added);
        let (mut copied, mut moved) = (0, offset);
        for (range, markup) in &self.0 {
            result.extend([&source[copied..range.start.max(copied)], markup]);
            copied = copied.max(range.end);
            if range.start < offset || range.end <= offset {
                moved = result.len() + offset.saturating_sub(copied);
            }
        }
        (result + &source[copied..], moved)
    }
}

/// The start tag for the second half of `node`, without what belongs to the first alone.
pub fn reopening(node: Node<'_>) -> String {
    let (mut splices, tag) = (Splices::default(), node.start_tag());
    for name in ["xml:id", "id", "n", "facs"] {
        if let Some(own) = written(node, name) {
            splices.remove(own.start - tag.start..own.end - tag.start);
        }
    }
    splices.apply(&node.document().source()[tag])
}

/// The bytes of an attribute with the space before it, unless only the DTD gives it.
fn written(node: Node<'_>, name: &str) -> Option<Range<usize>> {
    let own =
        node.attributes().find(|own| own.qualified_name == name && own.span != node.start_tag())?;
    Some(node.document().source()[..own.span.start].trim_end_matches(is_space).len()..own.span.end)
}

/// The identifiers in use in a document.
#[derive(Debug, Default)]
pub struct Ids {
    taken: FxHashSet<String>,
    serial: usize,
}

impl Ids {
    pub fn of(document: &Document<'_>) -> Self {
        let nodes = document.root().descendants();
        let ids = nodes.filter_map(|node| node.attribute("xml:id").or(node.attribute("id")));
        Self { taken: ids.map(str::to_owned).collect(), serial: 0 }
    }

    pub fn contains(&self, id: &str) -> bool {
        self.taken.contains(id)
    }

    /// Takes `wanted`, or if that is in use, the same with a number after it.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut id = wanted.to_owned();
        for number in 2.. {
            if self.taken.insert(id.clone()) {
                break;
            }
            id = format!("{wanted}-{number}");
        }
        id
    }

    /// Takes the next free id of the form `stem` and a number.
    pub fn next(&mut self, stem: &str) -> String {
        self.serial += 1;
        self.claim(&format!("{stem}{}", self.serial))
    }
}

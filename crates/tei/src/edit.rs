//! Adding to a source text without touching what is there.

use rustc_hash::FxHashSet;
use xml::Document;

/// Markup to be put into a source. Insertions at one offset keep the order they were made in.
#[derive(Debug, Default)]
pub struct Insertions(Vec<(usize, String)>);

impl Insertions {
    pub fn insert(&mut self, offset: usize, markup: String) {
        self.0.push((offset, markup));
    }

    pub fn apply(mut self, source: &str) -> String {
        self.0.sort_by_key(|&(offset, _)| offset);
        let added: usize = self.0.iter().map(|(_, markup)| markup.len()).sum();
        let mut result = String::with_capacity(source.len() + added);
        let mut copied = 0;
        for (offset, markup) in &self.0 {
            result.extend([&source[copied..*offset], markup]);
            copied = *offset;
        }
        result + &source[copied..]
    }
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

//! The index that `app/browser/static` searches. It is cut into shards by the first two letters of
//! a word, so that a phone fetches only what a query needs.

use std::collections::BTreeMap;

use serde_json::json;

use super::frame::Frame;
use crate::Edition;

const SHARDS: u32 = 128;

#[derive(Debug, Default)]
pub(super) struct Index {
    /// The folder, the title and the page labels of each book. Pages are numbered on through all of them.
    books: Vec<(String, String, Vec<String>)>,
    pages: u32,
    shards: BTreeMap<u32, BTreeMap<String, Vec<u32>>>,
}

/// The script cuts and folds words in the same way.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in tei::fold(text).chars().filter(|&c| c != '\u{AD}') {
        match c {
            _ if !c.is_alphanumeric() => spaced.push(' '),
            _ if tei::is_unspaced(c) => spaced.extend([' ', c, ' ']),
            _ => spaced.push(if c == 'ς' { 'σ' } else { c }),
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

impl Index {
    pub fn add(&mut self, edition: &Edition<'_>, folder: &str) {
        let pages = 1..=edition.pages.count();
        for page in pages.clone() {
            let drawn = edition
                .holding
                .annotations
                .iter()
                .filter(|annotation| annotation.page == page)
                .map(|annotation| annotation.text());
            for word in drawn
                .chain([edition.text_within(&edition.bytes_of(page)).join(" ")])
                .flat_map(|text| words(&text))
            {
                let shard = word.chars().take(2).fold(0, |sum, c| sum * 31 + u32::from(c)) % SHARDS;
                let found = self.shards.entry(shard).or_default().entry(word).or_default();
                if found.last() != Some(&self.pages) {
                    found.push(self.pages);
                }
            }
            self.pages += 1;
        }
        self.books.push((
            folder.into(),
            edition.summary.title.clone(),
            pages.map(|page| edition.pages.label(page)).collect(),
        ));
    }

    pub fn files(&self) -> impl Iterator<Item = (String, String)> {
        let shard = |number: u32| {
            (
                format!("search/{number}.json"),
                self.shards.get(&number).map_or(json!({}), |words| json!(words)).to_string(),
            )
        };
        (0..SHARDS).map(shard).chain([(
            "search/books.json".into(),
            json!({ "shards": SHARDS, "books": self.books }).to_string(),
        )])
    }
}

pub(super) fn page(frame: &Frame) -> String {
    let mut out = frame.begin("Search", "", None, "wide");
    out.element("h1", "Search")
        .start("p")
        .attribute("id", "outcome")
        .attribute("class", "lead")
        .attribute("role", "status");
    out.text("Searching needs JavaScript, and a web server to serve these files.").end();
    out.start("ol").attribute("id", "hits").attribute("class", "hits").end();
    out.start("p")
        .attribute("class", "onward")
        .start("button")
        .attribute("id", "more")
        .attribute("hidden", "")
        .text("More");
    out.finish()
}

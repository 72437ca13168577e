//! The index of a book: each name with all its mentions.

use std::ops::Range;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use xml::{Document, Node, NodeId};

use crate::{Entry, NameKind, Pages, ReadingText, UNCHECKED, read_register};

/// How much text a snippet shows on each side, in bytes.
const CONTEXT: usize = 56;

/// The names of a book, by kind and then in alphabetical order; dates in order of time.
#[derive(Debug)]
pub struct Index {
    pub names: Vec<Name>,
}

/// One person, place, organisation or date.
#[derive(Debug)]
pub struct Name {
    /// From the register if the mentions point there; otherwise made from their text, with no id.
    pub entry: Entry,
    /// The name as an index files it: a person under the surname, a date as its ISO form.
    pub heading: String,
    pub mentions: Vec<Mention>,
}

/// One place where a name occurs.
#[derive(Debug)]
pub struct Mention {
    /// The tags; several if the name had to be tagged in pieces.
    pub nodes: Vec<NodeId>,
    pub page: usize,
    pub checked: bool,
    pub snippet: Snippet,
}

/// A stretch of text between its neighbouring words.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Snippet {
    pub before: String,
    pub text: String,
    pub after: String,
}

impl Snippet {
    pub fn around(text: &str, range: Range<usize>) -> Self {
        let (before, after) = (&text[..range.start], &text[range.end..]);
        let from = before.char_indices().rev().nth(CONTEXT).map(|(at, _)| &before[at..]);
        let to = after.char_indices().nth(CONTEXT).map(|(at, _)| &after[..at]);
        Self {
            before: from
                .map_or(before.into(), |s| format!("…{}", s.split_once(' ').map_or(s, |s| s.1))),
            text: text[range].into(),
            after: to
                .map_or(after.into(), |s| format!("{}…", s.rsplit_once(' ').map_or(s, |s| s.0))),
        }
    }
}

/// `text` in lower case, without accents, ligatures or long s: for sorting and comparing.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect()
}

/// The words of `text`, folded, so that "West Indies" and "West-Indies" compare equal.
fn words_of(text: &str) -> String {
    let folded = fold(text);
    let words = folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Whether `c` is a mark that belongs to the letter before it.
pub fn is_accent(c: char) -> bool {
    is_combining_mark(c)
}

impl Index {
    pub fn of(document: &Document<'_>, reading: &ReadingText, pages: &Pages) -> Self {
        let register = read_register(document.root());
        let register: FxHashMap<_, _> = register.iter().map(|entry| (&*entry.id, entry)).collect();
        let mut names: Vec<Name> = Vec::new();
        let mut places = FxHashMap::default();
        for passage in &reading.passages {
            for (nodes, range) in whole_names(document, &passage.names) {
                let node = document.node(nodes[0]);
                let Some(kind) = NameKind::of(node) else { continue };
                let snippet = Snippet::around(&passage.text, range);
                let listed =
                    pointer(node).and_then(|id| register.get(id)).filter(|e| e.kind == kind);
                let date = date_value(node).filter(|_| kind == NameKind::Date);
                let given = || node.attribute("ref").or(node.attribute("key")).map(str::to_owned);
                let identity =
                    date.clone().or_else(given).unwrap_or_else(|| words_of(&snippet.text));
                let place = *places.entry((kind, identity)).or_insert_with(|| {
                    let entry =
                        listed.map_or_else(|| unlisted(kind, node, &snippet), |&e| e.clone());
                    names.push(Name {
                        heading: date.unwrap_or_default(),
                        entry,
                        mentions: Vec::new(),
                    });
                    names.len() - 1
                });
                let name = &mut names[place];
                if name.heading.is_empty()
                    && let Some(heading) = inverted(node, &name.entry.name)
                {
                    name.heading = heading;
                }
                let checked = node.attribute("resp") != Some(UNCHECKED);
                name.mentions.push(Mention {
                    nodes,
                    page: pages.at(node.span().start),
                    checked,
                    snippet,
                });
            }
        }
        for name in names.iter_mut().filter(|name| name.heading.is_empty()) {
            name.heading = name.entry.name.clone();
        }
        names.sort_by_cached_key(|name| (name.entry.kind, fold(&name.heading)));
        Self { names }
    }

    pub fn of_kind(&self, kind: NameKind) -> impl Iterator<Item = &Name> + Clone {
        self.names.iter().filter(move |name| name.entry.kind == kind)
    }
}

/// Unites the pieces of names that are linked by `next`.
pub fn whole_names(
    document: &Document<'_>,
    pieces: &[(NodeId, Range<usize>)],
) -> Vec<(Vec<NodeId>, Range<usize>)> {
    let mut names: Vec<(Vec<NodeId>, Range<usize>)> = Vec::new();
    for (id, range) in pieces {
        let continues = document.node(*id).attribute("prev").is_some();
        let runs_on = |nodes: &[NodeId]| {
            nodes.last().is_some_and(|&last| document.node(last).attribute("next").is_some())
        };
        match names.last_mut() {
            Some((nodes, whole)) if continues && runs_on(nodes) => {
                nodes.push(*id);
                whole.end = whole.end.max(range.end);
            }
            _ => names.push((vec![*id], range.clone())),
        }
    }
    names
}

fn pointer<'d>(node: Node<'d>) -> Option<&'d str> {
    node.attribute("ref")?.split_whitespace().find_map(|target| target.strip_prefix('#'))
}

fn unlisted(kind: NameKind, node: Node<'_>, snippet: &Snippet) -> Entry {
    let uri = node.attribute("ref").filter(|target| target.contains("://")).map(str::to_owned);
    Entry { key: node.attribute("key").map(str::to_owned), uri, ..Entry::new(kind, &*snippet.text) }
}

/// A date's value as ISO 8601 writes it, with a slash in a range.
pub fn date_value(node: Node<'_>) -> Option<String> {
    let first = |names: [&str; 2]| names.into_iter().find_map(|name| node.attribute(name));
    match (first(["when", "value"]), first(["from", "notBefore"]), first(["to", "notAfter"])) {
        (Some(when), ..) => Some(when.into()),
        (None, None, None) => None,
        (None, from, to) => Some(format!("{}/{}", from.unwrap_or(".."), to.unwrap_or(".."))),
    }
}

/// "Mason, William" for "William Mason", if this mention's tags show which word is the surname.
fn inverted(mention: Node<'_>, name: &str) -> Option<String> {
    let surname = ReadingText::within(mention.search("surname").last()?).to_plain_text();
    let words: Vec<_> = name.split(' ').collect();
    let length = surname.split(' ').count();
    let at = words.windows(length).rposition(|run| fold(&run.join(" ")) == fold(&surname))?;
    let rest = [&words[..at], &words[at + length..]].concat().join(" ");
    (!rest.is_empty()).then(|| format!("{}, {rest}", words[at..at + length].join(" ")))
}

//! Bringing the register and the links into line with corrected names.
//!
//! An entry that is only a misreading takes the right spelling, or gives way to the entry that has it.
//! A link that nobody had confirmed goes where the new words lead. Anything else was a person's decision.

use rustc_hash::{FxHashMap, FxHashSet};
use tei::{Entry, Ids, Splices};
use xml::{Document, Node};

use crate::corrections::{Correction, Tagged};
use crate::document::stands_for;
use crate::spelling;

pub(crate) struct Relinking<'r, 'd> {
    document: &'d Document<'d>,
    tags: &'r [Tagged<'d>],
    splices: &'r mut Splices,
    /// The document's entries with the names that they are to have, and then those to be added.
    entries: Vec<Entry>,
    listed: usize,
    /// The elements of the entries that say nothing but a name, each with the element of that name.
    bare: FxHashMap<&'d str, [Node<'d>; 2]>,
    ids: Ids,
    /// The tags that have been led to another entry.
    moved: FxHashSet<xml::NodeId>,
}

/// The id of `node`, with it and the element of its name, if it is an entry that says no more.
fn bare_entry(node: Node<'_>) -> Option<(&str, [Node<'_>; 2])> {
    let mut children =
        node.elements().filter(|_| matches!(node.name(), "person" | "place" | "org"));
    let name = children.next().filter(|name| name.children().all(Node::is_text))?;
    let is_bare = children.next().is_none()
        && node.attributes().all(|attribute| matches!(attribute.name, "id" | "type" | "xmlns"));
    is_bare.then_some((node.attribute("xml:id")?, [node, name]))
}

/// Whether every word that the correction brought is one that `entry` goes by.
fn still_fits(correction: &Correction<'_>, entry: Option<&Entry>) -> bool {
    let names =
        entry.into_iter().flat_map(|entry| [&entry.name].into_iter().chain(&entry.variants));
    let known: Vec<_> =
        names.chain([&correction.old_words]).map(|name| spelling::of(name)).collect();
    let is_known =
        |word: &str| known.iter().flat_map(|name| name.split(' ')).any(|other| other == word);
    spelling::of(&correction.tag.words).split(' ').all(is_known)
}

impl<'r, 'd> Relinking<'r, 'd> {
    pub fn new(
        document: &'d Document<'d>,
        tags: &'r [Tagged<'d>],
        splices: &'r mut Splices,
    ) -> Self {
        let mut entries = tei::read_register(document.root());
        entries.retain(|entry| !entry.id.is_empty());
        let register = document.root().all("standOff").flat_map(Node::descendants);
        Self {
            bare: register.filter_map(bare_entry).collect(),
            listed: entries.len(),
            ids: Ids::of(document),
            moved: FxHashSet::default(),
            document,
            tags,
            splices,
            entries,
        }
    }

    fn entry(&self, id: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.id == id)
    }

    fn mentions(&self, id: &str) -> impl Iterator<Item = &Tagged<'d>> {
        self.tags.iter().filter(move |tag| {
            tag.pointer() == Some(id) && !self.moved.contains(&tag.nodes[0].id())
        })
    }

    /// The entry that has nothing but the old words, if no mention reads so any more.
    fn misread_entry(&self, correction: &Correction<'d>) -> Option<&'d str> {
        let id = correction.tag.pointer().filter(|id| self.bare.contains_key(id))?;
        let is_misread = self.entry(id)?.name == correction.old_words
            && self.mentions(id).all(|tag| tag.words != correction.old_words);
        is_misread.then_some(id)
    }

    fn rename(&mut self, id: &str, name: &str) {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.id == id) {
            entry.name = name.into();
            self.splices.replace(self.bare[id][1].inner(), xml::escape(name));
        }
    }

    fn link(&mut self, tag: &Tagged<'d>, target: Option<&str>, key: Option<&str>) {
        for &node in &tag.nodes {
            self.splices.set_attribute(node, "ref", target);
            self.splices.set_attribute(node, "key", key);
        }
    }

    /// Leads `tag` to the entry for `meant`, which is added unless the book has it.
    fn lead_to(&mut self, tag: &Tagged<'d>, meant: Entry) {
        let known = self.entries.iter().find(|known| stands_for(known, &meant)).cloned();
        let entry = known.unwrap_or_else(|| {
            let entry = Entry { id: self.ids.claim(&meant.wanted_id()), ..meant };
            self.entries.push(entry.clone());
            entry
        });
        if tag.pointer() != Some(&entry.id) {
            self.link(tag, Some(&format!("#{}", entry.id)), entry.key.as_deref());
            self.moved.insert(tag.nodes[0].id());
        }
    }

    /// Takes a misread entry out of the register, or names it after the fullest mention that it has left.
    fn retire(&mut self, id: &str) {
        let (pointer, [node, _]) = (format!("#{id}"), self.bare[id]);
        let points_to_it = |other: &Node<'_>| {
            other
                .attributes()
                .any(|attribute| attribute.value.split_whitespace().any(|word| word == pointer))
        };
        let moved = self
            .tags
            .iter()
            .filter(|tag| tag.pointer() == Some(id) && self.moved.contains(&tag.nodes[0].id()));
        let moved: usize = moved.map(|tag| tag.nodes.len()).sum();
        let fullest = self.mentions(id).map(|tag| tag.words.clone()).max_by_key(String::len);
        // A list may not be left empty.
        let is_replaced = |entry: &Entry| entry.kind.key() == node.name();
        let has_company = node.parent().is_some_and(|list| list.all(node.name()).nth(1).is_some())
            || self.entries[self.listed..].iter().any(is_replaced);
        if let Some(words) = fullest {
            self.rename(id, &words);
        } else if has_company
            && self.document.root().descendants().filter(points_to_it).count() <= moved
        {
            let before =
                self.document.source()[..node.span().start].trim_end_matches(xml::is_space);
            self.splices.remove(before.len()..node.span().end);
        }
    }

    /// `meant` gives whom the machine takes a tag's words for.
    pub fn follow(
        mut self,
        corrections: Vec<&Correction<'d>>,
        meant: impl Fn(&Tagged<'d>) -> Option<Entry>,
        is_settled: impl Fn(&str) -> bool,
    ) {
        let mut cases: Vec<_> = corrections
            .into_iter()
            .map(|correction| (correction, self.misread_entry(correction)))
            .collect();
        cases.retain(|(_, misread)| !misread.is_some_and(&is_settled));
        // An entry gets its right name before shorter mentions look for it.
        cases.sort_by_key(|(_, misread)| misread.is_none());
        let (mut renamed, mut left) = (FxHashSet::default(), std::collections::BTreeSet::new());
        for (correction, misread) in cases {
            let tag = &correction.tag;
            let is_known =
                |entry: &Entry| self.entries.iter().any(|known| stands_for(known, entry));
            // A new place on the map would be a guess in the name of whoever confirmed the tag.
            let is_plain = |entry: &Entry| {
                entry.key.is_none() && entry.uri.is_none() && entry.location.is_none()
            };
            let meant =
                meant(tag).filter(|entry| tag.is_unchecked() || is_known(entry) || is_plain(entry));
            let meant = meant.unwrap_or_else(|| Entry::new(tag.kind, &*tag.words));
            let linked = tag.pointer().and_then(|id| self.entry(id));
            match misread {
                Some(id) if !is_known(&meant) && is_plain(&meant) && renamed.insert(id) => {
                    self.rename(id, &meant.name)
                }
                Some(id) => {
                    self.lead_to(tag, meant);
                    left.insert(id);
                }
                None if !correction.was_unchecked || still_fits(correction, linked) => {}
                None if linked.is_some() => self.lead_to(tag, meant),
                // The book has no register, so the tag itself says which place it is.
                None => {
                    let uri =
                        meant.uri.as_deref().filter(|_| tag.nodes[0].namespace() == tei::NAMESPACE);
                    self.link(tag, uri, meant.key.as_deref());
                }
            }
        }
        left.into_iter().filter(|id| !renamed.contains(id)).for_each(|id| self.retire(id));
        if self.entries.len() > self.listed {
            tei::extend_register(
                self.splices,
                self.document.root(),
                &self.entries[self.listed..],
                false,
            );
        }
    }
}

//! Bringing the register and the links into line with corrected names.
//!
//! An entry that is only a misreading takes the right spelling, or gives way to the entry that has it.
//! A link that nobody had confirmed goes where the new words lead. Anything else was a person's decision.
//! Nobody is said to have confirmed a link to another particular place or person than the one they saw.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use tei::{Entry, Ids, NameKind, Splices, UNCHECKED};
use xml::{Document, Node};

use crate::corrections::{Correction, mention_of};
use crate::document::stands_for;
use crate::tagged::Tagged;
use crate::{Certainty, Found, Listing, Tagger, spelling};

/// How many built-in places of one name are compared with an entry.
const MAX_NAMESAKES: usize = 100;

pub(crate) struct Relinking<'r, 'd> {
    document: &'d Document<'d>,
    tags: &'r [Tagged<'d>],
    splices: &'r mut Splices,
    /// Whether the library's register describes the entry with an id.
    is_settled: &'r dyn Fn(&str) -> bool,
    /// The document's entries with the names that they are to have, and then those to be added.
    entries: Vec<Entry>,
    listed: usize,
    /// The elements of the entries that say nothing but a name, each with the element of that name.
    bare: FxHashMap<&'d str, [Node<'d>; 2]>,
    ids: Ids,
    /// The tags that have been led to another entry, or taken away.
    moved: FxHashSet<xml::NodeId>,
    /// The ids of the entries that they have been led to.
    gained: FxHashSet<String>,
    renamed: FxHashSet<&'d str>,
    /// The misread entries that have lost a mention, each with the entry that it went to.
    left: BTreeMap<&'d str, String>,
    /// The entries that are to go unless something still points to them.
    spare: BTreeSet<&'d str>,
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

/// Whether `entry` says no more of whom it means than a name does.
fn is_plain(entry: &Entry) -> bool {
    entry.key.is_none() && entry.uri.is_none() && entry.location.is_none()
}

/// Whether `entry` says only what a gazetteer does, so that nobody's work is lost with it.
fn is_from_gazetteer(entry: &Entry, tagger: &Tagger) -> bool {
    let world = Tagger::world(&entry.name, MAX_NAMESAKES);
    let entry = Entry { id: String::new(), ..entry.clone() };
    let mut listings = world.iter().chain(tagger.listings());
    listings.any(|listing| {
        listing.entry.key == entry.key
            && Entry { id: String::new(), ..listing.entry.clone() } == entry
    })
}

/// The corrected tag's old words, and the names of the `entry` that it points to.
fn known_names<'c>(correction: &'c Correction<'_>, entry: Option<&'c Entry>) -> Vec<&'c str> {
    let names =
        entry.into_iter().flat_map(|entry| [&entry.name].into_iter().chain(&entry.variants));
    names.chain([&correction.old_words]).map(String::as_str).collect()
}

/// Whether every word that the correction brought is one that `entry` goes by.
fn still_fits(correction: &Correction<'_>, entry: Option<&Entry>) -> bool {
    let known: Vec<_> = known_names(correction, entry).into_iter().map(spelling::of).collect();
    let is_known =
        |word: &str| known.iter().flat_map(|name| name.split(' ')).any(|other| other == word);
    spelling::of(&correction.tag.words).split(' ').all(is_known)
}

impl<'r, 'd> Relinking<'r, 'd> {
    pub fn new(
        document: &'d Document<'d>,
        tags: &'r [Tagged<'d>],
        splices: &'r mut Splices,
        is_settled: &'r dyn Fn(&str) -> bool,
    ) -> Self {
        let mut entries = tei::read_register(document.root());
        entries.retain(|entry| !entry.id.is_empty());
        let register = document.root().all("standOff").flat_map(Node::descendants);
        Self {
            bare: register.filter_map(bare_entry).collect(),
            listed: entries.len(),
            ids: Ids::of(document),
            moved: FxHashSet::default(),
            gained: FxHashSet::default(),
            renamed: FxHashSet::default(),
            left: BTreeMap::new(),
            spare: BTreeSet::new(),
            is_settled,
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

    fn is_only_a_name(&self, id: &str) -> bool {
        self.bare.contains_key(id) && !(self.is_settled)(id)
    }

    /// The entry that has nothing but the old words, if no mention reads so any more.
    fn misread_entry(&self, correction: &Correction<'d>) -> Option<&'d str> {
        let id = correction.tag.pointer().filter(|id| self.is_only_a_name(id))?;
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

    /// Leads `tag` to the entry for `meant`, which is added unless the book has it. Gives its id.
    fn lead_to(&mut self, tag: &Tagged<'d>, meant: Entry) -> String {
        let known = self.entries.iter().find(|known| stands_for(known, &meant)).cloned();
        let entry = known.unwrap_or_else(|| {
            let entry = Entry { id: self.ids.claim(&meant.wanted_id()), ..meant };
            self.entries.push(entry.clone());
            entry
        });
        if tag.pointer() != Some(&entry.id) {
            self.link(tag, Some(&format!("#{}", entry.id)), entry.key.as_deref());
            self.moved.insert(tag.nodes[0].id());
            self.gained.insert(entry.id.clone());
        }
        entry.id
    }

    /// Takes `tag` away, and its entry too if the machine made that and nothing else needs it.
    pub fn untag(&mut self, tag: &Tagged<'d>, tagger: &Tagger) {
        tag.remove(self.splices);
        self.moved.insert(tag.nodes[0].id());
        let is_listed = |id| self.entry(id).is_some_and(|entry| is_from_gazetteer(entry, tagger));
        let is_spare = |id| !(self.is_settled)(id) && (self.bare.contains_key(id) || is_listed(id));
        let spare = tag.pointer().filter(|&id| is_spare(id));
        self.spare.extend(spare);
    }

    fn is_known(&self, entry: &Entry) -> bool {
        self.entries.iter().any(|known| stands_for(known, entry))
    }

    /// The entry for the words of `tag`, which the machine takes for `read`.
    fn meant_by(&self, tag: &Tagged<'d>, read: Option<&Entry>) -> Entry {
        // A new place on the map would be a guess in the name of whoever confirmed the tag.
        let read =
            read.filter(|entry| tag.is_unchecked() || self.is_known(entry) || is_plain(entry));
        read.cloned().unwrap_or_else(|| Entry::new(tag.kind, &*tag.words))
    }

    fn follow_misread(&mut self, tag: &Tagged<'d>, id: &'d str, read: Option<&Entry>) {
        let meant = self.meant_by(tag, read);
        if !self.is_known(&meant) && is_plain(&meant) && self.renamed.insert(id) {
            self.rename(id, &meant.name);
        } else {
            let successor = self.lead_to(tag, meant);
            self.left.insert(id, successor);
        }
    }

    /// For a link that was unchecked, to an entry that is more than a misreading.
    fn follow_link(
        &mut self,
        correction: &Correction<'d>,
        read: Option<&Entry>,
        certainty: Certainty,
    ) {
        let tag = &correction.tag;
        let linked = tag.pointer().and_then(|id| self.entry(id));
        if still_fits(correction, linked) {
            return;
        }
        if tag.pointer().is_some_and(|id| self.is_only_a_name(id)) {
            self.lead_to(tag, self.meant_by(tag, read));
            return;
        }
        let (names, key) = (known_names(correction, linked), tag.nodes[0].attribute("key"));
        let is_same = read.is_some_and(|entry| entry.key.is_some() && entry.key.as_deref() == key);
        // "Boston" is near to "Bolton", but is no spelling of it.
        let is_listed = |place: &Listing| place.entry.name == tag.words;
        let is_other = read.is_some_and(|entry| {
            let is_on_map = || {
                entry.kind == NameKind::Place
                    && Tagger::world(&tag.words, MAX_NAMESAKES).iter().any(is_listed)
            };
            !names.contains(&&*entry.name) && (!is_plain(entry) || is_on_map())
        });
        let is_answered_for = !tag.is_unchecked() || tag.pointer().is_some_and(self.is_settled);
        if is_same || is_answered_for && !is_other && tag.is_near_spelling(&names) {
            return;
        }
        let meant = read.cloned().unwrap_or_else(|| Entry::new(tag.kind, &*tag.words));
        if linked.is_none() {
            // The book has no register, so the tag itself says which place it is.
            let uri = meant.uri.as_deref().filter(|_| tag.nodes[0].namespace() == tei::NAMESPACE);
            self.link(tag, uri, meant.key.as_deref());
        } else if tag.pointer() == Some(&self.lead_to(tag, meant)) {
            return;
        }
        for &node in tag.nodes.iter().filter(|_| !tag.is_unchecked()) {
            self.splices.set_attribute(node, "resp", Some(UNCHECKED));
            self.splices.set_attribute(node, "cert", Some(certainty.key()));
        }
    }

    /// `found` is what the machine reads in the book.
    pub fn follow(&mut self, corrections: Vec<&Correction<'d>>, found: &Found) {
        let mut cases: Vec<_> = corrections
            .into_iter()
            .map(|correction| (correction, self.misread_entry(correction)))
            .collect();
        // An entry gets its right name before shorter mentions look for it.
        cases.sort_by_key(|(_, misread)| misread.is_none());
        for (correction, misread) in cases {
            let mention = mention_of(found, &correction.tag);
            let read = mention.and_then(|mention| found.entries.get(mention.entry?));
            if let Some(id) = misread {
                self.follow_misread(&correction.tag, id, read);
            } else if correction.was_unchecked {
                let certainty = mention.map_or(Certainty::Low, |mention| mention.certainty);
                self.follow_link(correction, read, certainty);
            }
        }
    }

    /// Whether anything but the tags that have moved points to `id`.
    fn is_in_use(&self, id: &str) -> bool {
        let pointer = format!("#{id}");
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
        self.document.root().descendants().filter(points_to_it).count() > moved
            || self.gained.contains(id)
    }

    /// Takes the spare entries out of the register, and gives their ids.
    fn remove_spare(&mut self) -> BTreeSet<&'d str> {
        let spare: BTreeSet<_> =
            self.spare.iter().copied().filter(|id| !self.is_in_use(id)).collect();
        let spare_id = |node: Node<'d>| node.attribute("xml:id").filter(|id| spare.contains(id));
        let mut removed = BTreeSet::new();
        for list in self.document.root().all("standOff").flat_map(Node::descendants) {
            let going: Vec<_> = list.elements().filter(|&node| spare_id(node).is_some()).collect();
            let Some(kind) = going.first().map(|node| node.name()) else { continue };
            let has_entries = list.all(kind).count() > going.len()
                || self.entries[self.listed..].iter().any(|entry| entry.kind.key() == kind);
            // Neither a list nor the register may be left empty.
            let can_go = list.elements().count() == going.len()
                && list.attributes().all(|attribute| attribute.name == "xmlns")
                && list.parent().is_some_and(|register| register.find("note").is_some());
            if !has_entries && !can_go {
                continue;
            }
            removed.extend(going.iter().copied().filter_map(spare_id));
            for node in if has_entries { going } else { vec![list] } {
                let before =
                    self.document.source()[..node.span().start].trim_end_matches(xml::is_space);
                self.splices.remove(before.len()..node.span().end);
            }
        }
        removed
    }

    /// Writes the changes to the register. Gives the successor of each misread entry that has gone.
    pub fn finish(mut self) -> FxHashMap<String, String> {
        let mut left = std::mem::take(&mut self.left);
        left.retain(|id, _| !self.renamed.contains(id));
        for &id in left.keys() {
            match self.mentions(id).map(|tag| tag.words.clone()).max_by_key(String::len) {
                Some(fullest) => self.rename(id, &fullest),
                None => _ = self.spare.insert(id),
            }
        }
        let removed = self.remove_spare();
        if self.entries.len() > self.listed {
            tei::extend_register(
                self.splices,
                self.document.root(),
                &self.entries[self.listed..],
                false,
            );
        }
        let gone = left.into_iter().filter(|(id, _)| removed.contains(id));
        gone.map(|(id, successor)| (id.into(), successor)).collect()
    }
}

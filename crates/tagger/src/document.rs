//! Tagging a TEI document, by insertion only.

use tei::{Entry, Ids, Markup, NAMESPACE, ReadingText, UNCHECKED, Wrapper};
use xml::{Document, Writer};

use crate::{Mention, Tagger};

impl Tagger {
    /// The source of `document` with its names tagged. Text that already has a name's tag is left
    /// alone. A whole P5 document also gets a register, which the new tags point to.
    pub fn tag(&self, document: &Document<'_>) -> String {
        let reading = ReadingText::of(document);
        let found = self.find(&reading.passages.iter().map(|p| &*p.text).collect::<Vec<_>>());
        let mut wrapper = Wrapper::new(document);
        let root = document.root();
        let whole = root.name() == "TEI"
            && root.namespace() == NAMESPACE
            && !tei::fragment::is_fragment(document);
        let mut register = Register::of(document);
        let mut pointers: Vec<Option<String>> = vec![None; found.entries.len()];
        for mention in &found.mentions {
            let passage = &reading.passages[mention.passage];
            let overlaps = |(_, range): &(_, std::ops::Range<usize>)| {
                range.start < mention.range.end && mention.range.start < range.end
            };
            if passage.names.iter().chain(&passage.other_names).any(overlaps)
                || !wrapper.fits(passage, &mention.range)
            {
                continue;
            }
            let mut attributes = Vec::new();
            if let Some(index) = mention.entry {
                let entry = &found.entries[index];
                if whole {
                    let pointer = pointers[index]
                        .get_or_insert_with(|| register.enter(entry, &mut wrapper.ids));
                    attributes.push(("ref", pointer.clone()));
                } else if root.namespace() == NAMESPACE {
                    attributes.extend(entry.uri.clone().map(|uri| ("ref", uri)));
                }
                attributes.extend(entry.key.clone().map(|key| ("key", key)));
            }
            wrapper.wrap(passage, &markup(mention, attributes));
        }
        if let Some(last) = root.elements().last().filter(|_| !register.added.is_empty()) {
            let mut out = Writer::new();
            let namespace = (!root.prefix().is_empty()).then_some(NAMESPACE);
            tei::write_register(
                out.line(),
                &register.added,
                namespace,
                !wrapper.ids.contains(&UNCHECKED[1..]),
            );
            let after =
                root.elements().filter(|child| child.name() != "TEI").last().unwrap_or(last);
            let line_end = if document.source().contains("\r\n") { "\r\n" } else { "\n" };
            wrapper.splices.insert(after.span().end, out.finish().replace('\n', line_end));
        }
        wrapper.splices.apply(document.source())
    }
}

fn markup(mention: &Mention, mut attributes: Vec<(&'static str, String)>) -> Markup<'static> {
    attributes.extend(mention.value.iter().cloned());
    attributes.extend([("resp", UNCHECKED.into()), ("cert", mention.certainty.key().into())]);
    let part = |(name, range): &(&'static str, std::ops::Range<usize>)| Markup {
        range: range.clone(),
        name,
        attributes: Vec::new(),
        parts: Vec::new(),
    };
    Markup {
        range: mention.range.clone(),
        name: mention.kind.element(),
        attributes,
        parts: mention.parts.iter().map(part).collect(),
    }
}

/// The entries that a document has, and those to be added.
struct Register {
    existing: Vec<Entry>,
    added: Vec<Entry>,
}

impl Register {
    fn of(document: &Document<'_>) -> Self {
        let mut existing = tei::read_register(document.root());
        existing.retain(|entry| !entry.id.is_empty());
        Self { existing, added: Vec::new() }
    }

    /// A pointer to `entry`, which is added unless the document has it.
    fn enter(&mut self, entry: &Entry, ids: &mut Ids) -> String {
        let same = |known: &&Entry| {
            known.kind == entry.kind
                && known.name == entry.name
                && (known.key == entry.key || known.key.is_none())
        };
        if let Some(known) = self.existing.iter().find(same) {
            return format!("#{}", known.id);
        }
        let id = ids.claim(&entry.wanted_id());
        self.added.push(Entry { id: id.clone(), ..entry.clone() });
        format!("#{id}")
    }
}

//! Tagging a TEI document, by insertion only.

use tei::{Entry, Ids, Markup, NAMESPACE, NameKind, Passage, ReadingText, UNCHECKED, Wrapper};
use xml::Document;

use crate::{Label, Lesson, Mention, Tagger};

impl Tagger {
    /// The source of `document` with its names tagged. Text that already has a name's tag is left
    /// alone. A whole P5 document also gets a register, which the new tags point to.
    pub fn tag(&self, document: &Document<'_>) -> String {
        self.tag_where(document, |_, _| true)
    }

    /// As [`Self::tag`], but only the mentions that `wanted` agrees to.
    pub fn tag_where(
        &self,
        document: &Document<'_>,
        wanted: impl Fn(&Passage, &Mention) -> bool,
    ) -> String {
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
                || !wanted(passage, mention)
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
        if !register.added.is_empty() {
            let credit = !wrapper.ids.contains(&UNCHECKED[1..]);
            tei::extend_register(&mut wrapper.splices, root, &register.added, credit);
        }
        wrapper.splices.apply(document.source())
    }
}

impl Lesson {
    /// What the tags of `document` teach. A passage counts as complete unless it has an unchecked
    /// tag, and a kind of name as marked if the document has any.
    pub fn of(document: &Document<'_>, reading: &ReadingText) -> Self {
        let mut lesson = Self::default();
        for (index, passage) in reading.passages.iter().enumerate() {
            let (mut end, mut complete) = (0, true);
            for (id, range) in &passage.names {
                let node = document.node(*id);
                if node.attribute("resp") == Some(UNCHECKED) {
                    complete = false;
                } else if let Some(last) = lesson
                    .labels
                    .last_mut()
                    .filter(|last| last.passage == index && node.attribute("prev").is_some())
                {
                    last.range.end = range.end.max(last.range.end);
                } else if range.start >= end {
                    lesson.labels.push(Label {
                        passage: index,
                        range: range.clone(),
                        kind: NameKind::of(node),
                    });
                    end = range.end;
                }
            }
            lesson.complete.extend(complete.then_some((index, 0..passage.text.len())));
            lesson.passages.push(passage.text.clone());
        }
        lesson.kinds = NameKind::ALL
            .into_iter()
            .filter(|&kind| lesson.labels.iter().any(|own| own.kind == Some(kind)))
            .collect();
        lesson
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

/// Whether `known`, an entry of a document, is the one for `found`.
pub(crate) fn stands_for(known: &Entry, found: &Entry) -> bool {
    known.kind == found.kind
        && known.name == found.name
        && (known.key == found.key || known.key.is_none())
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
        if let Some(known) = self.existing.iter().find(|known| stands_for(known, entry)) {
            return format!("#{}", known.id);
        }
        let id = ids.claim(&entry.wanted_id());
        self.added.push(Entry { id: id.clone(), ..entry.clone() });
        format!("#{id}")
    }
}

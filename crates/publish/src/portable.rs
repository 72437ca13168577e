//! The TEI of a book, made whole for use elsewhere: its images can be found, its register says what
//! the library's does, and its header has its history. All else stays byte for byte.

use rustc_hash::{FxHashMap, FxHashSet};
use tei::{Entry, Splices, name_of};
use xml::{Node, Writer};

use crate::{Change, Edition, address};

struct Amendment<'e> {
    edition: &'e Edition<'e>,
    splices: Splices,
    /// New elements must declare it if the book's have a prefix.
    namespace: Option<&'static str>,
}

pub(crate) fn write(edition: &Edition<'_>) -> String {
    let (root, source) = (edition.document.root(), edition.document.source());
    let namespace = (!root.prefix().is_empty()).then_some(tei::NAMESPACE);
    let mut amendment = Amendment { edition, splices: Splices::default(), namespace };
    if let Some(end) = source.find("?>").filter(|_| source.starts_with("<?xml ")) {
        amendment.splices.replace(0..end + 2, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    }
    // P4 has none of the elements and attributes that would be added.
    if root.namespace() == tei::NAMESPACE {
        amendment.images();
        amendment.register();
        amendment.history();
    }
    amendment.splices.apply(source)
}

/// Such as `3, 7–9`.
fn runs(edition: &Edition<'_>, mut pages: Vec<usize>) -> String {
    pages.sort_unstable();
    pages.dedup();
    let run = |run: &[usize]| match run {
        [first, .., last] => {
            format!("{}–{}", edition.pages.label(*first), edition.pages.label(*last))
        }
        _ => edition.pages.label(run[0]),
    };
    pages.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
}

impl Amendment<'_> {
    fn start(&self, name: &'static str) -> Writer {
        let mut out = Writer::new();
        out.start(name).optional("xmlns", self.namespace);
        out
    }

    fn set(&mut self, node: Node<'_>, name: &str, value: &str) {
        let mut out = Writer::new();
        out.start("a").attribute(name, value);
        let written = out.finish();
        let attribute = &written["<a ".len()..written.len() - "/>".len()];
        match node.attributes().find(|old| old.qualified_name == name) {
            _ if node.is_expanded() => {}
            Some(old) if old.span != node.start_tag() => self.splices.replace(old.span, attribute),
            _ => self.splices.insert(
                node.span().start + 1 + node.qualified_name().len(),
                [" ", attribute].concat(),
            ),
        }
    }

    fn images(&mut self) {
        let (edition, mut seen) = (self.edition, FxHashSet::default());
        for ((pb, surface), scan) in
            edition.pages.breaks.iter().zip(edition.surfaces()).zip(&edition.holding.scans)
        {
            let Some(address) = &scan.address else { continue };
            match surface.map(|surface| (surface, surface.search("graphic").next())) {
                Some((surface, _)) if !seen.insert(surface.id()) => {}
                Some((_, Some(graphic))) => {
                    self.set(graphic, "url", address);
                    for (name, pixels) in
                        ["width", "height"].into_iter().zip(scan.size.into_iter().flatten())
                    {
                        if graphic.attribute(name).is_some() {
                            self.set(graphic, name, &format!("{pixels}px"));
                        }
                    }
                }
                Some((surface, None)) if surface.has_end_tag() => {
                    let mut graphic = self.start("graphic");
                    graphic.attribute("url", address);
                    self.splices.insert(surface.inner().start, graphic.finish());
                }
                _ => self.set(edition.document.node(pb.node), "facs", address),
            }
        }
    }

    fn register(&mut self) {
        let edition = self.edition;
        let nodes = edition
            .document
            .root()
            .descendants()
            .filter(|&node| matches!(name_of(node), "person" | "place" | "org"));
        let mut listed: FxHashMap<_, _> =
            nodes.filter_map(|node| Some((node.attribute("xml:id")?, node))).collect();
        for name in edition.index.names.iter().filter(|_| edition.linked) {
            let targets = name
                .mentions
                .iter()
                .filter_map(|mention| edition.document.node(mention.nodes[0]).attribute("ref"));
            for id in targets.filter_map(|targets| {
                targets.split_whitespace().find_map(|target| target.strip_prefix('#'))
            }) {
                if let Some(node) =
                    listed.remove(id).filter(|&node| name_of(node) == name.entry.kind.key())
                {
                    self.entry(node, &name.entry);
                }
            }
        }
    }

    fn entry(&mut self, node: Node<'_>, entry: &Entry) {
        if node.attribute("corresp").is_none() && !self.edition.holding.origin.is_empty() {
            self.set(node, "corresp", &self.edition.absolute(address::name(&entry.id)));
        }
        // An entry in prose, or with others inside, has no place where these are sure to be valid.
        let is_plain = !node.elements().any(|child| {
            matches!(name_of(child), "p" | "ab" | "person" | "place" | "org")
                || name_of(child).starts_with("list")
        });
        let names: Vec<_> = node.all(entry.kind.element()).collect();
        let (Some(old), [first, ..], true) = (
            tei::read_register(node).into_iter().next(),
            &names[..],
            is_plain && !node.is_expanded(),
        ) else {
            return;
        };
        let element = |this: &Self, name: &'static str, text: &str| {
            let mut out = this.start(name);
            out.optional("type", (name == "idno").then_some("URI")).text(text);
            out.finish()
        };
        if old.name != entry.name {
            self.splices
                .insert(first.span().start, element(self, entry.kind.element(), &entry.name));
        }
        if let Some(point) = entry
            .location
            .filter(|&point| old.location.is_none_or(|old| old.kilometres_to(point) > 0.01))
        {
            let degrees = format!("{} {}", point.latitude, point.longitude);
            match node.search("geo").find(|geo| geo.has_end_tag()) {
                Some(geo) => self.splices.replace(geo.inner(), degrees),
                None => {
                    let mut location = self.start("location");
                    location.element("geo", &degrees);
                    self.splices.insert(names[names.len() - 1].span().end, location.finish());
                }
            }
        }
        let notes = node
            .elements()
            .find(|&child| matches!(name_of(child), "note" | "bibl" | "ptr" | "link" | "linkGrp"));
        let before_notes = notes.map_or(node.inner().end, |note| note.span().start);
        for uri in entry
            .uri
            .iter()
            .chain(&entry.also)
            .filter(|&uri| old.uri.as_ref() != Some(uri) && !old.also.contains(uri))
        {
            self.splices.insert(before_notes, element(self, "idno", uri));
        }
        if let Some(note) = entry
            .note
            .as_ref()
            .filter(|&note| !old.note.as_ref().is_some_and(|old| old.starts_with(note)))
        {
            self.splices.insert(before_notes, element(self, "note", note));
        }
    }

    /// One line for what each person did on each day, the latest first.
    fn lines(&self, element: &'static str) -> String {
        let mut days: Vec<Change> = Vec::new();
        for change in &self.edition.holding.changes {
            let today = days.iter_mut().rev().take_while(|day| day.time.day() == change.time.day());
            match today
                .into_iter()
                .find(|day| (&day.author, &day.note) == (&change.author, &change.note))
            {
                Some(day) => day.pages.extend(&change.pages),
                None => days.push(change.clone()),
            }
        }
        let line = |Change { time, author, note, mut pages }: Change| {
            pages.retain(|page| (1..=self.edition.pages.count()).contains(page));
            let deed = match (&*note, runs(self.edition, pages)) {
                ("", pages) if pages.is_empty() => "Changed the header or the register".into(),
                ("", pages) => format!(
                    "Corrected {} {pages}",
                    if pages.contains([',', '–']) { "pages" } else { "page" }
                ),
                _ => note,
            };
            let mut out = self.start(element);
            match element {
                "change" => out.attribute("when", time.day()),
                _ => out.element("date", &time.day()).text(" "),
            };
            out.element("name", &author).text(": ").text(&deed).text(".");
            ["\n      ", &out.finish()].concat()
        };
        days.into_iter().rev().map(line).collect()
    }

    fn history(&mut self) {
        let header = self
            .edition
            .document
            .root()
            .find("teiHeader")
            .filter(|header| header.has_end_tag() && !header.is_expanded());
        let Some(header) = header.filter(|_| !self.edition.holding.changes.is_empty()) else {
            return;
        };
        let Some(old) = header.find("revisionDesc") else {
            let mut out = self.start("revisionDesc");
            out.raw(&self.lines("change")).raw("\n    ");
            let after = header.elements().last().map_or(header.inner().end, |last| last.span().end);
            return self.splices.insert(after, ["\n    ", &out.finish()].concat());
        };
        let holder = old.find("listChange").or(old.find("list")).unwrap_or(old);
        let element = if name_of(holder) == "list" { "item" } else { "change" };
        if let Some(first) = holder
            .all(element)
            .next()
            .filter(|first| !first.is_expanded() && holder.find("label").is_none())
        {
            self.splices.insert(
                first.span().start,
                [self.lines(element).trim_start(), "\n      "].concat(),
            );
        }
    }
}

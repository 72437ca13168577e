//! A book, with the views of it that the outputs share.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::{Entry, Index, Name, NameKind, Pages, Passage, ReadingText, Summary, Word};
use xml::{Document, Node, NodeId};

use crate::{Annotation, Error, Format, Moment, Result, address};

/// What is known of a page beside its TEI.
#[derive(Clone, Debug, Default)]
pub struct Scan {
    /// The width and height of its image.
    pub size: Option<[u32; 2]>,
    /// Where its image can be had, if not where the TEI says.
    pub address: Option<String>,
    /// With boxes in pixels of the image.
    pub words: Vec<Word>,
}

/// One act in a book's history.
#[derive(Clone, Debug)]
pub struct Change {
    pub time: Moment,
    pub author: String,
    /// What was done, if it was not the correcting of `pages`.
    pub note: String,
    pub pages: Vec<usize>,
}

/// Gives the image of a page as a JPEG that fits a square of so many pixels.
pub type Pictures<'h> = Box<dyn Fn(usize, u32) -> Result<Vec<u8>> + Send + Sync + 'h>;

/// What a library or a folder holds of a book beside its TEI.
#[derive(Default)]
pub struct Holding<'h> {
    pub id: String,
    /// The scheme and host of the site that has the book; empty if there is none.
    pub origin: String,
    pub modified: Moment,
    pub cover: Option<usize>,
    pub scans: Vec<Scan>,
    pub pictures: Option<Pictures<'h>>,
    /// The earliest first.
    pub changes: Vec<Change>,
    pub annotations: Vec<Annotation>,
    /// Ids and titles.
    pub collections: Vec<(String, String)>,
}

impl std::fmt::Debug for Holding<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.id.fmt(f)
    }
}

#[derive(Debug)]
pub struct Edition<'d> {
    pub document: &'d Document<'d>,
    pub summary: Summary,
    pub pages: Pages,
    pub reading: ReadingText,
    pub index: Index,
    pub holding: Holding<'d>,
    /// Whether the names are those of a library's register.
    pub(crate) linked: bool,
}

impl<'d> Edition<'d> {
    pub fn of(document: &'d Document<'d>) -> Self {
        let (pages, reading) = (Pages::of(document), ReadingText::of(document));
        let index = Index::of(document, &reading, &pages);
        let summary = Summary::of(document);
        Self {
            document,
            summary,
            pages,
            reading,
            index,
            holding: Holding::default(),
            linked: false,
        }
    }

    /// Groups the mentions as a library does. `meanings` has an entry and its heading for the first
    /// tag of each.
    pub fn link(&mut self, meanings: &FxHashMap<NodeId, (Entry, String)>) {
        let (mut names, mut places) = (Vec::<Name>::new(), FxHashMap::default());
        for Name { entry: local, heading: filed, mentions } in std::mem::take(&mut self.index.names)
        {
            for mention in mentions {
                let Some((entry, heading)) = meanings.get(&mention.nodes[0]) else { continue };
                let place = *places.entry(&entry.id).or_insert_with(|| {
                    // The book's tags know best which word is the surname, and how a date was worded.
                    let is_same = entry.name == local.name || entry.kind == NameKind::Date;
                    let name = if is_same { &local.name } else { &entry.name }.clone();
                    let heading =
                        if is_same && filed != local.name { &filed } else { heading }.clone();
                    let entry = Entry { name, class: local.class.clone(), ..entry.clone() };
                    names.push(Name { entry, heading, mentions: Vec::new() });
                    names.len() - 1
                });
                names[place].mentions.push(mention);
            }
        }
        names.iter_mut().for_each(|name| name.mentions.sort_by_key(|mention| mention.nodes[0]));
        names.sort_by_cached_key(|name| (name.entry.kind, tei::fold(&name.heading)));
        (self.index.names, self.linked) = (names, true);
    }

    /// The book as one file. A site and a bag are folders, and have writers of their own.
    pub fn write(&self, format: Format) -> Result<Vec<u8>> {
        let json = |value: serde_json::Value| format!("{value:#}\n");
        let text = match format {
            Format::Epub => return crate::epub::write(self),
            Format::Pdf => return crate::pdf::write(self),
            Format::Site | Format::Bag => {
                return Err(Error(format!("{} is a folder", format.label())));
            }
            Format::Html => crate::page::write(self),
            Format::Text => self.reading.to_plain_text() + "\n",
            Format::Tei => crate::portable::write(self),
            Format::Hocr => self.hocr(1..self.pages.count() + 1),
            Format::Alto => self.alto(1..self.pages.count() + 1),
            Format::Iiif => json(crate::iiif::manifest(self, true)),
            Format::JsonLd | Format::Turtle => crate::rdf::Graph::of_book(self).write(format)?,
            Format::Csv
            | Format::People
            | Format::Places
            | Format::Organisations
            | Format::Dates => crate::names::write(self, format.kind()),
            Format::Kml => crate::kml::write(self),
            Format::GeoJson => json(crate::geojson::write(self)),
            Format::Annotations => json(crate::standoff::write(self)),
        };
        Ok(text.into_bytes())
    }

    /// What the book lacks, if `format` would be empty or of little use without it.
    pub fn lack(&self, format: Format) -> Option<&'static str> {
        let mut names = self.index.names.iter();
        let mut words = self.holding.scans.iter().flat_map(|scan| &scan.words);
        match format {
            Format::Kml | Format::GeoJson => names
                .all(|name| name.entry.location.is_none())
                .then_some("no place with coordinates; try \"rubrica tag\" first"),
            Format::Csv
            | Format::People
            | Format::Places
            | Format::Organisations
            | Format::Dates
            | Format::Annotations => {
                let is_wanted =
                    |name: &Name| format.kind().is_none_or(|kind| kind == name.entry.kind);
                (!names.any(is_wanted))
                    .then_some("no tagged names of that kind; try \"rubrica tag\" first")
            }
            _ if self.reading.passages.is_empty() => Some("no text"),
            Format::Hocr | Format::Alto => words
                .all(|word| word.rect.is_none())
                .then_some("no word boxes, so the words have no positions"),
            Format::Iiif => {
                (!self.has_images()).then_some("no page images, so the canvases hold only text")
            }
            _ => None,
        }
    }

    pub fn record(&self) -> catalog::Record {
        let record = catalog::read_header(self.document);
        catalog::Record {
            title: record.title.clone().or(Some(self.summary.title.clone())),
            ..record
        }
    }

    /// `path` on the book's site.
    pub(crate) fn absolute(&self, path: String) -> String {
        [&*self.holding.origin, &path].concat()
    }

    /// The book's page on its site, if it has one.
    pub(crate) fn home(&self) -> Option<String> {
        (!self.holding.origin.is_empty()).then(|| self.absolute(address::book(&self.holding.id)))
    }

    pub(crate) fn language(&self) -> Option<&str> {
        crate::language(self.summary.language.as_deref())
    }

    /// Whether most of the text runs from right to left.
    pub(crate) fn runs_leftward(&self) -> bool {
        let passages = self.reading.passages.iter().take(500);
        let sign = |text: &str| if tei::runs_leftward(text) { 1 } else { -1 };
        passages.map(|passage| sign(&passage.text) * passage.text.len() as i64).sum::<i64>() > 0
    }

    pub(crate) fn name_id(&self, name: &Name) -> String {
        let words = if name.entry.id.is_empty() { &name.heading } else { &name.entry.id };
        if self.linked {
            words.clone()
        } else if name.entry.kind == NameKind::Date {
            format!("date-{}", address::date_slug(words))
        } else {
            format!("{}-{}", name.entry.kind.key(), address::slug(words))
        }
    }

    pub(crate) fn image_size(&self, page: usize) -> Option<[u32; 2]> {
        self.holding.scans.get(page - 1)?.size
    }

    pub(crate) fn has_images(&self) -> bool {
        self.holding.scans.iter().any(|scan| scan.size.is_some())
    }

    pub(crate) fn picture(&self, page: usize, side: u32) -> Result<Option<Vec<u8>>> {
        self.image_size(page)
            .and(self.holding.pictures.as_ref())
            .map(|picture| picture(page, side))
            .transpose()
    }

    /// The source bytes of `page`.
    pub(crate) fn bytes_of(&self, page: usize) -> Range<usize> {
        let start = |index: usize| {
            self.pages.breaks.get(index).map(|pb| self.document.node(pb.node).span().start)
        };
        start(page - 1).filter(|_| page > 1).unwrap_or(0)..start(page).unwrap_or(usize::MAX)
    }

    /// Each passage of the reading text that has words in `window`, with the bytes of its text that
    /// they are. A word counts where it begins.
    pub(crate) fn passages_within(
        &self,
        window: &Range<usize>,
    ) -> impl Iterator<Item = (&Passage, Range<usize>)> {
        self.reading.passages.iter().filter_map(|passage| {
            let block = self.document.node(passage.block).span();
            let from = |offset: usize| {
                let at = passage
                    .stretches()
                    .find(|stretch| stretch.2 >= offset)
                    .map_or(passage.text.len(), |stretch| stretch.0.start);
                let is_inside =
                    passage.text[..at].ends_with(|c: char| c != ' ' && !tei::is_unspaced(c));
                if is_inside {
                    passage.text[at..].find(' ').map_or(passage.text.len(), |space| at + space)
                } else {
                    at
                }
            };
            let range = (block.start < window.end && window.start < block.end)
                .then(|| from(window.start)..from(window.end))?;
            (!passage.text.get(range.clone())?.trim().is_empty()).then_some((passage, range))
        })
    }

    pub(crate) fn text_within(&self, window: &Range<usize>) -> Vec<&str> {
        self.passages_within(window).map(|(passage, range)| passage.text[range].trim()).collect()
    }

    /// For each page, the `surface` or `graphic` that its `pb` points to.
    pub(crate) fn surfaces(&self) -> Vec<Option<Node<'d>>> {
        let parts = self.document.root().all("facsimile").flat_map(Node::descendants);
        let ids: FxHashMap<_, _> =
            parts.filter_map(|node| Some((node.attribute("xml:id")?, node))).collect();
        let surface = |page: usize| {
            let facs = self.document.node(self.pages.breaks.get(page)?.node).attribute("facs")?;
            let target = ids.get(facs.split_whitespace().next()?.strip_prefix('#')?)?;
            target.ancestors().find(|node| matches!(node.name(), "surface" | "graphic"))
        };
        (0..self.pages.count()).map(surface).collect()
    }
}

//! A book as PDF/A-2b: its page images with the text unseen over them, or else set in type.

mod blank;
mod faces;
mod flow;
mod layer;
mod prose;
mod shape;

pub use faces::Slant;
pub use flow::{Look, Paragraph};

use krilla::configure::{Archival, ConfigurationBuilder};
use krilla::destination::XyzDestination;
use krilla::geom::Point;
use krilla::metadata::{DateTime, Metadata, TextDirection};
use krilla::outline::{Outline, OutlineNode};
use krilla::{Document, SerializeSettings};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tei::html::{self, Chapter};
use xml::NodeId;

use crate::{Edition, Error, Moment, Result};

/// The longer side of an image, in pixels: about 250 to the inch in an octavo.
const SIDE: u32 = 2200;
/// Images that are converted together.
const BATCH: usize = 4;

fn begin() -> Result<Document> {
    let configuration =
        ConfigurationBuilder::new().with_archival_validator(Archival::A2_B).finish();
    let configuration =
        configuration.map_err(|cause| Error(format!("PDF/A cannot be written: {cause:?}")))?;
    Ok(Document::new_with(SerializeSettings { configuration, ..SerializeSettings::default() }))
}

/// PDF/A limits the length of a string.
fn short(text: &str) -> String {
    text.chars().take(1000).collect()
}

fn finish(
    mut document: Document,
    metadata: Metadata,
    title: &str,
    time: Moment,
) -> Result<Vec<u8>> {
    let time = time.civil();
    let date = DateTime::new(time.year() as u16).month(time.month().into()).day(time.day());
    let date = date
        .hour(time.hour())
        .minute(time.minute())
        .second(time.second())
        .utc_offset_hour(0)
        .utc_offset_minute(0);
    document
        .set_metadata(metadata.title(short(title)).creator("Rubrica".into()).creation_date(date));
    document
        .finish()
        .map_err(|cause| Error(format!("the PDF cannot be written: {:.200}", format!("{cause:?}"))))
}

/// `paragraphs` set in type, as a document of their own.
pub fn typeset(title: &str, time: Moment, paragraphs: &[Paragraph]) -> Result<Vec<u8>> {
    let mut document = begin()?;
    flow::Flow::new(&mut faces::Faces::new()?, true).set(paragraphs, &mut document)?;
    finish(document, Metadata::new(), title, time)
}

/// Where each chapter begins: the index of a page, and a height on it.
type Places = FxHashMap<NodeId, (usize, f32)>;

fn outline(chapters: &[Chapter], places: &Places) -> Vec<OutlineNode> {
    let node = |(chapter, inner): (&Chapter, &[Chapter])| {
        let &(page, height) = places.get(&chapter.node)?;
        let mut node = OutlineNode::new(
            short(&chapter.title),
            XyzDestination::new(page, Point::from_xy(0.0, height)),
        );
        outline(inner, places).into_iter().for_each(|child| node.push_child(child));
        Some(node)
    };
    crate::page::branches(chapters).filter_map(node).collect()
}

/// A page that has no image is set in type among the others.
fn add_facsimile(
    document: &mut Document,
    edition: &Edition<'_>,
    chapters: &[Chapter],
) -> Result<Places> {
    let sheets = edition.sheets(1..edition.pages.count() + 1);
    let (layer, mut faces, mut starts) =
        (layer::Layer::for_text_of(&sheets)?, faces::Faces::new()?, vec![0]);
    for batch in sheets.chunks(BATCH) {
        let pictures: Vec<_> =
            batch.par_iter().map(|sheet| edition.picture(sheet.number, SIDE)).collect();
        for (sheet, picture) in batch.iter().zip(pictures) {
            let added = match picture? {
                Some(picture) => layer
                    .add_page(document, sheet, picture, &edition.pages.label(sheet.number))
                    .map(|()| 1)?,
                None => {
                    flow::Flow::new(&mut faces, false)
                        .set(&prose::of(edition, &edition.bytes_of(sheet.number)), document)?
                        .0
                }
            };
            starts.push(starts[sheet.number - 1] + added);
        }
    }
    Ok(chapters.iter().map(|chapter| (chapter.node, (starts[chapter.page - 1], 0.0))).collect())
}

pub(crate) fn write(edition: &Edition<'_>) -> Result<Vec<u8>> {
    let (mut document, summary) = (begin()?, &edition.summary);
    let chapters = html::contents(edition.document.root(), &edition.pages);
    let places = if edition.has_images() {
        add_facsimile(&mut document, edition, &chapters)?
    } else {
        let paragraphs: Vec<_> = prose::title_page(summary)
            .into_iter()
            .chain(prose::of(edition, &(0..usize::MAX)))
            .collect();
        flow::Flow::new(&mut faces::Faces::new()?, true).set(&paragraphs, &mut document)?.1
    };
    let mut contents = Outline::new();
    outline(&chapters, &places).into_iter().for_each(|node| contents.push_child(node));
    if !chapters.is_empty() {
        document.set_outline(contents);
    }
    let direction = if edition.runs_leftward() {
        TextDirection::RightToLeft
    } else {
        TextDirection::LeftToRight
    };
    let mut metadata = Metadata::new()
        .text_direction(direction)
        .authors(summary.authors.iter().take(20).map(|name| short(name)).collect());
    if let Some(language) = edition.language() {
        metadata = metadata.language(language.into());
    }
    finish(document, metadata, &summary.title, edition.holding.modified)
}

//! The table of contents, and the stretches in which a book is read continuously.

use serde::Serialize;
use tei::ReadingText;

use super::Leaflet;
use super::render::Links;
use crate::names::{NameView, sightings};
use crate::text::{Excerpt, Heading};
use crate::{Actor, Book, Error, Library, Result, Right};

/// A section that would have more pages is cut, so that it loads quickly on a phone.
const LONGEST: usize = 40;

#[derive(Clone, Debug, Serialize)]
pub struct Chapter {
    pub title: String,
    /// How many chapters it lies within.
    pub depth: usize,
    pub page: usize,
    /// The page as it is cited.
    pub label: String,
    /// The section that it is read in, from 1.
    pub section: usize,
    pub begins_section: bool,
    /// Its place among the headings of its page.
    #[serde(skip)]
    ordinal: usize,
}

/// A chapter, or as much of one as is read at once.
#[derive(Clone, Debug)]
pub struct Section {
    pub book: Book,
    pub number: usize,
    /// Of all the book's sections.
    pub titles: Vec<String>,
    pub first_page: usize,
    pub html: String,
}

/// Where a section begins: at the top of a page, or at one of its headings.
#[derive(Clone, Debug)]
struct Start {
    page: usize,
    heading: Option<usize>,
    title: String,
}

fn chapters(pages: &[Leaflet]) -> Vec<Chapter> {
    let (mut chapters, mut open) = (Vec::new(), Vec::new());
    for page in pages {
        for (ordinal, heading) in page.headings.iter().enumerate() {
            open.retain(|&depth| depth < heading.depth);
            let (title, label, depth) = (heading.title.clone(), page.citation(), open.len());
            chapters.push(Chapter {
                title,
                depth,
                page: page.number,
                label,
                section: 0,
                begins_section: false,
                ordinal,
            });
            open.push(heading.depth);
        }
    }
    chapters
}

fn plan(pages: &[Leaflet]) -> (Vec<Chapter>, Vec<Start>) {
    let mut chapters = chapters(pages);
    let count = |depth: usize| chapters.iter().filter(|chapter| chapter.depth <= depth).count();
    let deepest = (0..3)
        .find(|&depth| count(depth) > 1 && count(depth) * LONGEST >= pages.len())
        .unwrap_or(3);
    let mut starts = vec![Start { page: 1, heading: None, title: "The beginning".into() }];
    let cut_long = |starts: &mut Vec<Start>, end: usize| {
        while let Some(last) = starts.last().filter(|last| end > last.page + LONGEST * 5 / 4) {
            let title = format!("From page {}", pages[last.page + LONGEST - 1].citation());
            starts.push(Start { page: last.page + LONGEST, heading: None, title });
        }
    };
    let mut previous = None;
    for chapter in &mut chapters {
        cut_long(&mut starts, chapter.page);
        // A part's title belongs with its first chapter.
        let leads =
            previous.is_some_and(|(page, depth)| page == chapter.page && depth < chapter.depth);
        chapter.begins_section = chapter.depth <= deepest && !leads;
        if previous.is_none() && chapter.page == 1 {
            starts[0].title.clone_from(&chapter.title);
        } else if chapter.begins_section {
            starts.push(Start {
                page: chapter.page,
                heading: Some(chapter.ordinal),
                title: chapter.title.clone(),
            });
        }
        previous = Some((chapter.page, chapter.depth));
    }
    cut_long(&mut starts, pages.len());
    // A section is found too long only some pages after the place where it is cut.
    for chapter in &mut chapters {
        let place = (chapter.page, Some(chapter.ordinal));
        chapter.section = starts.partition_point(|start| (start.page, start.heading) <= place);
    }
    (chapters, starts)
}

impl Library {
    pub fn contents(&self, actor: &Actor, id: &str) -> Result<Vec<Chapter>> {
        Ok(plan(&self.pages(actor, id)?).0)
    }

    /// The section that holds most of `page`.
    pub fn section_of(&self, actor: &Actor, id: &str, page: usize) -> Result<usize> {
        let (_, starts) = plan(&self.pages(actor, id)?);
        let before = starts.partition_point(|start| start.page < page);
        Ok(before
            + usize::from(
                starts.get(before).is_some_and(|start| start.page == page) || before == 0,
            ))
    }

    pub fn section(&self, actor: &Actor, id: &str, number: usize) -> Result<Section> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            book.check_text()?;
            let leaflets = db.leaflets(&book, 1..=book.pages)?;
            let (_, starts) = plan(&leaflets);
            let start = starts.get(number.wrapping_sub(1)).ok_or(Error::NotFound("chapter"))?;
            let next = starts.get(number);
            let excerpt = Excerpt::load(
                db,
                book.key,
                start.page..=next.map_or(book.pages, |next| next.page),
            )?;
            let document = excerpt.parse()?;
            let headings = Heading::all(&document);
            let offset = |start: &Start| {
                let page = excerpt.bytes_of(start.page);
                let mut own =
                    headings.iter().filter(|(_, _, head)| page.contains(&head.span().start));
                let division = start.heading.and_then(|ordinal| own.nth(ordinal));
                division
                    .map_or(page.start, |(_, division, _)| division.span().start.max(page.start))
            };
            let window = offset(start)..next.map_or(usize::MAX, offset);
            let mut links = Links::new(
                &NameView::new(db, actor),
                &book,
                &sightings(&document, &ReadingText::of(&document)),
                window,
            )?;
            links.first_page = start.page;
            let mut pages = excerpt.breaks(&document);
            for (pb, leaflet) in pages.breaks.iter_mut().zip(&leaflets[start.page - 1..]) {
                pb.label = Some(leaflet.citation());
            }
            let (html, first_page) = (links.render(&document, &pages), start.page);
            Ok(Section {
                book,
                number,
                titles: starts.into_iter().map(|start| start.title).collect(),
                first_page,
                html,
            })
        })
    }
}

//! A book as readers see it: page by page, or chapter by chapter.

mod contents;
mod render;

pub use contents::{Chapter, Section};

use serde::Serialize;
use tei::{ReadingText, Rect};

use crate::access::worded;
use crate::db::{Db, int};
use crate::names::{NameView, sightings};
use crate::text::{Excerpt, Heading};
use crate::{Actor, Book, Error, Image, Library, Result, Right};

worded! {
    /// How far the correction of a page has got.
    Status {
        New = "new",
        Begun = "begun",
        Checked = "checked",
    }
}

/// What a list says of a page.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Leaflet {
    pub number: usize,
    /// The number printed on it.
    pub label: Option<String>,
    pub image: Option<Image>,
    pub status: Status,
    /// How many of its tags nobody has checked.
    pub unchecked: usize,
    pub errors: usize,
    #[serde(skip)]
    pub(crate) headings: Vec<Heading>,
}

/// What to mark on a page.
#[derive(Clone, Copy, Debug, Default)]
pub enum Highlight<'h> {
    #[default]
    Nothing,
    Words {
        query: &'h str,
        tolerant: bool,
    },
    Name(&'h str),
}

#[derive(Clone, Debug)]
pub struct PageView {
    pub book: Book,
    pub page: Leaflet,
    /// The title of the chapter that the page is in.
    pub chapter: Option<String>,
    pub html: String,
    pub has_text: bool,
    /// Where the marked words are on the image.
    pub marks: Vec<Rect>,
    pub annotations: Vec<publish::Annotation>,
}

impl Leaflet {
    /// How to cite it: as printed, or else by its place in brackets.
    pub fn citation(&self) -> String {
        self.label.clone().unwrap_or_else(|| format!("[{}]", self.number))
    }
}

impl Db<'_> {
    pub fn leaflets(
        &self,
        book: &Book,
        pages: std::ops::RangeInclusive<usize>,
    ) -> Result<Vec<Leaflet>> {
        let sql =
            "SELECT number, label, width, height, status, unchecked, errors, headings FROM pages
            WHERE book = ?1 AND number BETWEEN ?2 AND ?3 ORDER BY number";
        self.all(sql, [book.key, int(*pages.start()), int(*pages.end())], |row| {
            let size = Option::zip(row.get(2)?, row.get(3)?);
            Ok(Leaflet {
                number: row.size(0)?,
                label: row.get(1)?,
                image: size.map(|(width, height)| Image { width, height }),
                status: row.word(4)?,
                unchecked: row.size(5)?,
                errors: row.size(6)?,
                headings: row.json(7)?,
            })
        })
    }

    pub fn leaflet(&self, book: &Book, page: usize) -> Result<Leaflet> {
        book.check_page(page)?;
        self.leaflets(book, page..=page)?.pop().ok_or(Error::NotFound("page"))
    }

    fn chapter_at(&self, book: &Book, page: usize) -> Result<Option<String>> {
        let sql = "SELECT headings FROM pages WHERE book = ?1 AND number <= ?2 AND headings <> '[]' ORDER BY number DESC LIMIT 1";
        let headings: Option<Vec<Heading>> =
            self.first(sql, [book.key, int(page)], |row| row.json(0))?;
        Ok(headings.and_then(|mut headings| headings.pop()).map(|heading| heading.title))
    }
}

impl Library {
    pub fn pages(&self, actor: &Actor, id: &str) -> Result<Vec<Leaflet>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            db.leaflets(&book, 1..=book.pages)
        })
    }

    /// The page that has `printed` on it, or failing that the one in that place.
    pub fn find_page(&self, actor: &Actor, id: &str, printed: &str) -> Result<usize> {
        let bare = |text: &str| tei::fold(text.trim_matches(|c: char| !c.is_alphanumeric()));
        let (pages, wanted) = (self.pages(actor, id)?, bare(printed));
        let labelled =
            |page: &&Leaflet| page.label.as_ref().is_some_and(|label| bare(label) == wanted);
        let cited = pages.iter().find(|page| page.citation() == printed.trim());
        let placed = || pages.iter().find(|page| wanted.parse() == Ok(page.number));
        let found = cited.or_else(|| pages.iter().find(labelled)).or_else(placed);
        Ok(found.ok_or(Error::NotFound("page"))?.number)
    }

    pub fn view(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        highlight: Highlight<'_>,
    ) -> Result<PageView> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            let leaflet = db.leaflet(&book, page)?;
            let excerpt = Excerpt::load(db, book.key, page..=page)?;
            let (document, window) = (excerpt.parse()?, excerpt.bytes_of(page));
            let reading = ReadingText::of(&document);
            let names = NameView::new(db, actor);
            let mut setting =
                render::Links::new(&names, &book, &sightings(&document, &reading), window.clone())?;
            setting.mark(match highlight {
                Highlight::Nothing => Vec::new(),
                Highlight::Words { query, tolerant } => {
                    crate::search::marks(query, tolerant, &reading)
                }
                Highlight::Name(id) => names
                    .find(id)?
                    .map(|found| setting.sources_of(&found.name.id))
                    .unwrap_or_default(),
            });
            let mut printed = tei::printed_words(document.root());
            printed.retain(|word| window.contains(&word.source.start));
            let words = if setting.has_marks() { db.words(book.key, page)? } else { Vec::new() };
            let marked =
                printed.iter().zip(words).filter(|(own, _)| setting.is_marked(&own.source));
            Ok(PageView {
                marks: marked.filter_map(|(_, word)| word.rect).collect(),
                annotations: db.annotations(book.key, page..=page)?,
                has_text: !printed.is_empty(),
                html: setting.render(&document, &tei::Pages::default()),
                chapter: db.chapter_at(&book, page)?,
                page: leaflet,
                book,
            })
        })
    }
}

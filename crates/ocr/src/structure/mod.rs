//! Finding what the lines of a book are. Each pass acts only on good evidence, since wrong
//! structure costs an editor more than none.

mod captions;
mod furniture;
mod headings;
mod hyphens;
mod language;
mod measure;
mod notes;
mod numbering;
mod paragraphs;
mod signs;

pub(crate) use hyphens::HYPHENS;
pub(crate) use notes::marker;

use crate::{Block, Page, Role, Style};

/// Pages whose structure has been worked out.
#[derive(Debug)]
pub struct Book {
    pub pages: Vec<Page>,
    /// A BCP 47 tag.
    pub language: Option<&'static str>,
}

impl Book {
    /// `catalogued` is the language that the book's record gives.
    pub fn analyse(mut pages: Vec<Page>, catalogued: Option<&str>) -> Self {
        drop_pervasive_bold(&mut pages);
        pages.iter_mut().for_each(|page| page.fit(None));
        pages.iter_mut().for_each(paragraphs::divide);
        furniture::mark(&mut pages);
        let mut note_runs_on = false;
        for page in &mut pages {
            note_runs_on = notes::mark(page, note_runs_on);
            captions::attach(page);
            arrange(page);
        }
        headings::mark(&mut pages);
        paragraphs::connect(&mut pages);
        pages.iter_mut().for_each(notes::find_calls);
        let language = language::settle(&mut pages, catalogued);
        hyphens::resolve(&mut pages, language);
        Self { pages, language }
    }
}

/// Tesseract 3 calls all heavy type bold, and what is everywhere is no emphasis.
fn drop_pervasive_bold(pages: &mut [Page]) {
    let lines = pages.iter().flat_map(Page::lines);
    let (bold, all) =
        lines.fold((0, 0), |(b, a), l| (b + l.bytes_in(Style::BOLD), a + l.text.len()));
    if all > 300 && bold * 10 > all * 6 {
        let blocks = pages.iter_mut().flat_map(|page| &mut page.blocks);
        for line in blocks.flat_map(Block::runs_of_lines).flatten() {
            line.styles.iter_mut().for_each(|(_, style)| *style = style.without(Style::BOLD));
            line.styles.dedup_by_key(|(_, style)| *style);
        }
    }
}

/// Puts the furniture of the head of the page first, then the text, its notes, and the foot.
fn arrange(page: &mut Page) {
    let middle = page.size.map(|size| size.height / 2);
    let first_text = page.blocks.iter().position(Block::flows).unwrap_or(0);
    let mut index = 0..;
    page.blocks.sort_by_cached_key(|block| {
        let early = index.next() <= Some(first_text);
        let high = block.rect().zip(middle).map_or(early, |(rect, middle)| rect.top < middle);
        match block.role() {
            Some(Role::Header) => 0,
            Some(Role::PageNumber) if high => 0,
            Some(Role::Footnote) => 2,
            Some(role) if role.is_furniture() => 3,
            _ => 1,
        }
    });
}

//! What one file may ask for. Its size says little: a real book can have a gigabyte of boxes, and a
//! small file millions of empty pages.

use xml::Fault;

use crate::Page;

/// Bytes of recognised text.
pub(crate) const MOST_ON_A_PAGE: usize = 4 << 20;
pub const MOST_IN_A_BOOK: usize = 64 << 20;
/// Bytes of any text on a page, with each tag counted as 16.
const MOST_MARKUP: usize = 128 << 20;

#[derive(Default)]
pub(super) struct Budget {
    pages: usize,
    recognised: usize,
    markup: usize,
}

impl Budget {
    /// Notes a tag, or `text` bytes, after which `pages` are finished.
    #[inline]
    pub fn spend(&mut self, text: usize, pages: &[Page]) -> Result<(), Fault> {
        self.markup += 16 + text;
        if pages.len() == self.pages && self.markup <= MOST_MARKUP {
            Ok(())
        } else {
            self.settle(pages)
        }
    }

    pub fn settle(&mut self, pages: &[Page]) -> Result<(), Fault> {
        let new = pages[self.pages..].iter().map(|page| page.recognised);
        self.recognised += new.clone().sum::<usize>();
        let counts = [
            ("the content of one page, in bytes,", std::mem::take(&mut self.markup), MOST_MARKUP),
            ("the recognised text of one page, in bytes,", new.max().unwrap_or(0), MOST_ON_A_PAGE),
            ("the recognised text, in bytes,", self.recognised, MOST_IN_A_BOOK),
            ("the number of pages", pages.len(), tei::MOST_PAGES),
        ];
        self.pages = pages.len();
        counts
            .into_iter()
            .find(|(_, count, limit)| count > limit)
            .map_or(Ok(()), |(what, _, limit)| Err(Fault::Limit { what, limit }))
    }
}

//! Writing a [`Book`] as TEI.

mod facsimile;
mod text;

use tei::{NAMESPACE, Word};
use xml::Writer;

use crate::Book;

/// A book as TEI, with what is kept beside it.
#[derive(Debug)]
pub struct Written {
    pub tei: String,
    /// The words of each page, in the order that the TEI has them.
    pub words: Vec<Vec<Word>>,
    pub counts: Counts,
}

/// How much of each structure was found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub lines: usize,
    pub paragraphs: usize,
    pub headings: usize,
    pub notes: usize,
    pub tables: usize,
    pub figures: usize,
}

impl Book {
    /// `header` writes the `teiHeader`. With `word_zones`, each word gets a zone within its line's.
    pub fn write(&self, header: impl FnOnce(&mut Writer), word_zones: bool) -> Written {
        let mut flow = text::Flow::new(self, word_zones);
        flow.write();
        let (facsimile, words) = flow.facsimile.finish();
        let mut out = Writer::document();
        out.start("TEI").attribute("xmlns", NAMESPACE).line();
        header(&mut out);
        out.line().raw(&facsimile).line().raw(&flow.out.finish()).end_line().raw("\n");
        Written { tei: out.finish(), words, counts: flow.counts }
    }
}

//! The language of a book, and of the paragraphs that depart from it.

use rustc_hash::FxHashMap;
use tei::language_tag;

use crate::{Block, Line, Page};

/// How much text, in bytes, is enough to tell a language by.
const SAMPLE: usize = 3000;

/// The commonest language that the OCR declares for `lines`.
fn declared<'l>(lines: impl Iterator<Item = &'l Line>) -> Option<&'static str> {
    let mut lengths = FxHashMap::default();
    lines.for_each(|line| *lengths.entry(line.language).or_insert(0) += line.text.len());
    lengths.into_iter().max_by_key(|&(language, length)| (length, language))?.0
}

fn detected(text: &str) -> Option<&'static str> {
    let found = whatlang::detect(text).filter(|found| found.is_reliable() && text.len() > 60)?;
    language_tag(found.lang().code())
}

/// Gives the book's language, and marks each paragraph that is in another.
pub(super) fn settle(pages: &mut [Page], catalogued: Option<&str>) -> Option<&'static str> {
    let lines = || pages.iter().flat_map(Page::lines);
    let engine = declared(lines());
    let guess = || {
        let step = lines().map(|line| line.text.len()).sum::<usize>() / SAMPLE + 1;
        detected(&lines().step_by(step).map(|line| &*line.text).collect::<Vec<_>>().join(" "))
    };
    // Engines say English when nobody has told them otherwise.
    let chosen = engine.filter(|&language| language != "en");
    let book = catalogued.and_then(language_tag).or(chosen).or_else(guess).or(engine);
    for paragraph in
        pages.iter_mut().flat_map(|page| &mut page.blocks).filter_map(Block::paragraph_mut)
    {
        let own = declared(paragraph.lines.iter())
            .filter(|&own| Some(own) != engine && Some(own) != book);
        // An engine that was given several languages picks among them at random for names and noise.
        paragraph.language =
            own.filter(|_| detected(&paragraph.text()).is_some_and(|found| Some(found) != book));
    }
    book
}

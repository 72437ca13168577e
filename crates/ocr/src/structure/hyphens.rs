//! Whether a hyphen at the end of a line belongs to the word, judged by how the book spells it
//! elsewhere.

use rustc_hash::{FxHashMap, FxHashSet};
use tei::is_unspaced;

use crate::line::Ending;
use crate::{Block, Line, Page, Role};

/// FineReader writes `¬`, and Fraktur's double hyphen is read as `=`.
pub(crate) const HYPHENS: [char; 7] = ['-', '¬', '\u{AD}', '‐', '⸗', '=', '־'];

/// After these a hyphen stands for a shared part, as in "Ein- und Ausgang".
const CONJUNCTIONS: [&str; 6] = ["und", "oder", "and", "or", "bzw", "sowie"];

const ENGLISH_FIRST_PARTS: &str =
    "twenty thirty forty fifty sixty seventy eighty ninety well half self vice ill semi great";

pub(super) fn ends_in_hyphen(text: &str) -> bool {
    text.strip_suffix(HYPHENS)
        .is_some_and(|rest| rest.ends_with(|c: char| c.is_alphanumeric() || is_mark(c)))
}

fn is_mark(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36F}' | '\u{591}'..='\u{5BD}' | '\u{93C}'..='\u{94D}')
}

fn normalise(word: &str) -> String {
    let word = word.trim_matches(|c: char| !c.is_alphanumeric());
    if word.is_ascii() { word.to_ascii_lowercase() } else { tei::fold(word).replace(HYPHENS, "-") }
}

#[derive(Default)]
struct Vocabulary {
    counts: FxHashMap<String, usize>,
    /// The words that begin, and those that end, a compound with a hyphen.
    first_parts: FxHashSet<String>,
    last_parts: FxHashSet<String>,
    english: bool,
}

impl Vocabulary {
    fn of(pages: &[Page], english: bool) -> Self {
        let mut vocabulary = Self { english, ..Self::default() };
        let mut divided = false;
        for line in pages.iter().flat_map(Page::lines) {
            let first = usize::from(std::mem::replace(&mut divided, ends_in_hyphen(&line.text)));
            for index in first..line.words.len() - usize::from(divided) {
                let word = normalise(line.word(index));
                if let Some((first, last)) = word.split_once('-') {
                    vocabulary.first_parts.insert(first.into());
                    vocabulary.last_parts.insert(last.into());
                }
                *vocabulary.counts.entry(word).or_default() += 1;
            }
        }
        vocabulary
    }

    fn count(&self, word: &str) -> usize {
        self.counts.get(word).copied().unwrap_or(0)
    }

    /// How a line that ends in `before`, less its hyphen, meets one that begins with `after`.
    fn ending(&self, before: &str, after: &str) -> Ending {
        let (first, last) = (normalise(before), normalise(after));
        let (solid, compound) =
            (self.count(&[&*first, &last].concat()), self.count(&[&first, "-", &last].concat()));
        if solid + compound > 0 {
            return if compound > solid { Ending::Joined } else { Ending::Divided };
        }
        if CONJUNCTIONS.contains(&&*last) && (last != "or" || self.count(&first) > 2) {
            return Ending::Space;
        }
        let cased = before.ends_with(char::is_lowercase) && after.starts_with(char::is_uppercase);
        let patronymic = matches!(&*first, "mac" | "mc" | "fitz");
        let figures = before.ends_with(char::is_numeric) || after.starts_with(char::is_numeric);
        let is_word = |word: &str| word.len() > 2 && self.count(word) > 0;
        let usual = self.first_parts.contains(&first) || self.last_parts.contains(&last);
        let listed = ENGLISH_FIRST_PARTS.split(' ').any(|part| part == first)
            && last.len() > 2
            && !last.starts_with(['n', 'i']);
        let english = self.english
            && (listed || (usual && is_word(&first) && is_word(&last)) || last.starts_with("in-"));
        if (cased && !patronymic) || figures || english { Ending::Joined } else { Ending::Divided }
    }

    fn join(&self, line: &mut Line, next: &Line) {
        if line.text.ends_with(is_unspaced) && next.text.starts_with(is_unspaced) {
            line.ending = Ending::Joined;
        }
        let Some(before) = line.last_word().strip_suffix(HYPHENS) else { return };
        let equals = line.text.ends_with('=') && !next.text.starts_with(char::is_lowercase);
        if ends_in_hyphen(&line.text) && next.text.starts_with(char::is_alphanumeric) && !equals {
            line.ending = self.ending(before, next.word(0));
        } else if !before.is_empty() && line.text.ends_with(['¬', '\u{AD}']) {
            line.ending = Ending::Divided;
        }
    }
}

pub(super) fn resolve(pages: &mut [Page], language: Option<&str>) {
    let vocabulary = Vocabulary::of(pages, language.is_none_or(|tag| tag == "en"));
    let mut open: Option<&mut Line> = None;
    for block in pages.iter_mut().flat_map(|page| &mut page.blocks) {
        let continues = block.paragraph().is_some_and(|paragraph| paragraph.continues);
        let is_body = block.role() == Some(Role::Body);
        for lines in block.runs_of_lines() {
            for index in 1..lines.len() {
                let (done, rest) = lines.split_at_mut(index);
                vocabulary.join(&mut done[index - 1], &rest[0]);
            }
            if is_body {
                if let Some(last) = open.take().filter(|_| continues) {
                    vocabulary.join(last, &lines[0]);
                }
                open = lines.last_mut();
            }
        }
    }
    let blocks = pages.iter_mut().flat_map(|page| &mut page.blocks);
    blocks.flat_map(Block::runs_of_lines).flatten().for_each(show_hyphen);
}

/// Engines' codes for a hyphen become the hyphen that the page shows.
fn show_hyphen(line: &mut Line) {
    if ends_in_hyphen(&line.text) && line.text.ends_with(['¬', '\u{AD}']) {
        line.text.pop();
        line.text.push('-');
        line.words.last_mut().into_iter().for_each(|word| word.range.end = line.text.len());
    }
}

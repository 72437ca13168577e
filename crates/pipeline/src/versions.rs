//! Two OCR versions of the same pages, of which only one may go into the book.
//!
//! Names cannot tell `abbyy/0001` and `tesseract/0001` from `vol1/0001` and `vol2/0001`, so the
//! texts are compared.

use std::cmp::Reverse;
use std::path::Path;

use ocr::{Format, Page};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::SourceFile;
use crate::file::{serial, stem};

/// The share of word pairs above which two pages are one. Different pages of a book share a few
/// in a hundred, and two poor readings of one page about a third.
const ALIKE: f64 = 0.18;

/// An OCR file that has been read.
pub(crate) struct Part<'s> {
    pub file: &'s SourceFile,
    pub format: Format,
    pub pages: Vec<Page>,
}

/// The files of one format, with one extension, in one folder.
struct Version<'p> {
    parts: Vec<usize>,
    pages: Vec<(Option<u64>, &'p Page)>,
}

fn word_pairs(page: &Page) -> FxHashSet<(String, String)> {
    let text = tei::fold(&page.lines().map(|line| &*line.text).collect::<Vec<_>>().join(" "));
    let words: Vec<_> =
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    words.windows(2).map(|pair| (pair[0].into(), pair[1].into())).collect()
}

impl Version<'_> {
    fn repeats(&self, other: &Self) -> bool {
        let numbered: FxHashMap<_, _> =
            other.pages.iter().filter_map(|&(number, page)| Some((number?, page))).collect();
        let (mut shared, mut all) = (0, 0);
        for (index, (number, page)) in
            self.pages.iter().enumerate().step_by(self.pages.len() / 12 + 1)
        {
            let by_place = other
                .pages
                .get(index)
                .map(|other| other.1)
                .filter(|_| self.pages.len() == other.pages.len());
            if let Some(twin) =
                by_place.or(number.and_then(|number| numbered.get(&number).copied()))
            {
                let (own, theirs) = (word_pairs(page), word_pairs(twin));
                (shared, all) =
                    (shared + own.intersection(&theirs).count(), all + own.len().max(theirs.len()));
            }
        }
        all >= 8 && shared as f64 > ALIKE * all as f64
    }
}

/// Keeps the fullest version of any pages that are there twice, and says what was left out.
pub(crate) fn choose(parts: &mut Vec<Part<'_>>, warnings: &mut Vec<String>) {
    let mut versions: Vec<Version<'_>> = Vec::new();
    let mut places = FxHashMap::default();
    for (index, part) in parts.iter().enumerate() {
        let name = part.file.name().to_lowercase();
        let (folder, stem) = (part.file.path.parent(), stem(&name));
        let place = *places
            .entry((folder, part.format, name[stem.len()..].to_owned()))
            .or_insert(versions.len());
        versions.resize_with(versions.len().max(place + 1), || Version {
            parts: Vec::new(),
            pages: Vec::new(),
        });
        versions[place].parts.push(index);
        let number = serial(&stem).filter(|_| part.pages.len() == 1);
        versions[place].pages.extend(part.pages.iter().map(|page| (number, page)));
    }
    if versions.len() < 2 {
        return;
    }
    versions.sort_by_cached_key(|version| {
        let boxed =
            version.pages.iter().flat_map(|(_, page)| page.lines()).any(ocr::Line::has_word_boxes);
        (Reverse((version.pages.len(), boxed)), parts[version.parts[0]].format)
    });
    let describe = |version: &Version<'_>| {
        let part = &parts[version.parts[0]];
        let path =
            part.file.path.parent().filter(|_| version.parts.len() > 1).unwrap_or(&part.file.path);
        format!(
            "{} ({})",
            Path::new(path.file_name().unwrap_or(".".as_ref())).display(),
            part.format.name()
        )
    };
    let (mut kept, mut dropped): (Vec<&Version<'_>>, FxHashSet<usize>) = Default::default();
    for version in &versions {
        match kept.iter().take(20).find(|better| version.repeats(better)) {
            Some(better) => {
                warnings.push(format!(
                    "{} repeats the pages of {}, and was left out; name it alone to use it",
                    describe(version),
                    describe(better)
                ));
                dropped.extend(&version.parts);
            }
            None => kept.push(version),
        }
    }
    let mut index = 0..;
    parts.retain(|_| index.next().is_some_and(|index| !dropped.contains(&index)));
}

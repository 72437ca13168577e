//! What a project lead needs to know about an encoded book. It is stored as `report.json`.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use tei::{Index, NameKind, Word};

use crate::versions::Part;
use crate::{SourceFile, Sources};

pub(crate) const REPORT: &str = "report.json";
const GENERATOR: &str = "rubrica";

/// A page is low in confidence if this share of its words is doubtful.
const LOW: f64 = 0.2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    pub generator: String,
    pub title: String,
    pub language: Option<String>,
    pub formats: Vec<String>,
    pub ocr_files: usize,
    pub record: Option<String>,
    /// Of pages, words, each structure and each kind of name.
    pub counts: BTreeMap<String, usize>,
    /// The engine's mean, from 0 to 100.
    pub confidence: Option<u8>,
    pub low_confidence_pages: Vec<LowPage>,
    pub pages_without_text: Vec<usize>,
    /// Empty if the book has no images at all.
    pub pages_without_image: Vec<usize>,
    pub unmatched_images: Vec<String>,
    pub ignored_files: Vec<String>,
    pub warnings: Vec<String>,
    /// The first of the schema's objections to `book.xml`. `counts` has their number.
    pub errors: Vec<String>,
    /// Of the inputs and settings, so that a batch can skip a finished book.
    pub fingerprint: String,
    /// The checksum of each file written, so that edited ones are not overwritten.
    pub files: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LowPage {
    /// Counted from 1.
    pub page: usize,
    pub printed: Option<String>,
    pub words: usize,
    pub doubtful_words: usize,
    pub confidence: Option<u8>,
}

fn mean_confidence<'w>(words: impl Iterator<Item = &'w Word>) -> Option<u8> {
    let (sum, count) = words
        .filter_map(|word| word.confidence)
        .fold((0, 0), |(sum, count), own| (sum + usize::from(own), count + 1));
    sum.checked_div(count).map(|mean| mean as u8)
}

impl Report {
    pub(crate) fn new(sources: &Sources) -> Self {
        Self {
            generator: GENERATOR.into(),
            title: sources
                .record
                .as_ref()
                .and_then(|(_, record)| record.title.clone())
                .unwrap_or(sources.name.clone()),
            record: sources.record.as_ref().map(|(file, _)| file.name()),
            ignored_files: sources
                .others
                .iter()
                .chain(&sources.tei)
                .map(SourceFile::name)
                .collect(),
            warnings: sources.warnings.clone(),
            ..Self::default()
        }
    }

    /// The report in `folder`, if Rubrica wrote that folder.
    pub fn of_folder(folder: &Path) -> Option<Self> {
        let report: Self =
            serde_json::from_slice(&std::fs::read(folder.join(REPORT)).ok()?).ok()?;
        (report.generator == GENERATOR).then_some(report)
    }

    /// The warnings, with the mismatches between pages and images.
    pub fn remarks(&self) -> Vec<String> {
        let lists = [
            ("pages without an image", some(self.pages_without_image.iter())),
            ("images without a page", some(self.unmatched_images.iter())),
        ];
        let lists = lists.into_iter().filter(|(_, list)| !list.is_empty());
        self.warnings
            .iter()
            .cloned()
            .chain(lists.map(|(what, list)| format!("{what}: {list}")))
            .collect()
    }

    pub fn count(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    pub(crate) fn set<const N: usize>(&mut self, counts: [(&str, usize); N]) {
        self.counts.extend(counts.map(|(what, count)| (what.into(), count)));
    }

    pub(crate) fn note_files(&mut self, parts: &[Part<'_>]) {
        let formats: std::collections::BTreeSet<_> = parts.iter().map(|part| part.format).collect();
        self.formats = formats.into_iter().map(|format| format.name().into()).collect();
        self.ocr_files = parts.len();
    }

    pub(crate) fn note_images<'f>(
        &mut self,
        images: &[Option<SourceFile>],
        unmatched: impl Iterator<Item = &'f SourceFile>,
    ) {
        self.unmatched_images = unmatched.map(SourceFile::name).collect();
        self.set([("images", images.iter().flatten().count())]);
        if self.count("images") + self.unmatched_images.len() > 0 {
            self.pages_without_image =
                (1..=images.len()).filter(|page| images[page - 1].is_none()).collect();
        }
    }

    pub(crate) fn note_text(&mut self, book: &ocr::Book, written: &ocr::Written) {
        let ocr::Counts { lines, paragraphs, headings, notes, tables, figures } = written.counts;
        self.set([
            ("pages", book.pages.len()),
            ("words", written.words.iter().map(Vec::len).sum()),
            ("lines", lines),
        ]);
        self.set([
            ("paragraphs", paragraphs),
            ("headings", headings),
            ("notes", notes),
            ("tables", tables),
            ("figures", figures),
        ]);
        self.language = book.language.map(String::from);
        self.confidence = mean_confidence(written.words.iter().flatten());
        for ((words, own), page) in written.words.iter().zip(&book.pages).zip(1..) {
            let doubtful_words = words.iter().filter(|word| word.doubtful).count();
            if words.is_empty() {
                self.pages_without_text.push(page);
            } else if doubtful_words > 2 && doubtful_words as f64 > LOW * words.len() as f64 {
                let (printed, confidence) = (own.label.clone(), mean_confidence(words.iter()));
                self.low_confidence_pages.push(LowPage {
                    page,
                    printed,
                    words: words.len(),
                    doubtful_words,
                    confidence,
                });
            }
        }
        if lines == 0 {
            self.warnings.push("the OCR holds no text at all".into());
        }
    }

    /// `file` is the name of `tei`.
    pub fn note_errors(&mut self, file: &str, tei: &str, diagnostics: &[relaxng::Diagnostic]) {
        self.set([("errors", diagnostics.len())]);
        if !diagnostics.is_empty() {
            let lines = xml::Lines::new(tei);
            let word = |found: &relaxng::Diagnostic| {
                format!("{file}:{}: error: {}", lines.position(found.offset), found.message)
            };
            self.errors = diagnostics.iter().take(100).map(word).collect();
        }
    }

    pub fn note_names(&mut self, index: &Index) {
        for kind in NameKind::ALL {
            self.set([(&kind.plural().to_lowercase(), index.of_kind(kind).count())]);
        }
        let located =
            index.of_kind(NameKind::Place).filter(|place| place.entry.location.is_some()).count();
        self.set([
            ("places_on_map", located),
            ("tags", index.names.iter().map(|name| name.mentions.len()).sum()),
        ]);
    }
}

/// The first few of `items`, and how many more there are.
fn some<T: ToString>(items: impl ExactSizeIterator<Item = T>) -> String {
    let more = items.len().saturating_sub(8);
    let list = items.take(8).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{list} and {more} more") } else { list }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |kinds: &[(&str, &str)]| {
            let found = kinds
                .iter()
                .map(|&(one, many)| (self.count(many), one, many))
                .filter(|found| found.0 > 0);
            found
                .map(|(count, one, many)| {
                    format!("{count} {}", if count == 1 { one } else { many })
                })
                .collect::<Vec<_>>()
                .join(", ")
        };
        writeln!(
            f,
            "{}: {} from {}",
            self.title,
            list(&[("page", "pages"), ("word", "words"), ("image", "images")]),
            self.formats.join(" and ")
        )?;
        let names = list(&[
            ("person", "people"),
            ("place", "places"),
            ("organisation", "organisations"),
            ("date", "dates"),
        ]);
        let located = Some(self.count("places_on_map")).filter(|&count| count > 0);
        let rows = [
            (
                "record",
                self.record.clone().unwrap_or(
                    "none found, so the header is minimal; name one with --record".into(),
                ),
            ),
            (
                "structure",
                list(&[
                    ("heading", "headings"),
                    ("paragraph", "paragraphs"),
                    ("note", "notes"),
                    ("table", "tables"),
                    ("figure", "figures"),
                ]),
            ),
            (
                "names",
                names + &located.map(|count| format!("; {count} on the map")).unwrap_or_default(),
            ),
            ("validation", list(&[("error", "errors")])),
            ("doubtful pages", some(self.low_confidence_pages.iter().map(|low| low.page))),
            ("pages without image", some(self.pages_without_image.iter())),
            ("unmatched images", some(self.unmatched_images.iter())),
            ("not used", some(self.ignored_files.iter())),
        ];
        rows.iter()
            .filter(|(_, value)| !value.is_empty())
            .try_for_each(|(label, value)| writeln!(f, "  {label}: {value}"))
    }
}

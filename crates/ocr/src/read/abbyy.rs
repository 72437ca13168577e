//! ABBYY FineReader XML, schemas 6 to 10.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use rustc_hash::FxHashMap;
use tei::{Rect, language_tag};
use xml::{Fault, Tag};

use super::builder::PageBuilder;
use super::{Visitor, is_true, not_a_number, number, numbers};
use crate::line::{Evidence, Gap};
use crate::{Page, Role, Size, Style};

#[derive(Default)]
pub(super) struct Reader {
    pages: Vec<Page>,
    builder: PageBuilder,
    roles: FxHashMap<String, Role>,
    languages: FxHashMap<String, Option<&'static str>>,
    evidence: Evidence,
    /// The text of the line since the last tag.
    text: String,
    in_line: bool,
    in_character: bool,
    /// Whether the line has `charParams`, so that white space outside them is indentation.
    characters: bool,
    /// How deep we are within readings that the engine rejected.
    rejected: usize,
}

fn rect(tag: Tag<'_>) -> Result<Option<Rect>, Fault> {
    Ok(numbers(tag, ["l", "t", "r", "b"])?.and_then(|[l, t, r, b]| Rect::new(l, t, r, b)))
}

impl Reader {
    #[inline]
    fn character(&mut self, tag: Tag<'_>) -> Result<(), Fault> {
        let (mut edges, mut found) = ([0; 4], 0);
        static NAMES: LazyLock<[Finder<'_>; 2]> =
            LazyLock::new(|| ["charConfidence", "suspicious"].map(Finder::new));
        // Most of a file is the attributes that follow the box, so those are searched and not read.
        self.evidence.confidence =
            tag.seek(&NAMES[0]).and_then(|own| own.parse().ok()).filter(|&own| own <= 100);
        self.evidence.suspicious = Some(tag.seek(&NAMES[1]).is_some_and(is_true));
        for (name, value) in tag.raw_attributes() {
            let edge = match name.as_bytes() {
                b"l" => 0,
                b"t" => 1,
                b"r" => 2,
                b"b" => 3,
                _ => continue,
            };
            edges[edge] = number(value).ok_or_else(|| not_a_number(name, value))?;
            found += 1;
            if found == 4 {
                break;
            }
        }
        let [left, top, right, bottom] = edges;
        self.evidence.rect = Rect::new(left, top, right, bottom).filter(|_| found == 4);
        Ok(())
    }

    fn formatting(&mut self, tag: Tag<'_>) {
        self.evidence = Evidence::default();
        for (name, value) in tag.raw_attributes() {
            if name == "lang" {
                if !self.languages.contains_key(value) {
                    self.languages.insert(value.into(), language_tag(value));
                }
                self.evidence.language = self.languages[value];
            } else if is_true(value) {
                self.evidence.style = self.evidence.style | Style::named(name);
            }
        }
    }

    /// Hands on text that stands outside any `charParams`.
    fn flush(&mut self, in_formatting: bool) {
        let indentation = self.characters || !in_formatting;
        if !(self.text.is_empty() || (indentation && xml::is_blank(&self.text))) {
            let Evidence { style, language, .. } = self.evidence;
            self.builder
                .line
                .push(&self.text, &Evidence { style, language, ..Evidence::default() });
        }
        self.text.clear();
    }
}

impl Visitor for Reader {
    #[inline]
    fn start(&mut self, tag: Tag<'_>) -> Result<(), Fault> {
        match tag.name {
            _ if self.rejected > 0 => self.rejected += 1,
            "charParams" => {
                self.characters = true;
                self.flush(true);
                self.in_character = true;
                self.character(tag)?;
            }
            "charRecVariants" | "wordRecVariants" => self.rejected = 1,
            "formatting" => {
                self.flush(false);
                self.formatting(tag);
            }
            "line" => {
                (self.in_line, self.characters, self.evidence) = (true, false, Evidence::default());
                self.builder.line_rect = rect(tag)?;
            }
            "par" => {
                let role = tag.get("style").and_then(|style| self.roles.get(&*style).copied());
                self.builder.paragraph(role.unwrap_or_default(), false);
            }
            "block" => {
                self.builder.region("");
                match tag.get("blockType").as_deref() {
                    Some("Picture") => self.builder.picture(rect(tag)?),
                    Some("Table") => self.builder.table(rect(tag)?),
                    _ => {}
                }
            }
            "row" => self.builder.row(),
            "cell" => {
                let span = |name| tag.get(name).and_then(|count| number(&count));
                self.builder.cell(span("rowSpan"), span("colSpan"));
            }
            "page" => {
                let size = numbers(tag, ["width", "height"])?;
                self.builder.page.size = size.and_then(|[width, height]| Size::new(width, height));
            }
            "paragraphStyle" => {
                let role = tag.get("role").and_then(|role| Role::named(&role));
                self.roles.extend(tag.get("id").map(String::from).zip(role));
            }
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn end(&mut self, name: &str) {
        match name {
            _ if self.rejected > 0 => self.rejected -= 1,
            "charParams" => {
                // Tools that indent XML pad a character, and empty the element of a space.
                match self.text.trim_matches(xml::is_space) {
                    "" => self.builder.line.gap(Gap::Space),
                    character => self.builder.line.push(character, &self.evidence),
                }
                self.text.clear();
                self.in_character = false;
            }
            "formatting" => self.flush(true),
            "line" => {
                self.flush(false);
                self.in_line = false;
                self.builder.end_line();
            }
            "block" => self.builder.end_table(),
            "page" => self.pages.push(self.builder.finish(&[])),
            _ => {}
        }
    }

    #[inline]
    fn text(&mut self, text: &str) {
        if (self.in_line || self.in_character) && self.rejected == 0 {
            self.text.push_str(text);
        }
    }

    fn pages(&mut self) -> &mut Vec<Page> {
        &mut self.pages
    }
}

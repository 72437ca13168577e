//! ALTO 1 to 4. Boxes stay in the file's unit, since the page's size is given in the same one.

use rustc_hash::FxHashMap;
use tei::{Rect, language_tag};
use xml::{Fault, Tag};

use super::builder::PageBuilder;
use super::{Visitor, fraction, numbers};
use crate::line::{Evidence, Gap};
use crate::{Block, Page, Role, Size, Style};

/// What an element passes down to those within it.
#[derive(Clone, Copy, Default)]
struct Inherited {
    style: Style,
    language: Option<&'static str>,
    role: Role,
    in_picture: bool,
}

#[derive(Default)]
pub(super) struct Reader {
    pages: Vec<Page>,
    builder: PageBuilder,
    open: Vec<Inherited>,
    styles: FxHashMap<String, Style>,
    roles: FxHashMap<String, Role>,
    order: Vec<String>,
    image: Option<String>,
    in_file_name: bool,
    /// Whether the last word is the first half of a divided one and still lacks its hyphen.
    divided: bool,
    bottom_margin: std::ops::Range<usize>,
}

fn rect(tag: Tag<'_>) -> Result<Option<Rect>, Fault> {
    let values = numbers(tag, ["HPOS", "VPOS", "WIDTH", "HEIGHT"])?;
    Ok(values.and_then(|[x, y, w, h]| Rect::new(x, y, x.saturating_add(w), y.saturating_add(h))))
}

fn style(names: &str) -> Style {
    names.split_whitespace().map(Style::named).fold(Style::PLAIN, |all, one| all | one)
}

impl Reader {
    fn inherit(&self, tag: Tag<'_>) -> Inherited {
        let mut own = self.open.last().copied().unwrap_or_default();
        for (name, value) in tag.raw_attributes() {
            let mut ids = value.split_whitespace();
            match name {
                "STYLEREFS" => {
                    own.style = ids.find_map(|id| self.styles.get(id).copied()).unwrap_or(own.style)
                }
                "TAGREFS" => {
                    own.role = ids.find_map(|id| self.roles.get(id).copied()).unwrap_or(own.role)
                }
                "LANG" | "language" => own.language = language_tag(value),
                _ => {}
            }
        }
        own
    }

    fn word(&mut self, tag: Tag<'_>, own: Inherited) -> Result<(), Fault> {
        let evidence = Evidence {
            rect: rect(tag)?,
            confidence: tag.get("WC").and_then(|value| fraction(&value)),
            suspicious: None,
            style: own.style | style(&tag.get("STYLE").unwrap_or_default()),
            language: own.language,
        };
        self.builder.line.gap(Gap::Boundary);
        // SUBS_CONTENT repeats the whole word on both halves, so only CONTENT is text.
        self.builder.line.push(&tag.get("CONTENT").unwrap_or_default(), &evidence);
        self.divided = tag.get("SUBS_TYPE").as_deref() == Some("HypPart1");
        Ok(())
    }

    /// Ends the line in a hyphen. A soft one stands for a division that is declared but not printed.
    fn hyphen(&mut self, sign: &str, own: Inherited) {
        let line = &mut self.builder.line;
        if !line.text().ends_with(crate::structure::HYPHENS) {
            line.attach(
                sign,
                &Evidence { style: own.style, language: own.language, ..Evidence::default() },
            );
        }
        self.divided = false;
    }

    fn end_page(&mut self) {
        let mut page = self.builder.finish(&self.order);
        let margin = std::mem::take(&mut self.bottom_margin);
        // ALTO lists all the margins before the text.
        if self.order.is_empty() {
            page.blocks[margin.start..].rotate_left(margin.len());
        }
        // Engines also put stray parts of the text in a margin.
        for paragraph in page.blocks.iter_mut().filter_map(Block::paragraph_mut) {
            if matches!(paragraph.role, Role::Header | Role::Footer) && paragraph.lines.len() > 2 {
                paragraph.role = Role::Body;
            }
        }
        self.pages.push(page);
    }
}

impl Visitor for Reader {
    fn start(&mut self, tag: Tag<'_>) -> Result<(), Fault> {
        let mut own = self.inherit(tag);
        let id = || tag.get("ID").unwrap_or_default().into_owned();
        match tag.name {
            "String" => self.word(tag, own)?,
            "SP" => self.builder.line.gap(Gap::Layout),
            "HYP" => {
                // Some tools write the sign's character code instead of the sign.
                let sign = tag
                    .get("CONTENT")
                    .filter(|sign| !sign.is_empty() && sign.parse::<u32>().is_err());
                self.hyphen(sign.as_deref().unwrap_or("\u{AD}"), own);
            }
            "TextLine" => {
                self.builder.change_role(own.role);
                self.builder.line_rect = rect(tag)?;
            }
            "TextBlock" => self.builder.region(&id()),
            "Illustration" | "ComposedBlock" => {
                let kind = tag.get("TYPE").unwrap_or_default().to_lowercase();
                let pictures = ["illustration", "picture", "image", "figure", "map"];
                self.builder.region(&id());
                if !own.in_picture && (tag.name == "Illustration" || pictures.contains(&&*kind)) {
                    own.in_picture = true;
                    self.builder.picture(rect(tag)?);
                }
            }
            "TopMargin" => own.role = Role::Header,
            "BottomMargin" => {
                self.builder.region("");
                self.bottom_margin = self.builder.page.blocks.len()..self.builder.page.blocks.len();
            }
            "Page" => {
                let page = &mut self.builder.page;
                page.size = numbers(tag, ["WIDTH", "HEIGHT"])?.and_then(|[w, h]| Size::new(w, h));
                page.label = tag
                    .get("PRINTED_IMG_NR")
                    .map(|n| xml::collapse(&n).to_string())
                    .filter(|n| !n.is_empty());
                page.image = self.image.take().map(|name| name.trim().into());
            }
            "TextStyle" => {
                self.styles.insert(id(), style(&tag.get("FONTSTYLE").unwrap_or_default()));
            }
            "OtherTag" | "LayoutTag" | "StructureTag" => {
                self.roles.extend(
                    tag.get("LABEL").and_then(|label| Role::named(&label)).map(|role| (id(), role)),
                );
            }
            "ElementRef" => self.order.extend(tag.get("REF").map(String::from)),
            "fileName" => self.in_file_name = true,
            _ => {}
        }
        self.open.push(own);
        Ok(())
    }

    fn end(&mut self, name: &str) {
        let own = self.open.pop().unwrap_or_default();
        match name {
            "TextLine" => {
                if self.divided {
                    self.hyphen("\u{AD}", own);
                }
                self.builder.end_line();
            }
            "BottomMargin" => {
                self.builder.region("");
                self.bottom_margin.end = self.builder.page.blocks.len();
            }
            "Page" => self.end_page(),
            "fileName" => self.in_file_name = false,
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        if self.in_file_name {
            self.image.get_or_insert_default().push_str(text);
        }
    }

    fn pages(&mut self) -> &mut Vec<Page> {
        &mut self.pages
    }
}

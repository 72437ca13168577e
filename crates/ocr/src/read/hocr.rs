//! hOCR, as Tesseract, OCRopus, Kraken, Cuneiform, ABBYY and converters write it.

use std::io::Read;

use tei::{Rect, language_tag};
use xml::{Decoder, Error, Fault, Limits};

use super::builder::PageBuilder;
use super::html::{self, Sink, Token};
use super::{decimal, fraction, number};
use crate::line::{Evidence, Gap};
use crate::{Page, Role, Size, Style};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Level {
    Page,
    Region,
    Table,
    Paragraph,
    Line,
    Word,
    #[default]
    Other,
}

/// An open element, with what it inherits.
#[derive(Clone, Default)]
struct Open {
    name: String,
    level: Level,
    evidence: Evidence,
    role: Role,
    in_page: bool,
    in_line: bool,
    in_word: bool,
    in_alternatives: bool,
    hidden: bool,
}

#[derive(Default)]
struct Reader {
    pages: Vec<Page>,
    budget: super::Budget,
    builder: PageBuilder,
    open: Vec<Open>,
    system: String,
    /// Whether the word in hand has text yet, and white space after that.
    word: (bool, bool),
    /// Whether the set of alternative readings in hand has given its best.
    chosen: bool,
}

pub(super) fn read(decoder: &mut Decoder<impl Read>) -> Result<Vec<Page>, Error> {
    let mut reader = Reader::default();
    html::scan(decoder, &mut reader)?;
    let unfinished = |open: &&Open| open.level == Level::Page || open.name == "span";
    if let Some(open) = reader.open.iter().rev().find(unfinished) {
        return Err(decoder.error(Fault::Unclosed(open.name.clone())));
    }
    reader.end_page(false);
    reader.budget.settle(&reader.pages).map_err(|fault| decoder.error(fault))?;
    Ok(reader.pages)
}

/// The value of a property in a `title`. Kraken parts properties with commas.
fn property<'t>(title: &'t str, name: &str) -> Option<&'t str> {
    title.split([';', ',']).find_map(|part| part.trim().strip_prefix(name)?.strip_prefix(' '))
}

fn rect(title: &str) -> Option<Rect> {
    let mut values = property(title, "bbox").or(property(title, "x_bboxes"))?.split_whitespace();
    let [left, top, right, bottom] = [(); 4].map(|()| values.next().and_then(number));
    Rect::new(left?, top?, right?, bottom?).filter(|_| values.next().is_none())
}

fn confidence(title: &str) -> Option<u8> {
    if let Some(value) = property(title, "x_wconf").or(property(title, "x_conf")) {
        // Tesseract 3.00 gives certainties from -20 to 0.
        let value = decimal(value)?;
        return Some(if value < 0.0 { 100.0 + 5.0 * value } else { value }.clamp(0.0, 100.0) as u8);
    }
    let values: Vec<_> =
        property(title, "x_confs")?.split_whitespace().filter_map(fraction).collect();
    values
        .iter()
        .map(|&value| usize::from(value))
        .sum::<usize>()
        .checked_div(values.len())
        .map(|mean| mean as u8)
}

impl Reader {
    fn start(&mut self, name: &str, attributes: &str) -> Result<(), Fault> {
        let name = name.to_ascii_lowercase();
        if name == "p" && self.open.last().is_some_and(|open| open.name == "p") {
            self.end("p");
        }
        Limits::default().check_depth(self.open.len())?;
        let mut own =
            Open { name, level: Level::Other, ..self.open.last().cloned().unwrap_or_default() };
        let (mut class, mut title, mut meta, mut spans) = ("", "", ("", ""), [None; 2]);
        for (key, value) in html::attributes(attributes) {
            match &*key.to_ascii_lowercase() {
                "class" => class = value,
                "title" => title = value,
                "name" => meta.0 = value,
                "content" => meta.1 = value,
                "rowspan" => spans[0] = number(value),
                "colspan" => spans[1] = number(value),
                // On the root, Tesseract always says English.
                "lang" | "xml:lang" if own.name != "html" => {
                    own.evidence.language = language_tag(value)
                }
                "style" => {
                    let styles = value.split([':', ';', ' ']).map(Style::named);
                    own.evidence.style = styles.fold(own.evidence.style, |all, one| all | one);
                }
                _ => {}
            }
        }
        match &*own.name {
            "meta" if meta.0 == "ocr-system" => self.system = meta.1.to_lowercase(),
            "head" | "title" | "script" | "style" => own.hidden = true,
            "body" => own.hidden = false,
            "ins" | "del" if own.in_alternatives => {
                own.hidden |= std::mem::replace(&mut self.chosen, true)
            }
            "del" => own.hidden = true,
            "br" if own.in_line => self.builder.line.gap(Gap::Space),
            "br" => self.builder.end_line(),
            "p" => own.level = Level::Paragraph,
            "h1" | "h2" | "h3" | "h4" => {
                (own.level, own.role) = (Level::Paragraph, Role::Heading(1))
            }
            "table" => own.level = Level::Table,
            "tr" => self.builder.row(),
            "td" | "th" => self.builder.cell(spans[0], spans[1]),
            name => own.evidence.style = own.evidence.style | Style::named(name),
        }
        class.split_whitespace().for_each(|class| self.class(class, title, &mut own));
        self.begin(&mut own, title);
        self.open.push(own);
        Ok(())
    }

    fn class(&mut self, class: &str, title: &str, own: &mut Open) {
        match class {
            "ocr_page" => own.level = Level::Page,
            "ocr_carea" | "ocrx_block" | "ocr_column" => own.level = Level::Region,
            "ocr_par" => own.level = Level::Paragraph,
            "ocr_line" | "ocrx_line" => own.level = Level::Line,
            "ocrx_word" | "ocr_word" | "xocr_word" if !own.in_word => own.level = Level::Word,
            // Tesseract calls any prominent line a header or caption, so as lines they say nothing.
            "ocr_header" | "ocr_caption" | "ocr_textfloat" if own.name == "span" => {
                own.level = Level::Line
            }
            "ocr_header" | "ocr_footer" | "ocr_pageno" | "ocr_caption" | "ocr_title" => {
                own.role = Role::named(&class[4..]).unwrap_or_default();
                own.level = if own.in_line { Level::Other } else { Level::Paragraph };
            }
            "ocr_photo" | "ocr_image" | "ocr_linedrawing" => self.builder.picture(rect(title)),
            // Tesseract lists the choices for each character, or each step, after the text.
            "ocrx_cinfo" | "ocr_symbol" if own.in_word && self.word.0 && rect(title).is_none() => {
                own.hidden = true
            }
            "alternatives" => (own.in_alternatives, self.chosen) = (true, false),
            _ => {}
        }
    }

    fn begin(&mut self, own: &mut Open, title: &str) {
        match own.level {
            Level::Page => {
                self.end_page(false);
                own.in_page = true;
                self.builder.region("");
                let page = &mut self.builder.page;
                page.size = rect(title).and_then(|rect| Size::new(rect.right, rect.bottom));
                let title = htmlize::unescape_attribute(title);
                let text =
                    |name| Some(property(&title, name)?.trim_matches(['"', '\'', ' ']).to_owned());
                (page.image, page.label) = (text("image").or(text("x_source")), text("lpageno"));
            }
            Level::Region => self.builder.region(""),
            Level::Table => self.builder.table(rect(title)),
            Level::Paragraph => self.builder.paragraph(own.role, false),
            Level::Line => {
                self.builder.end_line();
                (own.in_line, self.builder.line_rect) = (true, rect(title));
            }
            Level::Word | Level::Other if !title.is_empty() && own.name == "span" => {
                own.evidence.rect = rect(title).or(own.evidence.rect);
                own.evidence.confidence = own.evidence.confidence.or(confidence(title));
            }
            Level::Word | Level::Other => {}
        }
        if own.level == Level::Word {
            (own.in_word, self.word) = (true, (false, false));
            self.builder.line.gap(Gap::Boundary);
        }
    }

    fn end(&mut self, name: &str) {
        let Some(index) = self.open.iter().rposition(|open| open.name.eq_ignore_ascii_case(name))
        else {
            return;
        };
        while self.open.len() > index {
            match self.open.pop().map_or(Level::Other, |open| open.level) {
                Level::Page => self.end_page(true),
                Level::Region => self.builder.region(""),
                Level::Table => self.builder.end_table(),
                Level::Paragraph => {
                    self.builder.paragraph(self.open.last().map_or(Role::Body, |o| o.role), true);
                }
                Level::Line => self.builder.end_line(),
                Level::Word if self.word == (false, true) => self.builder.line.gap(Gap::Space),
                Level::Word | Level::Other => {}
            }
        }
    }

    fn end_page(&mut self, declared: bool) {
        let mut page = self.builder.finish(&[]);
        let tops: Vec<_> = page.lines().filter_map(|line| line.rect).map(|rect| rect.top).collect();
        let descent: i32 = tops.windows(2).map(|pair| (pair[1] - pair[0]).signum()).sum();
        let old = self.system.starts_with("ocropus");
        page.upward = if descent == 0 {
            old && page.size.is_none()
        } else {
            descent < 0 && (old || page.size.is_none())
        };
        if declared || !page.blocks.is_empty() {
            self.pages.push(page);
        }
    }

    fn text(&mut self, text: &str) {
        let Some(own) = self.open.last().filter(|own| !own.hidden) else { return };
        let (line, trimmed) = (&mut self.builder.line, text.trim_matches(xml::is_space));
        if own.in_word {
            // White space around a word or its characters is indentation.
            line.push(trimmed, &own.evidence);
            self.word = if trimmed.is_empty() { (self.word.0, true) } else { (true, false) };
        } else if trimmed.is_empty() {
            // Kraken writes real spaces as words, so there indentation parts nothing.
            line.gap(if self.system.starts_with("kraken") { Gap::Boundary } else { Gap::Layout });
        } else if trimmed == "\u{AD}" {
            line.attach(trimmed, &own.evidence);
        } else if own.in_line || own.in_page || self.pages.is_empty() {
            // Cuneiform 0.8 has a box for each character and no lines.
            let before = self.builder.line.last_rect().filter(|_| !own.in_line);
            if before
                .zip(own.evidence.rect)
                .is_some_and(|(a, b)| b.right < a.left && b.centre().1 > a.bottom)
            {
                self.builder.end_line();
            }
            self.builder.line.push(text, &own.evidence);
        }
    }
}

impl Sink for Reader {
    fn token(&mut self, token: Token<'_>) -> Result<(), Fault> {
        let length = if let Token::Text(text) = &token { text.len() } else { 0 };
        match token {
            Token::Start { name, attributes, closed } => {
                self.start(name, attributes)?;
                let void = ["br", "meta", "img", "hr", "link"];
                if closed || void.iter().any(|void| void.eq_ignore_ascii_case(name)) {
                    self.end(name);
                }
            }
            Token::End(name) => self.end(name),
            Token::Text(text) => self.text(&text),
        }
        self.budget.spend(length, &self.pages)
    }

    fn in_line(&self) -> bool {
        self.open.last().is_some_and(|open| open.in_line || open.in_word)
    }
}

//! Corrected pages as hOCR 1.2.

use std::ops::Range;

use tei::{Rect, name_of};
use xml::Writer;

use crate::Edition;
use crate::sheet::{Line, Sheet};

fn bbox(rect: Option<Rect>) -> Option<String> {
    rect.map(|Rect { left, top, right, bottom }| format!("bbox {left} {top} {right} {bottom}"))
}

impl Edition<'_> {
    pub fn hocr(&self, pages: Range<usize>) -> String {
        // It is both XML and HTML, so only void elements may close themselves.
        let mut out = Writer::html();
        out.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE html>\n");
        out.start("html")
            .attribute("xmlns", "http://www.w3.org/1999/xhtml")
            .optional("lang", self.language());
        out.line().start("head").line().start("meta").attribute("charset", "utf-8").end();
        out.line().element("title", &self.summary.title);
        let capabilities = "ocr_page ocr_carea ocr_par ocr_line ocr_header ocrx_word ocrp_wconf";
        for (name, content) in [
            ("ocr-system", "Rubrica"),
            ("ocr-capabilities", capabilities),
            ("ocr-number-of-pages", &pages.len().to_string()),
        ] {
            out.line().start("meta").attribute("name", name).attribute("content", content).end();
        }
        out.end_line().line().start("body");
        self.sheets(pages).iter().for_each(|sheet| self.hocr_page(&mut out, sheet));
        out.end_line().end_line().raw("\n");
        out.finish()
    }

    fn hocr_page(&self, out: &mut Writer, sheet: &Sheet) {
        let (number, [width, height]) = (sheet.number, sheet.size);
        let quoted =
            |name: &str, value: &str| format!("{name} \"{}\"", value.replace(['"', ';'], ""));
        let label = self.pages.breaks.get(number - 1).and_then(|pb| pb.label.as_deref());
        let properties = [
            self.image_address(number).map(|address| quoted("image", address)),
            Some(format!("bbox 0 0 {width} {height}; ppageno {}", number - 1)),
            label.map(|label| quoted("lpageno", label)),
        ];
        out.line()
            .start("div")
            .attribute("class", "ocr_page")
            .attribute("id", format_args!("page_{number}"));
        out.attribute("title", properties.into_iter().flatten().collect::<Vec<_>>().join("; "));
        for block in &sheet.blocks {
            let is_heading =
                block.node.is_some_and(|node| name_of(self.document.node(node)) == "head");
            out.line()
                .start("div")
                .attribute("class", "ocr_carea")
                .optional("title", bbox(block.rect()));
            out.start("p").attribute("class", "ocr_par").optional("title", bbox(block.rect()));
            out.optional(
                "dir",
                block.lines.first().filter(|line| tei::runs_leftward(&line.text())).map(|_| "rtl"),
            );
            block.lines.iter().for_each(|line| write_line(out, line, is_heading));
            out.end_line().end();
        }
        out.end_line();
    }
}

fn write_line(out: &mut Writer, line: &Line, is_heading: bool) {
    out.line()
        .start("span")
        .attribute("class", if is_heading { "ocr_header" } else { "ocr_line" })
        .optional("title", bbox(line.rect()));
    for (index, placed) in line.0.iter().enumerate() {
        let confidence = placed.word.confidence.map(|value| format!("x_wconf {value}"));
        let title =
            bbox(placed.word.rect).into_iter().chain(confidence).collect::<Vec<_>>().join("; ");
        out.start("span")
            .attribute("class", "ocrx_word")
            .optional("title", Some(title).filter(|title| !title.is_empty()));
        out.text(&placed.word.text).end().text(if line.is_spaced(index) { " " } else { "" });
    }
    out.end();
}

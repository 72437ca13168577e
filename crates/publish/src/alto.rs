//! Corrected pages as ALTO 4.

use std::ops::Range;

use tei::Rect;
use xml::Writer;

use crate::Edition;
use crate::sheet::{Line, Sheet};

const NAMESPACE: &str = "http://www.loc.gov/standards/alto/ns-v4#";
const SCHEMA: &str = "http://www.loc.gov/standards/alto/v4/alto-4-4.xsd";

fn place(out: &mut Writer, rect: Option<Rect>) {
    for (name, value) in rect.into_iter().flat_map(|rect| {
        ["HPOS", "VPOS", "WIDTH", "HEIGHT"].into_iter().zip(<[i32; 4]>::from(rect))
    }) {
        out.attribute(name, value);
    }
}

impl Edition<'_> {
    pub fn alto(&self, pages: Range<usize>) -> String {
        let mut out = Writer::document();
        catalog::dublin_core::declare(
            out.start("alto").attribute("xmlns", NAMESPACE),
            NAMESPACE,
            SCHEMA,
        );
        out.line().start("Description").line().element("MeasurementUnit", "pixel");
        // ALTO names one image to a file.
        if let Some(address) = self.image_address(pages.start).filter(|_| pages.len() == 1) {
            out.line().start("sourceImageInformation").element("fileName", address).end();
        }
        out.line().start("Processing").attribute("ID", "corrected");
        out.start("processingSoftware").element("softwareName", "Rubrica").end().end().end_line();
        out.line().start("Layout");
        self.sheets(pages).iter().for_each(|sheet| self.alto_page(&mut out, sheet));
        out.end_line().end_line().raw("\n");
        out.finish()
    }

    fn alto_page(&self, out: &mut Writer, sheet: &Sheet) {
        let (number, [width, height]) = (sheet.number, sheet.size);
        out.line()
            .start("Page")
            .attribute("ID", format_args!("p{number}"))
            .attribute("PHYSICAL_IMG_NR", number);
        out.optional(
            "PRINTED_IMG_NR",
            self.pages.breaks.get(number - 1).and_then(|pb| pb.label.as_ref()),
        );
        out.attribute("WIDTH", width).attribute("HEIGHT", height);
        place(out.line().start("PrintSpace"), Rect::new(0, 0, width as i32, height as i32));
        for (block, serial) in sheet.blocks.iter().zip(1..) {
            place(
                out.line().start("TextBlock").attribute("ID", format_args!("p{number}.b{serial}")),
                block.rect(),
            );
            block.lines.iter().for_each(|line| write_line(out, line));
            out.end_line();
        }
        out.end_line().end_line();
    }
}

fn write_line(out: &mut Writer, line: &Line) {
    place(out.line().start("TextLine"), line.rect());
    for (index, placed) in line.0.iter().enumerate() {
        // The hyphen stays in the word, as it is within the word's box.
        place(out.line().start("String").attribute("CONTENT", &placed.word.text), placed.word.rect);
        out.optional("WC", placed.word.confidence.map(|value| f32::from(value) / 100.0));
        if let Some((is_second, whole)) = &placed.half {
            out.attribute("SUBS_TYPE", if *is_second { "HypPart2" } else { "HypPart1" })
                .attribute("SUBS_CONTENT", whole);
        }
        out.end();
        if line.is_spaced(index) {
            out.start("SP").end();
        }
    }
    out.end_line();
}

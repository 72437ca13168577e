//! A list of references as HTML, RTF or PDF.

use catalog::cite::Span;
use xml::Writer;

use crate::pdf::{self, Look, Paragraph, Slant};
use crate::{Moment, Result};

const TITLE: &str = "References";
const STYLE: &str = "body { max-width: 40rem; margin: 2rem auto; padding: 0 1rem; font: 1.1rem/1.45 Georgia, serif } p { padding-left: 2em; text-indent: -2em }";

/// One reference, to stand within a paragraph.
pub fn inline(spans: &[Span]) -> String {
    let mut out = Writer::html();
    for span in spans {
        let tags: Vec<_> =
            [("i", span.italic), ("b", span.bold), ("sup", span.raised), ("span", span.small_caps)]
                .into_iter()
                .filter(|tag| tag.1)
                .collect();
        tags.iter().for_each(|(tag, _)| {
            _ = out
                .start(*tag)
                .optional("style", (*tag == "span").then_some("font-variant: small-caps"))
        });
        out.text(&span.text);
        tags.iter().for_each(|_| _ = out.end());
    }
    out.finish()
}

pub(crate) fn html(references: &[Vec<Span>]) -> String {
    let mut out = Writer::html();
    out.raw("<!DOCTYPE html>\n")
        .start("html")
        .attribute("lang", "en")
        .start("head")
        .start("meta")
        .attribute("charset", "utf-8")
        .end();
    out.element("title", TITLE)
        .start("style")
        .raw(STYLE)
        .end()
        .end()
        .start("body")
        .element("h1", TITLE);
    references.iter().for_each(|spans| {
        _ = out.text("\n").start("p").attribute("dir", "auto").raw(&inline(spans)).end()
    });
    out.finish() + "\n"
}

pub(crate) fn rtf(references: &[Vec<Span>]) -> String {
    let unit = |unit: u16| match u8::try_from(unit).map(char::from) {
        Ok(c @ ('\\' | '{' | '}')) => format!("\\{c}"),
        Ok(c @ ' '..='~') => c.into(),
        _ => format!("\\u{}\\'3f", unit as i16),
    };
    let span = |span: &Span| {
        let faces = [
            ("\\i", span.italic),
            ("\\b", span.bold),
            ("\\scaps", span.small_caps),
            ("\\super", span.raised),
        ];
        let faces: String = faces.into_iter().filter(|face| face.1).map(|face| face.0).collect();
        format!("{{\\f0{faces} {}}}", span.text.encode_utf16().map(unit).collect::<String>())
    };
    let paragraphs = references.iter().map(|spans| {
        format!(
            "\\pard\\li567\\fi-567\\sa120 {}\\par\n",
            spans.iter().map(span).collect::<String>()
        )
    });
    format!(
        "{{\\rtf1\\ansi\\uc1\\deff0{{\\fonttbl{{\\f0\\froman Times New Roman;}}}}\\fs24\n\\pard\\sa240{{\\b {TITLE}}}\\par\n{}}}\n",
        paragraphs.collect::<String>()
    )
}

pub(crate) fn pdf(references: &[Vec<Span>], time: Moment) -> Result<Vec<u8>> {
    let paragraph = |spans: &Vec<Span>| {
        let mut paragraph = Paragraph { apart: true, ..Paragraph::new(Look::Reference, "") };
        for span in spans {
            let bytes = paragraph.text.len()..paragraph.text.len() + span.text.len();
            paragraph.slants.extend(
                [(Slant::Italic, span.italic), (Slant::Bold, span.bold)]
                    .into_iter()
                    .find(|slant| slant.1)
                    .map(|slant| (bytes, slant.0)),
            );
            paragraph.text.push_str(&span.text);
        }
        paragraph
    };
    pdf::typeset(
        TITLE,
        time,
        &[Paragraph::new(Look::Heading, TITLE)]
            .into_iter()
            .chain(references.iter().map(paragraph))
            .collect::<Vec<_>>(),
    )
}

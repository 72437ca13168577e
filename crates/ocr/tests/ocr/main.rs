#![allow(clippy::unwrap_used)]

mod conservation;
mod formats;
mod structure;

use ocr::{Book, Format, Page, Written};

fn pages(format: Format, source: &str) -> Vec<Page> {
    ocr::read(format, source.as_bytes()).unwrap().pages
}

fn write(pages: Vec<Page>) -> Written {
    Book::analyse(pages, None).write(|_| {}, false)
}

/// The content of `body`, without pointers to zones or line ends.
fn body(written: &Written) -> String {
    let text = written.tei.split_once("<body>").unwrap().1.split_once("</body>").unwrap().0;
    let bare = regex::Regex::new(r#" facs="[^"]*""#).unwrap().replace_all(text, "");
    bare.replace("\n<lb/>", " ").replace("<lb/>", "").replace('\n', "")
}

/// hOCR for pages typed as in a monospaced font, 50 columns wide. A blank line is vertical space, a
/// line that begins with `~` is in small type, and one that ends in `|` is stretched to the margin.
fn typeset(pages: &[&str]) -> String {
    let mut out = xml::Writer::new();
    out.start("html").start("body");
    for page in pages {
        let height = 200 + 40 * page.lines().count();
        out.start("div").attribute("class", "ocr_page");
        out.attribute("title", format_args!("bbox 0 0 1200 {}", height.max(400)));
        for (row, line) in page.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
            let (line, pitch) = line.strip_prefix('~').map_or((line, 20), |small| (small, 16));
            let (line, full) = line.strip_suffix('|').map_or((line, false), |line| (line, true));
            let (top, length) = (20 + 40 * row, line.chars().count());
            let slack = if full { 1000usize.saturating_sub(pitch * length) } else { 0 };
            let words = line.split_whitespace().count();
            out.start("span").attribute("class", "ocr_line");
            let (mut column, mut index) = (0, 0);
            for word in line.split(' ') {
                let left = 100 + pitch * column + slack * index / (words - 1).max(1);
                let right = left + pitch * word.chars().count();
                column += word.chars().count() + 1;
                if !word.is_empty() {
                    index += 1;
                    out.start("span").attribute("class", "ocrx_word");
                    out.attribute("title", format_args!("bbox {left} {top} {right} {}", top + 30));
                    out.text(word).end().text(" ");
                }
            }
            out.end();
        }
        out.end();
    }
    out.finish()
}

fn encode(typed: &[&str]) -> String {
    body(&write(pages(Format::Hocr, &typeset(typed))))
}

#[track_caller]
fn assert_has(body: &str, parts: &[&str]) {
    for part in parts {
        assert!(body.contains(part), "{part}\nis not in\n{body}");
    }
}

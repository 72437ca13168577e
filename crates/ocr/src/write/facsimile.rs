//! The surfaces and zones that the text points to. They are written as the text asks for them, so
//! both have the same order.

use tei::{Rect, Word};
use xml::Writer;

use crate::{Line, Page};

pub(super) struct Facsimile {
    out: Writer,
    words: Vec<Vec<Word>>,
    word_zones: bool,
    lines: usize,
    others: usize,
}

fn corners(out: &mut Writer, rect: Rect) -> &mut Writer {
    out.attribute("ulx", rect.left).attribute("uly", rect.top);
    out.attribute("lrx", rect.right).attribute("lry", rect.bottom)
}

impl Facsimile {
    pub fn new(word_zones: bool) -> Self {
        let mut out = Writer::new();
        out.start("facsimile");
        Self { out, words: Vec::new(), word_zones, lines: 0, others: 0 }
    }

    /// Begins the next surface, and gives a pointer to it.
    pub fn surface(&mut self, page: &Page) -> String {
        if !self.words.is_empty() {
            self.out.end_line();
        }
        self.words.push(Vec::new());
        (self.lines, self.others) = (0, 0);
        let pointer = format!("#p{}", self.words.len());
        self.out.line().start("surface").attribute("xml:id", &pointer[1..]);
        if let Some(size) = page.size {
            corners(
                &mut self.out,
                Rect { left: 0, top: 0, right: size.width, bottom: size.height },
            );
        }
        if let Some(url) = &page.image {
            self.out.line().start("graphic").attribute("url", url).end();
        }
        pointer
    }

    /// Records a line and its words, and gives a pointer to its zone if it has a box.
    pub fn line(&mut self, line: &Line) -> Option<String> {
        let page = self.words.len();
        self.words[page - 1].extend(line.words.iter().map(|word| Word {
            text: line.text[word.range.clone()].into(),
            rect: word.rect,
            confidence: word.confidence,
            doubtful: word.doubtful,
            estimated: word.estimated,
        }));
        self.lines += 1;
        let (rect, pointer) = (line.rect?, format!("#p{page}.l{}", self.lines));
        corners(self.out.line().start("zone").attribute("xml:id", &pointer[1..]), rect);
        for (word, number) in line.words.iter().zip(1..).filter(|_| self.word_zones) {
            let Some(rect) = word.rect else { continue };
            self.out
                .line()
                .start("zone")
                .attribute("xml:id", format_args!("{}.w{number}", &pointer[1..]));
            self.out
                .attribute("type", "word")
                .optional("subtype", word.estimated.then_some("estimated"));
            self.out.attribute("n", &line.text[word.range.clone()]);
            let certainty = word.confidence.map(|percent| f32::from(percent) / 100.0);
            corners(&mut self.out, rect).optional("cert", certainty).end();
        }
        self.out.end();
        Some(pointer)
    }

    /// Records a figure or table, and gives a pointer to its zone if it has a box.
    pub fn region(&mut self, kind: &str, rect: Option<Rect>) -> Option<String> {
        self.others += 1;
        let (rect, pointer) = (rect?, format!("#p{}.r{}", self.words.len(), self.others));
        self.out.line().start("zone").attribute("xml:id", &pointer[1..]).attribute("type", kind);
        corners(&mut self.out, rect).end();
        Some(pointer)
    }

    pub fn finish(mut self) -> (String, Vec<Vec<Word>>) {
        self.out.end_line().end_line();
        (self.out.finish(), self.words)
    }
}

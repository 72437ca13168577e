//! The `text` element. Each printed line is a line of the source, except where a word runs on:
//! white space there would part the word for other TEI software.

use std::ops::Range;

use xml::Writer;

use super::Counts;
use super::facsimile::Facsimile;
use crate::line::Ending;
use crate::structure::{HYPHENS, marker};
use crate::{Block, Book, Line, Page, Paragraph, Picture, Role, Style, Table};

pub(super) struct Flow<'b> {
    book: &'b Book,
    pub out: Writer,
    pub facsimile: Facsimile,
    pub counts: Counts,
    /// The ranks of the open divisions. One without a title has the highest number.
    divisions: Vec<u8>,
    /// How the last line ended, while a paragraph is open.
    open: Option<Ending>,
}

impl<'b> Flow<'b> {
    pub fn new(book: &'b Book, word_zones: bool) -> Self {
        let (out, facsimile) = (Writer::new(), Facsimile::new(word_zones));
        Self { book, out, facsimile, counts: Counts::default(), divisions: Vec::new(), open: None }
    }

    pub fn write(&mut self) {
        self.out.start("text").optional("xml:lang", self.book.language).raw("\n").start("body");
        let blocks = self.book.pages.iter().flat_map(|page| &page.blocks);
        let mut coming = blocks.filter(|block| block.flows()).skip(1);
        for page in &self.book.pages {
            // A chapter that begins a page takes the page break and running head with it.
            let mut begun =
                match page.blocks.iter().find(|block| block.flows()).and_then(Block::role) {
                    Some(Role::Heading(rank)) => self.division(rank),
                    _ if self.divisions.is_empty() => !self.division(u8::MAX),
                    _ => false,
                };
            self.page_break(page);
            let called: Vec<_> =
                page.lines().flat_map(|line| &line.calls).map(|call| call.1).collect();
            for (index, block) in page.blocks.iter().enumerate() {
                let next =
                    block.flows().then(|| coming.next()).flatten().and_then(Block::paragraph);
                match block {
                    Block::Picture(picture) => self.figure(picture, page),
                    Block::Table(table) => self.table(table, page),
                    Block::Text(_) if called.contains(&index) => {}
                    Block::Text(paragraph) => match paragraph.role {
                        Role::Body | Role::Caption => {
                            self.paragraph(paragraph, page, next.is_some_and(|p| p.continues))
                        }
                        Role::Heading(rank) => {
                            if !std::mem::take(&mut begun) {
                                self.division(rank);
                            }
                            self.counts.headings += 1;
                            self.labelled("head", None, paragraph, page);
                        }
                        Role::Subheading => self.labelled("head", Some("sub"), paragraph, page),
                        Role::Footnote | Role::Marginal => {
                            self.space();
                            self.note(paragraph, page, false);
                        }
                        Role::Header => self.labelled("fw", Some("header"), paragraph, page),
                        Role::Footer => self.labelled("fw", Some("footer"), paragraph, page),
                        Role::PageNumber => self.labelled("fw", Some("pageNum"), paragraph, page),
                        Role::Signature => self.labelled("fw", Some("sig"), paragraph, page),
                        Role::Catchword => self.labelled("fw", Some("catch"), paragraph, page),
                    },
                }
            }
        }
        for _ in 0..self.divisions.len() + 2 {
            self.out.raw("\n").end();
        }
    }

    fn in_word(&self) -> bool {
        self.open.is_some_and(|ending| ending != Ending::Space)
    }

    fn space(&mut self) -> &mut Writer {
        let space = if self.in_word() { "" } else { "\n" };
        self.out.raw(space)
    }

    fn division(&mut self, rank: u8) -> bool {
        while self.divisions.pop_if(|open| *open >= rank).is_some() {
            self.out.raw("\n").end();
        }
        let kind = ["part", "chapter"].get(usize::from(rank));
        self.out.raw("\n").start("div").optional("type", kind);
        self.divisions.push(rank);
        true
    }

    fn page_break(&mut self, page: &Page) {
        let (surface, in_word) = (self.facsimile.surface(page), self.in_word());
        self.space().start("pb").optional("n", page.label.as_ref()).attribute("facs", surface);
        self.out.optional("break", in_word.then_some("no")).end();
    }

    fn paragraph(&mut self, paragraph: &Paragraph, page: &Page, runs_on: bool) {
        if self.open.is_none() {
            self.counts.paragraphs += 1;
            self.out.raw("\n").start("p").optional("rend", paragraph.rend);
            self.out.optional("xml:lang", paragraph.language);
        }
        self.lines(&paragraph.lines, page, self.open);
        self.open = runs_on.then_some(paragraph.last().ending);
        if !runs_on {
            self.out.end();
        }
    }

    fn labelled(
        &mut self,
        name: &'static str,
        kind: Option<&str>,
        paragraph: &Paragraph,
        page: &Page,
    ) {
        self.space().start(name).optional("type", kind);
        self.lines(&paragraph.lines, page, None);
        self.out.end();
    }

    fn note(&mut self, note: &Paragraph, page: &Page, anchored: bool) {
        self.counts.notes += 1;
        let foot = note.role == Role::Footnote;
        self.out.start("note").attribute("place", if foot { "foot" } else { "margin" });
        self.out.optional("n", marker(note.first()).filter(|_| foot));
        self.out
            .optional("anchored", (!anchored).then_some("false"))
            .optional("xml:lang", note.language);
        self.lines(&note.lines, page, None);
        self.out.end();
    }

    fn figure(&mut self, picture: &Picture, page: &Page) {
        self.counts.figures += 1;
        let zone = self.facsimile.region("figure", picture.rect);
        self.space().start("figure").optional("facs", zone);
        if !picture.caption.is_empty() {
            self.out.start("head");
            self.lines(&picture.caption, page, None);
            self.out.end();
        }
        self.out.end();
    }

    fn table(&mut self, table: &Table, page: &Page) {
        self.counts.tables += 1;
        let zone = self.facsimile.region("table", table.rect);
        self.space().start("table").optional("facs", zone);
        for row in &table.rows {
            self.out.raw("\n").start("row");
            for cell in row {
                self.out
                    .raw("\n")
                    .start("cell")
                    .optional("rows", Some(cell.rows).filter(|&n| n > 1));
                self.out.optional("cols", Some(cell.columns).filter(|&n| n > 1));
                self.lines(&cell.lines, page, None);
                self.out.end();
            }
            self.out.end();
        }
        self.out.raw("\n").end();
    }

    /// `before` is how the line before the first of these ended, if it is in the same element.
    fn lines(&mut self, lines: &[Line], page: &Page, mut before: Option<Ending>) {
        for line in lines {
            self.counts.lines += 1;
            self.out.raw(if before == Some(Ending::Space) { "\n" } else { "" });
            self.out.start("lb").optional("facs", self.facsimile.line(line));
            self.out
                .optional("break", before.filter(|&ending| ending != Ending::Space).map(|_| "no"));
            self.out.optional("rend", (before == Some(Ending::Divided)).then_some("hyphen")).end();
            let kept = line.text.strip_suffix(HYPHENS).filter(|_| line.ending == Ending::Divided);
            let mut written = 0;
            for (call, note) in &line.calls {
                self.styled(line, written..call.start);
                self.out
                    .start("ref")
                    .attribute("type", "noteAnchor")
                    .text(&line.text[call.clone()])
                    .end();
                page.blocks[*note]
                    .paragraph()
                    .into_iter()
                    .for_each(|note| self.note(note, page, true));
                written = call.end;
            }
            self.styled(line, written..kept.unwrap_or(&line.text).len());
            before = Some(line.ending);
        }
    }

    fn styled(&mut self, line: &Line, range: Range<usize>) {
        for (run, style) in line.runs(range) {
            let text = &line.text[run];
            let core = if style == Style::PLAIN { "" } else { text.trim_end() };
            if !core.is_empty() {
                self.out.start("hi").attribute("rend", style.rend()).text(core).end();
            }
            self.out.text(&text[core.len()..]);
        }
    }
}

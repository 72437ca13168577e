//! A book as EPUB 3.

mod package;
mod parts;

use std::cell::RefCell;
use std::io::Cursor;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use tei::NameKind;
use tei::html::{self, Chapter, Link, Setting};
use xml::{Node, NodeId, Writer};

use crate::{Archive, Edition, Result};

const STYLE: &str = include_str!("../../../../style/epub.css");
const COVER_SIDE: u32 = 1400;
/// Names to a file of the index, as e-readers are slow to open a long one.
const NAMES: usize = 1000;

/// The links of one part of the text, and what that part turned out to hold.
struct Links<'l> {
    names: &'l FxHashMap<NodeId, (usize, Option<usize>)>,
    anchored: &'l FxHashMap<&'l str, Node<'l>>,
    windows: &'l [Range<usize>],
    part: usize,
    mentions: RefCell<FxHashSet<(usize, usize)>>,
    pages: RefCell<Vec<usize>>,
}

impl Setting for Links<'_> {
    fn name(&self, node: Node<'_>) -> Option<Link> {
        let &(name, mention) = self.names.get(&node.id())?;
        let mention = mention.filter(|&mention| self.mentions.borrow_mut().insert((name, mention)));
        Some(Link {
            href: format!("{}#n{name}", index_file(name / NAMES)),
            id: mention.map(|mention| format!("n{name}-{mention}")),
        })
    }

    fn page(&self, number: usize) -> Link {
        self.pages.borrow_mut().push(number);
        Link { href: String::new(), id: Some(format!("page-{number}")) }
    }

    fn cross_reference(&self, id: &str) -> Option<String> {
        let node = *self.anchored.get(id)?;
        Some(format!(
            "{}#{}",
            text_file(self.windows.partition_point(|window| window.end <= node.span().start)),
            html::anchor(node)
        ))
    }

    fn is_epub(&self) -> bool {
        true
    }

    fn window(&self) -> Range<usize> {
        self.windows[self.part].clone()
    }
}

fn text_file(part: usize) -> String {
    format!("text-{}.xhtml", part + 1)
}

fn index_file(part: usize) -> String {
    format!("index-{}.xhtml", part + 1)
}

struct Book<'b> {
    edition: &'b Edition<'b>,
    /// The documents, in the order of reading.
    files: Vec<(String, String)>,
    /// The part of the text that has each mention, and each page break.
    mentions: FxHashMap<(usize, usize), usize>,
    pages: Vec<(usize, usize)>,
}

impl Book<'_> {
    fn begin(&self, title: &str, kind: &str) -> Writer {
        let (mut out, language) = (Writer::document(), self.edition.language());
        out.raw("<!DOCTYPE html>\n")
            .start("html")
            .attribute("xmlns", "http://www.w3.org/1999/xhtml");
        out.attribute("xmlns:epub", "http://www.idpf.org/2007/ops")
            .optional("lang", language)
            .optional("xml:lang", language);
        out.optional("dir", self.edition.runs_leftward().then_some("rtl"))
            .start("head")
            .element("title", title);
        out.start("link").attribute("rel", "stylesheet").attribute("href", "style.css").end().end();
        out.start("body").attribute("epub:type", kind);
        out
    }

    fn add_text(&mut self, windows: &[Range<usize>]) {
        let (edition, names) = (self.edition, crate::page::tags(self.edition));
        let anchored = html::anchored(edition.document.root());
        for part in 0..windows.len() {
            let links = Links {
                names: &names,
                anchored: &anchored,
                windows,
                part,
                mentions: RefCell::default(),
                pages: RefCell::default(),
            };
            let mut out = self.begin(&edition.summary.title, "bodymatter");
            html::render(&mut out, edition.document.root(), &edition.pages, &links);
            self.files.push((text_file(part), out.finish()));
            self.mentions.extend(links.mentions.take().into_iter().map(|mention| (mention, part)));
            self.pages.extend(links.pages.take().into_iter().map(|page| (page, part)));
        }
    }

    /// Gives the heading and the address of each kind's index.
    fn add_index(&mut self) -> Vec<(&'static str, String)> {
        let (edition, mut kinds) = (self.edition, Vec::new());
        for (part, names) in edition.index.names.chunks(NAMES).enumerate() {
            let mut out = self.begin("Index", "backmatter");
            out.start("section").attribute("class", "index").attribute("role", "doc-index");
            for (name, place) in names.iter().zip(part * NAMES..) {
                let kind = name.entry.kind;
                if place == 0 || edition.index.names[place - 1].entry.kind != kind {
                    out.start("h2")
                        .attribute("id", kind.key())
                        .attribute("lang", "en")
                        .text(kind.plural())
                        .end();
                    kinds.push((kind.plural(), format!("{}#{}", index_file(part), kind.key())));
                }
                out.start("p")
                    .attribute("id", format_args!("n{place}"))
                    .text(if kind == NameKind::Date { &name.entry.name } else { &name.heading });
                name.entry
                    .note
                    .as_ref()
                    .inspect(|note| _ = out.text(" ").element("i", &format!("({note})")));
                let mut last = None;
                for (number, mention) in name.mentions.iter().enumerate() {
                    let has_pages = !edition.pages.breaks.is_empty();
                    let Some(&part) = self
                        .mentions
                        .get(&(place, number))
                        .filter(|_| !has_pages || last.replace(mention.page) != Some(mention.page))
                    else {
                        continue;
                    };
                    out.text(", ")
                        .start("a")
                        .attribute("href", format_args!("{}#n{place}-{number}", text_file(part)));
                    out.text(&if has_pages {
                        edition.pages.label(mention.page)
                    } else {
                        (number + 1).to_string()
                    })
                    .end();
                }
                out.end().text("\n");
            }
            self.files.push((index_file(part), out.finish()));
        }
        kinds
    }

    fn navigation(&self, windows: &[Range<usize>], indexes: &[(&str, String)]) -> String {
        let (edition, mut out) = (self.edition, self.begin("Contents", "frontmatter"));
        out.start("nav").attribute("epub:type", "toc").attribute("role", "doc-toc");
        out.start("h2").attribute("lang", "en").text("Contents").end().start("ol");
        entry(&mut out, "title.xhtml", &edition.summary.title).end();
        let chapters = html::contents(edition.document.root(), &edition.pages);
        let address = |chapter: &Chapter| {
            let node = edition.document.node(chapter.node);
            let (name, text) =
                &self.files[1 + windows.partition_point(|window| window.end <= node.span().start)];
            // A division that is not read, such as one that was struck out, has no anchor.
            let anchor = html::anchor(node);
            if text.contains(&format!(" id=\"{anchor}\"")) {
                format!("{name}#{anchor}")
            } else {
                name.clone()
            }
        };
        if chapters.is_empty() {
            entry(&mut out, &text_file(0), "Text").end();
        }
        list(&mut out, &chapters, &address);
        indexes.iter().for_each(|(heading, address)| _ = entry(&mut out, address, heading).end());
        out.end().end();
        if !self.pages.is_empty() {
            out.start("nav")
                .attribute("epub:type", "page-list")
                .attribute("role", "doc-pagelist")
                .attribute("hidden", "hidden")
                .start("ol");
            for &(page, part) in &self.pages {
                entry(
                    &mut out,
                    &format!("{}#page-{page}", text_file(part)),
                    &edition.pages.label(page),
                )
                .end();
            }
        }
        out.finish()
    }
}

/// Leaves its item open.
fn entry<'w>(out: &'w mut Writer, address: &str, label: &str) -> &'w mut Writer {
    out.text("\n")
        .start("li")
        .start("a")
        .attribute("href", address)
        .text(if label.trim().is_empty() { "…" } else { label })
        .end()
}

fn list(out: &mut Writer, chapters: &[Chapter], address: &dyn Fn(&Chapter) -> String) {
    for (chapter, inner) in crate::page::branches(chapters) {
        entry(out, &address(chapter), &chapter.title);
        if !inner.is_empty() {
            list(out.start("ol"), inner, address);
            out.end();
        }
        out.end();
    }
}

pub(crate) fn write(edition: &Edition<'_>) -> Result<Vec<u8>> {
    let mut book =
        Book { edition, files: Vec::new(), mentions: FxHashMap::default(), pages: Vec::new() };
    let mut title = book.begin(&edition.summary.title, "frontmatter");
    crate::page::title_page(&mut title, edition);
    book.files.push(("title.xhtml".into(), title.finish()));
    let windows = parts::windows(edition);
    book.add_text(&windows);
    let indexes = book.add_index();
    // A book is of use without its cover.
    let cover =
        edition.holding.cover.and_then(|page| edition.picture(page, COVER_SIDE).ok().flatten());
    let mut archive = Archive::new(Cursor::new(Vec::new()));
    archive.add("mimetype", "application/epub+zip")?;
    archive.add("META-INF/container.xml", package::container())?;
    archive.add(
        package::PATH,
        package::write(edition, book.files.iter().map(|file| &*file.0), cover.is_some()),
    )?;
    archive.add("EPUB/nav.xhtml", book.navigation(&windows, &indexes))?;
    archive.add("EPUB/style.css", STYLE)?;
    cover.into_iter().try_for_each(|cover| archive.add("EPUB/cover.jpg", cover))?;
    book.files.iter().try_for_each(|(name, text)| archive.add(&format!("EPUB/{name}"), text))?;
    Ok(archive.finish()?.into_inner())
}

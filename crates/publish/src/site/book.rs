//! A book's title page and its pages.

use std::io::{Seek, Write};
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tei::html::{self, Link, Setting};
use xml::{Node, NodeId, Writer};

use super::frame::{link, nothing, rubric};
use super::{Site, cover, file_name};
use crate::{Annotation, Edition, Format, Result};

/// The longer side of a page image, in pixels.
const SIDE: u32 = 1800;
const UP: &str = "../../";
const DOWNLOADS: [Format; 3] = [Format::Tei, Format::Epub, Format::Text];

/// The file of each tag's name, and the address of each element that has an id.
type Targets<'t> = (FxHashMap<NodeId, String>, FxHashMap<&'t str, String>);

struct Links<'l>(&'l Targets<'l>, Range<usize>);

impl Setting for Links<'_> {
    fn name(&self, node: Node<'_>) -> Option<Link> {
        Some(Link { href: format!("{UP}names/{}.html", self.0.0.get(&node.id())?), id: None })
    }

    fn cross_reference(&self, id: &str) -> Option<String> {
        self.0.1.get(id).cloned()
    }

    fn window(&self) -> Range<usize> {
        self.1.clone()
    }
}

/// The page's image, with what was drawn on it.
fn facsimile(
    out: &mut Writer,
    edition: &Edition<'_>,
    page: usize,
    [width, height]: [u32; 2],
    drawn: &[&Annotation],
) {
    out.start("section")
        .attribute("class", "plate")
        .attribute("aria-label", "Page image")
        .start("a")
        .attribute("href", format_args!("{page}.jpg"));
    out.start("img")
        .attribute("src", format_args!("{page}.jpg"))
        .attribute("alt", format_args!("Page {} as printed", edition.pages.label(page)));
    out.attribute("width", width).attribute("height", height).end();
    out.start("svg")
        .attribute("class", "shapes")
        .attribute("viewBox", format_args!("0 0 {width} {height}"))
        .attribute("aria-hidden", "true");
    for annotation in drawn {
        let corners: Vec<_> =
            annotation.shape.corners().iter().map(|[x, y]| format!("{x},{y}")).collect();
        out.start("polygon")
            .attribute("points", corners.join(" "))
            .element("title", &annotation.text())
            .end();
    }
    out.end().end().end();
}

impl<W: Write + Seek> Site<W> {
    pub(super) fn add_book(&mut self, edition: &Edition<'_>, folder: &str) -> Result<()> {
        self.archive.add(&format!("{folder}/index.html"), self.title_page(edition, ".", UP))?;
        if self.is_single {
            self.archive.add("index.html", self.title_page(edition, folder, ""))?;
        }
        for format in DOWNLOADS {
            self.archive
                .add(&format!("{folder}/book{}", format.ending()), edition.write(format)?)?;
        }
        let mut names = FxHashMap::default();
        for name in &edition.index.names {
            let file = file_name(&edition.name_id(name));
            names.extend(
                name.mentions
                    .iter()
                    .flat_map(|mention| &mention.nodes)
                    .map(|&node| (node, file.clone())),
            );
        }
        let address = |node: Node<'_>| {
            format!(
                "{}.html#{}",
                edition.pages.at(node.find("head").unwrap_or(node).span().start),
                html::anchor(node)
            )
        };
        let targets = (
            names,
            html::anchored(edition.document.root())
                .into_iter()
                .map(|(id, node)| (id, address(node)))
                .collect(),
        );
        for batch in Vec::from_iter(1..=edition.pages.count()).chunks(4) {
            let pictures: Vec<_> =
                batch.par_iter().map(|&page| edition.picture(page, SIDE)).collect();
            for (&page, picture) in batch.iter().zip(pictures) {
                picture?
                    .into_iter()
                    .try_for_each(|jpeg| self.archive.add(&format!("{folder}/{page}.jpg"), jpeg))?;
                self.archive
                    .add(&format!("{folder}/{page}.html"), self.page(edition, page, &targets))?;
            }
        }
        Ok(())
    }

    /// `folder` leads to the book's files, and `up` to the site's.
    fn title_page(&self, edition: &Edition<'_>, folder: &str, up: &str) -> String {
        let summary = &edition.summary;
        let mut out =
            self.frame.begin(if self.is_single { "" } else { &summary.title }, up, None, "record");
        cover(
            out.start("div").attribute("class", "frontispiece"),
            folder,
            edition.holding.cover,
            &summary.title,
        );
        out.start("div")
            .start("h1")
            .attribute("dir", "auto")
            .optional("class", (summary.title.len() > 90).then_some("long"))
            .text(&summary.title)
            .end();
        let lines = [
            ("subtitle", summary.subtitle.clone().unwrap_or_default()),
            ("authors", summary.authors.join("; ")),
            ("imprint", summary.imprint.join(", ")),
            ("aside", summary.rights.clone().unwrap_or_default()),
        ];
        for (class, text) in lines.iter().filter(|line| !line.1.is_empty()) {
            out.start("p").attribute("class", class).attribute("dir", "auto").text(text).end();
        }
        out.start("p")
            .attribute("class", "actions")
            .start("a")
            .attribute("class", "button primary");
        out.attribute("href", format_args!("{folder}/1.html"))
            .text("Begin reading")
            .end()
            .end()
            .end()
            .end();
        rubric(out.start("div").attribute("class", "columns").start("section"), "Contents")
            .start("ol")
            .attribute("class", "contents");
        let chapters = html::contents(edition.document.root(), &edition.pages);
        let mut entries: Vec<_> = chapters
            .into_iter()
            .map(|chapter| (chapter.depth, chapter.title, chapter.page))
            .collect();
        if entries.is_empty() {
            entries.extend(
                (1..=edition.pages.count())
                    .step_by(20)
                    .map(|page| (0, format!("From page {}", edition.pages.label(page)), page)),
            );
        }
        for (depth, title, page) in entries {
            link(
                out.start("li").attribute("class", format_args!("depth-{}", depth.min(2))),
                &format!("{folder}/{page}.html"),
                &title,
            );
            out.start("span")
                .attribute("class", "folio")
                .text(&edition.pages.label(page))
                .end()
                .end();
        }
        rubric(out.end().end().start("div"), "Downloads")
            .start("ul")
            .attribute("class", "downloads");
        for format in DOWNLOADS {
            link(out.start("li"), &format!("{folder}/book{}", format.ending()), format.label())
                .end();
        }
        out.finish()
    }

    fn page(&self, edition: &Edition<'_>, page: usize, targets: &Targets<'_>) -> String {
        let (label, size, count) =
            (edition.pages.label(page), edition.image_size(page), edition.pages.count());
        let mut out = self.frame.begin(
            &format!("Page {label}"),
            UP,
            None,
            if size.is_some() { "leaf spread" } else { "leaf" },
        );
        link(
            out.start("div").attribute("class", "bar").start("h1"),
            "index.html",
            &edition.summary.title,
        )
        .end();
        out.start("nav").attribute("aria-label", "Pages");
        for (to, relation, title, arrow) in
            [(page - 1, "prev", "Previous page", "←"), (page + 1, "next", "Next page", "→")]
        {
            match (1..=count).contains(&to) {
                true => out
                    .start("a")
                    .attribute("rel", relation)
                    .attribute("href", format_args!("{to}.html"))
                    .attribute("aria-label", title),
                false => out.start("span").attribute("aria-hidden", "true"),
            };
            out.attribute("class", "button turn").text(arrow).end();
            if to < page {
                super::frame::aside(
                    out.element("span", &format!("Page {label}")),
                    &format!("{page} of {count}"),
                );
            }
        }
        out.end()
            .end()
            .start("article")
            .start("div")
            .attribute("class", "text")
            .optional("lang", edition.language());
        out.optional("dir", edition.runs_leftward().then_some("rtl"));
        html::render(
            &mut out,
            edition.document.root(),
            &tei::Pages::default(),
            &Links(targets, edition.bytes_of(page)),
        );
        out.end();
        if edition.passages_within(&edition.bytes_of(page)).next().is_none() {
            nothing(&mut out, "No text on this page");
        }
        let drawn: Vec<_> = edition
            .holding
            .annotations
            .iter()
            .filter(|annotation| annotation.page == page)
            .collect();
        if !drawn.is_empty() {
            rubric(out.start("section").attribute("class", "remarks"), "On the image").start("ul");
            drawn.iter().for_each(|annotation| {
                _ = super::frame::aside(out.start("li").text(&annotation.text()), &annotation.layer)
                    .end()
            });
            out.end().end();
        }
        out.end();
        size.inspect(|&size| facsimile(&mut out, edition, page, size, &drawn));
        out.finish()
    }
}

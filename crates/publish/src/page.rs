//! A whole book as one HTML file that needs no other, and no script.

use rustc_hash::FxHashMap;
use tei::html::{self, Chapter, Link, Setting};
use tei::{Name, NameKind, name_of};
use xml::{Node, NodeId, Writer};

use crate::Edition;

const STYLES: [&str; 3] = [
    include_str!("../../../style/tones.css"),
    include_str!("../../../style/text.css"),
    include_str!("../../../style/edition.css"),
];

/// For each tag, its name's place in the index, and its own among the mentions if it begins one.
pub(crate) fn tags(edition: &Edition<'_>) -> FxHashMap<NodeId, (usize, Option<usize>)> {
    let mut tags = FxHashMap::default();
    for (place, name) in edition.index.names.iter().enumerate() {
        for (number, mention) in name.mentions.iter().enumerate() {
            let pieces = mention.nodes.iter().enumerate();
            tags.extend(
                pieces.map(|(piece, &node)| (node, (place, (piece == 0).then_some(number)))),
            );
        }
    }
    tags
}

/// The outermost of `chapters`, each with those within it.
pub(crate) fn branches(mut chapters: &[Chapter]) -> impl Iterator<Item = (&Chapter, &[Chapter])> {
    std::iter::from_fn(move || {
        let (chapter, after) = chapters.split_first()?;
        let inner;
        (inner, chapters) =
            after.split_at(after.iter().take_while(|other| other.depth > chapter.depth).count());
        Some((chapter, inner))
    })
}

struct Links<'d>(FxHashMap<NodeId, (usize, Option<usize>)>, FxHashMap<&'d str, Node<'d>>);

impl Setting for Links<'_> {
    fn cross_reference(&self, id: &str) -> Option<String> {
        Some(format!("#{}", html::anchor(*self.1.get(id)?)))
    }

    fn name(&self, node: Node<'_>) -> Option<Link> {
        let &(name, mention) = self.0.get(&node.id())?;
        Some(Link {
            href: format!("#n{name}"),
            id: mention.map(|mention| format!("n{name}-{mention}")),
        })
    }
}

pub(crate) fn write(edition: &Edition<'_>) -> String {
    let mut out = Writer::html();
    out.raw("<!DOCTYPE html>\n").start("html").optional("lang", edition.summary.language.as_ref());
    out.start("head").start("meta").attribute("charset", "utf-8").end();
    out.start("meta")
        .attribute("name", "viewport")
        .attribute("content", "width=device-width, initial-scale=1")
        .end();
    out.element("title", &edition.summary.title).start("style").raw(&STYLES.concat()).end().end();
    out.start("body");
    title_page(&mut out, edition);
    navigation(&mut out, edition);

    let links = Links(tags(edition), html::anchored(edition.document.root()));
    out.start("main").attribute("class", "text");
    html::render(&mut out, edition.document.root(), &edition.pages, &links);
    out.end();
    index(&mut out, edition);
    out.finish() + "\n"
}

pub(crate) fn title_page(out: &mut Writer, edition: &Edition<'_>) {
    let summary = &edition.summary;
    out.start("header").attribute("class", "title-page").element("h1", &summary.title);
    let mut line = |class: &str, text: &str| {
        if !text.is_empty() {
            out.start("p").attribute("class", class).text(text).end();
        }
    };
    line("subtitle", summary.subtitle.as_deref().unwrap_or_default());
    line("authors", &summary.authors.join("; "));
    line("imprint", &summary.imprint.join(", "));
    line("aside", &summary.subjects.join(" · ").replace(" -- ", " — "));
    line("aside", summary.rights.as_deref().unwrap_or_default());
    out.end();
}

fn navigation(out: &mut Writer, edition: &Edition<'_>) {
    let root = edition.document.root();
    out.start("nav")
        .attribute("class", "contents")
        .attribute("lang", "en")
        .attribute("aria-label", "Contents");
    let chapters = html::contents(root, &edition.pages);
    if !chapters.is_empty() {
        out.element("h2", "Contents")
            .start("ol")
            .optional("lang", edition.summary.language.as_ref());
        for chapter in chapters {
            let anchor = html::anchor(edition.document.node(chapter.node));
            out.start("li").attribute("class", format_args!("depth-{}", chapter.depth.min(2)));
            out.start("a")
                .attribute("href", format_args!("#{anchor}"))
                .element("span", &chapter.title);
            if !edition.pages.breaks.is_empty() {
                out.element("span", &edition.pages.label(chapter.page));
            }
            out.end().end();
        }
        out.end();
    }
    out.start("p").attribute("class", "kinds");
    for kind in NameKind::ALL {
        let count = edition.index.of_kind(kind).count();
        if count > 0 {
            out.start("a").attribute("href", format_args!("#{}", kind.key()));
            out.attribute("class", format_args!("name {}", kind.key())).text(kind.plural()).end();
            out.element("small", &format!("\u{A0}{count}")).text(" ");
        }
    }
    out.end();
    if root.descendants().any(|node| name_of(node) == "lb") {
        out.start("label")
            .start("input")
            .attribute("type", "checkbox")
            .attribute("id", "as-printed")
            .end();
        out.text(" Show lines and running heads as printed").end();
    }
    if edition.index.names.iter().flat_map(|name| &name.mentions).any(|mention| !mention.checked) {
        out.start("p").attribute("class", "aside");
        out.text("Names with a faint line were found automatically, and have not been checked.")
            .end();
    }
    out.end();
}

fn index(out: &mut Writer, edition: &Edition<'_>) {
    for kind in
        NameKind::ALL.into_iter().filter(|&kind| edition.index.of_kind(kind).next().is_some())
    {
        out.start("section").attribute("class", "index").attribute("id", kind.key());
        out.start("h2").attribute("lang", "en").text(kind.plural()).end();
        for (place, name) in
            edition.index.names.iter().enumerate().filter(|(_, name)| name.entry.kind == kind)
        {
            entry(out, edition, place, name);
        }
        out.end();
    }
}

fn entry(out: &mut Writer, edition: &Edition<'_>, place: usize, name: &Name) {
    out.start("article").attribute("id", format_args!("n{place}"));
    out.start("h3").text(if name.entry.kind == NameKind::Date {
        &name.entry.name
    } else {
        &name.heading
    });
    if let Some(note) = &name.entry.note {
        out.text(" ").element("small", note);
    }
    if let Some(point) = name.entry.location {
        let (y, x) = (point.latitude, point.longitude);
        out.text(" ").start("a").attribute("class", "map").attribute("rel", "noreferrer");
        out.attribute(
            "href",
            format_args!("https://www.openstreetmap.org/?mlat={y}&mlon={x}#map=9/{y}/{x}"),
        );
        out.text("map").end();
    }
    out.end().start("ul");
    for (number, mention) in name.mentions.iter().enumerate() {
        let snippet = &mention.snippet;
        out.start("li").start("a").attribute("href", format_args!("#n{place}-{number}"));
        out.start("span")
            .attribute("class", "folio")
            .text(&edition.pages.label(mention.page))
            .end();
        out.start("span")
            .attribute("dir", "auto")
            .text(&snippet.before)
            .element("b", &snippet.text)
            .text(&snippet.after);
        out.end().end().end();
    }
    out.end().end().text("\n");
}

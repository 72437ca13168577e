//! What every page of a static site has around it. The markup is the reader's, for its styles.

use xml::Writer;

const SECTIONS: [(&str, &str); 5] = [
    ("person", "People"),
    ("place", "Places"),
    ("org", "Organisations"),
    ("date", "Dates"),
    ("map", "Map"),
];

#[derive(Debug)]
pub(super) struct Frame {
    pub title: String,
}

impl Frame {
    /// Leaves `main` open. `up` leads to the top folder, and `script` names a script with styles of its own.
    pub fn begin(&self, title: &str, up: &str, script: Option<&str>, class: &str) -> Writer {
        let mut out = Writer::html();
        out.raw("<!DOCTYPE html>\n").start("html").attribute("lang", "en").start("head");
        out.start("meta").attribute("charset", "utf-8").end();
        out.start("meta")
            .attribute("name", "viewport")
            .attribute("content", "width=device-width, initial-scale=1")
            .end();
        out.element(
            "title",
            &if title.is_empty() {
                self.title.clone()
            } else {
                format!("{title} · {}", self.title)
            },
        );
        out.start("link")
            .attribute("rel", "icon")
            .attribute("href", format_args!("{up}assets/icon.svg"))
            .end();
        for name in ["site", "static"].into_iter().chain(script) {
            out.start("link")
                .attribute("rel", "stylesheet")
                .attribute("href", format_args!("{up}assets/{name}.css"))
                .end();
        }
        for name in ["static"].into_iter().chain(script) {
            out.start("script")
                .attribute("type", "module")
                .attribute("src", format_args!("{up}assets/{name}.js"))
                .end();
        }
        out.end().start("body").start("header").attribute("class", "masthead");
        out.start("a")
            .attribute("class", "brand")
            .attribute("href", format_args!("{up}index.html"))
            .attribute("dir", "auto")
            .text(&self.title)
            .end();
        out.start("nav").attribute("aria-label", "Indexes");
        for (file, label) in SECTIONS {
            out.start("a")
                .attribute("href", format_args!("{up}{file}.html"))
                .optional("aria-current", (label == title).then_some("page"))
                .text(label)
                .end();
        }
        out.end()
            .start("form")
            .attribute("class", "search")
            .attribute("role", "search")
            .attribute("action", format_args!("{up}search.html"));
        out.start("input")
            .attribute("type", "search")
            .attribute("name", "q")
            .attribute("placeholder", "Search the text");
        out.attribute("aria-label", "Search the text")
            .attribute("dir", "auto")
            .end()
            .element("button", "Search")
            .end()
            .end();
        out.start("main").attribute("id", "main").attribute("class", class);
        out
    }
}

pub(super) fn rubric<'w>(out: &'w mut Writer, text: &str) -> &'w mut Writer {
    out.start("h2").attribute("class", "rubric").text(text).end()
}

pub(super) fn aside<'w>(out: &'w mut Writer, text: &str) -> &'w mut Writer {
    out.text(" ").start("span").attribute("class", "aside").text(text).end()
}

pub(super) fn link<'w>(out: &'w mut Writer, address: &str, text: &str) -> &'w mut Writer {
    out.start("a").attribute("href", address).attribute("dir", "auto").text(text).end()
}

pub(super) fn nothing(out: &mut Writer, headline: &str) {
    out.start("div")
        .attribute("class", "nothing")
        .start("p")
        .attribute("class", "headline")
        .text(headline)
        .end()
        .end();
}

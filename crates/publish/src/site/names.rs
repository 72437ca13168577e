//! A page for each name, an index of each kind, and the map.

use std::io::{Seek, Write};

use serde_json::json;
use tei::{Entry, NameKind, Snippet};
use xml::Writer;

use super::frame::{aside, link, nothing, rubric};
use super::{Site, file_name};
use crate::{Edition, Result};

/// A name with its mentions in all books.
#[derive(Debug)]
pub(super) struct Gathered {
    entry: Entry,
    heading: String,
    /// The place of the book, the page, and its label.
    mentions: Vec<(usize, usize, String, Snippet)>,
}

fn list(out: &mut Writer, names: &[(&String, &Gathered)]) {
    out.start("ul").attribute("class", "entries");
    for (file, name) in names {
        link(out.start("li"), &format!("names/{file}.html"), &name.heading);
        name.entry.note.as_ref().inspect(|note| _ = out.text(" ").element("i", note));
        if name.mentions.len() > 1 {
            aside(out, &format!("×{}", name.mentions.len()));
        }
        out.end();
    }
    out.end();
}

impl<W: Write + Seek> Site<W> {
    pub(super) fn gather_names(&mut self, edition: &Edition<'_>, volume: usize) {
        for name in &edition.index.names {
            let new = || Gathered {
                entry: name.entry.clone(),
                heading: name.heading.clone(),
                mentions: Vec::new(),
            };
            let mentions = name.mentions.iter().map(|mention| {
                (volume, mention.page, edition.pages.label(mention.page), mention.snippet.clone())
            });
            self.names
                .entry(file_name(&edition.name_id(name)))
                .or_insert_with(new)
                .mentions
                .extend(mentions);
        }
    }

    pub(super) fn add_names(&mut self) -> Result<()> {
        let mut names: Vec<_> = self.names.iter().collect();
        for (file, name) in &names {
            self.archive.add(&format!("names/{file}.html"), self.name_page(name))?;
        }
        names.sort_by_cached_key(|(_, name)| {
            // The minus of a year is no padding.
            let is_padding = |c: char| !c.is_alphanumeric() && name.entry.kind != NameKind::Date;
            tei::fold(name.heading.trim_start_matches(is_padding))
        });
        for kind in NameKind::ALL {
            let names: Vec<_> =
                names.iter().copied().filter(|(_, name)| name.entry.kind == kind).collect();
            self.archive.add(&format!("{}.html", kind.key()), self.index(kind, &names))?;
        }
        names.retain(|(_, name)| name.entry.location.is_some());
        names.sort_by_key(|(_, name)| std::cmp::Reverse(name.mentions.len()));
        self.archive.add("map.html", self.map(&names))
    }

    fn name_page(&self, Gathered { entry, mentions, .. }: &Gathered) -> String {
        let mut out = self.frame.begin(&entry.name, "../", None, "wide");
        link(
            out.start("nav").attribute("class", "trail").attribute("aria-label", "Breadcrumb"),
            &format!("../{}.html", entry.kind.key()),
            entry.kind.plural(),
        )
        .end();
        out.start("h1").attribute("dir", "auto").text(&entry.name).end();
        entry
            .note
            .as_ref()
            .inspect(|note| _ = out.start("p").attribute("class", "lead").text(note).end());
        out.start("p")
            .attribute("class", "more")
            .element("span", &tei::count(mentions.len(), "mention"));
        for uri in entry
            .uri
            .iter()
            .chain(&entry.also)
            .filter_map(|uri| catalog::identifiers::web_address(uri))
        {
            link(&mut out, &uri, uri.split('/').nth(2).unwrap_or_default());
        }
        out.end();
        for within in mentions.chunk_by(|a, b| a.0 == b.0) {
            let volume = &self.volumes[within[0].0];
            link(
                out.start("section").attribute("class", "passages").start("h2"),
                &format!("../{}/index.html", volume.folder),
                &volume.title,
            );
            aside(&mut out, &volume.byline).end().start("ul");
            for (_, page, label, snippet) in within {
                out.start("li")
                    .start("a")
                    .attribute("href", format_args!("../{}/{page}.html", volume.folder));
                out.start("span")
                    .attribute("class", "folio")
                    .text(&format!("p. {label}"))
                    .end()
                    .start("span")
                    .attribute("dir", "auto");
                out.text(&snippet.before)
                    .element("mark", &snippet.text)
                    .text(&snippet.after)
                    .end()
                    .end()
                    .end();
            }
            out.end().end();
        }
        out.finish()
    }

    fn index(&self, kind: NameKind, names: &[(&String, &Gathered)]) -> String {
        let mut out = self.frame.begin(kind.plural(), "", None, "wide index");
        out.element("h1", kind.plural());
        let initial = |name: &Gathered| match tei::fold(&name.heading)
            .chars()
            .find(|c| c.is_alphanumeric())
        {
            _ if kind == NameKind::Date
                && name.heading.get(..4).is_some_and(|year| year.parse::<u16>().is_ok()) =>
            {
                format!("{}00s", &name.heading[..2])
            }
            Some(letter) if letter.is_alphabetic() && kind != NameKind::Date => {
                letter.to_uppercase().collect()
            }
            _ => "#".into(),
        };
        for group in names.chunk_by(|a, b| initial(a.1) == initial(b.1)) {
            list(out.start("section").element("h2", &initial(group[0].1)), group);
            out.end();
        }
        if names.is_empty() {
            nothing(&mut out, &format!("No {} are tagged", kind.plural().to_lowercase()));
        }
        out.finish()
    }

    /// `places` come with the most mentioned first.
    fn map(&self, places: &[(&String, &Gathered)]) -> String {
        let mut out = self.frame.begin("Map", "", Some("map"), "wide");
        out.element("h1", "Map");
        if places.is_empty() {
            nothing(&mut out, "No places have coordinates");
            return out.finish();
        }
        let pin = |(file, Gathered { entry, mentions, .. }): &(&String, &Gathered)| {
            let at = entry.location.map(|point| [point.latitude, point.longitude]);
            json!({ "at": at, "name": entry.name, "note": entry.note, "mentions": mentions.len(), "href": format!("names/{file}.html") })
        };
        out.start("div")
            .attribute("class", "atlas")
            .attribute("role", "region")
            .attribute("aria-label", "Map");
        out.attribute("data-pins", places.iter().map(pin).collect::<serde_json::Value>()).end();
        list(
            rubric(
                &mut out,
                &format!("{}, the most mentioned first", tei::count(places.len(), "place")),
            ),
            places,
        );
        out.finish()
    }
}

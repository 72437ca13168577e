//! A static site: files that any web server can serve, with links that work from any folder.

mod book;
mod frame;
mod names;
mod search;

use std::collections::BTreeMap;
use std::io::{Seek, Write};

use frame::Frame;
use xml::Writer;

use crate::{Archive, Edition, Error, Result};

/// Gives the scripts, styles and fonts, each with its name.
pub type Assets = fn() -> Vec<(&'static str, Vec<u8>)>;

/// A book, as the lists show it.
#[derive(Debug)]
struct Volume {
    folder: String,
    title: String,
    byline: String,
    cover: Option<usize>,
}

#[derive(Debug)]
pub struct Site<W: Write + Seek> {
    archive: Archive<W>,
    frame: Frame,
    /// Whether it is of one book, whose own page is then the first.
    is_single: bool,
    volumes: Vec<Volume>,
    names: BTreeMap<String, names::Gathered>,
    words: search::Index,
}

/// `id` as the name of a file that any system can hold and any address can carry.
fn file_name(id: &str) -> String {
    let escaped = crate::address::escape(id).replace('%', "~");
    if escaped.len() <= 150 {
        return escaped;
    }
    let hash = id.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(1_000_003) ^ u64::from(byte));
    format!("{}~{hash:x}", &escaped[..120])
}

impl<W: Write + Seek> Site<W> {
    pub fn begin(out: W, title: &str, assets: Option<Assets>, is_single: bool) -> Result<Self> {
        let assets = assets.ok_or(Error(
            "this build of Rubrica has no browser code, which a static site needs".into(),
        ))?;
        let mut archive = Archive::new(out);
        assets()
            .into_iter()
            .try_for_each(|(name, bytes)| archive.add(&format!("assets/{name}"), bytes))?;
        let frame = Frame { title: title.into() };
        Ok(Self {
            archive,
            frame,
            is_single,
            volumes: Vec::new(),
            names: BTreeMap::new(),
            words: search::Index::default(),
        })
    }

    pub fn add(&mut self, edition: &Edition<'_>) -> Result<()> {
        let (summary, folder) =
            (&edition.summary, format!("books/{}", file_name(&edition.holding.id)));
        let byline = summary
            .authors
            .first()
            .cloned()
            .into_iter()
            .chain(summary.year.map(|year| year.to_string()))
            .collect::<Vec<_>>()
            .join(" · ");
        self.add_book(edition, &folder)?;
        self.words.add(edition, &folder);
        self.gather_names(edition, self.volumes.len());
        self.volumes.push(Volume {
            folder,
            title: summary.title.clone(),
            byline,
            cover: edition.holding.cover,
        });
        Ok(())
    }

    fn shelf(&self, description: &str) -> String {
        let mut out = self.frame.begin("", "", None, "wide");
        out.start("h1").attribute("dir", "auto").text(&self.frame.title).end();
        if !description.is_empty() {
            out.start("p")
                .attribute("class", "lead")
                .attribute("dir", "auto")
                .text(description)
                .end();
        }
        frame::rubric(&mut out, &tei::count(self.volumes.len(), "book"))
            .start("ul")
            .attribute("class", "shelf");
        for volume in &self.volumes {
            out.start("li")
                .start("a")
                .attribute("href", format_args!("{}/index.html", volume.folder));
            cover(&mut out, &volume.folder, volume.cover, &volume.title);
            out.start("span")
                .attribute("class", "title")
                .attribute("dir", "auto")
                .text(&volume.title)
                .end()
                .end();
            frame::aside(&mut out, &volume.byline).end();
        }
        out.finish()
    }

    pub fn finish(mut self, description: &str) -> Result<W> {
        if !self.is_single {
            self.archive.add("index.html", self.shelf(description))?;
        }
        self.add_names()?;
        self.archive.add("search.html", search::page(&self.frame))?;
        self.words.files().try_for_each(|(name, json)| self.archive.add(&name, json))?;
        self.archive.finish()
    }
}

fn cover(out: &mut Writer, folder: &str, page: Option<usize>, title: &str) {
    match page {
        Some(page) => out
            .start("span")
            .attribute("class", "cover")
            .start("img")
            .attribute("src", format_args!("{folder}/{page}.jpg"))
            .attribute("alt", "")
            .attribute("loading", "lazy"),
        None => out
            .start("span")
            .attribute("class", "cover typeset")
            .attribute("aria-hidden", "true")
            .start("span")
            .text(&title.chars().take(48).collect::<String>()),
    };
    out.end().end();
}

//! Packing a book.

use std::io::{Read, Seek, Write};

use publish::Archive;
use rustc_hash::FxHashSet;
use xml::Document;

use super::{
    Contents, FORMAT, HISTORY, MANIFEST, Member, Page, Revision, TAG_MANIFEST, TEI, mets,
    setting_path,
};
use crate::access::Scope;
use crate::db::{Db, Json};
use crate::files::{Kept, measure};
use crate::text::{Before, unpack};
use crate::{Actor, Book, Error, Library, Name, Result, Right, Setting, Time, names};

struct Packer<W: Write + Seek> {
    archive: Archive<W>,
    folder: String,
    packed: Vec<(String, Kept)>,
}

impl<W: Write + Seek> Packer<W> {
    fn add(&mut self, path: &str, content: &mut dyn Read, size: usize) -> Result<Kept> {
        let out = self.archive.begin(&format!("{}/{path}", self.folder), size as u64)?;
        let kept = measure(content, out).map_err(|cause| Error::of_copy(path.as_ref(), cause))?;
        self.packed.push((path.into(), kept.clone()));
        Ok(kept)
    }

    fn add_bytes(&mut self, path: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.add(path, &mut bytes.as_ref(), bytes.as_ref().len()).map(drop)
    }

    /// Lists what was packed since the last list.
    fn manifest(&mut self) -> String {
        self.packed.drain(..).map(|(path, kept)| format!("{}  {path}\n", kept.checksum)).collect()
    }
}

/// A name that means the same on every system, and in a manifest.
fn portable(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c), "_");
    plain[plain.len().saturating_sub(150)..].trim_matches('.').into()
}

impl Db<'_> {
    fn embargo_on(&self, scope: Scope) -> Result<Option<i64>> {
        self.first("SELECT lifts FROM embargoes WHERE scope = ?1", [scope.to_string()], |row| {
            row.get(0)
        })
    }

    fn members(&self, actor: &Actor, book: &Book, pages: &[Page]) -> Result<Vec<Member>> {
        let (mut members, mut taken) = (
            Vec::new(),
            FxHashSet::from_iter(["", "thumbs.db", "desktop.ini", "__macosx"].map(String::from)),
        );
        // A deposit is no part of the book until it is approved.
        for file in self.files(actor, book)?.into_iter().filter(|file| file.depositor.is_none()) {
            let numbered = (1..).map(|serial| format!("{serial}-{}", portable(&file.name)));
            let name = [portable(&file.name)]
                .into_iter()
                .chain(numbered)
                .find(|name| taken.insert(name.to_lowercase()))
                .unwrap_or_default();
            let path =
                format!("data/{}/{name}", if file.source { "sources" } else { "attachments" });
            let embargo = self.embargo_on(Scope::File(file.key))?;
            members.push(Member {
                path,
                name: file.name,
                checksum: file.checksum,
                size: file.size,
                source: file.source,
                public: file.public,
                embargo,
                terms: file.terms,
            });
        }
        // An image stays on its page when its file is removed from the list.
        for (number, (checksum, ..)) in
            (1..).zip(pages).filter_map(|(number, page)| Some((number, page.image.clone()?)))
        {
            if members.iter().all(|member| member.checksum != checksum) {
                let name = format!("page-{number}");
                members.push(Member {
                    path: format!("data/images/{name}"),
                    name,
                    checksum,
                    size: 0,
                    source: true,
                    public: false,
                    embargo: None,
                    terms: None,
                });
            }
        }
        Ok(members)
    }

    fn register_for(&self, book: &Book, text: &str) -> Result<Vec<(String, Name)>> {
        let document = Document::parse(text).map_err(Error::damaged)?;
        let mentioned = names::sightings(&document, &tei::ReadingText::of(&document))
            .into_iter()
            .map(|sighting| sighting.name.id);
        let drawn = self
            .drawn_names(book.key, 1..=book.pages)?
            .into_iter()
            .map(|(_, sighting)| sighting.name.id);
        let ids: std::collections::BTreeSet<_> = self
            .entries(book.key)?
            .into_values()
            .map(|name| name.id)
            .chain(mentioned)
            .chain(drawn)
            .collect();
        let entry = |id: String| Ok(self.registered_in(book.key, &id)?.map(|name| (id, name)));
        ids.into_iter().map(entry).filter_map(Result::transpose).collect()
    }

    fn contents(&self, actor: &Actor, book: &Book, text: &str) -> Result<Contents> {
        let sql = "SELECT status, checker, image, width, height FROM pages WHERE book = ?1 ORDER BY number";
        let pages = self.all(sql, [book.key], |row| {
            let image = row
                .get::<Option<String>>(2)?
                .map(|checksum| Ok::<_, Error>((checksum, row.get(3)?, row.get(4)?)));
            Ok(Page { status: row.word(0)?, checker: row.get(1)?, image: image.transpose()? })
        })?;
        let sql = "SELECT fingerprint, imported, report FROM books WHERE id = ?1";
        let (fingerprint, imported, Json(report)) =
            self.first(sql, [book.key], |row| row.try_into())?.ok_or(Error::NotFound("book"))?;
        let path = |collection: i64| {
            let titles = self.lineage(vec![collection])?.into_iter().rev().map(|key| {
                self.one::<String>("SELECT title FROM collections WHERE id = ?1", [key])
            });
            Ok(titles
                .map(|title| Ok(title?.replace('/', " ")))
                .collect::<Result<Vec<_>>>()?
                .join("/"))
        };
        let setting = |&kind: &Setting| {
            Ok(self
                .own_setting(kind, Scope::Book(book.key))?
                .map(|bundle| (kind, bundle.name, bundle.checksum)))
        };
        Ok(Contents {
            format: FORMAT,
            id: book.id.clone(),
            title: book.summary.title.clone(),
            fingerprint,
            mark: self.binding(book.key)?.book,
            imported,
            report,
            bare: book.pages == 0,
            cover: book.cover,
            embargo: book.embargo.map(|lifts| lifts.0),
            only_granted: book.only_granted,
            collections: self
                .memberships(book.key)?
                .into_iter()
                .map(path)
                .collect::<Result<_>>()?,
            files: self.members(actor, book, &pages)?,
            pages,
            annotations: self.drawn(book.key, 1..=tei::MOST_PAGES)?,
            register: self.register_for(book, text)?,
            settings: Setting::ALL
                .iter()
                .map(setting)
                .filter_map(Result::transpose)
                .collect::<Result<_>>()?,
        })
    }

    fn history_lines(&self, book: &Book) -> Result<String> {
        let sql = "SELECT change, author, time, note, machine, arranges, part, text, surface, edges, words
            FROM revisions JOIN changes ON changes.id = change WHERE book = ?1 ORDER BY revisions.id";
        let lines = self.all(sql, [book.key], |row| {
            let (change, author, time, note, machine, arranges, part) = row.try_into()?;
            let (text, surface, edges, words) =
                (row.get(7)?, row.get(8)?, row.json(9)?, unpack(&row.get::<Vec<u8>>(10)?)?);
            let revision = Revision {
                change,
                author,
                time,
                note,
                machine,
                arranges,
                part,
                text,
                surface,
                edges,
                words,
            };
            Ok(serde_json::to_string(&revision).map_err(Error::damaged)? + "\n")
        })?;
        Ok(lines.concat())
    }
}

impl Library {
    /// Writes the bag as a zip with one folder.
    pub(crate) fn write_bag<W: Write + Seek>(&self, actor: &Actor, id: &str, out: W) -> Result<W> {
        let (mut contents, tei, history, (record, leaflets)) = self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let (text, described) = (
                Before::load(db, book.key)?.unbound.bind(),
                (db.description(&book)?, db.leaflets(&book, 1..=book.pages)?),
            );
            Ok((
                db.contents(actor, &book, &text)?,
                db.charset(&book, &text)?.encode(&text),
                db.history_lines(&book)?,
                described,
            ))
        })?;
        let mut packer =
            Packer { archive: Archive::new(out), folder: id.replace(':', "_"), packed: Vec::new() };
        for file in &mut contents.files {
            let kept = packer.add(&file.path, &mut self.files.open(&file.checksum)?, file.size)?;
            if kept.checksum != file.checksum {
                return Err(Error::damaged(format!("the file {} of {id} has changed", file.name)));
            }
            file.size = kept.size as usize;
        }
        let mut settings = std::collections::BTreeSet::new();
        for (.., list) in contents.settings.iter().filter(|setting| !setting.2.is_empty()) {
            settings.extend(
                self.listed(list)?.into_iter().map(|(_, checksum)| checksum).chain([list.clone()]),
            );
        }
        settings.iter().try_for_each(|checksum| {
            packer.add_bytes(&setting_path(checksum), self.files.read(checksum)?)
        })?;
        packer.add_bytes(TEI, tei)?;
        packer.add_bytes(HISTORY, history)?;
        packer.add_bytes("data/mets.xml", mets::write(&contents, &record, &leaflets))?;
        packer.add_bytes(
            pipeline::Bag::CONTENTS,
            serde_json::to_vec_pretty(&contents).map_err(Error::damaged)?,
        )?;
        let facts = [
            ("Bag-Software-Agent", format!("Rubrica {}", env!("CARGO_PKG_VERSION"))),
            ("Bagging-Date", Time::now().date()),
            ("External-Identifier", id.into()),
            ("External-Description", contents.title.replace(['\n', '\r'], " ")),
            (
                "Payload-Oxum",
                format!(
                    "{}.{}",
                    packer.packed.iter().map(|(_, kept)| kept.size).sum::<i64>(),
                    packer.packed.len()
                ),
            ),
        ];
        let manifest = packer.manifest();
        packer.add_bytes(MANIFEST, manifest)?;
        packer
            .add_bytes("bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n")?;
        packer.add_bytes(
            "bag-info.txt",
            facts.map(|(label, value)| format!("{label}: {value}\n")).concat(),
        )?;
        let manifest = packer.manifest();
        packer.add_bytes(TAG_MANIFEST, manifest)?;
        Ok(packer.archive.finish()?)
    }
}

//! The library's names as files: CSV, TEI and MADS.

use std::collections::BTreeSet;
use std::path::Path;

use pipeline::{At, SourceFile};
use publish::inert;
use tei::{Entry, NameKind};
use xml::{Document, Writer};

use super::lists::{NameIndex, WHOLE_INDEX};
use super::{AddressClash, IN_ORDER, LinkReason, Name, NameView};
use crate::access::worded;
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Right, Role};

worded! {
    RegisterFormat {
        Csv = "csv",
        Tei = "tei",
        Mads = "mads",
 JsonLd = "jsonld",
 Turtle = "turtle",
    }
}

fn csv(entries: &[Entry]) -> Result<String> {
    let mut out =
        csv::Writer::from_writer(Vec::from("id,type,name,aliases,note,latitude,longitude,uri\n"));
    for entry in entries {
        let uris: Vec<_> = entry.uri.iter().chain(&entry.also).cloned().collect();
        let [latitude, longitude] = entry
            .location
            .map(|own| [own.latitude, own.longitude].map(|own| own.to_string()))
            .unwrap_or_default();
        // A lone alias gets a bar too, or a comma in it would be taken to part two.
        let aliases = entry.variants.join("|")
            + if entry.variants.len() == 1 && entry.variants[0].contains(',') { "|" } else { "" };
        let texts = [
            entry.key.as_deref().unwrap_or_default(),
            entry.kind.key(),
            &entry.name,
            &aliases,
            entry.note.as_deref().unwrap_or_default(),
        ];
        let cells = texts.map(|text| inert(text).into_owned()).into_iter().chain([
            latitude,
            longitude,
            inert(&uris.join("|")).into_owned(),
        ]);
        out.write_record(cells).map_err(Error::damaged)?;
    }
    Ok(String::from_utf8_lossy(&out.into_inner().map_err(Error::damaged)?).into_owned())
}

fn tei(mut entries: Vec<Entry>) -> String {
    let mut out = Writer::document();
    out.start("TEI").attribute("xmlns", tei::NAMESPACE).line().start("teiHeader").start("fileDesc");
    out.start("titleStmt").element("title", "People, places and organisations").end();
    out.start("publicationStmt").element("p", "Exported from a Rubrica library.").end();
    out.start("sourceDesc")
        .element("p", "The names that are tagged in its books, and its register.")
        .end()
        .end()
        .end();
    let mut ids = tei::Ids::default();
    entries.iter_mut().for_each(|entry| entry.id = ids.claim(&entry.wanted_id()));
    tei::write_register(out.line(), &entries, None, entries.is_empty());
    out.end_line().raw("\n");
    out.finish()
}

/// The entries of a file, and remarks on it.
fn read(path: &Path) -> Result<(Vec<Entry>, Vec<String>)> {
    let bytes = SourceFile::on_disk(path)?.bytes()?;
    let xml::Decoded { text, guessed, .. } = xml::decode(&bytes).at(path)?;
    let guess = guessed.map(|at| format!("{}: {}", path.display(), catalog::guessed(at)));
    if text.trim_start().starts_with('<') {
        let document = Document::parse(text.trim_start()).at(path)?;
        let (mut entries, others) = catalog::mads::read(document.root());
        entries.extend(tei::read_register(document.root()));
        let remark = (others > 0).then(|| {
            format!(
                "{}: {others} records are of no person, place or organisation, and were left out",
                path.display()
            )
        });
        return Ok((entries, guess.into_iter().chain(remark).collect()));
    }
    let mut gazetteer = tagger::Gazetteer::default();
    let read = gazetteer
        .read(&path.to_string_lossy(), &bytes, &|_| Err(std::io::ErrorKind::NotFound.into()));
    read.map_err(|error| Error::Refused(error.to_string()))?;
    let mut entries: Vec<_> = gazetteer.listings.into_iter().map(|listing| listing.entry).collect();
    for text in entries.iter_mut().flat_map(|own| {
        [&mut own.name].into_iter().chain(&mut own.note).chain(own.variants.first_mut())
    }) {
        if text.strip_prefix('\'').is_some_and(|rest| inert(rest) == **text) {
            text.remove(0);
        }
    }
    Ok((entries, guess.into_iter().chain(gazetteer.warnings).collect()))
}

impl Db<'_> {
    /// The name that `entry` of a file describes: the one whose id it has for a key, or else the one
    /// that its details give.
    fn id_for_import(&self, entry: &mut Entry) -> Result<String> {
        let start = format!("{}-", entry.kind.key());
        let given = entry.key.take_if(|key| {
            key.starts_with(&start) && key.chars().all(|c| c == '-' || c.is_alphanumeric())
        });
        let id = given.clone().unwrap_or_else(|| Name::of(entry.clone()).id);
        match self.link_from(&id)?.filter(|link| link.reason == LinkReason::Address) {
            // The file has it as a name of its own, which must not overwrite the other.
            Some(link) if given.is_some() => self.remove_link(&link).map(|()| id),
            Some(link) => Ok(link.target),
            None => Ok(id),
        }
    }
}

impl Library {
    /// The people, places and organisations in the books that `actor` may read, and for an editor
    /// also those that only the register has.
    pub fn all_names(&self, actor: &Actor) -> Result<Vec<Name>> {
        self.db.read(|db| {
            let (books, mut names) = (db.books(actor, Right::Read)?, Vec::new());
            let is_editor = actor.role() >= Some(Role::Editor);
            let view = match is_editor {
                true => NameView::for_editing(db),
                false => NameView::with_books(db, actor, &books),
            };
            for &kind in &NameKind::ALL[..3] {
                let listed =
                    NameIndex::new(&view, &books).list(kind, WHOLE_INDEX, IN_ORDER, usize::MAX)?;
                if !is_editor {
                    names.extend(listed.into_iter().map(|listed| listed.name));
                    continue;
                }
                // An editor's export may be imported again, and is then what the register says.
                let all =
                    listed.into_iter().map(|listed| listed.name).chain(db.described_names(kind)?);
                for id in all.map(|name| name.id).collect::<BTreeSet<_>>() {
                    names.extend(view.name(&id)?);
                }
            }
            names.sort_by_cached_key(|name| (name.kind, name.sort_key(), name.id.clone()));
            Ok(names)
        })
    }

    /// Each entry carries its id, by which importing the file again knows it. RDF needs the site's `origin`.
    pub fn export_names(
        &self,
        actor: &Actor,
        format: RegisterFormat,
        origin: &str,
    ) -> Result<String> {
        let entries: Vec<_> = self
            .all_names(actor)?
            .into_iter()
            .map(|name| Entry { key: Some(name.id.clone()), ..name.entry() })
            .collect();
        match format {
            RegisterFormat::JsonLd | RegisterFormat::Turtle => {
                let mut graph = publish::rdf::Graph::new(origin);
                entries.into_iter().for_each(|entry| {
                    graph.add_name(
                        &Entry { id: entry.key.clone().unwrap_or_default(), ..entry },
                        &[],
                    )
                });
                Ok(graph.write(if format == RegisterFormat::Turtle {
                    publish::Format::Turtle
                } else {
                    publish::Format::JsonLd
                })?)
            }
            RegisterFormat::Csv => csv(&entries),
            RegisterFormat::Tei => Ok(tei(entries)),
            RegisterFormat::Mads => Ok(catalog::mads::write(&entries)),
        }
    }

    /// Puts the entries of a file into the register, all or none. Gives their number, and remarks.
    pub fn import_names(&self, actor: &Actor, path: &Path) -> Result<(usize, Vec<String>)> {
        actor.require(Role::Editor)?;
        let (entries, mut remarks) = read(path)?;
        if entries.is_empty() {
            return Err(
                pipeline::Error::new(path, "it holds no person, place or organisation").into()
            );
        }
        self.db.write(|db| {
            let (count, view) = (entries.len(), NameView::for_editing(db));
            for mut entry in entries {
                let id = db.id_for_import(&mut entry)?;
                if let Some(AddressClash { address, holder }) = view.address_clash(&id, &entry, &[])? {
                    remarks.push(format!(
                        "{}: {id} and {} both have the address {address}; merge them if they are one",
                        path.display(),
                        holder.id
                    ));
                }
                view.describe(&id, entry)?;
            }
            Ok((count, remarks))
        })
    }
}

//! Citation styles, and records on their way out.

use catalog::cite::{Cited, Style};
use catalog::{Record, rights};
use publish::{Moment, RecordFormat, SimpleArchive};

use super::{Item, Sieve};
use crate::{Actor, Error, Export, Library, Result, Right, Role, address, if_allowed};

/// Of a reader's list.
const MOST_CITED: usize = 200;
/// Setting references takes time.
const MOST_REFERENCES: usize = 3000;

impl Library {
    /// Names and titles, by title.
    pub fn styles(&self) -> Result<Vec<(String, String)>> {
        let mut all = self.added_styles()?;
        let built_in: Vec<_> =
            Style::built_in().filter(|style| all.iter().all(|added| added.0 != style.0)).collect();
        all.extend(built_in.into_iter().map(|(name, title)| (name.into(), title.into())));
        all.sort_by_cached_key(|(_, title)| tei::fold(title));
        Ok(all)
    }

    pub fn added_styles(&self) -> Result<Vec<(String, String)>> {
        self.db.read(|db| {
            db.all("SELECT name, title FROM styles ORDER BY name", (), |row| row.try_into())
        })
    }

    /// The style `name`, or without one the site's default.
    pub fn style(&self, name: Option<&str>) -> Result<Style> {
        let name =
            name.map_or_else(|| self.appearance().map(|site| site.style), |name| Ok(name.into()))?;
        match self.db.read(|db| {
            db.first("SELECT text FROM styles WHERE name = ?1", [&name], |row| row.get::<String>(0))
        })? {
            Some(text) => Style::parse(&text).map_err(Error::damaged),
            None => Style::named(&name).ok_or(Error::NotFound("style")),
        }
    }

    /// Adds the CSL style in the file `name`, or with no content takes it away. Gives the style's name.
    pub fn set_style(&self, actor: &Actor, name: &str, content: Option<&[u8]>) -> Result<String> {
        actor.require(Role::Admin)?;
        let refused = |cause: String| Error::Refused(format!("{name}: {cause}"));
        let text = content
            .map(|bytes| xml::decode(bytes).map_err(|cause| refused(cause.to_string())))
            .transpose()?
            .map(|decoded| decoded.text);
        let style = text.as_deref().map(Style::parse).transpose().map_err(refused)?;
        let name = Some(address::slug(name.trim_end_matches(".csl").trim_end_matches(".xml")))
            .filter(|name| !name.is_empty())
            .ok_or(refused("a style needs a name".into()))?;
        self.db.write(|db| {
            let removed = db.run("DELETE FROM styles WHERE name = ?1", [&name])?;
            match style.as_ref().zip(text.as_ref()) {
                Some((style, text)) => {
                    _ = db.run(
                        "INSERT INTO styles VALUES (?1, ?2, ?3)",
                        [&name, style.title(), text],
                    )?
                }
                None if removed == 0 => return Err(Error::NotFound("style that was added")),
                None if db.appearance()?.style == name => {
                    return Err(Error::Conflict(
                        "this is the default style; choose another first".into(),
                    ));
                }
                None => {}
            }
            db.audit(
                actor,
                None,
                format!(
                    "{} the citation style {name}",
                    if style.is_some() { "Added" } else { "Removed" }
                ),
            )
        })?;
        Ok(name)
    }

    /// The works and pages that `wanted` names as `id` or `id/7`, each with that name. Those that `actor` may not list are left out.
    pub fn cited(
        &self,
        actor: &Actor,
        wanted: &[&str],
        origin: &str,
    ) -> Result<Vec<(String, Cited)>> {
        if wanted.len() > MOST_CITED {
            return Err(Error::Refused(format!("a list may have at most {MOST_CITED} entries")));
        }
        self.db.read(|db| {
            let one = |name: &str| {
                let (id, page) = name
                    .split_once('/')
                    .map_or((name, None), |(id, page)| (id, Some(page.parse().unwrap_or(0))));
                let Item { book, mut record, .. } = db.item(actor, id, Right::List)?;
                let page = page.map(|page| {
                    if book.right < Right::Read {
                        return Err(Error::NotFound("page"));
                    }
                    db.leaflet(&book, page)
                });
                if book.pages > 0
                    || record
                        .identified_by("URI")
                        .chain(record.identified_by("DOI"))
                        .next()
                        .is_none()
                {
                    record.identifiers.insert(
                        0,
                        catalog::Identifier {
                            kind: "URI".into(),
                            value: [origin, &address::book(id)].concat(),
                        },
                    );
                }
                Ok(Cited { record, page: page.transpose()?.map(|leaflet| leaflet.citation()) })
            };
            let found = wanted.iter().map(|&name| one(name).map(|cited| (name.to_owned(), cited)));
            found.filter(|result| !matches!(result, Err(Error::NotFound(_)))).collect()
        })
    }

    pub fn write_list(
        &self,
        cited: &[Cited],
        format: RecordFormat,
        style: Option<&str>,
    ) -> Result<Vec<u8>> {
        if cited.len() > MOST_REFERENCES && !matches!(format, RecordFormat::Exchange(_)) {
            return Err(Error::TooLarge(format!(
                "a list of references may have at most {MOST_REFERENCES}; narrow it down"
            )));
        }
        format.write(cited, || self.style(style), Moment::now())
    }

    /// A Simple Archive has the attachments that `actor` may have. For those with an account, CSV has the journals' policies.
    pub fn export_records(
        &self,
        actor: &Actor,
        sieve: &Sieve,
        format: RecordFormat,
        style: Option<&str>,
    ) -> Result<Export> {
        let (books, records): (Vec<_>, Vec<Record>) = self
            .items(actor, Right::List, sieve)?
            .into_iter()
            .map(|item| (item.book, item.record))
            .unzip();
        let known = if_allowed(self.policies(actor))?.unwrap_or_default();
        let bytes = match format {
            _ if records.is_empty() => {
                return Err(Error::Conflict("there is no record to export".into()));
            }
            RecordFormat::Dspace => {
                return self.in_zip(|out| {
                    let mut archive = SimpleArchive::begin(out, &records)?;
                    for (index, book) in books.iter().enumerate() {
                        let open =
                            if_allowed(self.files(&Actor::Visitor, &book.id))?.unwrap_or_default();
                        // A deposit that awaits approval must not be published by another repository.
                        for file in self
                            .db
                            .read(|db| db.files(actor, book))?
                            .into_iter()
                            .filter(|file| !file.source && file.depositor.is_none())
                        {
                            let is_open = open.iter().any(|other| other.key == file.key);
                            archive.attach(
                                index,
                                (&file.name, file.terms.as_deref(), is_open),
                                &mut self.files.open(&file.checksum)?,
                                file.size as u64,
                            )?;
                        }
                    }
                    Ok(archive.finish()?)
                });
            }
            RecordFormat::Exchange(catalog::Export::Csv) if !known.0.is_empty() => {
                catalog::table::write(&records, &rights::COLUMNS, |record| {
                    rights::cells(record, known.policy_of(record))
                })
                .into()
            }
            _ => self.write_list(
                &Vec::from_iter(records.into_iter().map(|record| Cited { record, page: None })),
                format,
                style,
            )?,
        };
        Ok(Export::Bytes(bytes))
    }
}

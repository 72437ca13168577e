//! A book's record as a form. The TEI header is its only copy.

use catalog::{Field, Template, Values};
use schemars::JsonSchema;
use serde::Serialize;
use xml::Document;

use crate::db::Db;
use crate::text::Before;
use crate::{Actor, Error, Library, Result, Right};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct BookRecord {
    /// Changes whenever the header does.
    pub version: i64,
    pub fields: Vec<Field>,
    pub values: Values,
}

impl Db<'_> {
    fn header_version(&self, book: i64) -> Result<i64> {
        self.one("SELECT COALESCE(header, 0) FROM books WHERE id = ?1", [book])
    }

    /// `given` with its spaces tidied, if its fields allow it. `old` is what they have now.
    pub fn vetted(&self, template: &Template, given: &Values, old: &Values) -> Result<Values> {
        let (mut values, mut faults) = (Values::new(), Vec::new());
        for (key, own) in given {
            let field = template.fields.iter().find(|field| field.key == *key);
            let field = field
                .ok_or_else(|| Error::Refused(format!("the record has no field \"{key}\"")))?;
            let tidy = |value: &String| {
                value
                    .split(xml::is_space)
                    .filter(|word| !word.is_empty())
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            let own: Vec<_> = own.iter().map(tidy).filter(|value| !value.is_empty()).collect();
            faults.extend(
                field
                    .check(
                        &own,
                        old.get(key).map_or(&[], Vec::as_slice),
                        &self.terms(field.vocabulary.as_deref())?,
                    )
                    .err(),
            );
            values.insert(key.clone(), own);
        }
        if faults.is_empty() { Ok(values) } else { Err(Error::Refused(faults.join(". "))) }
    }
}

impl Library {
    /// The book's template, and for an article, a thesis or what began as a record, the fields that those need too.
    pub(crate) fn template(&self, db: &Db<'_>, book: &crate::Book) -> Result<Template> {
        let mut template = self.toml_of::<Template>(db, book.key)?;
        if db.is_catalogued(book.origin())? || db.description(book)?.kind != catalog::Kind::Book {
            let mut more: Template =
                toml::from_str(catalog::SCHOLARLY_FIELDS).map_err(Error::damaged)?;
            more.fields.retain(|field| template.fields.iter().all(|other| other.key != field.key));
            template.fields.extend(more.fields);
        }
        Ok(template)
    }

    pub fn record(&self, actor: &Actor, id: &str) -> Result<BookRecord> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let (template, text) = (self.template(db, &book)?, db.front(&book)?);
            let values = template.read(&Document::parse(&text).map_err(Error::damaged)?);
            Ok(BookRecord {
                version: db.header_version(book.key)?,
                fields: template.fields,
                values,
            })
        })
    }

    /// Fields that are not `given` stay. With a `version`, the header must not have changed since.
    pub fn set_record(
        &self,
        actor: &Actor,
        id: &str,
        given: &Values,
        version: Option<i64>,
    ) -> Result<()> {
        let edit = |db: &Db<'_>, book: &crate::Book, before: &Before| {
            if version.is_some_and(|version| db.header_version(book.key).ok() != Some(version)) {
                return Err(Error::Stale);
            }
            let (template, text) = (self.template(db, book)?, before.unbound.bind());
            let old = template.read(&Document::parse(&text).map_err(Error::damaged)?);
            let values = db.vetted(
                &template,
                &old.clone().into_iter().chain(given.clone()).collect(),
                &old,
            )?;
            Ok((template.write(&text, &values).map_err(Error::Conflict)?, ()))
        };
        self.change_book((actor, id), "Changed the record", edit).map(drop)
    }
}

//! Shapes on page images, each with a comment or a name, in named layers.

use std::ops::RangeInclusive;

use publish::{Annotation, Shape, Subject};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::{Coordinates, Entry, NameKind, Rect, Snippet};

use crate::db::{Db, Json, int};
use crate::names::{Sighting, key_of};
use crate::text::{Excerpt, Facts};
use crate::workbench::Receipt;
use crate::{Actor, Book, Error, Library, Name, Result, Right};

const MOST_ON_A_PAGE: usize = 500;
const MOST_CORNERS: usize = 200;
/// In characters.
const LONGEST_COMMENT: usize = 4000;
const LONGEST_NAME: usize = 200;

/// Whom or what a shape shows: a name that the library has, or a new one.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Shown {
    /// Its id in the library, or in the book's register.
    id: String,
    /// `person`, `place` or `org`.
    kind: String,
    name: String,
    key: Option<String>,
    uri: Option<String>,
    note: Option<String>,
    #[schemars(with = "Option<std::collections::BTreeMap<String, f64>>")]
    location: Option<Coordinates>,
}

/// An annotation as an editor gives it.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Drawing {
    pub page: usize,
    pub layer: String,
    pub shape: Shape,
    #[serde(default)]
    pub comment: String,
    pub subject: Option<Shown>,
    /// If given, the annotation that it replaces must not have changed since this version.
    pub version: Option<i64>,
    /// If given, it is drawn on the page with this id, wherever that has been moved.
    pub page_id: Option<i64>,
    /// Names this request. Sent again, it changes the annotation that it made, and makes no second.
    pub request: Option<String>,
}

/// A name of a book that has become another.
#[derive(Clone, Debug)]
pub(crate) struct Renaming {
    /// The id that it had in the library.
    pub old: String,
    pub new: Name,
}

/// One version of an annotation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Version {
    id: i64,
    version: Option<i64>,
}

/// An annotation as it is stored, with all that is known of its name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Drawn {
    pub id: i64,
    pub page: usize,
    pub layer: String,
    pub shape: Shape,
    pub comment: String,
    pub name: Option<Name>,
    #[serde(skip)]
    version: i64,
}

impl Drawn {
    fn sighting(&self) -> Option<Sighting> {
        let name = self.name.clone()?;
        let after = if self.comment.is_empty() {
            String::new()
        } else {
            format!(": {:.120}", self.comment)
        };
        let snippet = Snippet { before: "On the image, ".into(), text: name.name.clone(), after };
        Some(Sighting { pointer: None, name, nodes: Vec::new(), source: 0..0, snippet })
    }

    fn fault(&self, image: Option<Rect>) -> Option<String> {
        let Some(image) = image else {
            return Some(format!("page {} has no image to draw on", self.page));
        };
        let (corners, [.., width, height]) = (self.shape.corners(), self.shape.bounds());
        let is_outside = |&[x, y]: &[u32; 2]| x > image.width() as u32 || y > image.height() as u32;
        let length = |text: &str| text.chars().count();
        Some(if !(3..=MOST_CORNERS).contains(&corners.len()) || width == 0 || height == 0 {
            format!("a shape has from 3 to {MOST_CORNERS} corners, and some width and height")
        } else if corners.iter().any(is_outside) {
            format!(
                "the shape reaches outside the image, which is {} by {} pixels",
                image.width(),
                image.height()
            )
        } else if !(1..=LONGEST_NAME).contains(&length(&self.layer))
            || length(&self.comment) > LONGEST_COMMENT
        {
            format!(
                "a layer needs a name of up to {LONGEST_NAME} characters, and a comment may have {LONGEST_COMMENT}"
            )
        } else if self.comment.is_empty() && self.name.is_none() {
            "give a comment, or link the shape to a name".into()
        } else {
            return None;
        })
    }
}

impl Db<'_> {
    pub fn drawn(&self, book: i64, pages: RangeInclusive<usize>) -> Result<Vec<Drawn>> {
        let sql = "SELECT id, page, layer, shape, comment, name, version FROM annotations WHERE book = ?1 AND page BETWEEN ?2 AND ?3 ORDER BY page, id";
        self.all(sql, [book, int(*pages.start()), int(*pages.end())], |row| {
            let (id, page, layer, Json(shape), comment, Json(name), version): (
                _,
                u32,
                _,
                _,
                _,
                _,
                _,
            ) = row.try_into()?;
            Ok(Drawn { id, page: page as usize, layer, shape, comment, name, version })
        })
    }

    /// They count as mentions on their pages.
    pub fn drawn_names(
        &self,
        book: i64,
        pages: RangeInclusive<usize>,
    ) -> Result<Vec<(usize, Sighting)>> {
        Ok(self
            .drawn(book, pages)?
            .iter()
            .filter_map(|drawn| Some((drawn.page, drawn.sighting()?)))
            .collect())
    }

    pub fn annotations(&self, book: i64, pages: RangeInclusive<usize>) -> Result<Vec<Annotation>> {
        let annotation = |drawn: Drawn| {
            let name =
                drawn.sighting().map(|sighting| self.resolve(book, &sighting)).transpose()?;
            let Drawn { id, page, layer, shape, comment, version, .. } = drawn;
            Ok(Annotation {
                id,
                page,
                layer,
                shape,
                comment,
                version,
                subject: name.map(|name| Subject { id: name.id, name: name.name }),
            })
        };
        self.drawn(book, pages)?.into_iter().map(annotation).collect()
    }

    pub fn store_drawn(&self, book: i64, drawn: &Drawn) -> Result<()> {
        self.run(
            "UPDATE books SET last_annotation = ?2 WHERE id = ?1 AND last_annotation < ?2",
            [book, drawn.id],
        )?;
        let sql = "INSERT INTO annotations (book, id, page, layer, shape, comment, name) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
            ON CONFLICT (book, id) DO UPDATE SET page = ?3, layer = ?4, shape = ?5, comment = ?6, name = ?7, version = annotations.version + 1";
        self.run(
            sql,
            (
                book,
                drawn.id,
                int(drawn.page),
                &drawn.layer,
                Json(&drawn.shape),
                &drawn.comment,
                Json(&drawn.name),
            ),
        )
        .map(drop)
    }

    pub fn scale_annotations(&self, book: i64, page: usize, old: Rect, new: Rect) -> Result<()> {
        let [old, new] = [old, new].map(|image| [image.width() as u32, image.height() as u32]);
        let scale = |drawn: Drawn| {
            self.store_drawn(book, &Drawn { shape: drawn.shape.scaled(old, new), ..drawn })
        };
        self.drawn(book, page..=page)?.into_iter().try_for_each(scale)
    }

    /// An annotation keeps a copy of its name, which must follow the book's entry.
    pub fn rename_in_annotations(&self, book: i64, renamings: &[Renaming]) -> Result<()> {
        if renamings.is_empty() {
            return Ok(());
        }
        for drawn in self.drawn(book, 1..=tei::MOST_PAGES)? {
            let id = drawn.name.as_ref().map(|name| &name.id);
            if let Some(renaming) = renamings.iter().find(|renaming| Some(&renaming.old) == id) {
                let renamed = Drawn { name: Some(renaming.new.clone()), ..drawn };
                self.store_drawn(book, &renamed)?;
                self.redrawn(book, renamed.page)?;
            }
        }
        Ok(())
    }

    fn shown(&self, actor: &Actor, book: &Book, shown: &Shown) -> Result<Name> {
        let known = match self.entries(book.key)?.remove(&shown.id) {
            None if !shown.id.is_empty() => {
                self.name_in(&self.books(actor, Right::Read)?, key_of(&shown.id))?
            }
            listed => listed,
        };
        let Shown { name, key, uri, note, location, .. } = shown.clone();
        let kind = NameKind::named(&shown.kind)
            .filter(|_| (1..=LONGEST_NAME).contains(&name.trim().chars().count()));
        let location = location.and_then(|point| Coordinates::new(point.latitude, point.longitude));
        let new =
            || Some(Name::of(Entry { key, uri, note, location, ..Entry::new(kind?, name.trim()) }));
        let rule =
            "a subject is the id of a person, place or organisation, or else has a kind and a name";
        known
            .or_else(new)
            .filter(|name| name.kind != NameKind::Date)
            .ok_or(Error::Refused(rule.into()))
    }

    fn one_drawn(&self, book: &Book, id: i64) -> Result<Drawn> {
        self.drawn(book.key, 1..=book.pages)?
            .into_iter()
            .find(|drawn| drawn.id == id)
            .ok_or(Error::NotFound("annotation"))
    }

    /// The annotation that `wanted` names, unless it has changed since.
    fn unchanged_drawn(&self, book: &Book, wanted: Version) -> Result<Drawn> {
        let drawn = self.one_drawn(book, wanted.id)?;
        let is_current = wanted.version.is_none_or(|version| version == drawn.version);
        if is_current { Ok(drawn) } else { Err(Error::Stale) }
    }

    /// Has the names and the search index follow.
    fn redrawn(&self, book: i64, page: usize) -> Result<()> {
        Facts::store(&Facts::of(&Excerpt::load(self, book, page..=page)?)?, self, book)?;
        self.log(book, page..=page)
    }
}

impl Library {
    /// Those of one page, or of all.
    pub fn annotations(
        &self,
        actor: &Actor,
        id: &str,
        page: Option<usize>,
    ) -> Result<Vec<Annotation>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            page.map(|page| book.check_page(page)).transpose()?;
            db.annotations(book.key, page.unwrap_or(1)..=page.unwrap_or(book.pages))
        })
    }

    /// The names of a book's layers.
    pub fn layers(&self, actor: &Actor, id: &str) -> Result<Vec<String>> {
        let sql = "SELECT DISTINCT layer FROM annotations WHERE book = ?1 ORDER BY layer";
        self.db.read(|db| db.all(sql, [db.book(actor, id, Right::Read)?.key], |row| row.get(0)))
    }

    /// Adds an annotation, or replaces the one numbered `old`.
    pub fn annotate(
        &self,
        actor: &Actor,
        id: &str,
        old: Option<i64>,
        drawing: Drawing,
    ) -> Result<Annotation> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let page = db.page_number(&book, drawing.page, drawing.page_id)?;
            book.check_page(page)?;
            let receipt = Receipt { book: book.key, actor, request: drawing.request.as_deref() };
            let named = old.map(|id| Version { id, version: drawing.version });
            let made =
                receipt.outcome::<Version>(db)?.filter(|made| old.is_none_or(|id| id == made.id));
            let old = made.or(named).map(|old| db.unchanged_drawn(&book, old)).transpose()?;
            if db.drawn(book.key, page..=page)?.len() >= MOST_ON_A_PAGE
                && old.as_ref().is_none_or(|old| old.page != page)
            {
                return Err(Error::Refused(format!(
                    "a page may have at most {MOST_ON_A_PAGE} annotations"
                )));
            }
            let next = || db.one("SELECT last_annotation + 1 FROM books WHERE id = ?1", [book.key]);
            let drawn = Drawn {
                id: old.as_ref().map_or_else(next, |old| Ok(old.id))?,
                page,
                layer: xml::collapse(drawing.layer.trim()).into(),
                shape: drawing.shape,
                comment: drawing.comment.trim().into(),
                name: drawing.subject.map(|shown| db.shown(actor, &book, &shown)).transpose()?,
                version: 0,
            };
            drawn
                .fault(db.page(book.key, page)?.image)
                .map_or(Ok(()), |fault| Err(Error::Refused(fault)))?;
            db.store_drawn(book.key, &drawn)?;
            old.iter()
                .map(|old| old.page)
                .chain([page])
                .try_for_each(|page| db.redrawn(book.key, page))?;
            let deed = old.map_or(format!("Annotated page {page}"), |old| {
                format!("Changed an annotation on page {page}, which said “{}”", old.comment)
            });
            db.audit(actor, Some(id), deed)?;
            let mut on_page = db.annotations(book.key, page..=page)?.into_iter();
            let stored = on_page
                .find(|stored| stored.id == drawn.id)
                .ok_or(Error::NotFound("annotation"))?;
            receipt.keep(db, &Version { id: stored.id, version: Some(stored.version) })?;
            Ok(stored)
        })
    }

    /// The audit log keeps what it said.
    pub fn remove_annotation(&self, actor: &Actor, id: &str, annotation: i64) -> Result<()> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let old = db.one_drawn(&book, annotation)?;
            db.run("DELETE FROM annotations WHERE book = ?1 AND id = ?2", [book.key, annotation])?;
            db.redrawn(book.key, old.page)?;
            db.audit(
                actor,
                Some(id),
                format!(
                    "Removed an annotation from page {}, which said “{}”",
                    old.page, old.comment
                ),
            )
        })
    }
}

//! The schema, palette, gazetteers and so on that hold for a book: its own, else those of its nearest
//! collection, else the library's. They are copied into the library, so the originals may go.

mod appearance;
mod bundle;
mod exchange;
mod loaded;
mod vocabularies;

pub use appearance::Appearance;
pub use exchange::InForce;
pub(crate) use loaded::{Cache, matcher};

use std::path::{Path, PathBuf};

use catalog::Template;
use editing::Palette;
use pipeline::At;

use crate::access::{Scope, worded};
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Right, Role};

worded! {
    Setting {
        Schema = "schema",
        Palette = "palette",
        Workflow = "workflow",
        /// The fields of a book's record.
        Template = "template",
        /// How many pixels long a page image is at most for those who may not have its master.
        ReadingSize = "reading-size",
        Gazetteers = "gazetteers",
        Model = "model",
        Threshold = "threshold",
        Home = "home",
        /// Reconciliation services. Only the library's own count.
        Services = "services",
    }
}

/// What a setting is made for.
#[derive(Clone, Copy, Debug)]
pub enum Owner<'o> {
    Library,
    Collection(&'o str),
    Book(&'o str),
}

/// A setting's files, once they are in the store.
#[derive(Clone, Debug)]
pub(crate) struct Bundle {
    pub name: String,
    pub checksum: String,
}

/// The text of a file that has no way to declare a code page, which must not be guessed at.
fn unicode(path: &Path, bytes: &[u8]) -> Result<String> {
    let decoded = xml::decode(bytes).at(path)?;
    decoded.guessed.map_or(Ok(decoded.text), |at| {
        Err(Error::Refused(format!(
            "{}:{at}: this is not UTF-8; save the file as that",
            path.display()
        )))
    })
}

/// A setting that is one file of TOML.
pub(crate) trait Toml: serde::de::DeserializeOwned {
    const KIND: Setting;
    const DEFAULT: &str;

    fn fault(&self) -> Option<String>;

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let text = unicode(path, bytes)?;
        let own: Self = toml::from_str(&text).map_err(|error| {
            let position = xml::Position::of(&text, error.span().map_or(0, |span| span.start));
            Error::Refused(format!("{}:{position}: {}", path.display(), error.message()))
        })?;
        own.fault()
            .map_or(Ok(own), |cause| Err(Error::Refused(format!("{}: {cause}", path.display()))))
    }
}

impl Toml for Palette {
    const KIND: Setting = Setting::Palette;
    const DEFAULT: &str = editing::DEFAULT_PALETTE;

    fn fault(&self) -> Option<String> {
        self.check().err()
    }
}

impl Toml for Template {
    const KIND: Setting = Setting::Template;
    const DEFAULT: &str = catalog::DEFAULT_TEMPLATE;

    fn fault(&self) -> Option<String> {
        self.check().err()
    }
}

impl Db<'_> {
    pub fn own_setting(&self, kind: Setting, owner: Scope) -> Result<Option<Bundle>> {
        let sql = "SELECT name, checksum FROM settings WHERE owner = ?1 AND kind = ?2";
        self.first(sql, (owner.to_string(), kind.key()), |row| {
            Ok(Bundle { name: row.get(0)?, checksum: row.get(1)? })
        })
    }

    /// The bundle that holds for `book`, which is in `collections`, and whose it is.
    fn nearest_setting(
        &self,
        kind: Setting,
        book: Option<i64>,
        collections: Vec<i64>,
    ) -> Result<Option<(Scope, Bundle)>> {
        let collections = self.lineage(collections)?.into_iter().map(Scope::Collection);
        let mut owners =
            book.map(Scope::Book).into_iter().chain(collections).chain([Scope::Library]);
        owners
            .find_map(|owner| {
                self.own_setting(kind, owner).map(|own| own.map(|own| (owner, own))).transpose()
            })
            .transpose()
    }

    pub fn setting(
        &self,
        kind: Setting,
        book: Option<i64>,
        collections: Vec<i64>,
    ) -> Result<Option<Bundle>> {
        Ok(self.nearest_setting(kind, book, collections)?.map(|(_, bundle)| bundle))
    }

    pub fn setting_of(&self, kind: Setting, book: i64) -> Result<Option<Bundle>> {
        self.setting(kind, Some(book), self.memberships(book)?)
    }

    fn change_setting(
        &self,
        actor: &Actor,
        owner: Scope,
        kind: Setting,
        bundle: Option<&Bundle>,
    ) -> Result<()> {
        self.set_setting(owner, kind, bundle)?;
        let now = bundle.map_or("what it inherits", |own| &own.name);
        self.audit(actor, None, format!("Set the {kind} of {} to {now}", self.in_words(owner)?))
    }

    pub fn set_setting(&self, owner: Scope, kind: Setting, bundle: Option<&Bundle>) -> Result<()> {
        let owner = &*owner.to_string();
        self.run("DELETE FROM settings WHERE owner = ?1 AND kind = ?2", [owner, kind.key()])?;
        if let Some(Bundle { name, checksum }) = bundle {
            self.run(
                "INSERT INTO settings VALUES (?1, ?2, ?3, ?4)",
                [owner, kind.key(), name, checksum],
            )?;
        }
        Ok(())
    }
}

impl Library {
    /// Makes the files at `paths` the owner's setting. With none, it inherits again. Gives warnings.
    pub fn configure(
        &self,
        actor: &Actor,
        owner: Owner<'_>,
        kind: Setting,
        paths: &[PathBuf],
    ) -> Result<Vec<String>> {
        actor.require(Role::Admin)?;
        let mut warnings = Vec::new();
        let bundle = self.bundle(kind, paths, &mut warnings)?;
        self.db.write(|db| {
            let owner = match owner {
                Owner::Library => Scope::Library,
                Owner::Collection(path) => Scope::Collection(db.make_collection(path)?),
                Owner::Book(id) => Scope::Book(db.book(actor, id, Right::Approve)?.key),
            };
            db.change_setting(actor, owner, kind, bundle.as_ref())
        })?;
        Ok(warnings)
    }

    /// The names of the files that hold for a book, where the built-in ones do not.
    pub fn settings_of(&self, actor: &Actor, id: &str) -> Result<Vec<(Setting, String)>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let named =
                |&kind: &Setting| Ok(db.setting_of(kind, book.key)?.map(|own| (kind, own.name)));
            Setting::ALL.iter().map(named).filter_map(Result::transpose).collect()
        })
    }
}

//! The schema, palette, gazetteers and so on that hold for a book: its own, else those of its nearest
//! collection, else the library's. They are copied into the library, so the originals may go.

mod appearance;
mod exchange;
mod vocabularies;

pub use appearance::Appearance;
pub use exchange::InForce;

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use catalog::Template;
use editing::Palette;
use parking_lot::Mutex;
use pipeline::{At, SourceFile};
use relaxng::{Matcher, Schema};
use rustc_hash::FxHashMap;
use tagger::{Model, Tagger};

use crate::access::{Scope, worded};
use crate::db::Db;
use crate::files::Kept;
use crate::{Actor, Error, Library, Result, Right, Role, Workflow};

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

/// What has been compiled from bundles, by their checksums.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    schemas: Mutex<FxHashMap<String, Arc<Schema>>>,
    taggers: Mutex<FxHashMap<String, Tagger>>,
    model: Mutex<Option<(String, Arc<Model>)>>,
}

/// A matcher at the start of a document. Each thread keeps what it has learnt of recent schemas.
pub(crate) fn matcher(schema: &Arc<Schema>) -> Matcher {
    thread_local!(static RECENT: RefCell<Vec<(Arc<Schema>, Matcher)>> = RefCell::default());
    RECENT.with_borrow_mut(|recent| {
        recent.retain(|(_, matcher)| !matcher.is_exhausted());
        if let Some((_, matcher)) = recent.iter().find(|(own, _)| Arc::ptr_eq(own, schema)) {
            return matcher.clone();
        }
        recent.truncate(3);
        recent.insert(0, (schema.clone(), Matcher::new(schema.clone())));
        recent[0].1.clone()
    })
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

    /// Checks and stores the files at `paths`. A bundle is a list of names and checksums, as JSON.
    pub(crate) fn bundle(
        &self,
        kind: Setting,
        paths: &[PathBuf],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Bundle>> {
        let Some(first) = paths.first() else { return Ok(None) };
        let values: Vec<_> = paths.iter().map(|own| own.to_string_lossy()).collect();
        let plain = |checked: std::result::Result<(), String>| {
            checked
                .map(|()| Some(Bundle { name: values.join(" "), checksum: String::new() }))
                .map_err(Error::Refused)
        };
        let mut listed = Vec::new();
        let mut keep = |name: String, bytes: &[u8]| {
            self.files.put(&mut &*bytes).map(|Kept { checksum, .. }| listed.push((name, checksum)))
        };
        let mut tagger = None;
        match kind {
            Setting::Schema => {
                let files = pipeline::load_schema(first)?.1;
                files.into_iter().try_for_each(|(name, text)| keep(name, text.as_bytes()))?;
            }
            Setting::Threshold => return plain(pipeline::threshold(&values[0]).map(drop)),
            Setting::Home => return plain(values[0].parse::<tagger::Home>().map(drop)),
            Setting::Services => {
                let is_web = |url: &str| {
                    url.parse::<ureq::http::Uri>()
                        .is_ok_and(|own| matches!(own.scheme_str(), Some("http" | "https")))
                };
                return plain(
                    values
                        .iter()
                        .find(|url| !is_web(url))
                        .map_or(Ok(()), |url| Err(format!("\"{url}\" is not a web address"))),
                );
            }
            Setting::Model => keep("model".into(), pipeline::load_model(first)?.bytes())?,
            Setting::ReadingSize => {
                let is_size = values[0].parse::<u32>().is_ok_and(|side| side >= 200);
                return plain(
                    is_size
                        .then_some(())
                        .ok_or("the reading size is a number of pixels, from 200".into()),
                );
            }
            Setting::Palette | Setting::Workflow | Setting::Template => {
                let bytes = SourceFile::on_disk(first)?.bytes()?;
                match kind {
                    Setting::Palette => _ = Palette::parse(first, &bytes)?,
                    Setting::Workflow => _ = Workflow::parse(first, &bytes)?,
                    _ => _ = Template::parse(first, &bytes)?,
                }
                keep(format!("{kind}.toml"), &bytes)?;
            }
            Setting::Gazetteers => {
                let lists = pipeline::Lists::read(paths)?;
                lists.files().try_for_each(|(name, bytes)| keep(name, bytes))?;
                warnings.extend(lists.warnings);
                tagger = Some(lists.tagger);
            }
        }
        let checksum = self.list(&listed)?;
        self.settings.taggers.lock().extend(tagger.map(|tagger| (checksum.clone(), tagger)));
        let names = paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        Ok(Some(Bundle { name: names.collect::<Vec<_>>().join(", "), checksum }))
    }

    fn list(&self, listed: &[(String, String)]) -> Result<String> {
        Ok(self.files.put(&mut &*serde_json::to_vec(listed).map_err(Error::damaged)?)?.checksum)
    }

    /// Makes `model` the library's.
    pub(crate) fn adopt_model(&self, model: &Model, name: String) -> Result<()> {
        let checksum =
            self.list(&[("model".into(), self.files.put(&mut model.bytes())?.checksum)])?;
        self.db.write(|db| {
            db.set_setting(Scope::Library, Setting::Model, Some(&Bundle { name, checksum }))
        })
    }

    /// The names and checksums in the bundle `checksum`.
    pub(crate) fn listed(&self, checksum: &str) -> Result<Vec<(String, String)>> {
        serde_json::from_slice(&self.files.read(checksum)?).map_err(Error::damaged)
    }

    fn unbundle(&self, bundle: &Bundle) -> Result<Vec<(String, Vec<u8>)>> {
        self.listed(&bundle.checksum)?
            .into_iter()
            .map(|(name, checksum)| Ok((name, self.files.read(&checksum)?)))
            .collect()
    }

    pub(crate) fn schema(&self, bundle: Option<&Bundle>) -> Result<Arc<Schema>> {
        let Some(bundle) = bundle else { return Ok(tei::default_schema()) };
        let mut schemas = self.settings.schemas.lock();
        if let Some(schema) = schemas.get(&bundle.checksum) {
            return Ok(schema.clone());
        }
        let files = self.unbundle(bundle)?;
        let schema = Schema::load(files.first().map_or("", |(name, _)| name), &mut |name| {
            let (_, bytes) =
                files.iter().find(|(own, _)| own == name).ok_or("it was not stored")?;
            Ok(String::from_utf8_lossy(bytes).into_owned())
        });
        let schema = Arc::new(schema.map_err(Error::damaged)?.prefer(tei::USUAL_NAMES));
        schemas.insert(bundle.checksum.clone(), schema.clone());
        Ok(schema)
    }

    pub(crate) fn schema_of(&self, db: &Db<'_>, book: i64) -> Result<Arc<Schema>> {
        self.schema(db.setting_of(Setting::Schema, book)?.as_ref())
    }

    /// The tagger that the settings which `setting` gives make.
    pub(crate) fn tagger(
        &self,
        setting: impl Fn(Setting) -> Result<Option<Bundle>>,
    ) -> Result<Tagger> {
        let mut tagger = Tagger::default();
        if let Some(bundle) = setting(Setting::Gazetteers)? {
            tagger = match self.settings.taggers.lock().entry(bundle.checksum.clone()) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(slot) => {
                    slot.insert(pipeline::Lists::restore(self.unbundle(&bundle)?)?.tagger).clone()
                }
            };
        }
        if let Some(bundle) = setting(Setting::Model)? {
            let mut last = self.settings.model.lock();
            if last.as_ref().is_none_or(|(own, _)| *own != bundle.checksum) {
                // One from a version with other features gives way to the built-in one until it is trained again.
                let bytes = self.unbundle(&bundle)?.pop().unwrap_or_default().1;
                *last =
                    Some((bundle.checksum, Model::from_bytes(bytes).unwrap_or_default().into()));
            }
            tagger.model = last.as_ref().map(|(_, model)| model.clone()).unwrap_or_default();
        }
        tagger.threshold = setting(Setting::Threshold)?
            .and_then(|own| own.name.parse().ok())
            .unwrap_or(tagger.threshold);
        tagger.home = setting(Setting::Home)?.and_then(|own| own.name.parse().ok());
        Ok(tagger)
    }

    pub(crate) fn toml<T: Toml>(&self, bundle: Option<Bundle>) -> Result<T> {
        let own = bundle
            .map(|bundle| self.unbundle(&bundle))
            .transpose()?
            .and_then(|mut files| files.pop());
        T::parse(Path::new(T::KIND.key()), &own.map_or(T::DEFAULT.into(), |(_, bytes)| bytes))
    }

    pub(crate) fn toml_of<T: Toml>(&self, db: &Db<'_>, book: i64) -> Result<T> {
        self.toml(db.setting_of(T::KIND, book)?)
    }
}

//! The schema, palette and gazetteers that hold for a book: its own, else those of its nearest
//! collection, else the library's. They are copied into the library, so the originals may go.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use editing::Palette;
use parking_lot::Mutex;
use pipeline::{At, SourceFile};
use relaxng::{Matcher, Schema};
use rustc_hash::FxHashMap;
use tagger::Tagger;

use crate::access::worded;
use crate::db::Db;
use crate::files::Kept;
use crate::{Actor, Error, Library, Result, Right, Role};

worded! {
    Setting {
        Schema = "schema",
        Palette = "palette",
        Gazetteers = "gazetteers",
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
    taggers: Mutex<FxHashMap<String, Arc<Tagger>>>,
}

pub(crate) fn owner_of_book(book: i64) -> String {
    format!("book {book}")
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

fn read_palette(path: &Path, bytes: &[u8]) -> Result<Palette> {
    let text = xml::decode(bytes).at(path)?.text;
    let palette: Palette = toml::from_str(&text).map_err(|error| {
        let position = xml::Position::of(&text, error.span().map_or(0, |span| span.start));
        Error::Refused(format!("{}:{position}: {}", path.display(), error.message()))
    })?;
    palette.check().map_err(|cause| Error::Refused(format!("{}: {cause}", path.display())))?;
    Ok(palette)
}

impl Db<'_> {
    /// The bundle that holds for `book`, which is in `collections`.
    pub fn setting(
        &self,
        kind: Setting,
        book: Option<i64>,
        collections: Vec<i64>,
    ) -> Result<Option<Bundle>> {
        let collections =
            self.lineage(collections)?.into_iter().map(|key| format!("collection {key}"));
        for owner in
            book.map(owner_of_book).into_iter().chain(collections).chain(["library".into()])
        {
            let sql = "SELECT name, checksum FROM settings WHERE owner = ?1 AND kind = ?2";
            let read =
                |row: &rusqlite::Row<'_>| Ok(Bundle { name: row.get(0)?, checksum: row.get(1)? });
            if let Some(bundle) = self.first(sql, [&owner, kind.key()], read)? {
                return Ok(Some(bundle));
            }
        }
        Ok(None)
    }

    pub fn setting_of(&self, kind: Setting, book: i64) -> Result<Option<Bundle>> {
        self.setting(kind, Some(book), self.memberships(book)?)
    }

    pub fn set_setting(&self, owner: &str, kind: Setting, bundle: Option<&Bundle>) -> Result<()> {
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
                Owner::Library => "library".into(),
                Owner::Collection(path) => format!("collection {}", db.make_collection(path)?),
                Owner::Book(id) => owner_of_book(db.book(actor, id, Right::Approve)?.key),
            };
            db.set_setting(&owner, kind, bundle.as_ref())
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
            Setting::Palette => {
                let bytes = SourceFile::on_disk(first)?.bytes()?;
                read_palette(first, &bytes)?;
                keep("palette.toml".into(), &bytes)?;
            }
            Setting::Gazetteers => {
                let lists = pipeline::Lists::read(paths)?;
                lists.files().try_for_each(|(name, bytes)| keep(name, bytes))?;
                warnings.extend(lists.warnings);
                tagger = Some(Arc::new(lists.tagger));
            }
        }
        let list = serde_json::to_vec(&listed).map_err(Error::damaged)?;
        let checksum = self.files.put(&mut &*list)?.checksum;
        self.settings.taggers.lock().extend(tagger.map(|tagger| (checksum.clone(), tagger)));
        let names = paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        Ok(Some(Bundle { name: names.collect::<Vec<_>>().join(", "), checksum }))
    }

    fn unbundle(&self, bundle: &Bundle) -> Result<Vec<(String, Vec<u8>)>> {
        let listed: Vec<(String, String)> =
            serde_json::from_slice(&self.files.read(&bundle.checksum)?).map_err(Error::damaged)?;
        listed.into_iter().map(|(name, checksum)| Ok((name, self.files.read(&checksum)?))).collect()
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

    pub(crate) fn tagger(&self, bundle: Option<&Bundle>) -> Result<Arc<Tagger>> {
        let Some(bundle) = bundle else { return Ok(Arc::default()) };
        let mut taggers = self.settings.taggers.lock();
        if let Some(tagger) = taggers.get(&bundle.checksum) {
            return Ok(tagger.clone());
        }
        let tagger = Arc::new(pipeline::Lists::restore(self.unbundle(bundle)?)?.tagger);
        taggers.insert(bundle.checksum.clone(), tagger.clone());
        Ok(tagger)
    }

    pub(crate) fn palette_of(&self, db: &Db<'_>, book: i64) -> Result<Palette> {
        let bundle = db.setting_of(Setting::Palette, book)?;
        let own = bundle
            .map(|bundle| self.unbundle(&bundle))
            .transpose()?
            .and_then(|mut files| files.pop());
        let bytes = own.map_or(editing::DEFAULT_PALETTE.into(), |(_, bytes)| bytes);
        read_palette(Path::new("palette.toml"), &bytes)
    }
}

//! Settings as they are used. What is costly to compile is kept.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use relaxng::{Matcher, Schema};
use rustc_hash::FxHashMap;
use tagger::{Model, Tagger};

use super::{Bundle, Toml};
use crate::db::Db;
use crate::{Error, Library, Result, Setting};

/// What has been compiled from bundles, by their checksums.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    schemas: Mutex<FxHashMap<String, Arc<Schema>>>,
    pub(super) taggers: Mutex<FxHashMap<String, Tagger>>,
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

impl Library {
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

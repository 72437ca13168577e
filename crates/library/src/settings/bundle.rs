//! Checking a setting's files, and keeping them in the store.

use std::path::PathBuf;

use catalog::Template;
use editing::Palette;
use pipeline::SourceFile;
use tagger::Model;

use super::{Bundle, Toml};
use crate::access::Scope;
use crate::files::Kept;
use crate::{Error, Library, Result, Setting, Workflow};

impl Library {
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

    pub(super) fn unbundle(&self, bundle: &Bundle) -> Result<Vec<(String, Vec<u8>)>> {
        self.listed(&bundle.checksum)?
            .into_iter()
            .map(|(name, checksum)| Ok((name, self.files.read(&checksum)?)))
            .collect()
    }
}

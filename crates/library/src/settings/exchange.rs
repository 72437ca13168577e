//! Settings as they are shown to a lead, and sent from a browser.

use std::io::Read;
use std::path::{Path, PathBuf};

use catalog::Template;
use editing::Palette;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Bundle, Toml};
use crate::access::Scope;
use crate::db::Db;
use crate::files::check_name;
use crate::{Actor, Error, Library, Result, Role, Setting, Target, Workflow};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct InForce {
    pub kind: Setting,
    /// The names of its files, or its value. Nothing if it is the built-in one.
    pub value: Option<String>,
    /// Whose it is, if not the target's own.
    pub inherited_from: Option<String>,
}

impl Setting {
    /// Whether it is a value, and no file.
    pub fn is_plain(self) -> bool {
        matches!(self, Self::Threshold | Self::Home | Self::Services | Self::ReadingSize)
    }

    /// A schema can name other files on the server, and a service other hosts.
    pub fn role(self) -> Role {
        if matches!(self, Self::Schema | Self::Services | Self::Gazetteers) {
            Role::Admin
        } else {
            Role::Approver
        }
    }

    fn built_in(self) -> Option<&'static str> {
        match self {
            Self::Schema => Some(tei::DEFAULT_SCHEMA),
            Self::Palette => Some(Palette::DEFAULT),
            Self::Workflow => Some(Workflow::DEFAULT),
            Self::Template => Some(Template::DEFAULT),
            _ => None,
        }
    }
}

impl Db<'_> {
    /// What a setting for `target` is stored under, if `actor` leads that.
    fn owner(&self, actor: &Actor, target: &Target) -> Result<Scope> {
        match target {
            Target { collection: None, book: None, .. } => {
                actor.require(Role::Approver).map(|()| Scope::Library)
            }
            _ => Ok(self.scopes(actor, target)?[1]),
        }
    }

    fn in_force(&self, kind: Setting, owner: Scope) -> Result<Option<(Scope, Bundle)>> {
        match owner {
            Scope::Book(key) => self.nearest_setting(kind, Some(key), self.memberships(key)?),
            Scope::Collection(key) => self.nearest_setting(kind, None, vec![key]),
            _ => self.nearest_setting(kind, None, Vec::new()),
        }
    }
}

impl Library {
    pub fn settings(&self, actor: &Actor, target: &Target) -> Result<Vec<InForce>> {
        self.db.read(|db| {
            let owner = db.owner(actor, target)?;
            let describe = |&kind: &Setting| {
                let (from, bundle) = db.in_force(kind, owner)?.unzip();
                let inherited_from =
                    from.filter(|&from| from != owner).map(|from| db.in_words(from)).transpose()?;
                Ok(InForce { kind, value: bundle.map(|own| own.name), inherited_from })
            };
            Setting::ALL
                .iter()
                .filter(|&&kind| kind != Setting::Services || owner == Scope::Library)
                .map(describe)
                .collect()
        })
    }

    /// The value or the first file of the setting that holds for `target`.
    pub fn setting_content(
        &self,
        actor: &Actor,
        target: &Target,
        kind: Setting,
    ) -> Result<Vec<u8>> {
        match self.db.read(|db| db.in_force(kind, db.owner(actor, target)?))? {
            Some((_, bundle)) if kind.is_plain() => Ok(bundle.name.into()),
            Some((_, bundle)) => self
                .files
                .read(&self.listed(&bundle.checksum)?.first().ok_or(Error::NotFound("setting"))?.1),
            None => Ok(kind.built_in().ok_or(Error::NotFound("setting"))?.into()),
        }
    }

    pub fn workflow(&self, actor: &Actor, target: &Target) -> Result<Workflow> {
        self.toml(
            self.db
                .read(|db| db.in_force(Setting::Workflow, db.owner(actor, target)?))?
                .map(|(_, bundle)| bundle),
        )
    }

    /// Makes `content` the setting of `target`; with none, that inherits again. A gazetteer joins
    /// those that the target has. Gives warnings.
    pub fn receive_setting(
        &self,
        actor: &Actor,
        target: &Target,
        kind: Setting,
        content: Option<(&str, &mut dyn Read)>,
    ) -> Result<Vec<String>> {
        let owner = self.db.read(|db| db.owner(actor, target))?;
        if kind.role() == Role::Admin {
            actor.require(Role::Admin)?;
        }
        let (mut warnings, mut bundle) = (Vec::new(), None);
        if let Some((name, content)) = content {
            let folder = self.scratch()?;
            let old = self
                .db
                .read(|db| db.own_setting(kind, owner))?
                .filter(|_| kind == Setting::Gazetteers);
            let paths = self.lay_out(folder.path(), kind, old, (name, content))?;
            let bare = |text: String| text.replace(&*folder.path().join("").to_string_lossy(), "");
            bundle = self.bundle(kind, &paths, &mut warnings).map_err(|error| {
                if let Error::Refused(cause) = error { Error::Refused(bare(cause)) } else { error }
            })?;
            warnings = warnings.into_iter().map(bare).collect();
        }
        self.db
            .write(|db| db.change_setting(actor, owner, kind, bundle.as_ref()))
            .map(|()| warnings)
    }

    /// Writes a setting's files in `folder`, and gives what [`Self::bundle`] takes.
    fn lay_out(
        &self,
        folder: &Path,
        kind: Setting,
        old: Option<Bundle>,
        (name, content): (&str, &mut dyn Read),
    ) -> Result<Vec<PathBuf>> {
        let failed = |cause| Error::of_copy(folder, cause);
        if kind.is_plain() {
            let mut bytes = Vec::new();
            content.take(4096).read_to_end(&mut bytes).map_err(failed)?;
            let text = String::from_utf8_lossy(&bytes);
            return Ok(text
                .split(|c| kind == Setting::Services && char::is_whitespace(c))
                .map(str::trim)
                .filter(|own| !own.is_empty())
                .map(PathBuf::from)
                .collect());
        }
        check_name(name)?;
        let mut paths = Vec::new();
        for (name, bytes) in old.map(|old| self.unbundle(&old)).transpose()?.unwrap_or_default() {
            paths.push(folder.join(Path::new(&name).file_name().unwrap_or_default()));
            std::fs::write(&paths[paths.len() - 1], bytes).map_err(failed)?;
        }
        if kind == Setting::Schema {
            // So that a schema can extend the built-in one.
            std::fs::write(folder.join("rubrica.rnc"), tei::DEFAULT_SCHEMA).map_err(failed)?;
        }
        let path = folder.join(name);
        std::fs::File::create(&path)
            .and_then(|mut file| std::io::copy(content, &mut file))
            .map_err(failed)?;
        paths.retain(|own| *own != path);
        Ok([paths, vec![path]].concat())
    }
}

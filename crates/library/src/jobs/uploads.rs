//! Files on their way into the library: sent from a browser, or picked in the server's inbox.

use std::io::Read;
use std::path::{Path, PathBuf};

use pipeline::{At, SourceFile};
use schemars::JsonSchema;
use serde::Serialize;

use crate::db::{Db, int};
use crate::files::check_name;
use crate::{Actor, Error, Library, Result, Right, Role, TaskState, Time};

const LARGEST: usize = 200 << 30;
const MOST_FILES: usize = 500_000;
const DEEPEST: usize = 8;
/// How many times its size a zip may unpack to, beyond the first 64 MiB.
const MOST_EXPANSION: u64 = 200;
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Upload {
    pub id: String,
    pub created: Time,
    /// Where it is in the server's inbox, unless its files were sent.
    pub folder: Option<String>,
    pub files: usize,
    pub size: usize,
    /// The id of the record whose pages it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record: Option<String>,
    /// Which of its books those are, if that has been said.
    #[serde(skip)]
    pub(super) record_pages: Option<String>,
}

/// `path` below `root`, if it stays there.
fn below(root: &Path, path: &str) -> Result<PathBuf> {
    let parts: Vec<_> = path.split('/').filter(|part| !part.is_empty()).collect();
    if parts.len() > DEEPEST {
        return Err(Error::Refused(format!(
            "{path}: a file may lie at most {DEEPEST} folders deep"
        )));
    }
    parts
        .into_iter()
        .try_fold(root.to_owned(), |path, part| check_name(part).map(|()| path.join(part)))
}

/// Writes the members of `zip` under `folder`, and gives their number and size.
fn unpack(zip: &SourceFile, folder: &Path, room: u64) -> Result<(usize, usize)> {
    let (members, limit) =
        (pipeline::walk(&zip.path)?, room.min((64 << 20) + zip.size * MOST_EXPANSION));
    let mut size = 0;
    for member in &members {
        let inner = member
            .path
            .strip_prefix(&zip.path)
            .map_err(Error::damaged)?
            .to_string_lossy()
            .replace(".zip/", "/");
        let path = below(folder, &inner)?;
        std::fs::create_dir_all(path.parent().unwrap_or(folder)).at(&path)?;
        size += member.raw(|source| {
            std::io::copy(
                &mut source.take(limit + 1 - size),
                &mut std::fs::File::create(&path).at(&path)?,
            )
            .at(&member.path)
        })?;
        if size > limit {
            return Err(Error::TooLarge(format!("it unpacks to more than {} MiB", limit >> 20)));
        }
    }
    Ok((members.len(), size as usize))
}

impl Db<'_> {
    fn uploads(&self, actor: &Actor) -> Result<Vec<Upload>> {
        let sql = "SELECT id, created, folder, files, size, record, record_pages FROM uploads WHERE owner = ?1 ORDER BY created DESC, id";
        self.all(sql, [actor.holder()], |row| {
            Ok(Upload {
                id: row.get(0)?,
                created: Time(row.get(1)?),
                folder: row.get(2)?,
                files: row.size(3)?,
                size: row.size(4)?,
                record: row.get(5)?,
                record_pages: row.get(6)?,
            })
        })
    }

    fn is_in_use(&self, upload: &str, states: &str) -> Result<bool> {
        self.one(&format!("SELECT COUNT(*) > 0 FROM tasks JOIN jobs ON jobs.id = job WHERE upload = ?1 AND state IN ({states})"), [upload])
    }
}

impl Library {
    pub(crate) fn require_creator(&self, actor: &Actor) -> Result<()> {
        if self.best_role(actor)? >= Some(Role::Creator) {
            Ok(())
        } else {
            actor.require(Role::Creator)
        }
    }

    pub(super) fn upload_folder(&self, id: &str) -> PathBuf {
        self.folder.join("uploads").join(id)
    }

    /// The folder that has its files.
    pub(super) fn root_of(&self, upload: &Upload) -> Result<PathBuf> {
        match &upload.folder {
            Some(path) => {
                below(self.inbox.as_ref().ok_or(Error::NotFound("inbox on this server"))?, path)
            }
            None => Ok(self.upload_folder(&upload.id).join("sent/files")),
        }
    }

    /// As [`Self::root_of`], once all that other machines received is there too.
    pub(crate) fn gathered(&self, upload: &Upload) -> Result<PathBuf> {
        self.gather(&self.upload_folder(&upload.id)).and_then(|()| self.root_of(upload))
    }

    /// The folders within one of the inbox's.
    pub fn inbox(&self, actor: &Actor, path: &str) -> Result<Vec<String>> {
        actor.require(Role::Approver)?;
        let folder =
            below(self.inbox.as_ref().ok_or(Error::NotFound("inbox on this server"))?, path)?;
        let paths = pipeline::entries(&folder).map_err(|_| Error::NotFound("folder"))?;
        Ok(paths
            .iter()
            .filter(|own| own.is_dir())
            .filter_map(|own| Some(own.file_name()?.to_str()?.into()))
            .collect())
    }

    /// Those of `actor` that have not been imported whole.
    pub fn uploads(&self, actor: &Actor) -> Result<Vec<Upload>> {
        self.require_creator(actor)?;
        self.db.read(|db| db.uploads(actor))
    }

    pub(crate) fn upload(&self, actor: &Actor, id: &str) -> Result<Upload> {
        self.uploads(actor)?.into_iter().find(|own| own.id == id).ok_or(Error::NotFound("upload"))
    }

    /// An empty one, or with `folder` one of the files that are there in the inbox.
    pub fn begin_upload(&self, actor: &Actor, folder: Option<&str>) -> Result<Upload> {
        if self.uploads(actor)?.len() >= 100 {
            return Err(Error::Conflict(
                "you have 100 uploads waiting; encode or discard some".into(),
            ));
        }
        folder.map(|path| self.inbox(actor, path)).transpose()?;
        let id = &crate::accounts::secret()?[..16];
        let sql = "INSERT INTO uploads (id, owner, created, folder) VALUES (?1, ?2, ?3, ?4)";
        self.db.write(|db| db.run(sql, (id, actor.holder(), Time::now().0, folder)))?;
        self.upload(actor, id)
    }

    /// As [`Self::begin_upload`], for the pages of a record that has none.
    pub fn begin_upload_for(
        &self,
        actor: &Actor,
        record: &str,
        folder: Option<&str>,
    ) -> Result<Upload> {
        if self.require(actor, record, Right::Edit)?.pages > 0 {
            return Err(Error::Conflict(format!("{record} has its pages already")));
        }
        let id = self.begin_upload(actor, folder)?.id;
        self.db
            .write(|db| db.run("UPDATE uploads SET record = ?2 WHERE id = ?1", [&id, record]))?;
        self.upload(actor, &id)
    }

    /// Where the file `path` goes. Once books have failed, one that is sent by itself or in its
    /// book's folder takes the place of its namesake there.
    fn place_for(&self, upload: &Upload, path: &str) -> Result<PathBuf> {
        let failed = self.consignments(&upload.id, TaskState::Failed)?;
        let root = if failed.is_empty() { self.root_of(upload)? } else { self.gathered(upload)? };
        let (plain, inner, mut places) =
            (below(&root, path)?, below(Path::new(""), path)?, Vec::new());
        for input in failed.iter().flat_map(|own| &own.inputs).map(|own| root.join(own)) {
            let own = pipeline::walk(&input)
                .unwrap_or_default()
                .into_iter()
                .filter(|file| !file.is_packed() && file.path.ends_with(&inner));
            places.extend(own.map(|file| file.path));
        }
        places.sort();
        places.dedup();
        match &places[..] {
            [only] if !plain.exists() => Ok(only.clone()),
            [_, _, ..] if !plain.exists() => Err(Error::Conflict(format!(
                "several books that failed have a {path}; send it in its book’s folder"
            ))),
            _ => Ok(plain),
        }
    }

    /// Adds a file, or replaces it. A zip is unpacked into a folder; one that cannot be is kept, and
    /// fails as a book.
    pub fn receive(
        &self,
        actor: &Actor,
        id: &str,
        path: &str,
        content: &mut dyn Read,
    ) -> Result<Upload> {
        let upload = Some(self.upload(actor, id)?)
            .filter(|own| own.folder.is_none())
            .ok_or(Error::Conflict("files cannot be added to the inbox".into()))?;
        let (target, folder, room) = (
            self.place_for(&upload, path)?,
            self.scratch()?,
            LARGEST.saturating_sub(upload.size) as u64,
        );
        let (file, unpacked) = (
            folder.path().join("file").with_extension(target.extension().unwrap_or_default()),
            folder.path().join("unpacked"),
        );
        let copied = std::fs::File::create(&file).and_then(|mut own| {
            std::io::copy(&mut content.take(room + 1), &mut own)
                .and_then(|size| own.sync_all().map(|()| size))
        });
        let size = copied.map_err(|cause| Error::of_copy(&file, cause))?;
        if size > room || upload.files >= MOST_FILES {
            return Err(Error::TooLarge(format!(
                "an upload may have {MOST_FILES} files and {} GiB",
                LARGEST >> 30
            )));
        }
        let source = SourceFile::on_disk(&file)?;
        let (from, to, (files, size)) =
            match source.is_zip().then(|| unpack(&source, &unpacked, room)) {
                Some(Err(Error::TooLarge(cause))) => {
                    return Err(Error::TooLarge(format!("{path}: {cause}")));
                }
                Some(Ok(counts @ (1.., _))) => (unpacked, target.with_extension(""), counts),
                _ => (file, target.clone(), (1, size as usize)),
            };
        let clash = |_| {
            Error::Conflict(format!("{path}: the upload has a file or folder of that name already"))
        };
        std::fs::create_dir_all(to.parent().unwrap_or(&to))
            .and_then(|()| std::fs::rename(from, &to))
            .map_err(clash)?;
        self.hand_on(&to)?;
        self.db.write(|db| {
            db.run(
                "UPDATE uploads SET files = files + ?2, size = size + ?3 WHERE id = ?1",
                (id, int(files), int(size)),
            )
        })?;
        Ok(Upload { files: upload.files + files, size: upload.size + size, ..upload })
    }

    /// Files in the inbox are never removed.
    pub fn discard(&self, actor: &Actor, id: &str) -> Result<()> {
        self.upload(actor, id)?;
        self.discard_unless(id, "'waiting', 'running'")?
            .then_some(())
            .ok_or(Error::Conflict("a job is still working on this upload".into()))
    }

    pub(super) fn discard_if_imported(&self, id: &str) -> Result<()> {
        let has_all = self.db.read(|db| {
            db.one("SELECT COUNT(*) > 0 FROM uploads WHERE id = ?1 AND wanted = 1", [id])
        })?;
        if has_all {
            self.discard_unless(id, "'waiting', 'running', 'failed', 'cancelled'").map(drop)
        } else {
            Ok(())
        }
    }

    pub(super) fn discard_unless(&self, id: &str, states: &str) -> Result<bool> {
        let gone = self.db.write(|db| {
            Ok(!db.is_in_use(id, states)? && db.run("DELETE FROM uploads WHERE id = ?1", [id])? > 0)
        })?;
        if gone {
            // What cannot be removed only takes up room.
            _ = std::fs::remove_dir_all(self.upload_folder(id));
        }
        Ok(gone)
    }
}

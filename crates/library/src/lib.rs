//! A library of books in one folder: their text and its history, their files, who may do what, and
//! search. Every function that touches a book takes the acting user and checks access itself.

pub mod address;

mod access;
mod accounts;
mod attachments;
mod audit;
mod books;
mod collections;
mod db;
mod desk;
mod error;
mod files;
mod images;
mod import;
mod jobs;
mod learning;
mod names;
mod paged;
mod reading;
mod search;
mod settings;
mod text;
mod time;
mod upkeep;
mod workbench;

use std::path::{Path, PathBuf};

pub use access::{Access, Actor, Explanation, Grant, Holder, Right, Role, State, Target};
pub use accounts::{Account, Group, Session, User};
pub use attachments::StoredFile;
pub use audit::{Deed, DeedFilter};
pub use books::Book;
pub use collections::Collection;
pub use desk::{
    Action, Assignment, Binned, BookProgress, BookRecord, EditorProgress, Filter, Finds, Found,
    Progress, Reversal, Revertible, Selection, Sorting, Stage, Standing, Substitution, Transition,
    Workflow,
};
pub use error::{Error, Flaw, Result};
pub use images::{Image, ImageRequest};
pub use import::{Import, Imported, Replace};
pub use jobs::{Job, Lane, Order, Plan, Planned, Task, TaskState, Upload, Work};
pub use learning::Training;
pub use names::{
    Dossier, Listed, Mentions, Name, NameListing, PageMentions, RegisterFormat, Suggestion,
};
pub use paged::Paged;
pub use reading::{Chapter, Highlight, Leaflet, PageView, Section, Status};
pub use search::{Choice, Facet, Hit, Results, Search};
pub use settings::{Appearance, InForce, Owner, Setting};
pub use text::{Fragment, Save, Saved};
pub use time::Time;
pub use upkeep::Checkup;

const DATABASE: &str = "library.sqlite";

#[derive(Debug)]
pub struct Library {
    /// A folder on the server from which books may be picked in the browser.
    pub inbox: Option<PathBuf>,
    pub directories: directory::Directories,
    folder: PathBuf,
    db: db::Database,
    files: files::Store,
    index: search::Index,
    images: images::Cache,
    settings: settings::Cache,
    attendance: workbench::Attendance,
}

impl Library {
    /// Opens the library in `folder`, bringing its format up to date.
    pub fn open(folder: &Path) -> Result<Self> {
        if !folder.join(DATABASE).is_file() {
            let advice = "\"rubrica import\" or \"rubrica serve\" makes one";
            return Err(Error::Refused(format!(
                "{}: there is no library here; {advice}",
                folder.display()
            )));
        }
        Self::create(folder)
    }

    /// As [`Self::open`], but a folder that is empty or absent becomes a new library.
    pub fn create(folder: &Path) -> Result<Self> {
        let at = |cause| Error::at(folder, cause);
        std::fs::create_dir_all(folder).map_err(at)?;
        let is_own = |path: &PathBuf| {
            path.ends_with("lost+found") || path.to_string_lossy().contains(DATABASE)
        };
        if !folder.join(DATABASE).exists()
            && !pipeline::contents(folder)?.iter().all(is_own)
            && !folder.join(DATABASE).exists()
        {
            let cause = "the folder holds other files and no library; choose a new or empty one";
            return Err(Error::Refused(format!("{}: {cause}", folder.display())));
        }
        let db = db::Database::open(&folder.join(DATABASE))?;
        Ok(Self {
            inbox: None,
            directories: Default::default(),
            folder: folder.into(),
            files: files::Store::new(folder.join("files")),
            index: search::Index::new(folder.join("index")),
            images: images::Cache::new(folder.join("cache")),
            settings: settings::Cache::default(),
            attendance: workbench::Attendance::default(),
            db,
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether the database answers.
    pub fn ping(&self) -> Result<()> {
        self.db.read(|db| db.one::<i64>("SELECT format FROM library", ()).map(drop))
    }
}

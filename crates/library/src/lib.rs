//! A library of books: their text and its history, their files, who may do what, and
//! search. Every function that touches a book takes the acting user and checks access itself.

mod access;
mod accounts;
mod annotations;
mod attachments;
mod audit;
mod bag;
mod books;
mod catalogue;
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
mod place;
mod publishing;
mod reading;
mod search;
mod settings;
mod text;
mod time;
mod upgrade;
mod upkeep;
mod workbench;

use std::path::{Path, PathBuf};

pub use access::{
    Access, Actor, Explanation, Grant, Holder, Restriction, Right, Role, State, Target,
};
pub use accounts::{Account, Group, GroupChange, Session, User};
pub use annotations::Drawing;
pub use attachments::{EmbargoedFile, StoredFile};
pub use audit::{Deed, DeedFilter};
pub use books::Book;
pub use catalogue::{
    Author, Deposit, DepositState, DepositedWork, Item, Link, Load, Loaded, Offer, Original,
    Pending, Preview, Prospect, Sieve, Usage, Use, Verdict, Version, one_work_per_journal,
};
pub use collections::{Collection, CollectionChange};
pub use desk::{
    Action, Assignment, Binned, BookProgress, BookRecord, EditorProgress, Filter, Finds, Found,
    OpenTransition, Progress, Reversal, Revertible, Selection, Sorting, Stage, Standing, Step,
    Substitution, Transition, Workflow,
};
pub use error::{Error, Flaw, Result, if_allowed};
pub use files::BucketAddress;
pub use images::{Image, ImageRequest};
pub use import::{Import, Imported, Replace};
pub use jobs::{Job, Lane, Order, Plan, Planned, Task, TaskState, Upload, Work};
pub use learning::Training;
pub use names::{
    AddressClash, Dossier, Listed, Mentions, Name, NameListing, PageMentions, RegisterFormat,
    Separation, Suggestion, UndoneMerge,
};
pub use paged::Paged;
pub use place::Place;
pub use publish::address;
pub use publishing::{Export, Wants};
pub use reading::{Chapter, Highlight, Leaflet, PageView, Section, Status};
pub use search::{Choice, Facet, Hit, Results, Search};
pub use settings::{Appearance, InForce, Owner, Setting};
pub use text::{FieldChange, Fragment, HeaderRevision, Save, Saved};
pub use time::Time;
pub use upkeep::{Checkup, Copied};

#[derive(Debug)]
pub struct Library {
    /// A folder on the server from which books may be picked in the browser.
    pub inbox: Option<PathBuf>,
    pub directories: directory::Directories,
    /// What a static site needs for browsers.
    pub assets: Option<publish::Assets>,
    pub services: services::Services,
    folder: PathBuf,
    tallies: catalogue::Tallies,
    press: publishing::Press,
    is_shared: bool,
    /// The tasks that this process is working on.
    in_hand: parking_lot::Mutex<Vec<i64>>,
    db: db::Database,
    files: files::Store,
    index: search::Index,
    images: images::Cache,
    settings: settings::Cache,
}

impl Library {
    /// Whether its database is one that other machines can use too.
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    /// Where its parts are, in words.
    pub fn whereabouts(&self) -> String {
        let database = self.is_shared.then(|| format!("{:?}", self.db));
        let parts: Vec<_> = database
            .into_iter()
            .chain(self.files.bucket.as_ref().map(ToString::to_string))
            .collect();
        match parts.is_empty() {
            true => self.folder.display().to_string(),
            false => format!("{} ({})", self.folder.display(), parts.join(", ")),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether the database answers.
    pub fn ping(&self) -> Result<()> {
        self.db.read(|db| db.one::<i64>("SELECT format FROM library", ()).map(drop))
    }
}

//! What a job can be asked to do. All that can be checked beforehand is checked here.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::consignment::Consignment;
use crate::db::{Db, Json};
use crate::{Actor, Error, Job, Library, Result, Right, Role, Selection, Substitution, Time};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum Work {
    /// Encode the books of an upload.
    Import {
        upload: String,
        collection: Option<String>,
        /// Tesseract's name for the language of books that have only images, such as `eng` or `deu+lat`.
        language: Option<String>,
        /// Other ids, by those that the upload's plan gives.
        #[serde(default)]
        ids: BTreeMap<String, String>,
    },
    Publish,
    Restrict,
    Withdraw,
    Retag,
    Revalidate,
    Reindex,
    /// In any of the formats of `rubrica export`.
    Export {
        format: String,
        /// The scheme and host that addresses in the files begin with. The server fills it in.
        #[serde(default)]
        origin: String,
    },
    /// Into one collection, and out of all others.
    Move {
        collection: String,
    },
    Assign {
        user: String,
    },
    /// Take a transition of the workflow.
    Advance {
        transition: String,
    },
    Bin,
    /// Ask Open Policy Finder about each journal that it has not been asked about.
    CheckRights,
    Replace(Substitution),
    RollBack(Selection),
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Order {
    /// Ids. If left out of an import, a replacement or a rollback, all that it can reach.
    pub books: Option<Vec<String>>,
    #[serde(flatten)]
    pub work: Work,
}

impl Work {
    pub(super) fn in_words(&self) -> String {
        match self {
            Self::Import { collection: Some(path), .. } => format!("Encode books into {path}"),
            Self::Import { .. } => "Encode books".into(),
            Self::Publish => "Publish".into(),
            Self::Restrict => "Restrict to viewers".into(),
            Self::Withdraw => "Make drafts".into(),
            Self::Retag => "Retag".into(),
            Self::Revalidate => "Revalidate".into(),
            Self::Reindex => "Reindex".into(),
            Self::Export { format, .. } => format!("Export as {format}"),
            Self::Move { collection } => format!("Move to {collection}"),
            Self::Assign { user } => format!("Assign to {user}"),
            Self::Advance { transition } => transition.clone(),
            Self::Bin => "Put in the bin".into(),
            Self::CheckRights => "Look up journals’ policies".into(),
            Self::Replace(substitution) => format!("Replace {}", substitution.in_words()),
            Self::RollBack(selection) => format!("Roll back {}", selection.in_words()),
        }
    }

    /// What it needs of each book.
    pub(super) fn right(&self) -> Right {
        if matches!(
            self,
            Self::Export { .. } | Self::Advance { .. } | Self::Revalidate | Self::CheckRights
        ) {
            Right::Edit
        } else {
            Right::Approve
        }
    }

    fn books(&self, db: &Db<'_>, actor: &Actor, ids: &[String]) -> Result<Vec<String>> {
        let books = match self {
            Self::Replace(substitution) => substitution.compile().and_then(|_| {
                db.chosen(actor, ids, substitution.collection.as_deref(), self.right())
            })?,
            Self::RollBack(selection) => db.touched(actor, ids, selection)?,
            Self::CheckRights if ids.is_empty() => db.unchecked_journals(actor)?,
            _ if ids.is_empty() => Vec::new(),
            _ => db.chosen(actor, ids, None, self.right())?,
        };
        match self {
            Self::Export { format, .. } => {
                _ = format.parse::<publish::Format>().map_err(Error::Refused)?
            }
            Self::Assign { user } if !books.is_empty() => _ = db.named_user(user)?,
            Self::Move { collection } => db.require_on(actor, collection, Role::Approver)?,
            _ => {}
        }
        Ok(books.into_iter().map(|book| book.id).collect())
    }
}

impl Library {
    /// Stores a job, which a server then works through.
    pub fn order(&self, actor: &Actor, Order { books, work }: &Order) -> Result<Job> {
        actor.require(Role::Member)?;
        let (ids, is_rights) =
            (books.as_deref().unwrap_or_default(), matches!(work, Work::CheckRights));
        is_rights.then(|| self.finder()).transpose()?;
        let (upload, tasks): (_, Vec<(String, Option<Consignment>)>) = match work {
            _ if books.is_some() && ids.is_empty() => (None, Vec::new()),
            Work::Import { upload, collection, language, ids: renamed } => {
                self.db.read(|db| {
                    db.require_on(actor, collection.as_deref().unwrap_or_default(), Role::Creator)
                })?;
                language.as_deref().map(super::tesseract::check_language).transpose()?;
                (
                    Some(upload),
                    self.consign(actor, upload, ids, renamed)?
                        .into_iter()
                        .map(|(id, own)| (id, Some(own)))
                        .collect(),
                )
            }
            _ => (
                None,
                self.db
                    .read(|db| work.books(db, actor, ids))?
                    .into_iter()
                    .map(|id| (id, None))
                    .collect(),
            ),
        };
        if tasks.is_empty() && is_rights {
            return Err(Error::Conflict(
                "every journal that has an ISSN has been looked up".into(),
            ));
        } else if tasks.is_empty() {
            return Err(Error::Refused(
                "there is no book to do this with; choose at least one".into(),
            ));
        }
        self.db.write(|db| {
            let sql = "INSERT INTO jobs (author, created, work, upload) VALUES (?1, ?2, ?3, ?4) RETURNING id";
            let job: i64 = db.one(sql, (actor.holder(), Time::now().0, Json(work), upload))?;
            for (place, (book, detail)) in (0i64..).zip(&tasks) {
                db.run("INSERT INTO tasks (job, place, book, detail) VALUES (?1, ?2, ?3, ?4)", (job, place, book, Json(detail)))?;
            }
            db.audit(actor, None, format!("Began job {job}: {}", work.in_words()))?;
            db.job(actor, job)
        })
    }
}

//! What a project's lead does with books.

mod approved;
mod assignments;
mod audience;
mod bin;
mod handover;
mod pages;
mod progress;
mod record;
mod replace;
mod rollback;
mod steps;
mod validation;
mod workflow;

pub use assignments::Assignment;
pub use bin::Binned;
pub use progress::{BookProgress, EditorProgress, Filter, Progress, Sorting};
pub use record::BookRecord;
pub use replace::{Finds, Found, Substitution};
pub use rollback::{Reversal, Revertible, Selection};
pub use steps::{OpenTransition, Standing, Step};
pub(crate) use validation::OTHER_SCHEMA;
pub use workflow::{Action, Stage, Transition, Workflow};

use crate::db::Db;
use crate::{Actor, Book, Error, Result, Right};

impl Db<'_> {
    /// The books `ids`, or with none all those in `collection` or the library to which `actor` has `right`.
    pub fn chosen(
        &self,
        actor: &Actor,
        ids: &[String],
        collection: Option<&str>,
        right: Right,
    ) -> Result<Vec<Book>> {
        if !ids.is_empty() {
            let mut seen = rustc_hash::FxHashSet::default();
            return ids
                .iter()
                .filter(|&id| seen.insert(id))
                .map(|id| self.book(actor, id, right))
                .collect();
        }
        let mut books = self.books(actor, right)?;
        if let Some(path) = collection {
            let (key, all) = (self.find_collection(path)?, self.collections(&books)?);
            let own = all
                .into_iter()
                .find(|own| Some(own.key) == key)
                .filter(|own| !own.books.is_empty() || actor.role() >= Some(crate::Role::Editor));
            let ids: rustc_hash::FxHashSet<_> =
                own.ok_or(Error::NotFound("collection"))?.books.into_iter().collect();
            books.retain(|book| ids.contains(&book.id));
        }
        Ok(books)
    }
}

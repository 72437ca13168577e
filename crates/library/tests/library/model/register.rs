//! The operations on the register of names, each with its undo.

use library::{Actor, Role};
use tei::NameKind;

use super::{BOOKS, Undo, World};
use crate::LEAD;

impl World {
    fn choose_register_editor(&mut self) -> (Actor, bool) {
        let actor = self.random.choice(&self.users[2..]).unwrap().clone();
        let is_allowed = actor.role() >= Some(Role::Editor);
        (actor, is_allowed)
    }

    fn name_ids(&self, book: usize, kind: NameKind) -> Vec<String> {
        let names = self.room.library.names(LEAD, Some(BOOKS[book]), kind, "", 99).unwrap().names;
        names.into_iter().map(|listed| listed.name.id).collect()
    }

    /// Joins a name of one book with a name of either, so that there is something to separate.
    pub fn merge(&mut self) {
        let (actor, is_allowed) = self.choose_register_editor();
        let kind = self.random.choice([NameKind::Person, NameKind::Place]).unwrap();
        let books = [self.random.usize(..2), 1];
        let [Some(from), Some(into)] = books.map(|book| {
            let ids = self.name_ids(book, kind);
            self.random.choice(ids)
        }) else {
            return;
        };
        self.attempt("merge", is_allowed, |world| {
            let from = world.room.library.merge_names(&actor, &from, &into)?;
            let undo =
                move |world: &Self| world.room.library.unmerge_name(LEAD, &from).map(|_| true);
            Ok(Some(Box::new(undo) as Undo))
        });
    }

    pub fn separate(&mut self, book: usize) {
        let (actor, is_allowed) = self.choose_register_editor();
        let in_book =
            |book| [NameKind::Person, NameKind::Place].map(|kind| self.name_ids(book, kind));
        let (mut shared, elsewhere) = (in_book(book).concat(), in_book(1 - book).concat());
        shared.retain(|id| elsewhere.contains(id));
        let Some(id) = self.random.choice(shared) else { return };
        self.attempt("separate", is_allowed, |world| {
            let namesake = world.room.library.separate_name(&actor, &id, BOOKS[book])?;
            let now =
                [NameKind::Person, NameKind::Place].map(|kind| world.name_ids(book, kind)).concat();
            assert!(now.contains(&namesake) && !now.contains(&id), "{id} was not parted");
            let undo = move |world: &Self| {
                world.room.library.undo_separation(LEAD, &namesake).map(|_| true)
            };
            Ok(Some(Box::new(undo) as Undo))
        });
    }
}

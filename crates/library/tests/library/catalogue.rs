//! Records without pages, their authors and their deposits.

mod authors;
mod deposits;
mod finding;
mod loading;
mod upgrading;

use library::{Actor, Load, Loaded, Result, Sieve, State};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{LEAD, Room};

/// A request's body.
fn body<T: DeserializeOwned>(values: Value) -> T {
    serde_json::from_value(values).unwrap()
}

impl Room {
    fn upload_table(&self, actor: &Actor, table: &str) -> String {
        let id = self.library.begin_upload(actor, None).unwrap().id;
        self.library.receive(actor, &id, "works.csv", &mut table.as_bytes()).unwrap();
        id
    }

    fn load_table(&self, actor: &Actor, table: &str, load: &Load) -> Result<Loaded> {
        self.library.load_upload(actor, &self.upload_table(actor, table), load)
    }

    /// A library that has published the records of `table`.
    fn with_records(table: &str) -> Self {
        let (room, load) = (Self::new(), Load { state: Some(State::Published), ..Load::default() });
        room.load_table(LEAD, table, &load).unwrap();
        room
    }

    fn work_titles(&self, actor: &Actor, sieve: &Sieve) -> Vec<String> {
        let items = self.library.items(actor, library::Right::List, sieve).unwrap();
        let mut titles: Vec<_> = items.into_iter().map(|item| item.book.summary.title).collect();
        titles.sort();
        titles
    }
}

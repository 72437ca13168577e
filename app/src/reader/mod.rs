//! What readers see. Each function makes one page from what the library gave.

mod account;
pub(crate) mod catalogue;
mod citing;
mod downloads;
mod editor;
pub(crate) mod frame;
mod index;
mod leaves;
mod map;
mod name;
mod page;
mod record;
mod register;
mod search;
mod shelf;
mod timeline;
pub(crate) mod wording;

pub use account::{first_admin, sign_in};
pub use catalogue::{author, catalogue};
pub use citing::{Citing, altmetric, cite, list};
pub use editor::editor;
pub use frame::{Screen, Visit, failure};
pub use index::index;
pub use leaves::leaves;
pub use map::{Tiles, map};
pub use name::name;
pub use page::{page, section};
pub use record::{Record, record};
pub use register::{EntryChange, Finds, entry, tagger};
pub use search::search;
pub use shelf::shelf;
pub use timeline::{Period, timeline};

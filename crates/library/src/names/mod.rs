//! The people, places, organisations and dates of the library, and where they are mentioned.

mod details;
mod entries;
mod exchange;
mod identity;
mod links;
mod lists;
mod mentions;
mod merging;
mod reconcile;
mod register;
mod view;
mod written;

pub(crate) use entries::{EntryOrigin, StoredEntry};
pub use exchange::RegisterFormat;
pub use identity::Name;
pub(crate) use identity::{Sighting, key_of, kind_of, register, sightings};
pub(crate) use links::{ALL_BOOKS, LinkReason};
pub(crate) use lists::IN_ORDER;
pub use lists::{Listed, NameListing};
pub use mentions::{Mentions, PageMentions};
pub use merging::UndoneMerge;
pub use reconcile::Suggestion;
pub use register::{AddressClash, Dossier, Separation};
pub(crate) use view::NameView;

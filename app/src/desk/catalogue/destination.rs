//! Offering only the collections that someone may put works in.

use leptos::prelude::*;
use library::Role;

use crate::desk::Desk;
use crate::desk::controls::{aside, collection_input, select};

/// Where the user has a role.
pub(in crate::desk) struct Destinations<'d> {
    desk: &'d Desk,
    /// Whether they have it in the whole library, and so need no collection.
    anywhere: bool,
    /// Ids and paths.
    collections: Vec<(String, String)>,
}

impl<'d> Destinations<'d> {
    pub fn of(desk: &'d Desk, role: Role) -> Self {
        let mut collections = desk.collection_choices();
        collections.retain(|(id, _)| {
            let mut all = desk.collections.iter();
            all.any(|collection| collection.id == *id && collection.role >= Some(role))
        });
        Self { desk, anywhere: desk.role >= role, collections }
    }

    pub fn is_empty(&self) -> bool {
        !self.anywhere && self.collections.is_empty()
    }

    /// What is said in place of a form, if there are none.
    pub fn none() -> AnyView {
        aside(
            "You have no collection to add works to. A lead can grant you the role of creator on one.",
        )
    }

    /// Whether these have every place that `other` has.
    pub fn cover(&self, other: &Self) -> bool {
        self.anywhere || !other.anywhere && self.collections == other.collections
    }

    /// A choice among them, which begins at the first that is `preferred`.
    pub fn select(&self, label: &str, preferred: &[String]) -> AnyView {
        let chosen = self.collections.iter().find(|(id, _)| preferred.contains(id));
        let (none, chosen) = (self.anywhere.then_some("None"), chosen.map_or("", |(id, _)| id));
        select(label, "collection", none, self.collections.clone(), chosen)
    }

    /// Likewise, but whoever has the role everywhere may also type a new collection.
    pub fn field(&self, label: &str, preferred: &[String]) -> AnyView {
        if self.anywhere {
            collection_input(label, self.desk)
        } else {
            self.select(label, preferred)
        }
    }
}

//! The lead's desk. Its pages are drawn on the server. Their forms name a route of the API, and the
//! script in `app/browser/desk` sends them there, so the desk can do nothing that a program cannot.

mod access;
mod add;
mod book;
mod books;
pub mod catalogue;
mod controls;
mod diagram;
mod home;
mod jobs;
mod lists;
mod people;
mod record;
mod repair;
mod settings;
mod standing;

pub use access::access;
pub use add::{add, plan};
pub use book::{Dossier, book};
pub use books::books;
pub use home::home;
pub use jobs::{job, jobs};
pub use lists::{audit, bin, collections};
pub use people::people;
pub use repair::{replace, rollback};
pub use settings::{Sheets, settings};

use leptos::prelude::*;
use library::{Actor, Collection, Role, address};

use crate::reader::Screen;

/// What every page of the desk knows.
#[derive(Debug)]
pub struct Desk {
    pub user: String,
    /// The user's role in the whole library, and the best that they have on any part of it.
    pub role: Role,
    pub best: Role,
    pub query: Vec<(String, String)>,
    pub collections: Vec<Collection>,
    /// Names. They are given only to leads.
    pub users: Vec<String>,
    pub groups: Vec<String>,
    /// The names of removed users, on pages that look back.
    pub former_users: Vec<String>,
}

/// Each with the role that it needs, and whether that must be in the whole library.
const TABS: [(&str, &str, Role, bool); 12] = [
    ("", "Overview", Role::Member, false),
    ("/books", "Books", Role::Member, false),
    ("/add", "Add books", Role::Creator, false),
    ("/catalogue", "Catalogue", Role::Creator, false),
    ("/jobs", "Jobs", Role::Creator, false),
    ("/replace", "Replace", Role::Approver, false),
    ("/rollback", "Roll back", Role::Approver, false),
    ("/collections", "Collections", Role::Approver, false),
    ("/people", "Users", Role::Admin, true),
    ("/settings", "Settings", Role::Approver, true),
    ("/audit", "Log", Role::Approver, true),
    ("/bin", "Bin", Role::Approver, false),
];

fn book_address(id: &str) -> String {
    format!("/desk{}", address::book(id))
}

impl Desk {
    fn parameter(&self, name: &str) -> &str {
        self.query.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    /// `path` with this page's query, in which `name` is `value`.
    fn requery(&self, path: &str, name: &str, value: &str) -> String {
        let kept = self
            .query
            .iter()
            .map(|(own, value)| (&**own, &**value))
            .filter(|own| own.0 != name && own.0.chars().all(char::is_alphanumeric));
        address::with(path, &kept.chain([(name, value)]).collect::<Vec<_>>())
    }

    fn leads(&self) -> bool {
        self.best >= Role::Approver
    }

    /// All who may have done something, each with their label.
    fn author_choices(&self) -> Vec<(String, String)> {
        let former = self.former_users.iter().map(|name| {
            let is_account = ![Actor::Operator.name(), Actor::Visitor.name()].contains(&&**name);
            (name.clone(), if is_account { format!("{name} (removed)") } else { name.clone() })
        });
        controls::named(&self.users).into_iter().chain(former).collect()
    }

    /// The titles from the top down to `collection`, with slashes between.
    fn path_of(&self, collection: &Collection) -> String {
        let parent = |own: &&Collection| {
            self.collections.iter().find(|other| Some(&other.id) == own.parent.as_ref())
        };
        let mut titles: Vec<_> =
            std::iter::successors(Some(collection), parent).map(|own| &*own.title).collect();
        titles.reverse();
        titles.join(" / ")
    }

    /// Each collection's id and path, in the order of the paths.
    fn collection_choices(&self) -> Vec<(String, String)> {
        let mut all: Vec<_> =
            self.collections.iter().map(|own| (own.id.clone(), self.path_of(own))).collect();
        all.sort_by_cached_key(|(_, path)| tei::fold(path));
        all
    }

    fn screen(&self, tab: &str, title: impl Into<String>, body: AnyView) -> Screen {
        let open = TABS
            .into_iter()
            .filter(|&(_, _, role, whole)| role <= if whole { self.role } else { self.best });
        let tabs = open.map(|(path, label, ..)| view! { <a href=format!("/desk{path}") aria-current=(path == tab).then_some("page")>{label}</a> });
        let title = title.into();
        let page = view! {
            <nav class="tabs" aria-label="Desk">{tabs.collect_view()}</nav>
            <main id="main" class="desk">
                <noscript><p class="alert">"The desk needs JavaScript to change anything."</p></noscript>
                <h1 dir="auto">{title.clone()}</h1>
                {body}
            </main>
            <p class="flash" role="status"></p>
        };
        Screen::new(title, page.into_any()).with("desk")
    }
}

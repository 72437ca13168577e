//! Who may do what.

mod decision;
mod explanation;
mod grants;
mod limits;
mod policy;

pub use explanation::Explanation;
pub use grants::{Access, Grant, Holder, Target};
pub use limits::Restriction;
pub(crate) use policy::{BookFacts, Policy, Scope};

use crate::{Book, Error, Result, User};

/// Declares an enum whose values are stored, typed and shown as lower-case words.
macro_rules! worded {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        pub enum $name { $($(#[$doc])* #[serde(rename = $word)] $variant),+ }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn key(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.key())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> std::result::Result<Self, String> {
                let found = Self::ALL.iter().find(|own| own.key().eq_ignore_ascii_case(word));
                found.copied().ok_or_else(|| format!("\"{word}\" is none of {}", [$($word),+].join(", ")))
            }
        }
    };
}
pub(crate) use worded;

worded! {
    /// Each role may do all that those before it may.
    Role {
        /// Has only what is published, granted or assigned.
        Member = "member",
        /// Sees the records of restricted books.
        Lister = "lister",
        /// Reads restricted books.
        Viewer = "viewer",
        /// Adds books, and corrects those they added.
        Creator = "creator",
        /// Reads and corrects every book.
        Editor = "editor",
        /// Publishes books and arranges collections.
        Approver = "approver",
        /// Manages accounts and settings.
        Admin = "admin",
    }
}

worded! {
    /// Who a book is for.
    State {
        /// Those who work on it.
        Draft = "draft",
        /// Those with the role of viewer or above, or a grant. Listers see its record.
        Restricted = "restricted",
        /// Everyone.
        Published = "published",
    }
}

worded! {
    /// What someone may do with one book. Each right includes those before it.
    Right {
        /// Know that it exists, and see its record.
        List = "list",
        Read = "read",
        Edit = "edit",
        Approve = "approve",
    }
}

/// Whoever is acting.
#[derive(Clone, Debug, Default)]
pub enum Actor {
    #[default]
    Visitor,
    User(User),
    /// Someone who runs commands on the library's folder, and so could do anything to it anyway.
    Operator,
}

impl Actor {
    pub fn role(&self) -> Option<Role> {
        match self {
            Self::Visitor => None,
            Self::User(user) => Some(user.role),
            Self::Operator => Some(Role::Admin),
        }
    }

    /// The name that their changes are recorded under.
    pub fn name(&self) -> &str {
        match self {
            Self::Visitor => "a visitor",
            Self::User(user) => &user.name,
            Self::Operator => "(command line)",
        }
    }

    pub(crate) fn id(&self) -> Option<i64> {
        if let Self::User(user) = self { Some(user.id) } else { None }
    }

    /// What their grants, uploads and jobs are stored under.
    pub(crate) fn holder(&self) -> String {
        self.id().map_or_else(|| self.name().into(), |id| format!("user {id}"))
    }

    pub fn require(&self, role: Role) -> Result<()> {
        match self.role() {
            None => Err(Error::SignIn),
            Some(own) if own < role => Err(Error::Forbidden(role)),
            Some(_) => Ok(()),
        }
    }

    /// Refuses unless the right that `book` came with is enough. A role adds nothing to that right.
    pub(crate) fn check(&self, book: &Book, wanted: Right) -> Result<()> {
        if book.right >= wanted {
            return Ok(());
        }
        Err(match wanted {
            _ if self.role().is_none() => Error::SignIn,
            Right::Approve => Error::Forbidden(Role::Approver),
            Right::Edit => Error::Forbidden(Role::Editor),
            Right::Read | Right::List => Error::Withheld(match book.embargo {
                Some(lifts) => format!("the text is under embargo until {}", lifts.date()),
                None if book.awaits_approval => "the text has not been approved yet".into(),
                None => "you may see this book’s record, but not read it".into(),
            }),
        })
    }
}

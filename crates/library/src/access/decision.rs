//! The one decision on someone's right to a book. It is the best of their reasons to have one, so
//! the screen that explains access and the check that enforces it cannot disagree.

use super::{Right, Role, Scope, State};

/// All that bears on one person's right to one book.
#[derive(Debug)]
pub(crate) struct AccessFacts<'p> {
    pub state: State,
    /// Whether readers get only the record: under an embargo, or until the text is approved.
    pub text_withheld: bool,
    /// Whether a collection keeps the book to those who are granted it.
    pub only_granted: bool,
    /// Their role in the whole library. A visitor has none.
    pub role: Option<Role>,
    /// Theirs and their groups', on the book and on the collections above it.
    pub grants: Vec<BookGrant<'p>>,
    pub added_it: bool,
    pub is_assigned: bool,
    pub has_file_grant: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BookGrant<'p> {
    pub scope: Scope,
    pub role: Role,
    /// The group through which they have it.
    pub group: Option<&'p str>,
    /// Whether it was made inside a restricted collection that has the book.
    pub within_restriction: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason<'p> {
    Published,
    /// The role that they have throughout the library.
    Role(Role),
    Added,
    Assigned,
    Grant(BookGrant<'p>),
    /// A grant on one of the book's files.
    File,
}

/// What `role` allows with a book that nothing holds back.
fn full_right(role: Role) -> Option<Right> {
    match role {
        Role::Member => None,
        Role::Lister => Some(Right::List),
        Role::Viewer | Role::Creator => Some(Right::Read),
        Role::Editor => Some(Right::Edit),
        Role::Approver | Role::Admin => Some(Right::Approve),
    }
}

impl<'p> AccessFacts<'p> {
    /// Nothing, if they do not learn that the book exists.
    pub fn right(&self) -> Option<Right> {
        self.reasons().into_iter().map(|(right, _)| right).max()
    }

    pub fn reasons(&self) -> Vec<(Right, Reason<'p>)> {
        let best_role = self.grants.iter().map(|grant| grant.role).chain(self.role).max();
        let is_creator = self.added_it && best_role >= Some(Role::Creator);
        let public = (self.state == State::Published).then_some(Right::Read);
        let mut reasons = vec![
            (self.held_back(public, false), Reason::Published),
            (is_creator.then_some(Right::Edit), Reason::Added),
            (self.is_assigned.then_some(Right::Edit), Reason::Assigned),
            (self.has_file_grant.then_some(Right::List), Reason::File),
        ];
        if let Some(role) = self.role {
            reasons.push((self.held_back(full_right(role), false), Reason::Role(role)));
        }
        for &grant in &self.grants {
            // Whoever is named on the book itself is meant to have it, whatever holds others back.
            let right = if matches!(grant.scope, Scope::Book(_)) {
                full_right(grant.role)
            } else {
                self.held_back(full_right(grant.role), grant.within_restriction)
            };
            reasons.push((right, Reason::Grant(grant)));
        }
        reasons.into_iter().filter_map(|(right, reason)| Some((right?, reason))).collect()
    }

    /// What is left of `right` in this book. Nothing holds back those who may correct it.
    fn held_back(&self, right: Option<Right>, within_restriction: bool) -> Option<Right> {
        if right >= Some(Right::Edit) {
            right
        } else if self.state == State::Draft || self.only_granted && !within_restriction {
            None
        } else if self.text_withheld {
            right.min(Some(Right::List))
        } else {
            right
        }
    }
}

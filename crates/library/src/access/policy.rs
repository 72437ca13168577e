//! Working out someone's right to a book. It is the best of their reasons to have one, so the
//! screen that explains access and the check that enforces it cannot disagree.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::db::{Db, Row};
use crate::{Actor, Result, Right, Role, State, Time};

/// What a grant, an embargo or a setting is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    Library,
    Collection(i64),
    Book(i64),
    File(i64),
}

impl std::fmt::Display for Scope {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Library => f.write_str("library"),
            Self::Collection(key) => write!(f, "collection {key}"),
            Self::Book(key) => write!(f, "book {key}"),
            Self::File(key) => write!(f, "file {key}"),
        }
    }
}

impl std::str::FromStr for Scope {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        match text.split_once(' ').map(|(kind, key)| (kind, key.parse())) {
            None => Ok(Self::Library),
            Some(("collection", Ok(key))) => Ok(Self::Collection(key)),
            Some(("book", Ok(key))) => Ok(Self::Book(key)),
            Some(("file", Ok(key))) => Ok(Self::File(key)),
            _ => Err(format!("\"{text}\" is no scope")),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason<'p> {
    Published,
    /// The role that they have throughout the library.
    Role(Role),
    Added,
    Assigned,
    /// With the group through which they have it.
    Grant(Scope, Role, Option<&'p str>),
    /// A grant on one of the book's files.
    File,
}

/// All that bears on one actor's rights.
#[derive(Debug, Default)]
pub(crate) struct Policy {
    role: Option<Role>,
    user: Option<i64>,
    grants: Vec<(Scope, Role, Option<String>)>,
    /// Those that have not lifted.
    embargoes: FxHashMap<Scope, Time>,
    assigned: FxHashSet<i64>,
    with_files: FxHashSet<i64>,
    /// For each book and collection, those that it is directly in.
    parents: FxHashMap<Scope, Vec<Scope>>,
}

/// What `role` allows with a book in `state`.
fn right_of(role: Role, state: State, embargoed: bool) -> Option<Right> {
    match (role, state) {
        (Role::Admin | Role::Approver, _) => Some(Right::Approve),
        (Role::Editor, _) => Some(Right::Edit),
        (Role::Member, _) | (_, State::Draft) => None,
        (Role::Lister, _) => Some(Right::List),
        _ => Some(if embargoed { Right::List } else { Right::Read }),
    }
}

impl Policy {
    /// With `only`, it is good for that book alone.
    pub fn load(db: &Db<'_>, actor: &Actor, only: Option<i64>) -> Result<Self> {
        let mut policy = Self { role: actor.role(), user: actor.id(), ..Self::default() };
        let sql = "SELECT scope, lifts FROM embargoes WHERE lifts > ?1";
        policy
            .embargoes
            .extend(db.all(sql, [Time::now().0], |row| Ok((row.word(0)?, Time(row.get(1)?))))?);
        if let Some(user) = policy.user {
            let sql = "SELECT scope, role, NULL FROM grants WHERE holder = ?2 UNION
                SELECT scope, grants.role, name FROM group_members JOIN user_groups ON id = user_group
                JOIN grants ON holder = 'group ' || id WHERE member = ?1";
            policy.grants = db.all(sql, (user, actor.holder()), |row| {
                Ok((row.word(0)?, row.word(1)?, row.get(2)?))
            })?;
            policy.assigned.extend(db.all(
                "SELECT book FROM assignments WHERE editor = ?1",
                [user],
                |row| row.get::<i64>(0),
            )?);
        }
        for (scope, ..) in &policy.grants {
            if let Scope::File(file) = scope {
                policy.with_files.insert(db.one("SELECT book FROM files WHERE id = ?1", [file])?);
            }
        }
        if !policy.grants.is_empty() || !policy.embargoes.is_empty() {
            policy.load_parents(db, only)?;
        }
        Ok(policy)
    }

    pub fn load_parents(&mut self, db: &Db<'_>, only: Option<i64>) -> Result<()> {
        let pair = |row: &Row<'_>| <(i64, i64)>::try_from(row);
        let range = only.map_or([0, i64::MAX], |book| [book; 2]);
        let books = db.all(
            "SELECT book, collection FROM members WHERE book BETWEEN ?1 AND ?2",
            range,
            pair,
        )?;
        let collections =
            db.all("SELECT id, parent FROM collections WHERE parent IS NOT NULL", (), pair)?;
        let books = books.into_iter().map(|(own, parent)| (Scope::Book(own), parent));
        self.parents.clear();
        for (own, parent) in books
            .chain(collections.into_iter().map(|(own, parent)| (Scope::Collection(own), parent)))
        {
            self.parents.entry(own).or_default().push(Scope::Collection(parent));
        }
        Ok(())
    }

    /// `scope` and every collection above it.
    pub fn lineage(&self, scope: Scope) -> Vec<Scope> {
        let (mut all, mut next) = (vec![scope], 0);
        while let Some(own) = all.get(next) {
            let new: Vec<_> = self
                .parents
                .get(own)
                .into_iter()
                .flatten()
                .filter(|own| !all.contains(own))
                .collect();
            all.extend(new);
            next += 1;
        }
        all
    }

    /// The embargo on `scope` or above it that lifts last.
    pub fn embargo(&self, scope: Scope) -> Option<(Scope, Time)> {
        let own = self
            .lineage(scope)
            .into_iter()
            .filter_map(|own| Some((own, *self.embargoes.get(&own)?)));
        own.max_by_key(|&(_, lifts)| lifts)
    }

    /// The best role that they have on `scope`, by a grant on it or above it, or in the whole library.
    pub fn role_on(&self, scope: Scope) -> Option<Role> {
        let lineage = self.lineage(scope);
        self.grants
            .iter()
            .filter(|own| lineage.contains(&own.0))
            .map(|own| own.1)
            .chain(self.role)
            .max()
    }

    /// The best role that they have anywhere.
    pub fn best_role(&self) -> Option<Role> {
        self.grants.iter().map(|own| own.1).chain(self.role).max()
    }

    /// Whether a grant on the file itself lets them have it.
    pub fn opens(&self, file: i64) -> bool {
        self.grants
            .iter()
            .any(|&(scope, role, _)| scope == Scope::File(file) && role >= Role::Viewer)
    }

    pub fn reasons(
        &self,
        book: i64,
        state: State,
        creator: Option<i64>,
    ) -> Vec<(Right, Reason<'_>)> {
        let (own, mut reasons) = (Scope::Book(book), Vec::new());
        let (lineage, embargoed) = (self.lineage(own), self.embargo(own).is_some());
        let mut add =
            |right: Option<Right>, reason| reasons.extend(right.map(|right| (right, reason)));
        add(
            right_of(Role::Viewer, state, embargoed).filter(|_| state == State::Published),
            Reason::Published,
        );
        self.role.inspect(|&role| add(right_of(role, state, embargoed), Reason::Role(role)));
        let is_theirs =
            creator.is_some() && creator == self.user && self.role_on(own) >= Some(Role::Creator);
        add(is_theirs.then_some(Right::Edit), Reason::Added);
        add(self.assigned.contains(&book).then_some(Right::Edit), Reason::Assigned);
        add(self.with_files.contains(&book).then_some(Right::List), Reason::File);
        for (scope, role, group) in self.grants.iter().filter(|grant| lineage.contains(&grant.0)) {
            // Whoever is named on the book itself is meant to have it, even as a draft or under embargo.
            let right = if *scope == own {
                right_of(*role, State::Restricted, false)
            } else {
                right_of(*role, state, embargoed)
            };
            add(right, Reason::Grant(*scope, *role, group.as_deref()));
        }
        reasons
    }
}

//! Gathering the facts that access is decided on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decision::{AccessFacts, BookGrant};
use crate::db::{Db, Row};
use crate::{Actor, Result, Role, State, Time};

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

/// What a book's own row says that bears on access.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BookFacts {
    pub key: i64,
    pub state: State,
    pub creator: Option<i64>,
    pub awaits_approval: bool,
}

impl BookFacts {
    /// From a row that begins with the columns `id, state, creator, awaits_approval`.
    pub fn read(row: &Row<'_>) -> Result<Self> {
        Ok(Self {
            key: row.get(0)?,
            state: row.word(1)?,
            creator: row.get(2)?,
            awaits_approval: row.get(3)?,
        })
    }
}

#[derive(Debug)]
struct HeldGrant {
    scope: Scope,
    role: Role,
    group: Option<String>,
}

/// All that bears on one actor's rights.
#[derive(Debug, Default)]
pub(crate) struct Policy {
    role: Option<Role>,
    user: Option<i64>,
    grants: Vec<HeldGrant>,
    /// Those that have not lifted.
    embargoes: FxHashMap<Scope, Time>,
    restricted: FxHashSet<Scope>,
    assigned: FxHashSet<i64>,
    with_files: FxHashSet<i64>,
    /// For each book and collection, those that it is directly in.
    parents: FxHashMap<Scope, Vec<Scope>>,
}

impl Policy {
    /// With `only`, it is good for that book alone.
    pub fn load(db: &Db<'_>, actor: &Actor, only: Option<i64>) -> Result<Self> {
        let mut policy = Self { role: actor.role(), user: actor.id(), ..Self::default() };
        let sql = "SELECT scope, lifts FROM embargoes WHERE lifts > ?1";
        policy
            .embargoes
            .extend(db.all(sql, [Time::now().0], |row| Ok((row.word(0)?, Time(row.get(1)?))))?);
        policy
            .restricted
            .extend(db.all("SELECT scope FROM restrictions", (), |row| row.word::<Scope>(0))?);
        if let Some(user) = policy.user {
            let sql = "SELECT scope, role, NULL FROM grants WHERE holder = ?2 UNION
                SELECT scope, grants.role, name FROM group_members JOIN user_groups ON id = user_group
                JOIN grants ON holder = 'group ' || id WHERE member = ?1";
            policy.grants = db.all(sql, (user, actor.holder()), |row| {
                Ok(HeldGrant { scope: row.word(0)?, role: row.word(1)?, group: row.get(2)? })
            })?;
            policy.assigned.extend(db.all(
                "SELECT book FROM assignments WHERE editor = ?1",
                [user],
                |row| row.get::<i64>(0),
            )?);
        }
        for grant in &policy.grants {
            if let Scope::File(file) = grant.scope {
                policy.with_files.insert(db.one("SELECT book FROM files WHERE id = ?1", [file])?);
            }
        }
        if !(policy.grants.is_empty()
            && policy.embargoes.is_empty()
            && policy.restricted.is_empty())
        {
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
        let books = books.into_iter().map(|(book, parent)| (Scope::Book(book), parent));
        let collections =
            collections.into_iter().map(|(child, parent)| (Scope::Collection(child), parent));
        self.parents.clear();
        for (child, parent) in books.chain(collections) {
            self.parents.entry(child).or_default().push(Scope::Collection(parent));
        }
        Ok(())
    }

    /// `scope` and every collection above it.
    pub fn lineage(&self, scope: Scope) -> Vec<Scope> {
        let (mut lineage, mut next) = (vec![scope], 0);
        while let Some(child) = lineage.get(next) {
            let parents = self.parents.get(child).into_iter().flatten();
            let new: Vec<_> = parents.filter(|parent| !lineage.contains(parent)).collect();
            lineage.extend(new);
            next += 1;
        }
        lineage
    }

    /// The embargo on `scope` or above it that lifts last.
    pub fn embargo(&self, scope: Scope) -> Option<(Scope, Time)> {
        let lineage = self.lineage(scope).into_iter();
        let embargoes = lineage.filter_map(|scope| Some((scope, *self.embargoes.get(&scope)?)));
        embargoes.max_by_key(|&(_, lifts)| lifts)
    }

    /// The restrictions on `scope` and above it, nearest first. Of one inside another, the inner counts.
    pub fn restrictions(&self, scope: Scope) -> Vec<Scope> {
        let mut restricted = self.lineage(scope);
        restricted.retain(|scope| self.restricted.contains(scope));
        let outer: Vec<_> =
            restricted.iter().flat_map(|&inner| self.lineage(inner).into_iter().skip(1)).collect();
        restricted.retain(|scope| !outer.contains(scope));
        restricted
    }

    /// The best role that they have on `scope`, by a grant on it or above it, or in the whole library.
    pub fn role_on(&self, scope: Scope) -> Option<Role> {
        let lineage = self.lineage(scope);
        let grants = self.grants.iter().filter(|grant| lineage.contains(&grant.scope));
        grants.map(|grant| grant.role).chain(self.role).max()
    }

    /// The best role that they have anywhere.
    pub fn best_role(&self) -> Option<Role> {
        self.grants.iter().map(|grant| grant.role).chain(self.role).max()
    }

    /// Whether a grant on the file itself lets them have it.
    pub fn opens(&self, file: i64) -> bool {
        self.grants
            .iter()
            .any(|grant| grant.scope == Scope::File(file) && grant.role >= Role::Viewer)
    }

    pub fn facts(&self, book: BookFacts) -> AccessFacts<'_> {
        let scope = Scope::Book(book.key);
        let (lineage, restrictions) = (self.lineage(scope), self.restrictions(scope));
        let grants = self.grants.iter().filter(|grant| lineage.contains(&grant.scope));
        let grants = grants.map(|grant| BookGrant {
            scope: grant.scope,
            role: grant.role,
            group: grant.group.as_deref(),
            within_restriction: self
                .lineage(grant.scope)
                .iter()
                .any(|above| restrictions.contains(above)),
        });
        AccessFacts {
            state: book.state,
            text_withheld: book.awaits_approval || self.embargo(scope).is_some(),
            only_granted: !restrictions.is_empty(),
            role: self.role,
            grants: grants.collect(),
            added_it: book.creator.is_some() && book.creator == self.user,
            is_assigned: self.assigned.contains(&book.key),
            has_file_grant: self.with_files.contains(&book.key),
        }
    }
}

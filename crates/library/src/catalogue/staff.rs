//! People's departments, grants and accounts, and reading those from a table.

use catalog::Contributor;
use rustc_hash::FxHashMap;
use tei::{Entry, NameKind};

use crate::db::Db;
use crate::{Actor, Error, Library, Name, Result, Role, address, if_allowed};

pub(super) const DEPARTMENT: &str = "department";
pub(super) const GRANT: &str = "grant";
pub(super) const ACCOUNT: &str = "account";

/// What each column may be headed.
#[rustfmt::skip]
const COLUMNS: [&[&str]; 8] = [
    &["name", "author", "person", "investigator", "full-name"],
    &["surname", "last-name", "family-name", "family"],
    &["forename", "first-name", "given-name", "given"],
    &["orcid"],
    &["account", "uid", "username", "user"],
    &["department", "departments", "faculty", "unit"],
    &["grant", "grants", "grant-number", "award", "award-number"],
    &["funder", "agency"],
];

/// For each person's id: kinds and titles.
pub(crate) struct Affiliations(FxHashMap<String, Vec<(String, String)>>);

impl Affiliations {
    pub fn of<'a>(
        &'a self,
        person: &str,
        kind: &'a str,
    ) -> impl Iterator<Item = &'a String> + use<'a> {
        self.0
            .get(person)
            .into_iter()
            .flatten()
            .filter(move |held| held.0 == kind)
            .map(|held| &held.1)
    }

    pub fn has_account(&self, person: &str, account: &str) -> bool {
        self.of(person, ACCOUNT).any(|theirs| theirs.to_lowercase() == account.to_lowercase())
    }
}

impl Db<'_> {
    pub fn affiliations(&self) -> Result<Affiliations> {
        let (links, mut all) = (self.name_links()?, FxHashMap::<_, Vec<_>>::default());
        for (person, kind, title) in
            self.all("SELECT person, kind, title FROM affiliations ORDER BY title", (), |row| {
                <(String, String, String)>::try_from(row)
            })?
        {
            all.entry(links.follow(0, person)).or_default().push((kind, title));
        }
        all.values_mut().for_each(Vec::dedup);
        Ok(Affiliations(all))
    }

    /// An empty title is none.
    pub fn affiliate(&self, person: &str, kind: &str, title: &str) -> Result<()> {
        let title: String = title.trim().chars().take(300).collect();
        if !title.is_empty() {
            self.run(
                "INSERT INTO affiliations VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING",
                [person, kind, &title],
            )?;
        }
        Ok(())
    }

    /// The person who has `account`, or else the one whom `entry` describes. Two accounts are two people.
    pub fn person(&self, entry: Entry, account: Option<&str>) -> Result<Name> {
        if entry.name.is_empty() {
            return Err(Error::Refused("a person needs a name".into()));
        }
        let holder = self.first(
            "SELECT person FROM affiliations WHERE kind = ?1 AND title = ?2",
            (ACCOUNT, account),
            |row| row.get::<String>(0),
        )?;
        let mut name = Name::of(entry);
        let is_taken: bool = self.one(
            "SELECT COUNT(*) > 0 FROM affiliations WHERE kind = ?1 AND person = ?2",
            [ACCOUNT, &name.id],
        )?;
        let namesake = account
            .filter(|_| is_taken)
            .map(|account| format!("{}-{}", name.id, address::slug(account)));
        name.id = self.follow(0, &holder.or(namesake).unwrap_or(name.id))?;
        Ok(if_allowed(self.current(&name.id))?.unwrap_or(name))
    }
}

impl Library {
    /// Enters the people of a table in the register. For each that it names, its departments and its grants take the
    /// place of the old, if it has such a column. Gives the number of people, and remarks.
    pub fn import_staff(&self, actor: &Actor, table: &[u8]) -> Result<(usize, Vec<String>)> {
        actor.require(Role::Editor)?;
        let (rows, guessed) = catalog::rows(table).map_err(Error::Refused)?;
        let columns = |row: &Vec<String>| {
            COLUMNS.map(|headings| {
                row.iter().position(|cell| headings.contains(&&*address::slug(cell)))
            })
        };
        let is_heading = |found: &[Option<usize>; 8]| {
            found[0].or(found[1]).is_some() && found[3..].iter().any(Option::is_some)
        };
        let lacking = Error::Refused("the table needs a column \"name\", and one of \"department\", \"grant\", \"account\" and \"orcid\"".into());
        let (top, columns) = rows
            .iter()
            .take(20)
            .map(columns)
            .enumerate()
            .find(|(_, found)| is_heading(found))
            .ok_or(lacking)?;
        self.db.write(|db| {
            let (mut people, mut remarks) = (Vec::new(), Vec::from_iter(guessed));
            for (row, number) in rows
                .iter()
                .zip(1..)
                .skip(top + 1)
                .filter(|(row, _)| row.iter().any(|cell| !cell.trim().is_empty()))
            {
                let [name, family, given, orcid, account, departments, grants, funder] = columns
                    .map(|column| {
                        column.and_then(|column| row.get(column)).map_or("", |cell| cell.trim())
                    });
                let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
                let name = if family.is_empty() {
                    Contributor::person(name, "author").spoken()
                } else {
                    format!("{given} {family}").trim().into()
                };
                if name.is_empty() {
                    remarks.push(format!("row {number}: it has no name"));
                    continue;
                }
                let mut person = db.person(
                    Entry::new(NameKind::Person, xml::collapse(&name)),
                    Some(account).filter(|account| !account.is_empty()),
                )?;
                let is_new = db.registered(&person.id)?.is_none();
                if is_new && [orcid, account, departments, grants].concat().is_empty() {
                    remarks.push(format!("row {number}: it says nothing about {name}"));
                    continue;
                }
                if let Some(uri) = orcid
                    .rsplit('/')
                    .next()
                    .filter(|id| id.len() == 19)
                    .map(|id| format!("https://orcid.org/{id}"))
                {
                    // Records that give this ORCID are theirs, however they spell the name.
                    let by_orcid = Name::of(Entry {
                        uri: Some(uri.clone()),
                        ..Entry::new(NameKind::Person, "")
                    })
                    .id;
                    if db.follow(0, &by_orcid)? != person.id {
                        db.link(&by_orcid, 0, &person.id)?;
                    }
                    person.uri.get_or_insert(uri);
                }
                if is_new && person.id != Name::of(Entry::new(NameKind::Person, &person.name)).id && !account.is_empty() {
                    remarks.push(format!("row {number}: the register's {name} has another account, so this was taken for a namesake; merge them if they are one"));
                }
                db.enter(&person)?;
                db.affiliate(&person.id, ACCOUNT, account)?;
                for (kind, column, cell, prefix) in
                    [(DEPARTMENT, columns[5], departments, ""), (GRANT, columns[6], grants, funder)]
                {
                    if column.is_some() && !people.contains(&person.id) {
                        db.run(
                            "DELETE FROM affiliations WHERE person = ?1 AND kind = ?2",
                            [&*person.id, kind],
                        )?;
                    }
                    cell.split([';', '|']).filter(|title| !title.trim().is_empty()).try_for_each(
                        |title| {
                            db.affiliate(&person.id, kind, &format!("{prefix} {}", title.trim()))
                        },
                    )?;
                }
                people.extend(Some(person.id).filter(|id| !people.contains(id)));
            }
            db.audit(
                actor,
                None,
                format!("Imported a table of departments and grants, with {}", tei::count(people.len(), "name")),
            )?;
            Ok((people.len(), remarks))
        })
    }
}

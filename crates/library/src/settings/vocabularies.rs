//! Lists of terms for a record's fields. Each line is a term, and one that is indented is narrower
//! than the one above it.

use crate::db::Db;
use crate::{Actor, Error, Library, Result, Role};

const JOINT: &str = " -- ";
const DEEPEST: usize = 12;

/// Each term, with those that it is narrower than before it.
fn terms(text: &str) -> Vec<String> {
    let (mut above, mut terms) = (Vec::<(usize, &str)>::new(), Vec::new());
    for line in
        text.split(['\n', '\r']).filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
    {
        let depth = line
            .chars()
            .take_while(|c| c.is_whitespace())
            .map(|c| if c == '\t' { 4 } else { 1 })
            .sum();
        above.retain(|&(own, _)| own < depth);
        above.truncate(DEEPEST - 1);
        above.push((depth, line.trim()));
        terms.push(above.iter().map(|&(_, term)| term).collect::<Vec<_>>().join(JOINT));
    }
    terms
}

impl Db<'_> {
    fn vocabulary(&self, name: &str) -> Result<Option<String>> {
        self.first("SELECT text FROM vocabularies WHERE name = ?1", [name], |row| row.get(0))
    }

    /// A vocabulary that nobody has made yet has none.
    pub fn terms(&self, name: Option<&str>) -> Result<Vec<String>> {
        Ok(terms(&self.vocabulary(name.unwrap_or_default())?.unwrap_or_default()))
    }
}

impl Library {
    /// Each name with its text.
    pub fn vocabularies(&self, actor: &Actor) -> Result<Vec<(String, String)>> {
        actor.require(Role::Approver)?;
        self.db.read(|db| {
            db.all("SELECT name, text FROM vocabularies ORDER BY name", (), |row| row.try_into())
        })
    }

    /// The terms that hold `typed`, those that begin with it first.
    pub fn terms(&self, actor: &Actor, name: &str, typed: &str) -> Result<Vec<String>> {
        actor.require(Role::Member)?;
        let (typed, mut terms) =
            (tei::fold(typed.trim()), self.db.read(|db| db.terms(Some(name)))?);
        terms.retain(|term| tei::fold(term).contains(&typed));
        terms.sort_by_cached_key(|term| {
            !tei::fold(term).split(JOINT).any(|part| part.starts_with(&typed))
        });
        Ok(terms)
    }

    /// With no `content`, removes it. Records keep the terms that they have.
    pub fn set_vocabulary(&self, actor: &Actor, name: &str, content: Option<&[u8]>) -> Result<()> {
        actor.require(Role::Approver)?;
        crate::files::check_name(name)?;
        let text = content.map(|bytes| super::unicode(name.as_ref(), bytes)).transpose()?;
        if text
            .as_ref()
            .is_some_and(|text| terms(text).is_empty() || !text.chars().all(xml::is_char))
        {
            return Err(Error::Refused(format!(
                "{name}: a vocabulary is plain text with a term on each line"
            )));
        }
        self.db.write(|db| {
            db.run("DELETE FROM vocabularies WHERE name = ?1", [name])?;
            if let Some(text) = &text {
                db.run("INSERT INTO vocabularies VALUES (?1, ?2)", [name, text])?;
            }
            db.audit(
                actor,
                None,
                format!("{} the vocabulary {name}", if text.is_some() { "Set" } else { "Removed" }),
            )
        })
    }
}

//! Who did what, and when.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::db::{Db, int};
use crate::{Actor, Library, Paged, Result, Role, Time};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Deed {
    pub time: Time,
    pub actor: String,
    pub book: Option<String>,
    pub deed: String,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
pub struct DeedFilter {
    pub user: Option<String>,
    pub book: Option<String>,
    /// A date, or a date and time, in UTC.
    pub since: Option<String>,
    pub until: Option<String>,
}

/// Changes to the text have their own history, and are listed from there.
const DEEDS: &str = "FROM (
    SELECT id, time, actor, book, deed, NULL AS change FROM audit UNION ALL
    SELECT id, time, author, (SELECT slug FROM revisions JOIN books ON books.id = book WHERE change = changes.id LIMIT 1), note, id FROM changes
) AS deeds WHERE (?1 IS NULL OR LOWER(actor) = LOWER(?1)) AND (?2 IS NULL OR book = ?2) AND time BETWEEN ?3 AND ?4";

impl Db<'_> {
    pub fn audit(&self, actor: &Actor, book: Option<&str>, deed: impl AsRef<str>) -> Result<()> {
        let sql = "INSERT INTO audit (time, actor, book, deed) VALUES (?1, ?2, ?3, ?4)";
        self.run(sql, (Time::now().0, actor.name(), book, deed.as_ref())).map(drop)
    }
}

impl Library {
    /// The latest first.
    pub fn deeds(
        &self,
        actor: &Actor,
        filter: &DeedFilter,
        (offset, limit): (usize, usize),
    ) -> Result<Paged<Deed>> {
        actor.require(Role::Approver)?;
        let ([since, until], DeedFilter { user, book, .. }) =
            (Time::period(filter.since.as_deref(), filter.until.as_deref())?, filter);
        self.db.read(|db| {
            let total = db.one::<u32>(&format!("SELECT COUNT(*) {DEEDS}"), (user, book, since, until))? as usize;
            let sql = format!(
                "SELECT time, actor, book, deed, (SELECT MAX(part) FROM revisions WHERE change = deeds.change)
                {DEEDS} ORDER BY time DESC, change IS NULL DESC, id DESC LIMIT ?5 OFFSET ?6"
            );
            let items = db.all(&sql, (user, book, since, until, int(limit), int(offset)), |row| {
                let (time, actor, book, deed, page): (_, _, _, String, Option<i64>) = row.try_into()?;
                let saved = || page.filter(|&page| page > 0).map_or("Changed the header or the register".into(), |page| format!("Saved page {page}"));
                Ok(Deed { time: Time(time), actor, book, deed: if deed.is_empty() { saved() } else { deed } })
            })?;
            Ok(Paged { total, offset, limit, items })
        })
    }
}

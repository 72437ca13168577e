//! How often works are viewed and downloaded. Only sums are kept.

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use schemars::JsonSchema;
use serde::Serialize;

use crate::{Actor, Library, Result, Right, Role, Time};

/// What a program that is no reader has in its name for itself.
#[rustfmt::skip]
const ROBOTS: [&str; 34] = [
    "bot", "crawl", "spider", "slurp", "scrap", "fetch", "harvest", "archive", "index", "monitor", "check", "preview", "headless", "lighthouse", "facebookexternalhit",
    "http", "curl", "wget", "python", "java/", "perl", "ruby", "node", "axios", "ureq", "feed", "rss", "google-", "-user", "validat", "whatsapp", "lockss", "postman", "powershell",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    View,
    Download,
}

/// Counts that are yet to be stored, so that no reader waits for a write.
#[derive(Debug, Default)]
pub(crate) struct Tallies(Mutex<FxHashMap<i64, [i64; 2]>>);

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Usage {
    pub id: String,
    pub title: String,
    pub views: usize,
    pub downloads: usize,
    /// The day of the last of either.
    pub last: Option<String>,
}

/// Every browser's name for itself has a product and a version.
fn is_robot(agent: &str) -> bool {
    let agent = agent.to_lowercase().replace("cubot", "");
    !agent.contains('/') || ROBOTS.iter().any(|word| agent.contains(word))
}

impl Library {
    /// Counts a use, unless it is by a robot or by someone who works on the book. `agent` is the request's `User-Agent`.
    pub fn count_use(&self, actor: &Actor, id: &str, kind: Use, agent: &str) {
        if !is_robot(agent)
            && let Some(book) = self.book(actor, id).ok().filter(|book| book.right < Right::Edit)
        {
            self.tallies.0.lock().entry(book.origin()).or_default()[kind as usize] += 1;
        }
    }

    /// Stores what has been counted since the last time.
    pub fn store_uses(&self) -> Result<()> {
        let tallies = std::mem::take(&mut *self.tallies.0.lock());
        let sql = "INSERT INTO uses SELECT id, ?2, ?3, ?4 FROM books WHERE id = ?1
            ON CONFLICT (book) DO UPDATE SET views = uses.views + ?2, downloads = uses.downloads + ?3, last_day = ?4";
        let today = Time::now().0 / Time::DAY;
        let store = || {
            self.db.write(|db| {
                tallies.iter().try_for_each(|(&book, &[views, downloads])| {
                    db.run(sql, [book, views, downloads, today]).map(drop)
                })
            })
        };
        if tallies.is_empty() { Ok(()) } else { store() }.inspect_err(|_| {
            let mut waiting = self.tallies.0.lock();
            tallies.iter().for_each(|(book, counts)| {
                waiting
                    .entry(*book)
                    .or_default()
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(sum, count)| *sum += count)
            });
        })
    }

    /// Of the works that `actor` leads, added, deposited or wrote, the most used first.
    pub fn usage(&self, actor: &Actor) -> Result<Vec<Usage>> {
        actor.require(Role::Member)?;
        self.store_uses()?;
        self.db.read(|db| {
            let counts: FxHashMap<i64, _> = db.all("SELECT * FROM uses", (), |row| Ok((row.get(0)?, (row.size(1)?, row.size(2)?, row.get::<i64>(3)?))))?.into_iter().collect();
            let sql = "SELECT id FROM books WHERE creator = ?1 UNION SELECT book FROM deposits WHERE depositor = ?2 AND state = 'approved'";
            let (theirs, affiliations) = (FxHashSet::<i64>::from_iter(db.all(sql, (actor.id(), actor.holder()), |row| row.get(0))?), db.affiliations()?);
            let mut items = db.items(actor, Right::List)?;
            items.retain(|item| item.book.right >= Right::Approve || theirs.contains(&item.book.origin()) || item.people.iter().any(|person| affiliations.has_account(person, actor.name())));
            let usage = |book: crate::Book| {
                let (views, downloads, day) = counts.get(&book.origin()).copied().unwrap_or_default();
                Usage { id: book.id, title: book.summary.title, views, downloads, last: (day > 0).then(|| Time(day * Time::DAY).date()) }
            };
            let mut all: Vec<_> = items.into_iter().map(|item| usage(item.book)).collect();
            all.sort_by_key(|usage| std::cmp::Reverse(usage.views + usage.downloads));
            Ok(all)
        })
    }
}

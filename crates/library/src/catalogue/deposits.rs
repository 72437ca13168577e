//! Files that authors offer for their works.

use std::io::Read;

use catalog::{Contributor, Kind, Record};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::duplicates::KnownWorks;
use crate::access::{Policy, Scope, worded};
use crate::db::Db;
use crate::files::{Kept, check_name};
use crate::{Actor, Book, Error, Library, Result, Right, Role, State, StoredFile, Time};

const MAX_NOTE: usize = 2000;

worded! { Version { Submitted = "submitted", Accepted = "accepted", Published = "published" } }
worded! { DepositState { Waiting = "waiting", Approved = "approved", Declined = "declined" } }

/// What a file is. It is of the work `work`, or else of a new one with the title given.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Offer {
    /// The name of the file.
    pub name: String,
    pub version: Version,
    pub licence: String,
    /// The day until which readers are not to have the file.
    pub embargo: Option<String>,
    /// For the lead who decides.
    pub note: Option<String>,
    pub work: Option<String>,
    pub title: Option<String>,
    /// With semicolons between.
    pub authors: Option<String>,
    pub date: Option<String>,
    pub kind: Option<Kind>,
    pub collection: Option<String>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum DepositedWork {
    Listed(Box<Book>),
    /// The record that was made for the deposit, once it is in the bin or kept from the depositor.
    /// It has a book's fields, as programs expect, and tells nothing but its title and the deposit's time.
    Unlisted {
        id: String,
        #[serde(skip)]
        title: String,
        state: State,
        pages: usize,
        cover: Option<usize>,
        added: Time,
        #[serde(flatten)]
        summary: Box<tei::Summary>,
    },
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Deposit {
    pub id: i64,
    pub work: DepositedWork,
    pub depositor: String,
    pub time: Time,
    pub name: String,
    pub version: Version,
    pub licence: String,
    /// The depositor's.
    pub note: String,
    /// The embargo that its file has, or while it waits without one, that which the depositor asked for.
    pub embargo: Option<Time>,
    pub state: DepositState,
    /// The lead's, and then what keeps an approved file from readers at present.
    pub remark: String,
    /// Whether the library has the file, and the asker may fetch it.
    #[serde(skip)]
    pub can_fetch: bool,
    /// Whether the work's record was made for it.
    #[serde(skip)]
    pub founding: bool,
    #[serde(skip)]
    pub(super) checksum: String,
    #[serde(skip)]
    pdf_copy: Option<String>,
}

impl DepositedWork {
    fn unlisted(id: String, title: String, added: Time) -> Self {
        let summary = Box::new(tei::Summary { title: title.clone(), ..tei::Summary::default() });
        Self::Unlisted { id, title, state: State::Draft, pages: 0, cover: None, added, summary }
    }
}

impl Deposit {
    /// Its work, if the asker may list that.
    pub fn book(&self) -> Option<&Book> {
        match &self.work {
            DepositedWork::Listed(book) => Some(book),
            DepositedWork::Unlisted { .. } => None,
        }
    }

    /// Whether whoever asked for it is to decide on it.
    pub fn awaits_asker(&self) -> bool {
        self.state == DepositState::Waiting
            && self.book().is_some_and(|book| book.right >= Right::Approve)
    }
}

/// The start of `day`, which must be still to come.
pub(super) fn embargo_until(day: &str) -> Result<Time> {
    let [lifts, _] = Time::span(day)?;
    if lifts <= Time::now() {
        return Err(Error::Refused(format!(
            "an embargo until {} is over already; give a later day, or none",
            lifts.date()
        )));
    }
    Ok(lifts)
}

/// What keeps readers from an approved `file` of `book`, which is called `subject`, in a sentence.
fn obstacle(subject: &str, book: &Book, file: Option<&StoredFile>) -> Option<String> {
    let Some(file) = file else { return Some(format!("A lead has removed {subject}.")) };
    let lifts = file.embargo.max(book.embargo).map(Time::date);
    Some(match (book.state, lifts) {
        _ if !file.public => format!("A lead has hidden {subject} from readers."),
        (State::Draft, None) => format!("Readers get {subject} once the work is published."),
        (State::Draft, Some(day)) => {
            format!("Readers get {subject} from {day}, once the work is published.")
        }
        (_, Some(day)) => format!("Readers get {subject} from {day}."),
        (_, None) => return None,
    })
}

impl Offer {
    fn note(&self) -> &str {
        self.note.as_deref().unwrap_or_default().trim()
    }

    /// Gives the end of its embargo.
    fn check(&self) -> Result<Option<Time>> {
        check_name(&self.name)?;
        if !(1..=200).contains(&self.licence.trim().chars().count()) {
            return Err(Error::Refused("give the licence, in up to 200 characters".into()));
        } else if self.note().chars().count() > MAX_NOTE {
            return Err(Error::Refused(format!("a note may have {MAX_NOTE} characters")));
        }
        self.embargo.as_deref().map(embargo_until).transpose()
    }

    /// Refuses a new work that is among `known`. One in the bin is for the lead to weigh.
    fn check_new(&self, known: &KnownWorks) -> Result<()> {
        match known.original_of(&self.record()?, None).filter(|original| !original.binned) {
            Some(original) => Err(Error::Conflict(format!(
                "the catalogue has this work already, as {}; find it there and deposit the file for it",
                original.id
            ))),
            None => Ok(()),
        }
    }

    fn record(&self) -> Result<Record> {
        let tidy = |text: &Option<String>| {
            text.as_deref()
                .map(|text| xml::collapse(text.trim()).into_owned())
                .filter(|text| !text.is_empty())
        };
        let title = tidy(&self.title).ok_or(Error::Refused(
            "name the work that the file is of, or give the title of a new one".into(),
        ))?;
        let contributors = tidy(&self.authors)
            .map(|names| Contributor::person(names, "author"))
            .into_iter()
            .collect();
        let mut record = Record {
            kind: self.kind.unwrap_or(Kind::Article),
            title: Some(title),
            date: tidy(&self.date),
            contributors,
            ..Record::default()
        };
        catalog::clean::clean(&mut record, &|_| false);
        Ok(record)
    }
}

impl Db<'_> {
    /// Those with ids in `range` that `actor` made or may decide on, the latest first.
    fn deposits(&self, actor: &Actor, range: [i64; 2]) -> Result<Vec<Deposit>> {
        let condition = "own.id IN (SELECT book FROM deposits WHERE id BETWEEN ?1 AND ?2)";
        let works = self.books_where(actor, Right::List, condition, range)?;
        let works: FxHashMap<_, _> = works.into_iter().map(|work| (work.origin(), work)).collect();
        let policy = Policy::load(self, actor, None)?;
        let sql = "SELECT deposits.id, COALESCE(users.name, depositor), deposits.name, licence, remark, checksum, note, pdf_copy,
            time, version, deposits.state, embargo, founding, book, depositor, slug, title
            FROM deposits JOIN books ON books.id = book LEFT JOIN users ON depositor = 'user ' || users.id
            WHERE deposits.id BETWEEN ?1 AND ?2 ORDER BY deposits.id DESC";
        let all = self.all(sql, range, |row| {
            let (id, depositor, name, licence, remark, checksum, note, pdf_copy) =
                row.try_into()?;
            let (state, founding, book) = (row.word(10)?, row.get(12)?, row.get(13)?);
            let is_theirs = row.get::<String>(14)? == actor.holder();
            let leads = policy.role_on(Scope::Book(book)) >= Some(Role::Approver);
            let work = match works.get(&book) {
                _ if !is_theirs && !leads => return Ok(None),
                Some(work) => DepositedWork::Listed(Box::new(work.clone())),
                None if founding && state != DepositState::Waiting => {
                    DepositedWork::unlisted(row.get(15)?, row.get(16)?, Time(row.get(8)?))
                }
                None => return Ok(None),
            };
            Ok(Some(Deposit {
                id,
                work,
                depositor,
                time: Time(row.get(8)?),
                name,
                version: row.word(9)?,
                licence,
                note,
                embargo: row
                    .get::<Option<i64>>(11)?
                    .map(Time)
                    .filter(|_| state == DepositState::Waiting),
                state,
                remark,
                can_fetch: state == DepositState::Waiting,
                founding,
                checksum,
                pdf_copy,
            }))
        })?;
        all.into_iter().flatten().map(|deposit| self.with_present_access(deposit)).collect()
    }

    /// Adds how a deposit's files stand, which a lead may have changed since.
    fn with_present_access(&self, mut deposit: Deposit) -> Result<Deposit> {
        let book = deposit.book().filter(|_| deposit.state != DepositState::Declined);
        let Some(book) = book.cloned() else { return Ok(deposit) };
        let files = self.all_files(book.origin())?;
        if deposit.state == DepositState::Waiting {
            let file =
                files.iter().find(|file| file.name == deposit.name && file.awaits_approval());
            deposit.embargo = file.and_then(|file| file.embargo).or(deposit.embargo);
            return Ok(deposit);
        }
        let named =
            |name: &str| files.iter().find(|file| file.name == name && file.terms.is_some());
        let file = named(&deposit.name);
        let mut sentences = vec![deposit.remark];
        sentences.extend(obstacle("it", &book, file));
        if let Some(copy) = deposit.pdf_copy.as_deref().map(named)
            && obstacle("it", &book, copy) != obstacle("it", &book, file)
        {
            let sentence = obstacle("its PDF/A copy", &book, copy);
            sentences.push(sentence.unwrap_or("Readers can have its PDF/A copy.".into()));
        }
        deposit.remark = sentences.join(" ").trim().into();
        deposit.embargo = file.and_then(|file| file.embargo);
        deposit.can_fetch = file.is_some() && book.right >= Right::Edit;
        Ok(deposit)
    }

    pub(super) fn deposit(&self, actor: &Actor, id: i64) -> Result<Deposit> {
        self.deposits(actor, [id; 2])?.pop().ok_or(Error::NotFound("deposit"))
    }

    /// Attaches a file under `name`, or under a like name if the work has another of that. Gives the name.
    pub(super) fn attach_apart(&self, book: i64, name: &str, kept: &Kept) -> Result<String> {
        let (stem, end) = name.rfind('.').map_or((name, ""), |dot| name.split_at(dot));
        let taken: Vec<String> =
            self.all("SELECT name FROM files WHERE book = ?1", [book], |row| row.get(0))?;
        let name = [name.into()]
            .into_iter()
            .chain((2..).map(|number| format!("{stem}-{number}{end}")))
            .find(|name| !taken.contains(name))
            .unwrap_or_default();
        self.add_file(book, &name, kept, false, false).map(|()| name)
    }
}

impl Library {
    pub fn deposits(&self, actor: &Actor) -> Result<Vec<Deposit>> {
        self.require_creator(actor)?;
        self.db.read(|db| db.deposits(actor, [0, i64::MAX]))
    }

    pub fn deposit(&self, actor: &Actor, offer: &Offer, content: &mut dyn Read) -> Result<Deposit> {
        self.require_creator(actor)?;
        let embargo = offer.check()?;
        let collection = offer.collection.as_deref().unwrap_or_default();
        let newest = self.db.read(|db| {
            match &offer.work {
                Some(id) => _ = db.book(actor, id, Right::List)?,
                None => {
                    db.require_on(actor, collection, Role::Creator)?;
                    offer.check_new(&db.known_works(actor)?)?;
                }
            }
            db.newest_work()
        })?;
        let kept = Some(self.files.put(content)?)
            .filter(|kept| kept.size > 0)
            .ok_or(Error::Refused(format!("{}: the file is empty", offer.name)))?;
        self.db.write(|db| {
            self.files.confirm(&kept)?;
            let id = match &offer.work {
                Some(id) => id.clone(),
                None => {
                    let mut newcomers = KnownWorks::default();
                    db.require_on(actor, collection, Role::Creator)?;
                    db.add_works_since(actor, newest, &mut newcomers)?;
                    offer.check_new(&newcomers)?;
                    let (book, id) = db.add_record(actor, &offer.record()?)?;
                    offer.collection.iter().try_for_each(|path| db.add_member(book, path))?;
                    id
                }
            };
            let work = db.book(actor, &id, Right::List)?;
            let name = db.attach_apart(work.origin(), &offer.name, &kept)?;
            let sql = "INSERT INTO deposits (book, depositor, time, name, checksum, version, licence, founding) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) RETURNING id";
            let deposit = db.one(sql, (work.origin(), actor.holder(), Time::now().0, &name, &kept.checksum, offer.version.key(), offer.licence.trim(), offer.work.is_none()))?;
            let sql = "UPDATE deposits SET embargo = ?2, note = ?3, title = ?4 WHERE id = ?1";
            db.run(sql, (deposit, embargo.map(|lifts| lifts.0), offer.note(), &work.summary.title))?;
            db.audit(actor, Some(&id), format!("Deposited {name}"))?;
            db.deposit(actor, deposit)
        })
    }
}

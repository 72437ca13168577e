//! Files that authors offer for their works, and that a lead approves or declines.

use std::io::Read;

use catalog::{Contributor, Kind, Record};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::office;
use crate::access::{Scope, worded};
use crate::db::Db;
use crate::files::{Kept, check_name};
use crate::{Actor, Book, Error, Library, Result, Right, Role, State, StoredFile, Time};

worded! { Version { Submitted = "submitted", Accepted = "accepted", Published = "published" } }
worded! { DepositState { Waiting = "waiting", Approved = "approved", Declined = "declined" } }

/// What a file is. It is of the work `work`, or else of a new one with the title given.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Offer {
    /// The name of the file.
    pub name: String,
    pub version: Version,
    pub licence: String,
    pub work: Option<String>,
    pub title: Option<String>,
    /// With semicolons between.
    pub authors: Option<String>,
    pub date: Option<String>,
    pub kind: Option<Kind>,
    pub collection: Option<String>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Verdict {
    pub state: DepositState,
    /// For the depositor.
    #[serde(default)]
    pub remark: String,
    /// The day until which readers may not have the file.
    pub embargo: Option<String>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Deposit {
    pub id: i64,
    pub work: Book,
    pub depositor: String,
    pub time: Time,
    pub name: String,
    pub version: Version,
    pub licence: String,
    pub state: DepositState,
    pub remark: String,
    #[serde(skip)]
    checksum: String,
    #[serde(skip)]
    founding: bool,
}

impl Deposit {
    /// Whether whoever asked for it is to decide on it.
    pub fn awaits_asker(&self) -> bool {
        self.state == DepositState::Waiting && self.work.right >= Right::Approve
    }
}

impl Offer {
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
    /// Those that `actor` made or may decide on, the latest first.
    fn deposits(&self, actor: &Actor) -> Result<Vec<Deposit>> {
        let works: rustc_hash::FxHashMap<_, _> = self
            .books_where(actor, Right::List, "own.id IN (SELECT book FROM deposits)", ())?
            .into_iter()
            .map(|work| (work.origin(), work))
            .collect();
        let sql = "SELECT deposits.id, COALESCE(users.name, depositor), deposits.name, licence, remark, checksum, time, version, state, book, depositor, founding
            FROM deposits LEFT JOIN users ON depositor = 'user ' || users.id ORDER BY deposits.id DESC";
        let all = self.all(sql, (), |row| {
            let is_theirs = row.get::<String>(10)? == actor.holder();
            let Some(work) = works
                .get(&row.get::<i64>(9)?)
                .filter(|work| is_theirs || work.right >= Right::Approve)
                .cloned()
            else {
                return Ok(None);
            };
            let (id, depositor, name, licence, remark, checksum, time) = row.try_into()?;
            Ok(Some(Deposit {
                id,
                work,
                depositor,
                time: Time(time),
                name,
                version: row.word(7)?,
                licence,
                state: row.word(8)?,
                remark,
                checksum,
                founding: row.get(11)?,
            }))
        })?;
        Ok(all.into_iter().flatten().collect())
    }

    fn deposit(&self, actor: &Actor, id: i64) -> Result<Deposit> {
        self.deposits(actor)?
            .into_iter()
            .find(|deposit| deposit.id == id)
            .ok_or(Error::NotFound("deposit"))
    }

    fn check_new(&self, actor: &Actor, record: &Record) -> Result<()> {
        let mut known = catalog::Duplicates::default();
        self.items(actor, Right::List)?
            .into_iter()
            .for_each(|item| known.add(&item.record, item.book.id));
        known.find(record).map_or(Ok(()), |(id, _)| {
            Err(Error::Conflict(format!("the catalogue has this work already, as {id}; find it there and deposit the file for it")))
        })
    }

    /// Offers a file to readers on `terms`, at once or when an embargo `lifts`.
    fn open_file(&self, file: i64, terms: &str, lifts: Option<Time>) -> Result<()> {
        self.run("UPDATE files SET public = 1, terms = ?2 WHERE id = ?1", (file, terms))?;
        lifts.map_or(Ok(()), |lifts| self.put_embargo(Scope::File(file), lifts))
    }

    /// Attaches a file under `name`, or under a like name if the work has another of that. Gives the name.
    fn attach_apart(&self, book: i64, name: &str, kept: &Kept) -> Result<String> {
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
        self.db.read(|db| db.deposits(actor))
    }

    pub fn deposit(&self, actor: &Actor, offer: &Offer, content: &mut dyn Read) -> Result<Deposit> {
        self.require_creator(actor)?;
        check_name(&offer.name)?;
        if !(1..=200).contains(&offer.licence.trim().chars().count()) {
            return Err(Error::Refused("give the licence, in up to 200 characters".into()));
        }
        let check = |db: &Db<'_>| match &offer.work {
            Some(id) => db.book(actor, id, Right::List).map(|book| Some(book.origin())),
            None => db
                .require_on(actor, offer.collection.as_deref().unwrap_or_default(), Role::Creator)
                .and_then(|()| db.check_new(actor, &offer.record()?))
                .map(|()| None),
        };
        self.db.read(check)?;
        let kept = Some(self.files.put(content)?)
            .filter(|kept| kept.size > 0)
            .ok_or(Error::Refused(format!("{}: the file is empty", offer.name)))?;
        self.db.write(|db| {
            self.files.confirm(&kept)?;
            let catalogue = || {
                let (book, _) = db.add_record(actor, &offer.record()?)?;
                offer.collection.iter().try_for_each(|path| db.add_member(book, path)).map(|()| book)
            };
            let book = check(db)?.map_or_else(catalogue, Ok)?;
            let sql = "INSERT INTO deposits (book, depositor, time, name, checksum, version, licence, founding) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) RETURNING id";
            let name = db.attach_apart(book, &offer.name, &kept)?;
            let id = db.one(sql, (book, actor.holder(), Time::now().0, &name, &kept.checksum, offer.version.key(), offer.licence.trim(), offer.work.is_none()))?;
            let deposit = db.deposit(actor, id)?;
            db.audit(actor, Some(&deposit.work.id), format!("Deposited {name}")).map(|()| deposit)
        })
    }

    /// Approving offers the file to readers, with a PDF/A copy if it is an office document, and publishes the record that came with it.
    pub fn decide(&self, actor: &Actor, id: i64, verdict: &Verdict) -> Result<Deposit> {
        let find = |db: &Db<'_>| {
            let deposit = db.deposit(actor, id)?;
            actor.check(&deposit.work, Right::Approve)?;
            if deposit.state != DepositState::Waiting || verdict.state == DepositState::Waiting {
                return Err(Error::Conflict(format!(
                    "the deposit is {}; one that is waiting can be approved or declined",
                    deposit.state
                )));
            }
            Ok(deposit)
        };
        let (deposit, lifts) = (
            self.db.read(find)?,
            verdict.embargo.as_deref().map(Time::span).transpose()?.map(|day| day[0]),
        );
        let (is_approved, folder) = (verdict.state == DepositState::Approved, self.scratch()?);
        // Only now has someone looked at the file that LibreOffice is to open.
        let converted = if is_approved {
            office::convert(&deposit.name, &mut self.files.open(&deposit.checksum)?, folder.path())
        } else {
            None
        };
        let failure = converted
            .as_ref()
            .and_then(|result| result.as_ref().err())
            .map(|cause| format!("It has no PDF/A copy: {cause}."));
        let copy = converted
            .and_then(|result| result.ok())
            .map(|path| pipeline::SourceFile::on_disk(&path)?.raw(|pdf| Ok(self.files.put(pdf)))?)
            .transpose()?;
        self.db.write(|db| {
            let Deposit { work, name, checksum, version, licence, founding, .. } = find(db)?;
            let pdf = format!("{}.pdf", name.rsplit_once('.').map_or(&*name, |parts| parts.0));
            let copy =
                copy.as_ref().map(|kept| db.attach_apart(work.key, &pdf, kept)).transpose()?;
            let is_meant = |file: &StoredFile| {
                file.name == name && file.checksum == checksum || Some(&file.name) == copy.as_ref()
            };
            for file in db.files(actor, &work)?.into_iter().filter(is_meant) {
                match is_approved {
                    true => {
                        db.open_file(file.key, &format!("{version} version, {licence}"), lifts)?
                    }
                    false => db.forget_file(file.key)?,
                }
            }
            if is_approved && founding && work.state == State::Draft && work.pages == 0 {
                db.set_state(actor, &work, State::Published)?;
            }
            let embargo = lifts
                .filter(|_| is_approved)
                .map(|lifts| format!("Readers get it from {}.", lifts.date()));
            let remark = [verdict.remark.trim()]
                .into_iter()
                .chain(embargo.as_deref())
                .chain(failure.as_deref())
                .collect::<Vec<_>>()
                .join(" ");
            db.run(
                "UPDATE deposits SET state = ?2, remark = ?3 WHERE id = ?1",
                (id, verdict.state.key(), remark.trim()),
            )?;
            db.audit(
                actor,
                Some(&work.id),
                format!(
                    "{} the deposit of {name}",
                    if is_approved { "Approved" } else { "Declined" }
                ),
            )?;
            db.deposit(actor, id)
        })
    }
}

//! Approving and declining deposits.

use schemars::JsonSchema;
use serde::Deserialize;

use super::deposits::embargo_until;
use super::{Deposit, DepositState, office};
use crate::access::Scope;
use crate::db::Db;
use crate::files::Kept;
use crate::{Actor, Book, Error, Library, Result, Right, State, Time};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Verdict {
    pub state: DepositState,
    /// For the depositor.
    #[serde(default)]
    pub remark: String,
    /// The day until which readers may not have the file. If not given, the depositor's; if empty, none.
    pub embargo: Option<String>,
}

impl Verdict {
    fn embargo_for(&self, deposit: &Deposit) -> Result<Option<Time>> {
        match self.embargo.as_deref().map(str::trim) {
            None => Ok(deposit.embargo.filter(|&lifts| lifts > Time::now())),
            Some("") => Ok(None),
            Some(day) => embargo_until(day).map(Some),
        }
    }
}

/// What the PDF/A copy of the file `name` is called, unless that is taken.
pub(crate) fn pdf_name(name: &str) -> String {
    format!("{}.pdf", name.rsplit_once('.').map_or(name, |(stem, _)| stem))
}

impl Db<'_> {
    /// The deposit `id` and its work, if it waits for `actor`.
    fn waiting_deposit(&self, actor: &Actor, id: i64) -> Result<(Deposit, Book)> {
        let deposit = self.deposit(actor, id)?;
        deposit.book().map(|work| actor.check(work, Right::Approve)).transpose()?;
        match deposit.book().cloned() {
            Some(work) if deposit.state == DepositState::Waiting => Ok((deposit, work)),
            _ => Err(Error::Conflict(format!(
                "the deposit is {}; one that is waiting can be approved or declined",
                deposit.state
            ))),
        }
    }

    /// The key of the file that is waiting.
    fn deposited_file(&self, deposit: &Deposit, work: &Book) -> Result<i64> {
        let sql = "SELECT id FROM files WHERE book = ?1 AND name = ?2 AND checksum = ?3";
        self.one(sql, (work.origin(), &deposit.name, &deposit.checksum))
    }

    /// `scope`, and if it is a deposited file, its PDF/A copy. An embargo is on both, as they have one text.
    pub fn with_pdf_copy(&self, scope: Scope) -> Result<Vec<Scope>> {
        let Scope::File(file) = scope else { return Ok(vec![scope]) };
        let sql = "SELECT pdf.id FROM files JOIN deposits ON deposits.book = files.book AND deposits.name = files.name
            JOIN files pdf ON pdf.book = files.book AND pdf.name = deposits.pdf_copy WHERE files.id = ?1";
        let copies = self.all(sql, [file], |row| row.get(0).map(Scope::File))?;
        Ok([vec![scope], copies].concat())
    }

    /// Puts a record that was made for a deposit in the bin, unless it has been published or has got
    /// pages or files.
    pub fn bin_unwanted_record(&self, actor: &Actor, book: i64) -> Result<()> {
        let sql = "UPDATE books SET binned = ?2 WHERE id = ?1 AND binned IS NULL AND bare = 1 AND state = 'draft'
            AND NOT EXISTS (SELECT 1 FROM files WHERE book = ?1) RETURNING slug";
        match self.first(sql, [book, Time::now().0], |row| row.get::<String>(0))? {
            Some(id) => {
                self.audit(actor, Some(&id), "Put it in the bin, as its deposit was declined")
            }
            None => Ok(()),
        }
    }

    /// Once a record that came with a deposit is no draft it is the library's, and its depositor cannot
    /// change it as its creator.
    pub fn take_over_record(&self, book: i64) -> Result<()> {
        let sql = "UPDATE books SET creator = NULL WHERE id = ?1 AND state <> 'draft'
            AND 'user ' || creator IN (SELECT depositor FROM deposits WHERE book = ?1 AND (founding = 1 OR books.bare = 1 AND deposits.state = 'approved'))";
        self.run(sql, [book]).map(drop)
    }

    fn close_deposit(&self, id: i64, state: DepositState, remark: &str) -> Result<()> {
        let sql = "UPDATE deposits SET state = ?2, remark = ?3 WHERE id = ?1";
        self.run(sql, (id, state.key(), remark.trim())).map(drop)
    }
}

impl Library {
    /// Approving offers the file to readers, with a PDF/A copy if it is an office document, and publishes
    /// the record that came with it. Declining deletes the file, and puts that record in the bin.
    pub fn decide(&self, actor: &Actor, id: i64, verdict: &Verdict) -> Result<Deposit> {
        let (deposit, _) = self.db.read(|db| db.waiting_deposit(actor, id))?;
        match verdict.state {
            DepositState::Approved => self.approve(actor, &deposit, verdict),
            DepositState::Declined => self.decline(actor, id, &verdict.remark),
            DepositState::Waiting => Err(Error::Conflict(
                "the deposit is waiting, and can be approved or declined".into(),
            )),
        }
    }

    /// The stored PDF/A copy of an office document, or why there is none.
    fn pdf_copy(&self, deposit: &Deposit) -> Result<Option<std::result::Result<Kept, String>>> {
        let (folder, mut file) = (self.scratch()?, self.files.open(&deposit.checksum)?);
        Ok(match office::convert(&deposit.name, &mut file, folder.path()) {
            Some(Ok(path)) => {
                Some(Ok(pipeline::SourceFile::on_disk(&path)?.raw(|pdf| Ok(self.files.put(pdf)))??))
            }
            Some(Err(cause)) => Some(Err(cause.to_string())),
            None => None,
        })
    }

    fn approve(&self, actor: &Actor, deposit: &Deposit, verdict: &Verdict) -> Result<Deposit> {
        let lifts = verdict.embargo_for(deposit)?;
        // Only now has someone looked at the file that LibreOffice is to open.
        let copy = self.pdf_copy(deposit)?;
        self.db.write(|db| {
            let (deposit, work) = db.waiting_deposit(actor, deposit.id)?;
            let mut remark = verdict.remark.trim().to_owned();
            match &copy {
                Some(Ok(kept)) => {
                    let name = db.attach_apart(work.origin(), &pdf_name(&deposit.name), kept)?;
                    db.run("UPDATE deposits SET pdf_copy = ?2 WHERE id = ?1", (deposit.id, name))?;
                }
                Some(Err(cause)) => remark += &format!(" It has no PDF/A copy: {cause}."),
                None => {}
            }
            let file = db.deposited_file(&deposit, &work)?;
            let sql = "SELECT lifts FROM embargoes WHERE scope = ?1";
            // A lead may have set one under Access while it waited.
            let set = db.first(sql, [Scope::File(file).to_string()], |row| row.get(0).map(Time))?;
            let terms = format!("{} version, {}", deposit.version, deposit.licence);
            for scope in db.with_pdf_copy(Scope::File(file))? {
                let sql = "UPDATE files SET public = 1, terms = ?3 WHERE book = ?1 AND 'file ' || id = ?2";
                db.run(sql, (work.origin(), scope.to_string(), &terms))?;
                lifts.or(set).map(|lifts| db.put_embargo(scope, lifts)).transpose()?;
            }
            if deposit.founding && work.state == State::Draft && work.pages == 0 {
                db.set_state(actor, &work, State::Published)?;
            }
            db.close_deposit(deposit.id, DepositState::Approved, &remark)?;
            db.take_over_record(work.origin())?;
            db.audit(actor, Some(&work.id), format!("Approved the deposit of {}", deposit.name))?;
            db.deposit(actor, deposit.id)
        })
    }

    fn decline(&self, actor: &Actor, id: i64, remark: &str) -> Result<Deposit> {
        let declined = self.db.write(|db| {
            let (deposit, work) = db.waiting_deposit(actor, id)?;
            db.forget_file(db.deposited_file(&deposit, &work)?)?;
            db.close_deposit(id, DepositState::Declined, remark)?;
            db.audit(actor, Some(&work.id), format!("Declined the deposit of {}", deposit.name))?;
            if deposit.founding {
                // The record then stands or falls with the other deposits for it.
                let sql = "UPDATE deposits SET founding = 1 WHERE book = ?1 AND state = 'waiting'";
                db.run(sql, [work.origin()])?;
                db.bin_unwanted_record(actor, work.origin())?;
            }
            db.deposit(actor, id)
        })?;
        // Only once the deposit is surely declined, and while nothing else can take the file into use.
        self.db.write(|db| {
            if !self.files_in_use(db)?.contains(&declined.checksum) {
                self.files.remove(&declined.checksum);
            }
            Ok(())
        })?;
        Ok(declined)
    }
}

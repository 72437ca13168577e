//! Taking back many changes at once, and keeping what was done since.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::Pages;
use tei::fragment::{KeptEdges, Leaf, PageVersion, Unbound};
use xml::Document;

use crate::db::{Db, Row};
use crate::text::{Before, Cause, Part};
use crate::{Actor, Book, Error, Library, Result, Right, Time};

/// The changes of which all that is given holds. Imports, and moves of pages and images, are never among them.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Selection {
    /// Those that one job made.
    pub job: Option<i64>,
    pub change: Option<i64>,
    pub editor: Option<String>,
    /// A date, or a date and time, in UTC.
    pub since: Option<String>,
    pub until: Option<String>,
    /// Take back only what they did to the tags of this element.
    pub element: Option<String>,
    pub collection: Option<String>,
}

/// What a rollback does in one book.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Reversal {
    pub book: String,
    pub title: String,
    /// How many pages change, with the header counted as one.
    pub parts: usize,
    /// Where the same words have been changed since, and are kept.
    pub clashes: Vec<String>,
}

/// A change to many pages or books.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Revertible {
    /// It is named by its job if it has one, and else by its change.
    pub job: Option<i64>,
    pub change: i64,
    pub time: Time,
    pub author: String,
    pub note: String,
    pub books: Vec<String>,
}

const FROM: &str = "FROM revisions own JOIN changes ON changes.id = own.change JOIN books ON books.id = own.book LEFT JOIN tasks ON tasks.id = task";
const SELECTED: &str = "own.book = ?1 AND own.change > imported AND arranges = 0 AND (?2 IS NULL OR job = ?2)
    AND (?3 IS NULL OR own.change = ?3) AND (?4 IS NULL OR LOWER(author) = LOWER(?4)) AND time BETWEEN ?5 AND ?6";

type Values<'s> = (i64, Option<i64>, Option<i64>, Option<&'s str>, i64, i64);

impl Selection {
    fn values(&self, book: i64) -> Result<Values<'_>> {
        if self.job.or(self.change).is_none()
            && [&self.editor, &self.since, &self.until].iter().all(|own| own.is_none())
        {
            return Err(Error::Refused("choose a batch, an editor or a period".into()));
        }
        let [since, until] = Time::period(self.since.as_deref(), self.until.as_deref())?;
        Ok((book, self.job, self.change, self.editor.as_deref().map(str::trim), since, until))
    }

    pub(crate) fn in_words(&self) -> String {
        let parts = [
            self.element.as_ref().map(|own| format!("to <{own}>")),
            self.job.map(|own| format!("of job {own}")),
            self.change.map(|own| format!("of batch {own}")),
            self.editor.as_ref().map(|own| format!("by {own}")),
            self.since.as_ref().map(|own| format!("from {own}")),
            self.until.as_ref().map(|own| format!("until {own}")),
        ];
        format!("the changes {}", parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

/// What one change did to one part of a book.
struct Step {
    part: Part,
    earlier: PageVersion,
    made: PageVersion,
}

impl Step {
    /// Its leaves before and after, as they would be cut for the place that `page` has in `book`.
    fn leaves(&self, book: &Before, page: usize, has_register: bool) -> [Leaf; 2] {
        let Self { earlier, made, .. } = self;
        let refitted = || {
            let (binding, current) = (&book.binding, book.version(page)?);
            let place = binding.standalone(made)?;
            // The register must keep its place while it has entries.
            let gains_register = made.leaf.holds_register() && !earlier.leaf.holds_register();
            if place.is_first == (page == 1)
                && place.is_last == (page == binding.pages)
                && !(gains_register && has_register)
            {
                return None;
            }
            let refit = |version| binding.refit(version, &current, KeptEdges::default());
            Some([refit(earlier)?, refit(made)?])
        };
        refitted().unwrap_or_else(|| [earlier.leaf.clone(), made.leaf.clone()])
    }

    /// Takes it out of `unbound`, a version of `book`. Gives the words that have changed since, and stay.
    fn take_back(
        &self,
        unbound: &mut Unbound,
        book: &Before,
        element: Option<&str>,
    ) -> Vec<String> {
        let revert = |earlier: &str, made: &str, now: &mut String| {
            let (text, kept) = editing::revert([earlier, made, now], element);
            *now = text;
            kept
        };
        let (earlier, made) = (&self.earlier.leaf.text, &self.made.leaf.text);
        match self.part {
            Part::Header if earlier.is_empty() => Vec::new(),
            Part::Header => revert(earlier, made, &mut unbound.header),
            Part::Register => {
                let reverted = editing::merge_cleanly(made, earlier, &unbound.register);
                if let Some(register) = reverted.filter(|_| element.is_none()) {
                    unbound.register = register;
                }
                Vec::new()
            }
            Part::Page(page) => {
                let [earlier, made] = self.leaves(book, page, !unbound.register.is_empty());
                let Some(now) = unbound.leaves.get_mut(page - 1) else { return Vec::new() };
                let mut kept = revert(&earlier.text, &made.text, &mut now.text);
                if let (Some(earlier), Some(made), Some(now)) =
                    (earlier.surface, made.surface, &mut now.surface)
                {
                    kept.extend(revert(&earlier, &made, now));
                }
                kept
            }
        }
    }
}

impl Db<'_> {
    /// The books among `ids`, or all that `actor` leads, which have any of those changes.
    pub fn touched(
        &self,
        actor: &Actor,
        ids: &[String],
        selection: &Selection,
    ) -> Result<Vec<Book>> {
        selection.values(0)?;
        let (sql, mut books) =
            (format!("SELECT EXISTS (SELECT 1 {FROM} WHERE {SELECTED})"), Vec::new());
        for book in self.chosen(actor, ids, selection.collection.as_deref(), Right::Approve)? {
            if self.one(&sql, selection.values(book.key)?)? {
                books.push(book);
            }
        }
        Ok(books)
    }

    /// The register's first, and each part's from the latest to the earliest.
    fn steps(&self, book: &Book, selection: &Selection) -> Result<Vec<Step>> {
        let sql = format!(
            "SELECT own.part, own.text, own.surface, own.edges, COALESCE(earlier.text, ''), earlier.surface, COALESCE(earlier.edges, own.edges)
            {FROM} LEFT JOIN revisions earlier ON earlier.id = (SELECT MAX(id) FROM revisions WHERE book = own.book AND part = own.part AND id < own.id)
            WHERE {SELECTED} ORDER BY own.part, own.id DESC"
        );
        self.all(&sql, selection.values(book.key)?, |row| {
            let version = |column: usize| {
                let leaf = Leaf { text: row.get(column)?, surface: row.get(column + 1)? };
                Ok::<_, Error>(PageVersion { leaf, edges: row.json(column + 2)? })
            };
            Ok(Step { part: Part::numbered(row.get(0)?), made: version(1)?, earlier: version(4)? })
        })
    }
}

/// How many pages of `book` are otherwise in `text`, with the header counted as one.
fn changed_parts(book: &Before, text: &str) -> Option<usize> {
    let document = Document::parse(text).ok()?;
    let (new, ..) = Unbound::of(&document, &Pages::of(&document), &book.binding.book).ok()?;
    let pages = new.leaves.iter().zip(&book.unbound.leaves).filter(|(new, old)| new != old);
    Some(pages.count() + usize::from(new.header != book.unbound.header))
}

impl Library {
    /// The book's text without those changes, which are taken back from the latest to the earliest.
    fn reverse(
        &self,
        db: &Db<'_>,
        book: &Book,
        before: &Before,
        selection: &Selection,
    ) -> Result<(String, Reversal)> {
        let (mut unbound, mut clashes) = (before.unbound.clone(), Vec::new());
        let element = selection.element.as_deref().map(|name| name.trim_matches(['<', '>', ' ']));
        let steps = db.steps(book, selection)?;
        for step in &steps {
            let kept = step.take_back(&mut unbound, before, element);
            let place = match step.part {
                Part::Page(page) => format!("Page {page}"),
                Part::Header | Part::Register => "The header".into(),
            };
            clashes.extend(kept.iter().map(|words| match &**words {
                "" => format!("{place}: its markup"),
                words => format!("{place}: “{words}”"),
            }));
        }
        clashes.dedup();
        let mut text = db.with_entries_in_use(book.key, before, unbound.bind())?;
        if element.is_some() {
            // Corrected words stay, and the tags that come back were made for the words before them.
            let mut uncorrected = before.unbound.clone();
            steps.iter().for_each(|step| _ = step.take_back(&mut uncorrected, before, None));
            let followed = self.follow_corrections(db, book, before, &uncorrected.bind(), &text)?;
            text = followed.map_or(text, |followed| followed.text);
        }
        let parts = match text == before.unbound.bind() {
            true => 0,
            false => changed_parts(before, &text).unwrap_or(0).max(1),
        };
        Ok((
            text,
            Reversal { book: book.id.clone(), title: book.summary.title.clone(), parts, clashes },
        ))
    }

    pub fn preview_rollback(
        &self,
        actor: &Actor,
        ids: &[String],
        selection: &Selection,
    ) -> Result<Vec<Reversal>> {
        self.db.read(|db| {
            let preview = |book: &Book| {
                let before = Before::load(db, book.key)?.with_register(db, book.key)?;
                Ok(self.reverse(db, book, &before, selection)?.1)
            };
            db.touched(actor, ids, selection)?.iter().map(preview).collect()
        })
    }

    pub(crate) fn roll_back(
        &self,
        actor: &Actor,
        id: &str,
        selection: &Selection,
        task: i64,
    ) -> Result<Reversal> {
        let note = format!("Rolled back {}", selection.in_words());
        let cause = Cause { task: Some(task), ..(&*note).into() };
        Ok(self
            .change_book((actor, id), cause, |db, book, before| {
                self.reverse(db, book, before, selection)
            })?
            .1)
    }

    /// The recent changes, other than saves of one page, in the books that `actor` leads.
    pub fn batches(&self, actor: &Actor) -> Result<Vec<Revertible>> {
        self.db.read(|db| {
            let books: rustc_hash::FxHashSet<_> = db.books(actor, Right::Approve)?.into_iter().map(|book| book.id).collect();
            let sql = format!("SELECT DISTINCT job, own.change, time, author, note, slug {FROM} WHERE own.change > imported AND arranges = 0 AND note <> '' ORDER BY 2 DESC LIMIT 5000");
            let read = |row: &Row<'_>| {
                let (job, change, time, author, note, book) = row.try_into()?;
                Ok(Revertible { job, change, time: Time(time), author, note, books: vec![book] })
            };
            let mut batches: Vec<Revertible> = Vec::new();
            for own in db.all(&sql, (), read)?.into_iter().filter(|own| books.contains(&own.books[0])) {
                match batches.iter_mut().find(|known| known.job.is_some() && known.job == own.job) {
                    Some(known) => known.books.extend(own.books),
                    None => batches.push(own),
                }
            }
            Ok(batches)
        })
    }
}

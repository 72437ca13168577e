//! The operations on a book's text, each with its undo.

use editing::Swatch;
use editing::wire::{Batch, Wanted};
use library::{
    Actor, Error, Order, Result, Save, Saved, Selection, Substitution, Task, TaskState, Work,
};

use super::{Allowed, BOOKS, Undo, World};
use crate::LEAD;

const WORDS: [&str; 6] = ["island", "harbour", "the", "and", "of", "isle"];

/// What an editor might do to a page: the first of one string becomes the other.
const EDITS: [(&str, &str); 7] = [
    (" the ", " thee "),
    (" and ", " &amp; "),
    (" of ", " <hi>of</hi> "),
    (" the ", " <orgName>the</orgName> "),
    (" island", " isle"),
    (".</p>", ".</p><p>A line was missed.</p>"),
    (" and ", " <odd/> "),
];

fn letters(fragment: &str) -> String {
    let document = xml::Document::parse(fragment).unwrap();
    document.root().find("text").unwrap().text().split_whitespace().collect()
}

impl World {
    /// Gives the job's number and its one task.
    fn run_job(&self, actor: &Actor, book: usize, work: Work) -> Result<(i64, Task)> {
        let order = Order { books: Some(vec![BOOKS[book].into()]), work };
        let job = self.room.library.order(actor, &order)?;
        let task = self.room.run_jobs(&job).pop().ok_or(Error::Refused("no book fits".into()))?;
        match task.state {
            TaskState::Done => Ok((job.id, task)),
            _ if task.message.contains("would add an error") => Err(Error::Conflict(task.message)),
            _ => Err(Error::Storage(task.message)),
        }
    }

    /// A job without a message is shown as having had nothing to change.
    fn attempt_job(&mut self, kind: &'static str, book: usize, work: Work) -> bool {
        let (actor, is_allowed) = self.choose_actor(book, Allowed::Approve);
        self.attempt(kind, is_allowed, |world| world.undoable_job(&actor, book, work))
    }

    fn undoable_job(&self, actor: &Actor, book: usize, work: Work) -> Result<Option<Undo>> {
        let (job, task) = self.run_job(actor, book, work)?;
        let undo = move |world: &Self| {
            let selection = Selection { job: Some(job), ..Selection::default() };
            Ok(world.run_job(LEAD, book, Work::RollBack(selection))?.1.remarks.is_empty())
        };
        Ok((!task.message.is_empty()).then(|| Box::new(undo) as Undo))
    }

    fn restore_revision(
        &self,
        actor: &Actor,
        book: usize,
        page: usize,
        revision: usize,
    ) -> Result<Saved> {
        let (library, id) = (&self.room.library, BOOKS[book]);
        eprintln!("{id}, page {page}: back to revision {revision}");
        let text = library.revision(actor, id, page, revision)?;
        let saved = library.restore_page(actor, id, page, revision, &["*"])?;
        assert_eq!(
            letters(&saved.fragment.text),
            letters(&text),
            "revision {revision} is not back"
        );
        Ok(saved)
    }

    /// Goes back to the revision that `page` has now.
    fn back_to_present(&self, book: usize, page: usize) -> Undo {
        let revision = self.room.library.history(LEAD, BOOKS[book], page).unwrap()[0].number;
        Box::new(move |world| {
            world.restore_revision(LEAD, book, page, revision).map(|saved| saved.remark.is_none())
        })
    }

    pub fn save(&mut self, book: usize) {
        let (actor, is_allowed) = self.choose_actor(book, Allowed::Correct);
        let page = self.random.usize(1..=self.page_count(book));
        let (old, new) = self.random.choice(EDITS).unwrap();
        eprintln!("{}, page {page}: {old:?} to {new:?}", BOOKS[book]);
        let is_saved = self.attempt("save", is_allowed, |world| {
            let (library, undo) = (&world.room.library, world.back_to_present(book, page));
            let stored = library.fragment(LEAD, BOOKS[book], page)?;
            let (front, body) = stored.text.split_at(stored.text.find("<body").unwrap());
            let text = [front, &body.replacen(old, new, 1)].concat();
            let save = Save { text: &text, etags: &[&stored.etag], ..Save::default() };
            let saved = library.save(&actor, BOOKS[book], page, &save)?;
            assert_eq!(letters(&saved.fragment.text), letters(&text));
            Ok(saved.changed.then_some(undo))
        });
        self.books[book].is_corrected |= is_saved;
    }

    pub fn restore(&mut self, book: usize) {
        let (actor, is_allowed) = self.choose_actor(book, Allowed::Correct);
        let revisions = |page| self.room.library.history(LEAD, BOOKS[book], page).unwrap().len();
        let earlier = (1..=self.page_count(book))
            .flat_map(|page| (1..revisions(page)).map(move |revision| (page, revision)));
        let earlier: Vec<_> = earlier.collect();
        let Some((page, revision)) = self.random.choice(earlier) else { return };
        self.attempt("restore", is_allowed, |world| {
            let undo = world.back_to_present(book, page);
            Ok(world.restore_revision(&actor, book, page, revision)?.changed.then_some(undo))
        });
    }

    pub fn retitle(&mut self, book: usize) {
        let (actor, is_allowed) = self.choose_actor(book, Allowed::Correct);
        let title = vec![format!("Title {}", self.random.u32(..))];
        self.attempt("retitle", is_allowed, |world| {
            let (library, id) = (&world.room.library, BOOKS[book]);
            let revision = library.header_history(LEAD, id)?[0].number;
            library.set_record(&actor, id, &[("title".into(), title)].into(), None)?;
            let undo = move |world: &Self| {
                world.room.library.restore_header(LEAD, id, revision).map(|_| true)
            };
            Ok(Some(Box::new(undo) as Undo))
        });
    }

    pub fn move_pages(&mut self, book: usize) {
        let (actor, is_allowed) = self.choose_actor(book, Allowed::Approve);
        let pages = self.random.choose_multiple(1..=self.page_count(book), 2);
        let [from, to] =
            if self.random.bool() { [pages[0], pages[1]] } else { [pages[1], pages[0]] };
        eprintln!("{}: page {from} to {to}", BOOKS[book]);
        self.attempt("move", is_allowed, |world| {
            let (library, id) = (&world.room.library, BOOKS[book]);
            let words = |page| -> Vec<_> {
                library.words(LEAD, id, page).unwrap().into_iter().map(|word| word.rect).collect()
            };
            let before = words(from);
            library.move_pages(&actor, id, from..=from, to)?;
            assert!(words(to) == before, "page {from} did not become page {to}");
            let undo = move |world: &Self| {
                world.room.library.move_pages(LEAD, id, to..=to, from).map(|()| true)
            };
            Ok(Some(Box::new(undo) as Undo))
        });
    }

    pub fn replace(&mut self, book: usize) {
        let words = self.random.choose_multiple(WORDS, 2);
        let substitution = Substitution {
            find: words[0].into(),
            replace: words[1].into(),
            whole_words: true,
            ..Substitution::default()
        };
        self.attempt_job("replace", book, Work::Replace(substitution));
    }

    pub fn roll_back(&mut self, book: usize) {
        let editor = self.random.choice(&self.users[3..]).map(|user| user.name().into());
        let work = Work::RollBack(Selection { editor, ..Selection::default() });
        self.attempt_job("roll back", book, work);
    }

    pub fn batch(&mut self, book: usize) {
        let (actor, is_allowed) = self.choose_actor(book, Allowed::Correct);
        let (whole, mut words) =
            (self.text(book), vec!["island", "isle", "harbour", "Tarn", "Paris"]);
        words.retain(|word| whole.contains(word));
        let Some(text) = self.random.choice(words) else { return };
        let wanted = Wanted { text: text.into(), target: None };
        self.attempt("batch", is_allowed, |world| {
            let (library, id) = (&world.room.library, BOOKS[book]);
            let found = library.occurrences(&actor, id, &wanted, Some("placeName"))?;
            let untag = found.iter().all(|occurrence| occurrence.element.is_some());
            let keys = found.into_iter().map(|occurrence| occurrence.key).collect();
            let tag = Swatch::plain("placeName");
            let batch = Batch { wanted, keys, tag, untag, meaning: Vec::new() };
            Ok(library.apply_batch(&actor, id, &batch)?.change.map(|change| {
                let undo =
                    move |world: &Self| world.room.library.undo(LEAD, id, change).map(|_| true);
                Box::new(undo) as Undo
            }))
        });
    }

    /// It must never fail, and what it changes can be rolled back like anything else.
    pub fn retag(&mut self, book: usize) {
        self.attempt("retag", true, |world| {
            Ok(world.undoable_job(LEAD, book, Work::Retag).unwrap())
        });
    }
}

//! How far the work has got, by book and by editor.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use publish::inert;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::access::worded;
use crate::db::{Db, Json};
use crate::{
    Actor, Assignment, Book, Error, Library, OpenTransition, Result, Right, Role, Setting, State,
    Workflow,
};

worded! {
    /// Each puts first what most needs work.
    Sorting { Title = "title", Checked = "checked", Tags = "tags", Errors = "errors", Confidence = "confidence" }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Filter {
    /// Part of the title, an author or the id.
    pub q: Option<String>,
    pub collection: Option<String>,
    /// A state of the workflow.
    pub stage: Option<String>,
    pub state: Option<State>,
    /// Books in which this user has an assignment, or has checked a page.
    pub editor: Option<String>,
    /// Only books with errors or warnings, or only those without.
    pub trouble: Option<bool>,
    pub sort: Option<Sorting>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct BookProgress {
    pub id: String,
    pub title: String,
    pub state: State,
    /// Whether a restricted collection keeps it to editors and to those who are granted it.
    pub only_granted: bool,
    /// What its readers get, if that is not the present text.
    pub readers_get: Option<String>,
    pub stage: String,
    /// Whether the actor may publish, move or bin it.
    #[serde(skip)]
    pub is_led: bool,
    /// The transitions that the actor may take.
    pub open: Vec<OpenTransition>,
    pub editors: Vec<String>,
    pub pages: usize,
    pub begun: usize,
    pub checked: usize,
    pub unchecked_tags: usize,
    pub errors: usize,
    /// From the import.
    pub warnings: usize,
    /// The OCR engine's mean, from 0 to 100.
    pub confidence: Option<u8>,
}

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct EditorProgress {
    pub name: String,
    /// The pages that they marked as checked, whoever they were assigned to.
    pub checked_by: usize,
    pub assigned: usize,
    /// These four are of the assigned pages.
    pub checked: usize,
    pub unchecked_tags: usize,
    pub errors: usize,
    pub confidence: Option<u8>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Progress {
    pub books: Vec<BookProgress>,
    pub editors: Vec<EditorProgress>,
    /// The states of those books' workflows, in order.
    pub stages: Vec<String>,
}

fn table<const N: usize>(
    heading: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Result<Vec<u8>> {
    // Without the mark, Excel takes the file for Windows-1252.
    let mut out = csv::Writer::from_writer(Vec::from("\u{FEFF}"));
    for row in [heading.map(String::from)].into_iter().chain(rows) {
        out.write_record(row.map(|cell| inert(&cell).into_owned())).map_err(Error::damaged)?;
    }
    out.into_inner().map_err(Error::damaged)
}

impl Progress {
    pub fn books_as_csv(&self) -> Result<Vec<u8>> {
        let row = |own: &BookProgress| {
            let [pages, checked, tags, errors, warnings] =
                [own.pages, own.checked, own.unchecked_tags, own.errors, own.warnings]
                    .map(|own| own.to_string());
            let confidence = own.confidence.map(|own| own.to_string()).unwrap_or_default();
            [
                own.id.clone(),
                own.title.clone(),
                own.stage.clone(),
                own.state.to_string(),
                own.editors.join(", "),
                pages,
                checked,
                tags,
                errors,
                warnings,
                confidence,
            ]
        };
        table(
            [
                "id",
                "title",
                "stage",
                "state",
                "editors",
                "pages",
                "checked",
                "unchecked_tags",
                "errors",
                "warnings",
                "confidence",
            ],
            self.books.iter().map(row),
        )
    }

    pub fn editors_as_csv(&self) -> Result<Vec<u8>> {
        let row = |own: &EditorProgress| {
            let [assigned, checked, tags, errors, by] =
                [own.assigned, own.checked, own.unchecked_tags, own.errors, own.checked_by]
                    .map(|own| own.to_string());
            [
                own.name.clone(),
                assigned,
                checked,
                tags,
                errors,
                own.confidence.map(|own| own.to_string()).unwrap_or_default(),
                by,
            ]
        };
        table(
            [
                "editor",
                "assigned",
                "checked",
                "unchecked_tags",
                "errors",
                "confidence",
                "checked_by_them",
            ],
            self.editors.iter().map(row),
        )
    }
}

impl Filter {
    fn describes(&self, book: &Book) -> bool {
        let text = || {
            tei::fold(&format!(
                "{} {} {}",
                book.id,
                book.summary.title,
                book.summary.authors.join(" ")
            ))
        };
        self.state.is_none_or(|state| state == book.state)
            && self
                .q
                .as_ref()
                .is_none_or(|q| tei::fold(q).split_whitespace().all(|word| text().contains(word)))
    }

    fn admits(&self, own: &BookProgress, checkers: &[(String, usize)]) -> bool {
        let mut names = own.editors.iter().chain(checkers.iter().map(|(name, _)| name));
        self.stage.as_ref().is_none_or(|stage| *stage == own.stage)
            && self
                .editor
                .as_ref()
                .is_none_or(|editor| names.any(|name| tei::fold(name) == tei::fold(editor)))
            && self.trouble.is_none_or(|trouble| trouble == (own.errors + own.warnings > 0))
    }
}

/// With how many pages each person has checked.
fn measure(
    db: &Db<'_>,
    actor: &Actor,
    book: &Book,
    workflow: &Workflow,
    assignments: &[Assignment],
) -> Result<(BookProgress, Vec<(String, usize)>)> {
    let Json(report): Json<pipeline::Report> =
        db.one("SELECT report FROM books WHERE id = ?1", [book.key])?;
    let editors: BTreeSet<_> =
        assignments.iter().map(|assignment| assignment.user.clone()).collect();
    let mut progress = BookProgress {
        id: book.id.clone(),
        title: book.summary.title.clone(),
        state: book.state,
        only_granted: book.only_granted,
        readers_get: book.limit_on_text(),
        is_led: book.right >= Right::Approve,
        stage: workflow.stage_of(book).name.clone(),
        open: db.open_transitions(actor, book, workflow, assignments)?,
        editors: editors.into_iter().collect(),
        pages: book.pages,
        begun: 0,
        checked: 0,
        unchecked_tags: 0,
        errors: 0,
        warnings: report.remarks().len(),
        confidence: report.confidence,
    };
    let mut checkers = Vec::new();
    let sql = "SELECT status, checker, COUNT(*), SUM(unchecked), SUM(errors) FROM pages WHERE book = ?1 GROUP BY status, checker";
    db.all(sql, [book.key], |row| {
        let pages = row.size(2)?;
        progress.unchecked_tags += row.size(3)?;
        progress.errors += row.size(4)?;
        match row.word(0)? {
            crate::Status::New => {}
            crate::Status::Begun => progress.begun += pages,
            crate::Status::Checked => {
                progress.checked += pages;
                checkers.extend(row.get::<Option<String>>(1)?.map(|checker| (checker, pages)));
            }
        }
        Ok(())
    })?;
    Ok((progress, checkers))
}

impl Library {
    /// Of the books that `actor` may correct.
    pub fn progress(&self, actor: &Actor, filter: &Filter) -> Result<Progress> {
        actor.require(Role::Member)?;
        self.db.read(|db| {
            let (mut books, mut stages, mut workflows) =
                (Vec::new(), Vec::new(), FxHashMap::<_, Workflow>::default());
            // With the sum of the confidence of their pages, and how many have one.
            let mut editors = BTreeMap::<String, (EditorProgress, usize, usize)>::new();
            for book in db
                .chosen(actor, &[], filter.collection.as_deref(), Right::Edit)?
                .iter()
                .filter(|book| filter.describes(book))
            {
                let bundle = db.setting_of(Setting::Workflow, book.key)?;
                let workflow =
                    match workflows.entry(bundle.as_ref().map(|own| own.checksum.clone())) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(slot) => slot.insert(self.toml(bundle)?),
                    };
                let new: Vec<_> = workflow
                    .states
                    .iter()
                    .map(|own| own.name.clone())
                    .filter(|name| !stages.contains(name))
                    .collect();
                stages.extend(new);
                let assignments = db.assignments(std::slice::from_ref(book))?;
                let (own, checkers) = measure(db, actor, book, workflow, &assignments)?;
                if !filter.admits(&own, &checkers) {
                    continue;
                }
                checkers.into_iter().for_each(|(name, count)| {
                    editors.entry(name).or_default().0.checked_by += count
                });
                for assignment in assignments {
                    let (pages, (editor, sum, count)) = (
                        assignment.last + 1 - assignment.first,
                        editors.entry(assignment.user).or_default(),
                    );
                    (editor.assigned, editor.checked) =
                        (editor.assigned + pages, editor.checked + assignment.checked);
                    (editor.unchecked_tags, editor.errors) = (
                        editor.unchecked_tags + assignment.unchecked_tags,
                        editor.errors + assignment.errors,
                    );
                    own.confidence.inspect(|&own| {
                        (*sum, *count) = (*sum + usize::from(own) * pages, *count + pages)
                    });
                }
                books.push(own);
            }
            books.sort_by_key(|own| match filter.sort.unwrap_or(Sorting::Title) {
                Sorting::Title => 0,
                Sorting::Checked => own.checked * 10_000 / own.pages.max(1),
                Sorting::Tags => usize::MAX - own.unchecked_tags,
                Sorting::Errors => usize::MAX - own.errors,
                Sorting::Confidence => own.confidence.unwrap_or(u8::MAX).into(),
            });
            let editor = |(name, (own, sum, count)): (_, (_, usize, _))| EditorProgress {
                name,
                confidence: sum.checked_div(count).map(|mean| mean as u8),
                ..own
            };
            Ok(Progress { books, editors: editors.into_iter().map(editor).collect(), stages })
        })
    }

    /// Those that `actor` has saved, by name.
    pub fn filters(&self, actor: &Actor) -> Result<Vec<(String, Filter)>> {
        actor.require(Role::Member)?;
        let sql = "SELECT name, filter FROM filters WHERE owner = ?1 ORDER BY name";
        self.db.read(|db| db.all(sql, [actor.holder()], |row| Ok((row.get(0)?, row.json(1)?))))
    }

    /// With no `filter`, forgets the name.
    pub fn save_filter(&self, actor: &Actor, name: &str, filter: Option<&Filter>) -> Result<()> {
        let others = self.filters(actor)?.into_iter().filter(|(own, _)| own != name);
        if filter.is_some()
            && (others.count() >= 100 || !(1..=60).contains(&name.trim().chars().count()))
        {
            return Err(Error::Refused(
                "you can keep 100 filters, each with a name of up to 60 characters".into(),
            ));
        }
        self.db.write(|db| {
            db.run("DELETE FROM filters WHERE owner = ?1 AND name = ?2", (actor.holder(), name))?;
            filter.into_iter().try_for_each(|filter| {
                db.run(
                    "INSERT INTO filters VALUES (?1, ?2, ?3)",
                    (actor.holder(), name, Json(filter)),
                )
                .map(drop)
            })
        })
    }
}

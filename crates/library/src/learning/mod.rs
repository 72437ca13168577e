//! Learning from corrections, and tagging again with what was learnt.

mod corrections;
mod decisions;

pub(crate) use corrections::Mending;

use std::ops::Range;

use rustc_hash::FxHashSet;
use tagger::{Label, Lesson, Model, Score, Tagger, Tally};
use tei::{NameKind, Pages, Passage, ReadingText};
use xml::Document;

use crate::db::Db;
use crate::text::{Before, Cause};
use crate::{Actor, Book, Error, Library, Result, Right, Role, Setting, Status, Time};

/// One checked page in so many is kept from training, to judge the new model by.
const HELD_OUT: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct Training {
    /// How many tags people confirmed or made, and how many they rejected.
    pub confirmed: usize,
    pub rejected: usize,
    pub checked_pages: usize,
    pub held_out_pages: usize,
    /// On the held-out pages: the model in use, and the new one.
    pub before: Tally,
    pub after: Tally,
    /// The books that could not be read, each with the cause.
    pub skipped: Vec<String>,
}

impl Training {
    pub fn is_better(&self) -> bool {
        self.after.f1() > self.before.f1()
    }
}

impl std::fmt::Display for Training {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { confirmed, rejected, checked_pages, held_out_pages, before, after, .. } = self;
        write!(f, "Learnt from {confirmed} confirmed and {rejected} rejected tags. ")?;
        write!(
            f,
            "On {held_out_pages} of the {checked_pages} checked pages, which were held out, "
        )?;
        write!(
            f,
            "the model in use scores {:.1} and the new one {:.1} (F1, by overlap). ",
            before.f1(),
            after.f1()
        )?;
        f.write_str(if self.is_better() {
            "The new one is now used. Retag books to apply it."
        } else {
            "The model in use is kept."
        })?;
        self.skipped.iter().try_for_each(|book| write!(f, " Left out {book}."))
    }
}

fn page_of(pages: &Pages, passage: &Passage, range: &Range<usize>) -> usize {
    pages.at(passage.sources(range.clone()).next().map_or(0, |source| source.start))
}

/// The stretches of `passage` that lie on one page each.
fn stretches(pages: &Pages, passage: &Passage) -> Vec<(usize, Range<usize>)> {
    let mut stretches: Vec<(usize, Range<usize>)> = Vec::new();
    let mut start = 0;
    for word in passage.text.split_inclusive(' ') {
        let range = start..start + word.len();
        start = range.end;
        let page = page_of(pages, passage, &range);
        match stretches.last_mut().filter(|last| last.0 == page) {
            Some(last) => last.1.end = range.end,
            None => stretches.push((page, range)),
        }
    }
    stretches
}

/// What a book teaches, and what is held out of it. `training` counts.
fn lessons(db: &Db<'_>, book: &Book, training: &mut Training) -> Result<Option<[Lesson; 2]>> {
    let (decisions, leaflets) =
        (decisions::of(db, book.key, 1..=book.pages)?, db.leaflets(book, 1..=book.pages)?);
    let is_checked = |page: usize| leaflets[page - 1].status == Status::Checked;
    if decisions.is_empty() && !(1..=book.pages).any(is_checked) {
        return Ok(None);
    }
    // The choice depends on the page alone, so that no model was ever trained on a held-out one.
    let is_held = |page: usize| (page + book.key as usize).is_multiple_of(HELD_OUT);
    let text = Before::load(db, book.key)?.unbound.bind();
    let document = Document::parse(&text).map_err(Error::damaged)?;
    let (pages, reading) = (Pages::of(&document), ReadingText::of(&document));
    let mut taught = Lesson {
        complete: Vec::new(),
        kinds: NameKind::ALL[..3].into(),
        ..Lesson::of(&document, &reading)
    };
    let mut held = taught.clone();
    taught.labels.retain(|label| {
        let page = page_of(&pages, &reading.passages[label.passage], &label.range);
        label.kind != Some(NameKind::Date)
            && !is_held(page)
            && (is_checked(page) || decisions.contains_key(&page))
    });
    training.confirmed += taught.labels.len();
    for (index, passage) in reading.passages.iter().enumerate() {
        for (page, range) in stretches(&pages, passage) {
            if is_checked(page) {
                // A tag that was left unchecked says nothing either way.
                let open = passage.names.iter().filter(|(id, own)| {
                    editing::is_unchecked(document.node(*id))
                        && own.start < range.end
                        && range.start < own.end
                });
                let mut start = range.start;
                for gap in
                    open.map(|(_, own)| own.clone()).chain(std::iter::once(range.end..range.end))
                {
                    let lesson = if is_held(page) { &mut held } else { &mut taught };
                    lesson
                        .complete
                        .extend((start < gap.start).then_some((index, start..gap.start)));
                    start = start.max(gap.end);
                }
            }
            for words in
                decisions.get(&page).iter().flat_map(|own| &own.rejected).filter(|_| !is_held(page))
            {
                let places = passage.text[range.clone()]
                    .match_indices(&**words)
                    .map(|(at, _)| range.start + at..range.start + at + words.len());
                let untagged = places.filter(|own| {
                    passage
                        .names
                        .iter()
                        .all(|(_, name)| name.end <= own.start || own.end <= name.start)
                });
                taught.labels.extend(untagged.map(|range| Label {
                    passage: index,
                    range,
                    kind: None,
                }));
            }
        }
    }
    training.rejected += decisions
        .iter()
        .filter(|(page, _)| !is_held(**page))
        .map(|(_, own)| own.rejected.len())
        .sum::<usize>();
    training.checked_pages += (1..=book.pages).filter(|&page| is_checked(page)).count();
    training.held_out_pages +=
        (1..=book.pages).filter(|&page| is_checked(page) && is_held(page)).count();
    Ok(Some([taught, held]))
}

impl Library {
    /// Teaches the built-in model all that editors have decided, and takes the result into use if it
    /// beats the present model on checked pages that neither has seen.
    pub fn train(&self, actor: &Actor) -> Result<Training> {
        actor.require(Role::Approver)?;
        let mut training = Training::default();
        let (mut taught, mut held) = (Vec::new(), Vec::new());
        for book in self.db.read(|db| db.books(actor, Right::Edit))? {
            let mut counted = training.clone();
            let read = self.db.read(|db| {
                let Some(lessons) = lessons(db, &book, &mut counted)? else { return Ok(None) };
                Ok(Some((lessons, self.tagger(|kind| db.setting_of(kind, book.key))?)))
            });
            match read {
                Ok(None) => {}
                Ok(Some(([lesson, held_out], tagger))) => {
                    training = counted;
                    taught.push(lesson);
                    held.extend((!held_out.complete.is_empty()).then_some((tagger, held_out)));
                }
                Err(cause) if cause.is_passing() => return Err(cause),
                Err(cause) => training.skipped.push(format!("{} ({cause})", book.id)),
            }
        }
        if held.is_empty() || training.confirmed + training.rejected == 0 {
            let need = format!(
                "correct at least {HELD_OUT} pages in a row and mark them checked: one in {HELD_OUT} is held out to judge the new model"
            );
            let skipped: String =
                training.skipped.iter().map(|book| format!("; left out {book}")).collect();
            return Err(Error::Conflict(format!(
                "there is too little to learn from; {need}{skipped}"
            )));
        }
        let (model, mut scores) = (
            std::sync::Arc::new(Model::default().trained(&taught)),
            [Score::default(), Score::default()],
        );
        for (tagger, lesson) in &held {
            let mut new = Tagger::clone(tagger);
            new.model = model.clone();
            scores[0].add(tagger, lesson);
            scores[1].add(&new, lesson);
        }
        [training.before, training.after] = scores.map(|score| score.total());
        if training.is_better() {
            self.adopt_model(
                &model,
                format!(
                    "trained on {} from {} checked pages",
                    Time::now().date(),
                    training.checked_pages
                ),
            )?;
        }
        Ok(training)
    }

    /// What the library's model is, unless it is the built-in one.
    pub fn model_name(&self, actor: &Actor) -> Result<Option<String>> {
        actor.require(Role::Approver)?;
        Ok(self
            .db
            .read(|db| db.setting(Setting::Model, None, Vec::new()))?
            .map(|bundle| bundle.name))
    }

    /// Replaces a book's unchecked tags with those of its present tagger, and says whether any differ.
    /// Checked pages stay as they are, and so does every tag that someone confirmed, made or linked.
    /// What was rejected on a page is not tagged there again.
    pub fn retag(&self, actor: &Actor, id: &str) -> Result<bool> {
        self.retag_for(actor, id, None)
    }

    pub(crate) fn retag_for(&self, actor: &Actor, id: &str, task: Option<i64>) -> Result<bool> {
        let cause = Cause { machine: true, task, .."Retagged".into() };
        let (change, ()) = self.change_book((actor, id), cause, |db, book, before| {
            let (decisions, leaflets, text) = (
                decisions::of(db, book.key, 1..=book.pages)?,
                db.leaflets(book, 1..=book.pages)?,
                before.unbound.bind(),
            );
            let is_open = |page: usize| leaflets[page - 1].status != Status::Checked;
            let document = Document::parse(&text).map_err(Error::damaged)?;
            let (pages, reading) = (Pages::of(&document), ReadingText::of(&document));
            let tagged = reading.passages.iter().enumerate().flat_map(|(index, own)| {
                own.names.iter().map(move |(_, range)| (index, range.clone()))
            });
            let tagged: FxHashSet<_> = tagged.collect();
            let stripped = editing::book::strip(&document, |node| {
                let [first, last] =
                    [node.span().start, node.span().end - 1].map(|offset| pages.at(offset));
                // A tag that crosses a page break is seen in halves in the history.
                let is_altered = |page: usize| {
                    decisions.get(&page).is_some_and(|own| {
                        own.altered.iter().any(|markup| markup == node.source() || first < last)
                    })
                };
                editing::is_unchecked(node)
                    && (first..=last).all(|page| is_open(page) && !is_altered(page))
            });
            let document = Document::parse(&stripped).map_err(Error::damaged)?;
            let pages = Pages::of(&document);
            let retagged = self.tagger(|kind| db.setting_of(kind, book.key))?.tag_where(
                &document,
                |passage, mention| {
                    let is_free = |page: usize| {
                        let forbidden = decisions
                            .get(&page)
                            .is_some_and(|own| own.forbid(&passage.text[mention.range.clone()]));
                        is_open(page)
                            && (!forbidden
                                || tagged.contains(&(mention.passage, mention.range.clone())))
                    };
                    passage
                        .sources(mention.range.clone())
                        .all(|source| is_free(pages.at(source.start)))
                },
            );
            Ok((retagged, ()))
        })?;
        Ok(change.is_some())
    }
}

//! Saving one page.
//!
//! The page is checked against an outline of the rest of the book, which is enough for nearly every
//! save and takes the same time in any book. A change that other pages can feel is checked again
//! with the whole book.

use editing::{Checker, Finding};
use rustc_hash::{FxHashMap, FxHashSet};
use tei::fragment::{Leaf, Placed};
use tei::{Pages, Rect, Word};
use xml::{Document, Lines, Node};

use super::derive::{Facts, outline};
use super::{Before, Excerpt, Fragment, Part, Rewrite};
use crate::db::{Db, Json, int};
use crate::learning::Mending;
use crate::settings::matcher;
use crate::{Actor, Book, Error, Flaw, Library, Result, Right, Status};

/// A new version of a page.
#[derive(Clone, Debug, Default)]
pub struct Save<'s> {
    pub text: &'s str,
    /// The versions that it may replace. `*` stands for any.
    pub etags: &'s [&'s str],
    /// Boxes that were drawn by hand, each for the word at an index in the new text.
    pub boxes: &'s [(usize, Rect)],
    pub status: Option<Status>,
    /// The revision that this restores, whose word boxes come back with it.
    pub restores: Option<usize>,
    /// Whether names that the tagger finds in mended words get unchecked tags.
    pub offers_tags: bool,
}

#[derive(Clone, Debug)]
pub struct Saved {
    /// False if the page was stored just so already.
    pub changed: bool,
    /// The page as it is now. Markup at its very edge may have passed to its neighbour, and what the
    /// machine read from words that were corrected has followed them.
    pub fragment: Fragment,
    /// In what a restored page is not as it was.
    pub remark: Option<String>,
}

/// A version of a page that has passed the checks which need no other page.
struct Submitted<'s> {
    save: &'s Save<'s>,
    placed: &'s Placed<'s>,
    leaf: Leaf,
    changes_header: bool,
    links_to_lost_entry: bool,
    mending: Mending,
}

impl Save<'_> {
    /// For a text that is not simply that of the revision which it restores.
    fn note(&self) -> String {
        let note = |revision| format!("Restored revision {revision}, with changes");
        self.restores.map(note).unwrap_or_default()
    }
}

fn refuse<'f>(text: &str, findings: impl IntoIterator<Item = &'f Finding>) -> Result<()> {
    let lines = Lines::new(text);
    let flaw = |finding: &Finding| {
        let xml::Position { line, column } = lines.position(finding.span.start);
        Flaw { line, column, kind: finding.kind, message: finding.message.clone() }
    };
    let flaws: Vec<_> =
        findings.into_iter().filter(|own| !own.inherited).take(100).map(flaw).collect();
    if flaws.is_empty() { Ok(()) } else { Err(Error::Invalid(flaws)) }
}

fn ids<'d>(document: &'d Document<'d>) -> FxHashSet<&'d str> {
    let nodes = document.root().descendants();
    nodes
        .filter_map(|node| node.attribute("xml:id").or(node.attribute("id")))
        .map(str::trim)
        .collect()
}

/// Whether an id that is new to the page could be in use elsewhere in the book.
fn may_repeat_id(db: &Db<'_>, book: i64, old: &Placed<'_>, new: &Placed<'_>) -> Result<bool> {
    let added: Vec<_> = ids(new.document).difference(&ids(old.document)).copied().collect();
    if added.is_empty() || added.len() > 16 {
        return Ok(!added.is_empty());
    }
    let whole = Before::load(db, book)?.unbound.bind();
    let is_whole = |(at, id): (usize, &str)| !whole[at + id.len()..].starts_with(xml::is_name_char);
    Ok(added.iter().any(|id| whole.match_indices(id).any(is_whole)))
}

pub(super) fn redraw(words: &mut [Word], boxes: &[(usize, Rect)]) -> Result<()> {
    for &(index, rect) in boxes {
        let lacking =
            || Error::Refused(format!("a box was given for word {index}, which the page lacks"));
        let word = words.get_mut(index).ok_or_else(lacking)?;
        (word.rect, word.estimated) = (Some(rect), false);
    }
    Ok(())
}

impl Library {
    /// Stores a page, unless that would add an error to the book or undo someone else's save.
    pub fn save(&self, actor: &Actor, id: &str, page: usize, save: &Save<'_>) -> Result<Saved> {
        self.db.write(|db| self.save_in(db, actor, id, page, save))
    }

    /// As [`Self::save`], within a transaction of the caller's.
    pub(crate) fn save_in(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        id: &str,
        page: usize,
        save: &Save<'_>,
    ) -> Result<Saved> {
        let book = db.book(actor, id, Right::Edit)?;
        let current = db.fragment(&book, page)?;
        if !save.etags.iter().any(|&etag| etag == "*" || etag == current.etag) {
            return Err(Error::Stale);
        }
        let mut remark = None;
        if let Some(number) = db.revision_sent(&book, page, &current, save)? {
            remark = self.put_back(db, actor, &book, page, number, save.boxes)?;
        } else if save.text != current.text || !save.boxes.is_empty() || save.restores.is_some() {
            self.revise_page(db, actor, &book, page, &current, save)?;
        }
        let fragment = db.fragment(&book, page)?;
        let changed = fragment.etag != current.etag;
        // Whoever checked the page first keeps the credit for as long as it stays checked.
        let sql = "UPDATE pages SET status = COALESCE(?3, CASE WHEN status = 'new' THEN 'begun' ELSE status END),
                checker = CASE WHEN ?3 IS NULL OR ?3 = 'checked' AND status = 'checked' THEN checker ELSE ?4 END
                WHERE book = ?1 AND number = ?2";
        if changed || save.status.is_some() {
            db.run(sql, (book.key, int(page), save.status.map(Status::key), actor.name()))?;
        }
        Ok(Saved { changed, fragment, remark })
    }

    fn revise_page(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        book: &Book,
        page: usize,
        current: &Fragment,
        save: &Save<'_>,
    ) -> Result<()> {
        let schema = self.schema_of(db, book.key)?;
        let checker =
            Checker::new(matcher(&schema), db.surroundings(book, page, current)?, &current.text);
        let findings = checker.check_text(save.text);
        refuse(save.text, &findings)?;
        let [old, new] = [&*current.text, save.text].map(Document::parse);
        let (old, new) = (old.map_err(Error::damaged)?, new.map_err(Error::damaged)?);
        let [old, new] = [&old, &new]
            .map(|own| current.seams.place(own).map_err(|(_, why)| Error::damaged(why)));
        let (old, new) = (old?, new?);

        let (stored, leaf) = (db.page(book.key, page)?, new.leaf(&old));
        let differs =
            |a: Option<Node<'_>>, b: Option<Node<'_>>| a.map(Node::source) != b.map(Node::source);
        // If nothing else has changed, even the spacing of a copied header must be meant.
        let header = differs(old.header, new.header)
            && !current.seams.is_abridged()
            && (page == 1 || leaf == stored.leaf || new.changes_header(&old));
        let mending = self.mending(db, book, &old, &new, save.offers_tags)?;
        let links_to_lost_entry = db.links_to_lost_entry(book.key, old.document, new.document)?;
        let reaches_further = header
            || links_to_lost_entry
            || !mending.is_empty()
            || differs(old.register, new.register)
            || !new.is_local_change_of(&old)
            || schema.has_references()
            || may_repeat_id(db, book.key, &old, &new)?;
        if reaches_further {
            let submitted = Submitted {
                save,
                placed: &new,
                leaf,
                changes_header: header,
                links_to_lost_entry,
                mending,
            };
            return self.revise_through_book(db, actor, book, submitted);
        }

        let before = db.words(book.key, page)?;
        let restored =
            save.restores.map(|revision| db.words_in(book.key, page, revision)).transpose()?;
        let mut words =
            editing::realign(restored.as_ref().unwrap_or(&before), new.document, stored.image);
        redraw(&mut words, save.boxes)?;
        if leaf == stored.leaf && words == before {
            return Ok(());
        }
        let own = (&leaf, &stored.edges);
        db.revise(db.begin_change(actor, &*save.note())?, book.key, Part::Page(page), own, &words)?;
        let apart = [new.header, new.register, new.document.root().find("facsimile")];
        let in_text = |own: &&Finding| {
            (page == 1 || own.span.start >= new.own.start)
                && !apart.iter().flatten().any(|part| part.span().contains(&own.span.start))
        };
        let (outline, errors) =
            (outline(&db.binding(book.key)?, page, own)?, findings.iter().filter(in_text).count());
        let sql = "UPDATE pages SET outline = ?3, errors = ?4 WHERE book = ?1 AND number = ?2";
        db.run(sql, (book.key, int(page), Json(outline), int(errors)))?;
        // A name that begins on the page before may end on this one.
        Facts::store(
            &Facts::of(&Excerpt::load(db, book.key, page.max(2) - 1..=page)?)?,
            db,
            book.key,
        )?;
        db.log(book.key, page..=page)
    }

    fn revise_through_book(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        book: &Book,
        submitted: Submitted<'_>,
    ) -> Result<()> {
        let Submitted { save, placed: new, leaf, changes_header, links_to_lost_entry, mending } =
            submitted;
        let before = Before::load(db, book.key)?.with_register(db, book.key)?;
        let mut unbound = before.unbound.clone();
        unbound.leaves[new.page - 1] = leaf;
        if let Some(own) = new.header.filter(|_| changes_header) {
            unbound.header = own.source().into();
        }
        if let Some(own) = new.register {
            unbound.register = own.source().into();
        }
        // An error is shown where the page has the same markup, or else at the page's end.
        let place = |mut finding: Finding, source: &str| {
            let own = &save.text[new.own.clone()];
            let found = source.get(finding.span.clone()).and_then(|markup| {
                own.rfind(markup).map(|at| new.own.start + at).or(save.text.find(markup))
            });
            finding.span.start = found.unwrap_or(new.own.end);
            finding
        };
        let mut text = unbound.bind();
        if links_to_lost_entry {
            text = db.with_entries_in_use(book.key, &before, text)?;
        }
        // A schema that has no place for the machine's amendments must not keep a page from being saved.
        let outcome = if let Some(amended) = self.amend(db, book, &before, &text, &mending)?
            && let Ok(mut rewrite) = self.rewrite(db, book, &before, &amended.text)?
        {
            rewrite.renamings.extend(amended.replaced);
            Ok(rewrite)
        } else {
            self.rewrite(db, book, &before, &text)?
        };
        let mut rewrite = match outcome {
            Ok(rewrite) => rewrite,
            Err(findings) => {
                return refuse(
                    save.text,
                    &findings.into_iter().map(|own| place(own, &text)).collect::<Vec<_>>(),
                );
            }
        };
        if !save.boxes.is_empty() && !rewrite.words.contains_key(&new.page) {
            rewrite.revise_words(new.page, db.words(book.key, new.page)?);
        }
        if let Some((revision, words)) = save.restores.zip(rewrite.words.get_mut(&new.page)) {
            *words = editing::realign(
                &db.words_in(book.key, new.page, revision)?,
                new.document,
                before.images[new.page - 1],
            );
        }
        redraw(rewrite.words.entry(new.page).or_default(), save.boxes)?;
        if rewrite.revised.is_empty() {
            Ok(())
        } else {
            rewrite.store(db, book.key, db.begin_change(actor, &*save.note())?)
        }
    }

    /// `text` made ready to replace the book, or else the errors that it would add, placed in `text`.
    pub(crate) fn rewrite(
        &self,
        db: &Db<'_>,
        book: &Book,
        before: &Before,
        text: &str,
    ) -> Result<std::result::Result<Rewrite, Vec<Finding>>> {
        let finding = |kind, span, message| Finding { kind, span, message, inherited: false };
        let document = match Document::parse_partly(text, xml::Limits::default()) {
            (document, None) => document,
            (_, Some((at, fault))) => {
                let span = at..text.ceil_char_boundary(at + 12);
                return Ok(Err(vec![finding("syntax", span, fault.to_string())]));
            }
        };
        let (matcher, pages) = (matcher(&self.schema_of(db, book.key)?), Pages::of(&document));
        if pages.count() != book.pages.max(1) {
            let message =
                format!("the book would have {} pages, not {}", pages.count(), book.pages);
            return Ok(Err(vec![finding("page", usize::MAX..usize::MAX, message)]));
        }
        let errors = relaxng::validate(&matcher, &document);
        if !errors.is_empty() {
            let old = before.unbound.bind();
            let old = Document::parse(&old).map_err(Error::damaged)?;
            let added = editing::added_errors(
                (&old, &relaxng::validate(&matcher, &old)),
                (&document, &errors),
            );
            let word = |error: &relaxng::Diagnostic| {
                let message = match error.fault {
                    // The validator's message names a line of the whole book.
                    relaxng::Fault::RepeatedId => {
                        format!("{} is used elsewhere in the book", &text[error.span.clone()])
                    }
                    _ => format!(
                        "{} (page {})",
                        error.message,
                        pages.label(pages.at(error.span.start))
                    ),
                };
                finding(error.fault.key(), error.span.clone(), message)
            };
            if !added.is_empty() {
                return Ok(Err(added.into_iter().take(100).map(word).collect()));
            }
        }
        let mut rewrite = Rewrite::of(&document, &errors, before)?;
        let old = rewrite.revised_pages().map(|page| Ok((page, db.words(book.key, page)?)));
        let old: FxHashMap<_, _> = old.collect::<Result<_>>()?;
        rewrite.realign(&before.images, |page, _| old.get(&page).cloned().unwrap_or_default())?;
        Ok(Ok(rewrite))
    }
}

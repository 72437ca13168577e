//! What the editor knows.

use std::cell::{Cell, Ref, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

use editing::wire::{BookChange, Workpiece};
use editing::{Checker, Crumb, Finding, Inspection, Page, Stretch, Swatch, Workshop};
use leptos::prelude::*;
use relaxng::Matcher;
use tei::Word;

use super::batches::BatchStep;
use super::cuts::Cut;
use super::host::{Host, Problem};
use super::saving::PendingSave;

/// A word of the page as it is now.
#[derive(Debug)]
pub struct Located {
    pub word: Word,
    pub source: Range<usize>,
    pub text: Range<usize>,
}

/// What has been worked out from one version of the source.
#[derive(Debug, Default)]
pub struct Analysis {
    pub source: String,
    pub text: String,
    pub findings: Vec<Finding>,
    pub words: Vec<Located>,
}

#[derive(Debug)]
pub struct Core {
    pub host: Host,
    /// The version that the server has, as far as is known.
    pub saved: RefCell<Workpiece>,
    /// Never empty. The undo history refers to these by index.
    pub cuts: RefCell<Vec<Cut>>,
    /// The index of the cut that the saved version has.
    pub stored_cut: Cell<usize>,
    pub analysis: RefCell<Analysis>,
    pub token: RefCell<String>,
    pub window: String,
    pub ids: RefCell<Vec<(String, String)>>,
    /// Whether typing goes on where something was just deleted.
    pub stay: Cell<bool>,
    /// The element picked from the breadcrumb or by review, until the caret moves.
    pub picked: Cell<Option<usize>>,
    /// Changes to the whole book, in the order of the undo history.
    pub batches: RefCell<Vec<BatchStep>>,
    /// The changes that undid some of those.
    pub undone: RefCell<Vec<BatchStep>>,
    /// Whether one of those is being undone or redone.
    pub reversing: Cell<bool>,
    /// Whether an entry is being added to the register.
    pub entering: Cell<bool>,
    /// Whether the page is being saved and left.
    pub turning: Cell<bool>,
    /// The save that has been sent, until the server has said what became of it.
    pub pending: RefCell<Option<PendingSave>>,
    /// The keys of the drafts that are still to be taken over.
    pub waiting_drafts: RefCell<Vec<String>>,
    /// The number that the page had when it was opened, and still has in the address.
    pub opened_page: usize,
    /// The checksum of the image that is shown.
    pub shown_image: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    /// A change to the whole book that can be undone.
    pub change: Option<i64>,
}

/// Why work cannot be saved at present.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    Unreachable,
    SignedOut,
    /// The browser's session is someone else's.
    OtherUser,
    /// The browser will not keep a draft.
    NoDrafts,
}

#[derive(Clone, Debug)]
pub enum Dialog {
    Keys,
    More,
    History,
    SignIn,
    Occurrences(Box<Inspection>, Swatch),
    Clash(Vec<Stretch>, Box<Workpiece>),
}

/// A handle that panels and handlers copy freely.
#[derive(Clone, Copy, Debug)]
pub struct Editor {
    core: StoredValue<Rc<Core>, LocalStorage>,
    pub in_source: RwSignal<bool>,
    pub reviewing: RwSignal<bool>,
    /// The page that review will go on to, once it has passed this page's last tag.
    pub onward: RwSignal<Option<usize>>,
    pub unsaved: RwSignal<bool>,
    pub saving: RwSignal<bool>,
    pub checked: RwSignal<bool>,
    /// The mark that has been asked for, until a save has stored it.
    pub wanted_checked: RwSignal<Option<bool>>,
    /// The user's last changes to the whole book, latest first.
    pub book_changes: RwSignal<Vec<BookChange>>,
    pub problems: RwSignal<Vec<Problem>>,
    pub crumbs: RwSignal<Vec<Crumb>>,
    pub inspection: RwSignal<Option<Inspection>>,
    /// How many unchecked tags and doubted words the page has.
    pub left: RwSignal<[usize; 2]>,
    /// The labels of the buttons that would be refused here.
    pub barred: RwSignal<Vec<String>>,
    pub others: RwSignal<Vec<String>>,
    pub notice: RwSignal<Option<Notice>>,
    pub trouble: RwSignal<Option<Trouble>>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// Counts refreshes, so that work put off for a pause can tell that it is stale.
    pub turn: StoredValue<usize>,
}

/// Sets `signal` only if that changes it, so that fields being typed in are not drawn again.
pub fn put<T: PartialEq + Send + Sync + 'static>(signal: RwSignal<T>, value: T) {
    if signal.with_untracked(|own| *own != value) {
        signal.set(value);
    }
}

/// A name that no other window or request has.
pub fn unique_name() -> String {
    format!("{}-{}", js_sys::Date::now(), js_sys::Math::random())
}

fn workshop(matcher: Matcher, piece: &Workpiece) -> Rc<Workshop> {
    let checker = Checker::new(matcher, piece.surroundings.clone(), &piece.tei);
    let (palette, editor) = (piece.palette.clone(), piece.resp.clone());
    Rc::new(Workshop { checker, palette, editor, ends_in_word: piece.ends_in_word })
}

impl Core {
    pub fn workshop(&self) -> Rc<Workshop> {
        self.cuts.borrow()[self.host.cut()].workshop.clone()
    }

    pub fn workshop_for(&self, piece: &Workpiece) -> Rc<Workshop> {
        workshop(self.workshop().checker.matcher.clone(), piece)
    }

    pub fn piece(&self) -> Ref<'_, Workpiece> {
        self.saved.borrow()
    }

    /// Takes `piece` as the saved version, against which errors and boxes are now worked out.
    pub fn rebase(&self, piece: Workpiece) {
        let cut = Cut::of(&piece, self.workshop_for(&piece));
        self.cuts.borrow_mut()[self.stored_cut.get()] = cut;
        self.saved.replace(piece);
        self.analysis.borrow_mut().source.clear();
    }
}

impl Editor {
    pub fn new(host: Host, piece: Workpiece, matcher: Matcher, token: String) -> Self {
        let checked = RwSignal::new(piece.checked);
        let core = Core {
            host,
            cuts: vec![Cut::of(&piece, workshop(matcher, &piece))].into(),
            stored_cut: Cell::default(),
            opened_page: piece.page,
            shown_image: piece.image_checksum.clone(),
            saved: piece.into(),
            token: token.into(),
            window: unique_name(),
            analysis: RefCell::default(),
            ids: RefCell::default(),
            stay: Cell::default(),
            picked: Cell::default(),
            batches: RefCell::default(),
            undone: RefCell::default(),
            reversing: Cell::default(),
            entering: Cell::default(),
            turning: Cell::default(),
            pending: RefCell::default(),
            waiting_drafts: RefCell::default(),
        };
        let (in_source, reviewing, unsaved, saving, problems, crumbs, inspection) =
            Default::default();
        let (onward, left, barred, others, notice, trouble, dialog, turn) = Default::default();
        Self {
            core: StoredValue::new_local(Rc::new(core)),
            in_source,
            reviewing,
            onward,
            unsaved,
            saving,
            checked,
            wanted_checked: RwSignal::default(),
            book_changes: RwSignal::default(),
            problems,
            crumbs,
            inspection,
            left,
            barred,
            others,
            notice,
            trouble,
            dialog,
            turn,
        }
    }

    pub fn core(self) -> Rc<Core> {
        self.core.get_value()
    }

    /// Does `work` with the page as it is, and the selection in its view.
    pub fn with_page<T>(self, work: impl FnOnce(&Page<'_>, Range<usize>) -> T) -> Option<T> {
        let (source, select) = self.core().host.read();
        self.core().workshop().open(&source, |page| work(page, page.view.range(&select)))
    }

    pub fn is_unsaved(self) -> bool {
        let core = self.core();
        core.host.source() != core.piece().tei
            || !core.host.read_marks().boxes.is_empty()
            || core.cut_as().is_some()
            || core.pending.borrow().is_some()
            || self.wanted_checked.get_untracked().is_some()
    }

    pub fn say(self, text: impl Into<String>) {
        self.offer(text.into(), None);
    }

    pub fn offer(self, text: String, change: Option<i64>) {
        let (notice, life) = (Some(Notice { text, change }), if change.is_some() { 20 } else { 7 });
        self.notice.set(notice.clone());
        let expire = move || {
            if self.notice.get_untracked() == notice {
                self.notice.set(None);
            }
        };
        set_timeout(expire, Duration::from_secs(life));
    }

    /// The address of the book, or of the page, in the API.
    pub fn api(self, of_page: bool) -> String {
        let core = self.core();
        let book = format!("/api/v1/books/{}", js_sys::encode_uri_component(&core.piece().book));
        if of_page { format!("{book}/pages/{}", core.piece().page) } else { book }
    }

    /// An address on the site, below the book's.
    pub fn address(self, rest: &str) -> String {
        format!("/books/{}{rest}", js_sys::encode_uri_component(&self.core().piece().book))
    }
}

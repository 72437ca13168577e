//! Promise 7: random sequences of everything that changes a book, by several users, beside a model of
//! what the manual says should come of them.

#[path = "../../../../../tests/access_table.rs"]
mod access_table;
mod audience;
mod register;
mod text;

use std::collections::BTreeMap;

use library::{Actor, Error, Result, Role};
use pipeline::Request;
use tei::NameKind;
use xml::Document;

use crate::{LEAD, Room, published_in, tei};
use access_table::Allowed;
use audience::BookModel;

const BOOKS: [&str; 2] = ["b", "c"];
const ROLES: [Role; 6] =
    [Role::Member, Role::Lister, Role::Viewer, Role::Editor, Role::Approver, Role::Admin];

/// Its pages begin inside a paragraph, a phrase and a word, and between divisions.
const CUT_BODY: &str = "<div><pb n='1'/><head>The coast</head><p><persName>Ann Lee</persName> sailed from \
    <placeName>Tarn</placeName> to the island, and <pb n='2'/>saw the harbour with <persName>Anne Leigh</persName>.</p>\
    <p>They met <hi>the pilot of <pb n='3'/>the island</hi> and <persName>Jacques Cartier</persName>.</p></div>\
    <div><pb n='4'/><head>The shore</head><p><persName>Ann Lee</persName> found the light<pb n='5' break='no'/>house \
    on the island near <placeName>Tarn Head</placeName>.</p></div>";

/// All that an undo must give back.
#[derive(Debug, PartialEq)]
struct Snapshot {
    texts: [String; 2],
    register: Vec<String>,
}

impl Snapshot {
    /// Shows the first line that differs, as the whole is too long to read.
    #[track_caller]
    fn assert_is(&self, expected: &Self, when: &str) {
        let lines = |snapshot: &Self| -> Vec<String> {
            let parts = snapshot.texts.iter().chain(&snapshot.register);
            parts.flat_map(|part| part.split('\n')).map(String::from).collect()
        };
        let (found, wanted) = (lines(self), lines(expected));
        found.iter().zip(&wanted).for_each(|(found, wanted)| assert_eq!(found, wanted, "{when}"));
        assert_eq!(found.len(), wanted.len(), "{when}");
    }
}

/// Takes a change back, and says whether it claims to have done so wholly.
type Undo = Box<dyn FnOnce(&World) -> Result<bool>>;

struct Done {
    kind: &'static str,
    before: Snapshot,
    undo: Undo,
}

struct World {
    room: Room,
    random: fastrand::Rng,
    users: Vec<Actor>,
    books: [BookModel; 2],
    /// The changes that can still be undone, latest last.
    done: Vec<Done>,
    /// How often each kind of operation was accepted and changed something.
    accepted: BTreeMap<String, usize>,
}

impl World {
    fn new(seed: u64) -> Self {
        let room = Room::new();
        let options = |id: &str| published_in(&format!("outer-{id}/{id}"));
        let inputs = vec![concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/sample/island").into()];
        let sample = Request { inputs, ..Request::default() };
        room.library.import(LEAD, &sample, (Some("b"), None), &options("b")).unwrap();
        room.import(room.write("c/c.xml", tei("C", CUT_BODY)), &options("c")).unwrap();
        Self {
            users: ROLES.iter().map(|&role| room.user(role.key(), role)).collect(),
            room,
            random: fastrand::Rng::with_seed(seed),
            books: Default::default(),
            done: Vec::new(),
            accepted: BTreeMap::new(),
        }
    }

    fn text(&self, book: usize) -> String {
        self.room.library.tei(LEAD, BOOKS[book]).unwrap().0
    }

    fn page_count(&self, book: usize) -> usize {
        self.room.library.book(LEAD, BOOKS[book]).unwrap().pages
    }

    fn snapshot(&self) -> Snapshot {
        let library = &self.room.library;
        let entries = library.all_names(LEAD).unwrap().into_iter().map(|name| format!("{name:?}"));
        let mentions = NameKind::ALL.into_iter().flat_map(|kind| {
            let names = library.names(LEAD, None, kind, "", 9999).unwrap().names;
            names.into_iter().map(|listed| format!("{}: {}", listed.name.id, listed.mentions))
        });
        let mut register: Vec<_> = entries.chain(mentions).collect();
        register.sort();
        Snapshot { texts: [0, 1].map(|book| self.text(book)), register }
    }

    /// Restoring a revision may change only these.
    fn word_boxes(&self) -> Vec<tei::Word> {
        let pages = 1..=self.page_count(0);
        pages.flat_map(|page| self.room.library.words(LEAD, BOOKS[0], page).unwrap()).collect()
    }

    fn count(&mut self, kind: &str) {
        *self.accepted.entry(kind.into()).or_default() += 1;
    }

    /// Mostly someone who is allowed `needed`, and sometimes anyone; with whether they are allowed.
    fn choose_actor(&mut self, book: usize, needed: Allowed) -> (Actor, bool) {
        let mut users = self.users.clone();
        if self.random.usize(..6) > 0 {
            users.retain(|user| self.books[book].allows(user) >= needed);
        }
        let actor = self.random.choice(users).unwrap();
        let is_allowed = self.books[book].allows(&actor) >= needed;
        (actor, is_allowed)
    }

    /// Runs an operation, which must be refused unless `is_allowed`. One that is refused, or says that
    /// it had nothing to do, must change nothing. Gives whether it changed something.
    fn attempt(
        &mut self,
        kind: &'static str,
        is_allowed: bool,
        operation: impl FnOnce(&Self) -> Result<Option<Undo>>,
    ) -> bool {
        let (before, boxes) = (self.snapshot(), self.word_boxes());
        let result = operation(self);
        if !matches!(result, Ok(None)) {
            eprintln!("{kind}: {:?}", result.as_ref().map(drop));
        }
        match result {
            Ok(Some(undo)) => {
                assert!(is_allowed, "{kind} was not refused");
                let has_changed = self.snapshot() != before || self.word_boxes() != boxes;
                assert!(has_changed, "{kind} claims a change, and made none");
                self.count(kind);
                self.done.push(Done { kind, before, undo });
                return true;
            }
            Ok(None) => assert!(is_allowed, "{kind} was not refused"),
            Err(Error::NotFound(_) | Error::Forbidden(_) | Error::Withheld(_)) if !is_allowed => {
                self.count("refusal")
            }
            Err(Error::Conflict(_) | Error::Refused(_) | Error::Invalid(_)) => {}
            Err(error) => panic!("{kind} failed: {error:?}"),
        }
        self.snapshot().assert_is(&before, &format!("{kind} says that it did nothing"));
        false
    }

    /// Takes back the last few changes, latest first.
    fn undo(&mut self) {
        for _ in 0..self.random.usize(1..=4) {
            let Some(Done { kind, before, undo }) = self.done.pop() else { return };
            let result = undo(self);
            eprintln!("undo {kind}: {result:?}");
            match result {
                Ok(true) => self.snapshot().assert_is(&before, &format!("undoing {kind}")),
                Ok(false) | Err(Error::Conflict(_)) => return self.done.clear(),
                Err(error) => panic!("undoing {kind} failed: {error:?}"),
            }
            self.count(&format!("undo {kind}"));
        }
    }

    fn check_book(&self, book: usize) {
        let (library, id) = (&self.room.library, BOOKS[book]);
        let pages = 1..=self.page_count(book);
        let fragment = |page| library.fragment(LEAD, id, page).unwrap().text;
        let fragments: Vec<_> = pages.clone().map(fragment).collect();
        assert_eq!(tei::fragment::join(&fragments).unwrap(), self.text(book));
        for page in pages {
            for revision in library.history(LEAD, id, page).unwrap() {
                let text = library.revision(LEAD, id, page, revision.number).unwrap();
                let parsed = Document::parse(&text).map(drop);
                assert!(parsed.is_ok(), "{id}, page {page}, {revision:?}: {parsed:?}\n{text}");
            }
        }
    }

    fn step(&mut self) {
        let book = self.random.usize(..BOOKS.len());
        match self.random.usize(..27) {
            0..=2 => self.save(book),
            3..=4 => self.restore(book),
            5..=6 => self.move_pages(book),
            7..=8 => self.replace(book),
            9 | 21 => self.roll_back(book),
            10..=11 => self.batch(book),
            12..=13 => self.merge(),
            14..=15 => self.separate(book),
            16..=17 => self.take_workflow_step(book),
            18..=19 => self.change_access(book),
            20 => self.retitle(book),
            _ => self.undo(),
        }
        self.retag(book);
        for book in 0..BOOKS.len() {
            self.check_book(book);
            self.check_access(book);
        }
        let checkup = self.room.library.check(LEAD).unwrap();
        assert!(checkup.damage.is_empty() && checkup.invalid.is_empty(), "{checkup:?}");
    }
}

/// `RUBRICA_SEEDS=4..40` gives other seeds.
#[test]
fn promise_7_what_is_claimed_has_happened_and_undo_gives_back_what_was() {
    let seeds = std::env::var("RUBRICA_SEEDS").unwrap_or("0..4".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let mut accepted = BTreeMap::<String, usize>::new();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        eprintln!("seed {seed}");
        let mut world = World::new(seed);
        (0..60).for_each(|_| world.step());
        world.room.library.train(LEAD).map(drop).or_else(no_decisions_yet).unwrap();
        world.accepted.into_iter().for_each(|(kind, n)| *accepted.entry(kind).or_default() += n);
    }
    eprintln!("accepted: {accepted:?}");
    let changes = ["save", "restore", "move", "replace", "roll back", "batch", "merge", "separate"];
    let undos = changes.map(|kind| (format!("undo {kind}"), 1));
    let others = ["workflow", "access", "refusal"];
    let kinds = changes.into_iter().chain(others).map(|kind| (kind.to_owned(), 4));
    for (kind, least) in kinds.chain(undos) {
        assert!(accepted.get(&kind) >= Some(&least), "too few of {kind}: {accepted:?}");
    }
}

fn no_decisions_yet(error: Error) -> Result<()> {
    if matches!(error, Error::Refused(_) | Error::Conflict(_)) { Ok(()) } else { Err(error) }
}

//! The model of who may have a book and which text they get, and the operations that change that.

use std::collections::BTreeMap;

use library::{Actor, Holder, Restriction, Right, Role, State, Target, Time, if_allowed};

use super::access_table::{Allowed, BookCase, Held, allowed};
use super::{BOOKS, World};
use crate::{LEAD, VISITOR};

#[derive(Debug, PartialEq)]
enum ReadersText {
    Current,
    Approved(String),
    NotYetApproved,
}

#[derive(Debug)]
pub struct BookModel {
    state: State,
    state_on_approval: State,
    /// "in correction" or "submitted". Otherwise the stage follows from the state.
    working_stage: Option<&'static str>,
    readers_text: ReadersText,
    under_embargo: bool,
    in_restricted_collection: bool,
    grants: BTreeMap<(String, Held), Role>,
    pub is_corrected: bool,
}

impl Default for BookModel {
    fn default() -> Self {
        Self {
            state: State::Published,
            state_on_approval: State::Published,
            working_stage: None,
            readers_text: ReadersText::Current,
            under_embargo: false,
            in_restricted_collection: false,
            grants: BTreeMap::new(),
            is_corrected: false,
        }
    }
}

impl BookModel {
    fn stage(&self) -> &'static str {
        self.working_stage.unwrap_or(if self.state == State::Draft {
            "encoded"
        } else {
            "published"
        })
    }

    pub fn allows(&self, actor: &Actor) -> Allowed {
        let case = BookCase {
            state: self.state.key(),
            under_embargo: self.under_embargo || self.readers_text == ReadersText::NotYetApproved,
            in_restricted_collection: self.in_restricted_collection,
        };
        let grants = self.grants.iter().filter(|((user, _), _)| user == actor.name());
        let grants = grants.map(|(&(_, held), role)| (role.key(), held));
        let in_library = actor.role().map(|role| (role.key(), Held::InLibrary));
        allowed(case, &grants.chain(in_library).collect::<Vec<_>>())
    }
}

fn target(book: usize, held: Held) -> Target {
    let id = BOOKS[book];
    let collection = match held {
        Held::OnBook => return Target::book(id),
        Held::OnCollection => Some(format!("outer-{id}/{id}")),
        Held::OnOuterCollection => Some(format!("outer-{id}")),
        Held::InLibrary => None,
    };
    Target { collection, ..Target::default() }
}

impl World {
    pub fn take_workflow_step(&mut self, book: usize) {
        let steps: &[_] = match self.books[book].stage() {
            "encoded" => &["Begin correction", "Submit"],
            "in correction" => &["Submit"],
            "submitted" => &["Send back", "Approve", "Approve"],
            _ => &["Reopen"],
        };
        let step = *self.random.choice(steps).unwrap();
        let is_for_editors = ["Begin correction", "Submit"].contains(&step);
        let (actor, is_allowed) = self
            .choose_actor(book, if is_for_editors { Allowed::Correct } else { Allowed::Approve });
        let result = self.room.library.advance(&actor, BOOKS[book], step);
        eprintln!("{step}: {result:?}");
        assert_eq!(result.is_ok(), is_allowed, "{step} by {}: {result:?}", actor.name());
        let Ok(stage) = result else { return self.count("refusal") };
        self.count("workflow");

        let awaits_approval = self.room.library.book(LEAD, BOOKS[book]).unwrap().awaits_approval;
        let (text, model) = (self.text(book), &mut self.books[book]);
        if step == "Approve" {
            (model.state, model.readers_text) = (model.state_on_approval, ReadersText::Current);
        } else if model.readers_text == ReadersText::Current {
            // The model counts only saves as corrections, and leaves the other changes to the library.
            let is_unapproved =
                model.state == State::Draft && (model.is_corrected || awaits_approval);
            model.readers_text = if is_unapproved {
                ReadersText::NotYetApproved
            } else {
                ReadersText::Approved(text)
            };
        }
        model.working_stage = match step {
            "Approve" => None,
            "Submit" => Some("submitted"),
            _ => Some("in correction"),
        };
        assert_eq!(stage, model.stage());
    }

    pub fn change_access(&mut self, book: usize) {
        let (library, model, random) =
            (&self.room.library, &mut self.books[book], &mut self.random);
        match random.usize(..6) {
            0 | 1 => {
                model.state = *random.choice(State::ALL).unwrap();
                if model.state != State::Draft {
                    model.state_on_approval = model.state;
                }
                library.set_state(LEAD, BOOKS[book], model.state).unwrap();
            }
            2 => {
                model.under_embargo ^= true;
                let lifts = model.under_embargo.then(|| Time(Time::now().0 + Time::DAY));
                library.set_embargo(LEAD, &target(book, Held::OnOuterCollection), lifts).unwrap();
            }
            3 => {
                model.in_restricted_collection ^= true;
                let restriction = Restriction {
                    target: target(book, Held::OnCollection),
                    restricted: model.in_restricted_collection,
                    group: None,
                };
                library.set_restriction(LEAD, &restriction).unwrap();
            }
            _ => {
                let user = random.choice(&self.users[..4]).unwrap().name().to_owned();
                let held = random
                    .choice([Held::OnOuterCollection, Held::OnCollection, Held::OnBook])
                    .unwrap();
                let role = Some(*random.choice(&Role::ALL[..6]).unwrap())
                    .filter(|&role| role > Role::Member);
                library
                    .grant(LEAD, &target(book, held), &Holder::User(user.clone()), role)
                    .unwrap();
                model.grants.remove(&(user.clone(), held));
                model.grants.extend(role.map(|role| ((user, held), role)));
            }
        }
        self.count("access");
    }

    pub fn check_access(&self, book: usize) {
        let (library, id, model) = (&self.room.library, BOOKS[book], &self.books[book]);
        assert_eq!(library.standing(LEAD, id).unwrap().stage, model.stage());
        let current = self.text(book);
        for actor in self.users.iter().chain([VISITOR]) {
            let has = match if_allowed(library.book(actor, id)).unwrap().map(|book| book.right) {
                None => Allowed::Nothing,
                Some(Right::List) => Allowed::Record,
                Some(Right::Read) => Allowed::Read,
                Some(Right::Edit) => Allowed::Correct,
                Some(Right::Approve) => Allowed::Approve,
            };
            assert_eq!(has, model.allows(actor), "{} and {model:?}", actor.name());
            let expected = match (has, &model.readers_text) {
                (Allowed::Nothing | Allowed::Record, _) => None,
                // Someone who is granted a draft is meant to see the work.
                (Allowed::Read, ReadersText::Approved(text)) if model.state != State::Draft => {
                    Some(text)
                }
                _ => Some(&current),
            };
            let got = if_allowed(library.tei(actor, id)).unwrap().map(|(text, _)| text);
            assert!(got.as_ref() == expected, "{} gets the wrong text: {model:?}", actor.name());
        }
    }
}

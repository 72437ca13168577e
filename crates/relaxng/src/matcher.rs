//! Matching a document, one event at a time.
//!
//! After a mistake the matcher keeps every reading of it open: the element may be one too many,
//! stand in place of another, follow one that is missing, or lack a wrapper. So a mistake is
//! reported once.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use crate::derivative::{Memo, NameId};
use crate::pattern::{EMPTY, Id, NOT_ALLOWED, TEXT, holds};
use crate::{Context, Name, Schema, Values};

/// Past this many patterns, the schema is too ambiguous to go on with.
const MOST_PATTERNS: usize = 2_000_000;

/// What could have come instead.
#[derive(Clone, Debug, Default)]
pub struct Expected {
    pub elements: Vec<Name>,
    /// Those of which one must come sooner or later.
    pub awaited: Vec<Name>,
    /// Those that could hold what was found.
    pub wrappers: Vec<Name>,
    pub text: bool,
    pub end: bool,
}

/// Why an event does not match.
#[derive(Clone, Debug)]
pub enum Problem {
    /// The schema has no element of this name.
    UnknownElement(Box<Expected>),
    MisplacedElement(Box<Expected>),
    /// The element could come after others that are missing.
    EarlyElement(Box<Expected>),
    MisplacedText(Box<Expected>),
    Incomplete(Box<Expected>),
    /// With the attributes that are allowed.
    UnknownAttribute(Vec<Name>),
    /// The attribute is allowed, but not together with one that came before.
    ExcludedAttribute,
    MissingAttributes {
        names: Vec<Name>,
        each: bool,
    },
    BadValue(Box<Values>),
}

/// One declaration that an open element may match, and what is left of its content.
#[derive(Clone, Copy, Debug)]
struct Branch {
    leaf: Id,
    rest: Id,
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    /// Where its branches begin. An element that the schema lacks has none, and may hold anything.
    first: usize,
    /// Whether the parent has already dealt with this element.
    detached: bool,
    has_content: bool,
    /// Whether a mistake was reported that would also explain something missing.
    excused: bool,
    /// What is left of the content of a wrapper that seems to have been left out.
    wrapper: Id,
}

/// A position in a document. A copy is cheap, and shares what has been learnt about the schema.
///
/// For each element, call `start`, `attribute` for each attribute and `close`; then give its content,
/// and call `end`. Whatever a call returns, the matcher can go on.
#[derive(Clone, Debug)]
pub struct Matcher {
    pub(crate) memo: Rc<RefCell<Memo>>,
    branches: Vec<Branch>,
    open: Vec<Frame>,
    top: Frame,
    /// The attribute last matched.
    pub(crate) matched: Id,
}

impl Frame {
    fn new(first: usize, detached: bool) -> Self {
        Self { first, detached, has_content: false, excused: false, wrapper: NOT_ALLOWED }
    }
}

impl Memo {
    pub(crate) fn names_of(&self, leaves: &[Id]) -> Vec<Name> {
        let classes = leaves.iter().filter_map(|&leaf| self.declaration(leaf));
        let mut seen = rustc_hash::FxHashSet::default();
        classes
            .flat_map(|own| own.names.names())
            .filter(|&name| seen.insert(name))
            .cloned()
            .collect()
    }

    /// What is left of `rest` after the element `name`, or after text.
    fn after(&mut self, rest: Id, name: Option<NameId>) -> Id {
        let leaves = name.map_or(Rc::from([TEXT]), |name| self.named(rest, holds::ELEMENT, name));
        self.take(rest, leaves.iter().copied())
    }
}

impl Matcher {
    /// A matcher before the root element.
    pub fn new(schema: Arc<Schema>) -> Self {
        let branches = vec![Branch { leaf: EMPTY, rest: schema.start }];
        Self {
            memo: Rc::new(RefCell::new(Memo::new(schema))),
            branches,
            open: Vec::new(),
            top: Frame::new(0, false),
            matched: NOT_ALLOWED,
        }
    }

    /// Whether so much has been derived from the schema that this matcher and its copies must stop.
    pub fn is_exhausted(&self) -> bool {
        self.memo.borrow().patterns.len() > MOST_PATTERNS
    }

    fn is_lax(&self) -> bool {
        self.branches.len() == self.top.first
    }

    /// All that may come in the open element.
    pub(crate) fn rest(&self) -> Id {
        let patterns = &mut self.memo.borrow_mut().patterns;
        self.branches[self.top.first..]
            .iter()
            .fold(NOT_ALLOWED, |all, branch| patterns.choice(&[all, branch.rest]))
    }

    /// Takes a step in each branch and drops those that fail. If all would, nothing changes.
    fn advance(&mut self, mut step: impl FnMut(&mut Memo, Branch) -> Id) -> bool {
        let (memo, mut kept) = (&mut *self.memo.borrow_mut(), self.top.first);
        for index in self.top.first..self.branches.len() {
            let rest = step(memo, self.branches[index]);
            if rest != NOT_ALLOWED {
                self.branches[kept] = Branch { rest, ..self.branches[index] };
                kept += 1;
            }
        }
        let matched = kept > self.top.first;
        if matched {
            self.branches.truncate(kept);
        }
        matched || self.is_lax()
    }

    fn expected(&self) -> Box<Expected> {
        let (rest, memo) = (self.rest(), &mut *self.memo.borrow_mut());
        let elements = memo.next(rest, holds::ELEMENT);
        Box::new(Expected {
            elements: memo.names_of(&elements),
            awaited: memo.names_of(&memo.awaited(rest)),
            wrappers: Vec::new(),
            text: !memo.next(rest, holds::TEXT | holds::TYPED).is_empty(),
            end: memo.patterns.nullable(rest),
        })
    }

    /// Goes on after the element `name`, or text, that is not allowed. Says what was expected, unless
    /// the missing wrapper of an earlier mistake explains this one too.
    fn recover(&mut self, name: Option<NameId>) -> Option<Box<Expected>> {
        if self.top.wrapper != NOT_ALLOWED {
            return None;
        }
        let (mut expected, rest) = (self.expected(), self.rest());
        {
            let memo = &mut *self.memo.borrow_mut();
            let (mut wrappers, mut insides) = (Vec::new(), Vec::new());
            for &leaf in memo.next(rest, holds::ELEMENT).iter().filter(|_| !self.open.is_empty()) {
                let content = memo.close(memo.content(leaf), false);
                let inside = memo.after(content, name);
                if inside != NOT_ALLOWED
                    && memo.declaration(leaf).is_some_and(|own| !own.names.is_open())
                {
                    wrappers.push(leaf);
                    insides.push(inside);
                }
            }
            // Among text, there is always some element that could hold the stray one.
            if !expected.text {
                (expected.wrappers, self.top.wrapper) =
                    (memo.names_of(&wrappers), memo.patterns.choice(&insides));
            }
        }
        self.advance(|memo, Branch { rest, .. }| {
            let (skipped, next) = (memo.skip(rest), memo.next(rest, holds::ELEMENT));
            let readings = [rest, memo.take(rest, next.iter().copied()), memo.after(skipped, name)];
            memo.patterns.choice(&readings)
        });
        self.top.excused = true;
        Some(expected)
    }

    fn note_content(&mut self, name: Option<NameId>) {
        self.top.has_content = true;
        if self.top.wrapper != NOT_ALLOWED {
            self.top.wrapper = self.memo.borrow_mut().after(self.top.wrapper, name);
        }
    }

    pub fn start(&mut self, namespace: &str, local: &str) -> Result<(), Problem> {
        let (rest, name) = (self.rest(), self.memo.borrow_mut().name_id(namespace, local));
        self.note_content(Some(name));
        let mut leaves = self.memo.borrow_mut().named(rest, holds::ELEMENT, name);
        let (detached, mut result) = (leaves.is_empty(), Ok(()));
        if detached {
            let (later, known) = {
                let memo = &mut *self.memo.borrow_mut();
                let skipped = memo.skip(rest);
                (
                    memo.named(skipped, holds::ELEMENT, name),
                    memo.named(memo.any_element, holds::ELEMENT, name),
                )
            };
            let problem = match (later.is_empty(), known.is_empty()) {
                (false, _) => Problem::EarlyElement,
                (true, false) => Problem::MisplacedElement,
                (true, true) => Problem::UnknownElement,
            };
            if !self.is_lax() {
                result = self.recover(Some(name)).map(problem).map_or(Ok(()), Err);
            }
            leaves = if later.is_empty() { known } else { later };
        }
        self.open.push(std::mem::replace(&mut self.top, Frame::new(self.branches.len(), detached)));
        let memo = self.memo.borrow();
        self.branches.extend(leaves.iter().map(|&leaf| Branch { leaf, rest: memo.content(leaf) }));
        result
    }

    pub fn attribute(
        &mut self,
        namespace: &str,
        local: &str,
        value: &str,
        context: &dyn Context,
    ) -> Result<(), Problem> {
        let (name, mut matched) = (self.memo.borrow_mut().name_id(namespace, local), NOT_ALLOWED);
        let fits = self.advance(|memo, Branch { rest, .. }| {
            memo.named(rest, holds::ATTRIBUTE, name).iter().fold(NOT_ALLOWED, |all, &leaf| {
                if !memo.allows_value(leaf, value, context) {
                    return all;
                }
                matched = leaf;
                let own = memo.take(rest, [leaf]);
                memo.patterns.choice(&[all, own])
            })
        });
        self.matched = matched;
        if fits {
            return Ok(());
        }
        let rest = self.rest();
        let leaves = self.memo.borrow_mut().named(rest, holds::ATTRIBUTE, name);
        let is_known = self.advance(|memo, branch| memo.take(branch.rest, leaves.iter().copied()));
        let memo = &mut *self.memo.borrow_mut();
        if is_known {
            let contents: Vec<_> = leaves.iter().map(|&leaf| memo.content(leaf)).collect();
            return Err(Problem::BadValue(Box::new(Values::of(memo, &contents))));
        }
        let declared = |branch: &Branch| {
            !memo.named(memo.content(branch.leaf), holds::ATTRIBUTE, name).is_empty()
        };
        if self.branches[self.top.first..].iter().any(declared) {
            return Err(Problem::ExcludedAttribute);
        }
        let lacking = memo.lacking(rest, false);
        self.top.excused |=
            crate::message::closest(local, lacking.iter().map(|name| &*name.local)).is_some();
        let allowed = memo.next(rest, holds::ATTRIBUTE);
        Err(Problem::UnknownAttribute(memo.names_of(&allowed)))
    }

    /// Ends the start tag.
    pub fn close(&mut self) -> Result<(), Problem> {
        let excused = std::mem::take(&mut self.top.excused);
        if self.advance(|memo, branch| memo.close(branch.rest, true)) {
            return Ok(());
        }
        let rest = self.rest();
        self.advance(|memo, branch| memo.close(branch.rest, false));
        let memo = &mut *self.memo.borrow_mut();
        let each = !memo.lacking(rest, true).is_empty();
        if excused {
            Ok(())
        } else {
            Err(Problem::MissingAttributes { names: memo.lacking(rest, each), each })
        }
    }

    /// Passes over content that is not shown, such as the part of an element on another page.
    pub fn skip(&mut self) {
        self.advance(|memo, branch| memo.skip(branch.rest));
    }

    /// Passes over one child, an element or else text, whose inside is taken to be valid. Says
    /// whether it may stand here.
    pub(crate) fn pass(&mut self, child: Option<&Name>) -> bool {
        let Some(name) = child else { return self.wants_value() || self.text("…", &()).is_ok() };
        let fits = self.start(&name.namespace, &name.local).is_ok();
        let _ = self.close();
        self.skip();
        let _ = self.end();
        fits
    }

    /// Whether text here is a value, which must be given whole. Other text may come in pieces.
    pub fn wants_value(&self) -> bool {
        let memo = self.memo.borrow();
        self.branches[self.top.first..]
            .iter()
            .any(|branch| memo.patterns.holds(branch.rest, holds::TYPED))
    }

    pub fn text(&mut self, text: &str, context: &dyn Context) -> Result<(), Problem> {
        if xml::is_blank(text) {
            self.top.has_content = true;
            if self.wants_value() {
                self.advance(|memo, Branch { rest, .. }| {
                    let readings = [rest, memo.text(rest, text, context)];
                    memo.patterns.choice(&readings)
                });
            }
            return Ok(());
        }
        self.note_content(None);
        if self.advance(|memo, branch| memo.text(branch.rest, text, context)) {
            Ok(())
        } else if self.wants_value() {
            self.top.excused = true;
            Err(self.bad_value())
        } else {
            self.recover(None).map(Problem::MisplacedText).map_or(Ok(()), Err)
        }
    }

    fn bad_value(&self) -> Problem {
        let rest = self.rest();
        Problem::BadValue(Box::new(Values::of(&self.memo.borrow(), &[rest])))
    }

    pub fn end(&mut self) -> Result<(), Problem> {
        if !self.top.has_content {
            self.text("", &())?;
        }
        let ends = |memo: &mut Memo, branch: Branch| {
            if memo.patterns.nullable(branch.rest) { EMPTY } else { NOT_ALLOWED }
        };
        let result = match self.advance(ends) || self.top.excused {
            true => Ok(()),
            false if self.wants_value() => Err(self.bad_value()),
            false => Err(Problem::Incomplete(self.expected())),
        };
        let Some(parent) = self.open.pop() else { return result };
        let own = std::mem::replace(&mut self.top, parent);
        // Nearly every element has one branch, for which nothing need be allocated.
        let others: Vec<_> =
            self.branches.iter().skip(own.first + 1).map(|branch| branch.leaf).collect();
        let first = self.branches.get(own.first).map(|branch| branch.leaf);
        self.branches.truncate(own.first);
        if !own.detached {
            self.advance(|memo, branch| {
                memo.take(branch.rest, first.into_iter().chain(others.iter().copied()))
            });
        }
        result
    }
}

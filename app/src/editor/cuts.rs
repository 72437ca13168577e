//! Undoing a save that changed how the page joins its neighbours.
//!
//! A page's source does not say whether a paragraph at its edge runs on: the version that it is saved
//! against does. So the undo history knows how each of its states is cut, and a save of one that is
//! cut otherwise than the stored page names the revision to go back to.

use std::rc::Rc;

use editing::Workshop;
use editing::wire::Workpiece;
use xml::Document;

use super::host::Step;
use super::state::{Core, Editor};

/// One way in which the page has been cut from the book while it was open.
#[derive(Clone, Debug)]
pub struct Cut {
    /// The last revision that was cut so.
    pub revision: usize,
    pub workshop: Rc<Workshop>,
    /// The elements that are open at the page's start, and at its end.
    open_elements: Option<[Vec<String>; 2]>,
}

fn open_elements(piece: &Workpiece) -> Option<[Vec<String>; 2]> {
    let document = Document::parse(&piece.tei).ok()?;
    let placed = piece.surroundings.seams.place(&document).ok()?;
    let edges = [&placed.copies.reopened, &placed.unfinished];
    Some(edges.map(|nodes| nodes.iter().map(|node| node.name().into()).collect()))
}

impl Cut {
    pub fn of(piece: &Workpiece, workshop: Rc<Workshop>) -> Self {
        Self { revision: piece.revision, workshop, open_elements: open_elements(piece) }
    }
}

impl Core {
    /// The revision that the source is cut as, if it is not cut as the stored page is.
    pub fn cut_as(&self) -> Option<usize> {
        let index = self.host.cut();
        (index != self.stored_cut.get()).then(|| self.cuts.borrow()[index].revision)
    }

    /// The index of the cut that [`Self::cut_as`] names so.
    pub fn cut_index(&self, cut_as: Option<usize>) -> usize {
        let index = self.cuts.borrow().iter().rposition(|cut| Some(cut.revision) == cut_as);
        index.unwrap_or(self.stored_cut.get())
    }

    /// Notes that the user has made `piece` of a text with the cut at `index`.
    pub fn store_cut(&self, index: usize, piece: &Workpiece) {
        let cut = Cut::of(piece, self.workshop_for(piece));
        let mut cuts = self.cuts.borrow_mut();
        if cuts[index].open_elements == cut.open_elements {
            self.stored_cut.set(index);
        } else {
            self.stored_cut.set(cuts.len());
            cuts.push(cut);
        }
    }

    /// Notes that the source is cut as `revision`, which is from before the page was opened.
    pub fn resume_cut(&self, revision: usize) {
        let index = self.cuts.borrow().len();
        let cut = Cut { revision, workshop: self.workshop(), open_elements: None };
        self.cuts.borrow_mut().push(cut);
        self.host.set_cut(index, Step::Outside);
    }
}

impl Editor {
    /// Notes that the last step has left the source cut as the stored page is.
    pub fn take_stored_cut(self) {
        let core = self.core();
        if core.cut_as().is_some() {
            core.host.set_cut(core.stored_cut.get(), Step::Joined);
        }
    }
}

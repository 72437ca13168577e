//! What the editor and the server send each other, as JSON.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tei::{Entry, Rect, Snippet, Word};

use crate::{Palette, Surroundings, Swatch};

/// All that the editor needs to work on a page.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Workpiece {
    pub book: String,
    pub title: String,
    pub page: usize,
    /// Stays the same when the page is moved.
    pub page_id: i64,
    pub pages: usize,
    /// The page as it is cited.
    pub label: String,
    pub checked: bool,
    pub tei: String,
    pub etag: String,
    /// The number of this version in the page's history.
    pub revision: usize,
    pub surroundings: Surroundings,
    pub words: Vec<Word>,
    /// The box of the whole image.
    pub image: Option<Rect>,
    /// Changes when the image is replaced.
    pub image_checksum: Option<String>,
    pub palette: Palette,
    /// Changes when the book's schema does.
    pub schema: String,
    pub user: String,
    /// The value of `resp` on the tags that the user confirms.
    pub resp: String,
    /// The next page that has unchecked tags, going round to the start if need be.
    pub next_unchecked: Option<usize>,
    /// Who made this version.
    pub author: String,
    /// Who last changed the book's header, and its register. Empty if it has none.
    pub header_author: String,
    pub register_author: String,
    /// Whether the page's last word goes on on the next page.
    pub ends_in_word: bool,
    /// The user's last changes to the whole book, latest first.
    pub book_changes: Vec<BookChange>,
}

/// A change to the whole book, as it stands after any undoing and redoing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BookChange {
    /// What to undo in order to take it back, or if it is `undone`, to do it again.
    pub change: i64,
    pub note: String,
    pub undone: bool,
    /// Whether it belongs to the present sitting.
    pub recent: bool,
}

/// A save.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Submission {
    pub tei: String,
    /// Boxes drawn by hand, each for the word at an index in the new text.
    pub boxes: Vec<(usize, Rect)>,
    pub checked: Option<bool>,
    /// The revision that is being restored, whose word boxes come back with it.
    pub restores: Option<usize>,
    /// The revision that `tei` was made from, if that joins the pages around it otherwise than the
    /// stored one does. Those joins come back with it.
    pub cut_as: Option<usize>,
    /// Names this save, so that it is stored once however often it is sent.
    pub request: Option<String>,
}

/// What was stored in the place of some bytes of a [`Submission`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Amendment {
    pub range: Range<usize>,
    pub text: String,
}

/// The answer to a [`Submission`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SubmittedPage {
    /// The page as it is now, with whatever has been saved since.
    #[serde(flatten)]
    pub piece: Workpiece,
    pub amendments: Vec<Amendment>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Heartbeat {
    /// Tells apart the windows that one user has open.
    pub window: String,
    #[serde(default)]
    pub leaving: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Presence {
    /// Who else has the page open.
    pub others: Vec<String>,
    pub etag: String,
    /// The [`Workpiece::page_id`] of the page that has this number now.
    pub page_id: i64,
    pub checked: bool,
    /// The first of the user's [`Workpiece::book_changes`].
    pub book_change: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Revision {
    /// Counted from 1 for each page.
    pub number: usize,
    pub author: String,
    /// As in RFC 3339.
    pub time: String,
    /// What was done, if it was more than saving the page.
    pub note: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    /// Latest first.
    pub revisions: Vec<Revision>,
}

/// Someone or something that a name could mean.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// It has an id if the book's register has it. A date's name is its value.
    pub entry: Entry,
    /// Where it comes from, and whatever else tells it from its namesakes.
    pub origin: String,
    /// The attributes that link to it, unless it must first be entered in the register.
    pub meaning: Vec<(String, String)>,
}

/// How far a tag reaches, beside the words that were looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extent {
    Same,
    /// It has other words too, as "Pensacola Bay" has beside "Pensacola".
    Longer,
    Shorter,
}

/// One place in the book where a name's words stand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Occurrence {
    /// Stays the same for as long as the occurrence does.
    pub key: String,
    pub page: usize,
    pub label: String,
    pub snippet: Snippet,
    /// The element of the name that it is or lies in.
    pub element: Option<String>,
    pub extent: Option<Extent>,
    pub unchecked: bool,
    /// What that name points to, and what the register calls it.
    pub target: Option<String>,
    pub entry: Option<String>,
}

/// The words to look for, and a pointer whose mentions count however they are spelt.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wanted {
    pub text: String,
    pub target: Option<String>,
}

/// One change to many occurrences.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    pub wanted: Wanted,
    pub keys: Vec<String>,
    pub tag: Swatch,
    /// Whether to take their tags away, and not give them `tag`.
    #[serde(default)]
    pub untag: bool,
    #[serde(default)]
    pub meaning: Vec<(String, String)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Changed {
    /// What to undo it by; none if nothing differed.
    pub change: Option<i64>,
    pub done: usize,
    /// Those of `done` that were so already.
    #[serde(default)]
    pub already: usize,
    /// The occurrences that had changed in the meantime, or can take or lose no tag.
    pub skipped: usize,
}

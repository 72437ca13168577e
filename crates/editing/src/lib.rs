//! What happens to a page when it is corrected. The browser and the server run the same code, so
//! they agree on what is valid and where the words are.
//!
//! The page's source is the only document. A [`View`] shows its text without the tags, and a
//! [`Workshop`] turns what an editor does there into changes to the bytes concerned.

pub mod book;
pub mod wire;

mod boxes;
mod check;
mod commands;
mod compare;
mod complete;
mod inspect;
mod markup;
mod occurrences;
mod palette;
mod reorder;
mod replace;
mod units;
mod view;

pub use boxes::{frame_of, line_zones, realign, rect_of, words_from_zones};
pub use check::{Checker, Finding, Surroundings, added_errors};
pub use commands::{Command, Outcome, Page, Refusal, Shape, Workshop, begins_in_word};
pub use compare::{
    Alternative, Change, Piece, Stretch, alternatives, amended, amendments, changes, differences,
    merge, merge_cleanly, revert, with_amendments,
};
pub use complete::{Completion, Completions};
pub use inspect::{Crumb, Field, Inspection};
pub use markup::is_unchecked;
pub use palette::{DEFAULT_PALETTE, Palette, Swatch, Underline};
pub use reorder::reorder;
pub use replace::{Match, Pattern, Replacement};
pub use units::{Units, Utf16};
pub use view::{Line, Span, View};

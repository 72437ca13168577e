//! What happens to a page when it is corrected. The browser and the server run the same code, so
//! they agree on what is valid and where the words are.

mod boxes;
mod check;
mod palette;

pub use boxes::{frame_of, line_zones, realign, rect_of, words_from_zones};
pub use check::{Checker, Finding, Surroundings, added_errors};
pub use palette::{DEFAULT_PALETTE, Line, Palette, Swatch};

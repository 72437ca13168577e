//! From OCR to TEI, in three stages: [`read`] turns any of four formats into [`Page`]s,
//! [`Book::analyse`] finds the structure of the whole book, and [`Book::write`] writes it.
//!
//! No stage adds or drops a recognised character, except that the hyphen of a divided word becomes
//! `rend="hyphen"` on the line break.

mod layout;
mod line;
mod read;
mod structure;
mod write;

pub use layout::{Block, Cell, Page, Paragraph, Picture, Role, Size, Table};
pub use line::{Line, Style};
pub use read::{Format, MOST_IN_A_BOOK, Reading, read};
pub use structure::Book;
pub use write::{Counts, Written};

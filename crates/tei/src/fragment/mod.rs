//! Page fragments: a book cut at its page breaks, and put together again byte for byte.
//!
//! A fragment is a whole document. After its root's start tag stands an instruction that says
//! which parts are copies. Then come the header, the page's own surface, and the page's text inside
//! the elements that the page break cut, opened and closed again. Whatever precedes the text stays
//! in the first fragment, and whatever follows it in the last.

mod join;
mod marker;
mod split;

pub use join::{JoinError, Problem, join};
pub use marker::is_fragment;
pub use split::{SplitError, split};

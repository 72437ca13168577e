//! Page fragments: a book cut at its page breaks, and put together again byte for byte.
//!
//! A fragment is a whole document. After its root's start tag stands an instruction that says
//! which parts are copies. Then come the header, the page's own surface, and the page's text inside
//! the elements that the page break cut, opened and closed again. Whatever precedes the text stays
//! in the first fragment, and whatever follows it in the last.

mod boundary;
mod copies;
mod join;
mod leaves;
mod marker;
mod outline;
mod seams;
mod split;
mod versions;

pub use boundary::{Boundary, is_frame};
pub use copies::{Copies, Misfit, Problem};
pub use join::{JoinError, join};
pub use leaves::{Binding, Edges, Leaf, Unbound};
pub use marker::is_fragment;
pub use outline::{Neighbours, Outline};
pub use seams::{Placed, Seams};
pub use split::{SplitError, split};
pub use versions::{KeptEdges, PageVersion, Standalone};

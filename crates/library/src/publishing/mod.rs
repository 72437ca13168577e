//! Books for other systems. Each output is made from the text that the actor is shown.

mod edition;
mod export;
mod harvest;
mod listings;

pub use edition::Wants;
pub use export::Export;
pub(crate) use export::Press;

//! Keeping a library safe over the years.

mod backup;
mod check;

pub use check::Checkup;

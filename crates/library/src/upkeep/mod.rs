//! Keeping a library safe over the years.

mod backup;
mod check;

pub use backup::Copied;
pub(crate) use backup::MARK as BACKUP_MARK;
pub use check::Checkup;

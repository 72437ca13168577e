//! What an older library needs besides the SQL of the migrations.

mod access;
mod catalogue;
mod register;

use crate::db::Db;
use crate::{Library, Result};

impl Library {
    /// Brings the rows of a library that had `format` up to date. Its tables already are.
    pub(crate) fn upgrade_rows(&self, db: &Db<'_>, format: usize) -> Result<()> {
        if format < 3 {
            register::upgrade(db)?;
            catalogue::upgrade(db)?;
            access::upgrade(self, db)?;
        }
        Ok(())
    }
}

use crate::db::Db;
use crate::{Library, Result};

pub(super) fn upgrade(_library: &Library, _db: &Db<'_>) -> Result<()> {
    Ok(())
}

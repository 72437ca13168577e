//! Loading the schema that a user names.

use std::path::Path;

use relaxng::Schema;

use crate::{At, Error, SourceFile};

/// The schema at `path`, with the name and text of each file that it is made of, its own first.
pub fn load_schema(path: &Path) -> Result<(Schema, Vec<(String, String)>), Error> {
    let name = path.to_string_lossy();
    if name.contains("://") {
        return Err(Error::new(path, "nothing is downloaded; save the schema and name the file"));
    }
    let read = |path: &Path| Ok(xml::decode(&SourceFile::on_disk(path)?.bytes()?).at(path)?.text);
    let mut own = Some(read(path)?);
    let mut files = Vec::new();
    let schema = Schema::load(&name, &mut |name| {
        let text = own.take().map_or_else(|| read(Path::new(name)), Ok).map_err(|e: Error| e.0)?;
        files.push((name.to_owned(), text.clone()));
        Ok(text)
    });
    Ok((schema.map_err(|error| Error(error.to_string()))?.prefer(tei::USUAL_NAMES), files))
}

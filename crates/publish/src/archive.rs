//! Writing a zip.

use std::io::{Read, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::{Error, Result};

/// Every member has the same date, so the same content gives the same bytes.
pub struct Archive<W: Write + Seek>(ZipWriter<W>);

impl<W: Write + Seek> std::fmt::Debug for Archive<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Archive")
    }
}

impl<W: Write + Seek> Archive<W> {
    pub fn new(out: W) -> Self {
        Self(ZipWriter::new(out))
    }

    /// Begins a member of about `size` bytes.
    pub fn begin(&mut self, path: &str, size: u64) -> Result<&mut dyn Write> {
        // EPUB wants its first member unpacked, and pictures do not shrink.
        let is_packed = ["mimetype", ".jpg", ".jpeg", ".png", ".jp2", ".gz", ".zip", ".woff2"]
            .iter()
            .any(|end| path.ends_with(end));
        let method =
            if is_packed { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        let options =
            SimpleFileOptions::DEFAULT.compression_method(method).large_file(size > 3 << 30);
        self.0.start_file(path, options).map_err(Error::of)?;
        Ok(&mut self.0)
    }

    pub fn add(&mut self, path: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.begin(path, content.as_ref().len() as u64)?
            .write_all(content.as_ref())
            .map_err(Error::of)
    }

    pub fn copy(&mut self, path: &str, content: &mut dyn Read, size: u64) -> Result<()> {
        std::io::copy(content, self.begin(path, size)?).map(drop).map_err(Error::of)
    }

    pub fn finish(self) -> Result<W> {
        self.0.finish().map_err(Error::of)
    }
}

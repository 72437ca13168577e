//! OCR for books that have only images, by Tesseract if it is installed.

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use pipeline::{At, Request, SourceFile, Sources};

use crate::{Error, Result};

pub(super) const MISSING: &str =
    "it has images but no OCR, and Tesseract is not installed on the server";
const SLOWEST_PAGE: Duration = Duration::from_secs(300);

pub(super) fn is_installed() -> bool {
    Command::new("tesseract").arg("--version").output().is_ok_and(|output| output.status.success())
}

pub(super) fn check_language(name: &str) -> Result<()> {
    let is_plain = (3..=60).contains(&name.len())
        && name.chars().all(|c| c.is_ascii_alphabetic() || "_+".contains(c));
    is_plain.then_some(()).ok_or_else(|| {
        Error::Refused(format!(
            "\"{name}\" is not a language of Tesseract’s, such as eng or deu+lat"
        ))
    })
}

/// The hOCR of `image`, which is passed on standard input, so that its name is never an argument.
fn read(image: &SourceFile, folder: &Path, language: &str) -> Result<Vec<u8>> {
    let scratch = || tempfile::tempfile_in(folder).at(folder);
    let (mut input, output, errors) = (scratch()?, scratch()?, scratch()?);
    image.content(|source| {
        std::io::copy(source, &mut input).and_then(|_| input.rewind()).at(&image.path)
    })?;
    let mut command = Command::new("tesseract");
    // Its threads slow it down, and would take every core from the readers.
    command
        .args(["stdin", "stdout", "-l", language, "-c", "tessedit_create_hocr=1"])
        .env("OMP_THREAD_LIMIT", "1");
    command
        .stdin(Stdio::from(input))
        .stdout(output.try_clone().at(folder)?)
        .stderr(errors.try_clone().at(folder)?);
    let (mut child, deadline) = (
        command.spawn().map_err(|_| Error::Refused(MISSING.into()))?,
        Instant::now() + SLOWEST_PAGE,
    );
    let status = loop {
        match child.try_wait().at(&image.path)? {
            Some(status) => break status,
            None if Instant::now() > deadline => _ = child.kill(),
            None => std::thread::sleep(Duration::from_millis(50)),
        }
    };
    let text = |mut file: File| {
        file.rewind().and_then(|()| std::io::read_to_string(file)).unwrap_or_default()
    };
    let (hocr, errors) = (text(output), text(errors));
    if !status.success() || !hocr.contains("ocr_page") {
        let cause = errors
            .lines()
            .find(|line| line.contains("Failed loading"))
            .or(errors.lines().last())
            .unwrap_or("it took too long");
        return Err(pipeline::Error::new(&image.path, format!("Tesseract failed: {cause}")).into());
    }
    Ok(hocr.into())
}

/// Writes in `folder` the hOCR of each image of `inputs` that has none there yet. Before each,
/// `goes_on` is told how far it has got.
pub(super) fn recognise(
    inputs: &[PathBuf],
    folder: &Path,
    language: Option<&str>,
    goes_on: impl Fn(&str) -> Result<bool>,
) -> Result<()> {
    let sources = Sources::find(&Request { inputs: inputs.into(), ..Request::default() })?;
    std::fs::create_dir_all(folder).at(folder)?;
    for (image, number) in sources.images.iter().zip(1..) {
        let path = folder.join(image.name()).with_extension("hocr");
        if !path.exists() {
            goes_on(&format!("Tesseract is reading image {number} of {}", sources.images.len()))?
                .then_some(())
                .ok_or(Error::Refused("cancelled".into()))?;
            pipeline::replace_file(&path, &read(image, folder, language.unwrap_or("eng"))?)?;
        }
    }
    Ok(())
}

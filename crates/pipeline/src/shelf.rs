//! Which books a folder holds. Of files that are named alike only one is opened, so that hundreds of
//! books are told apart in moments.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::file::{entries, stem, walk};
use crate::sources::book_name;
use crate::survey::{Kind, kind_of};
use crate::{Error, SourceFile};

const DEEPEST: usize = 8;
const BAG: &str = "BagIt";
/// Words in a name that say what a file or folder holds, and not of which book.
#[rustfmt::skip]
const PARTS: [&str; 35] = [
    "tess", "finereader", "ocr", "hocr", "alto", "abbyy", "page", "xml", "text", "fulltext", "tesseract", "ocropus", "tei", "image",
    "img", "scan", "master", "derivative", "tif", "tiff", "jpg", "jpeg", "jp", "png", "fac", "facsimile", "bild",
    "bilder", "marc", "mod", "met", "record", "meta", "metadata", "p",
];

/// A book, as far as a glance at its files tells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Volume {
    pub name: String,
    pub inputs: Vec<PathBuf>,
    /// The formats of its text, and how many files have it.
    pub formats: Vec<String>,
    pub texts: usize,
    pub images: usize,
    pub has_record: bool,
    /// Why it is unlikely to encode.
    pub problem: Option<String>,
}

#[derive(Debug, Default)]
pub struct Shelf {
    pub volumes: Vec<Volume>,
    pub spreadsheets: Vec<PathBuf>,
    /// What belongs to no book.
    pub strays: Vec<PathBuf>,
}

/// What is left of a name without those words. It is empty if the name says nothing of a book.
fn key(name: &str) -> String {
    let is_part = |word: &&str| {
        let bare = word.trim_end_matches(|c: char| c.is_ascii_digit());
        // A number after an engine or a format is its version. After another word, it is the book's.
        let bare = if ["tess", "tesseract", "abbyy", "finereader", "alto", "jp"].contains(&bare) {
            bare
        } else {
            word
        };
        PARTS.contains(&bare) || PARTS.contains(&bare.strip_suffix('s').unwrap_or(bare))
    };
    let lower = name.to_lowercase();
    let words = lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty() && !is_part(word));
    words.collect::<Vec<_>>().join(" ")
}

/// `name` without its last number.
fn series(name: &str) -> String {
    let end = name.rfind(|c: char| c.is_ascii_digit()).map_or(0, |at| at + 1);
    [name[..end].trim_end_matches(|c: char| c.is_ascii_digit()), &name[end..]].concat()
}

fn has_several_pages(file: &SourceFile) -> bool {
    let head = file.head(2 << 20).unwrap_or_default();
    let text = String::from_utf8_lossy(&head);
    let pages = ["<page ", "<Page ", ":Page ", "='ocr_page'", "=\"ocr_page\""]
        .iter()
        .map(|mark| text.matches(mark).count());
    head.len() == 2 << 20 || pages.sum::<usize>() > 1
}

impl Volume {
    /// `count` files like `sample`.
    fn like(sample: &SourceFile, count: usize) -> Self {
        let mut own = Self::default();
        match kind_of(sample) {
            Ok(Kind::Ocr(format)) => (own.formats, own.texts) = (vec![format.name().into()], count),
            Ok(Kind::Tei) => (own.formats, own.texts) = (vec!["TEI".into()], count),
            Ok(Kind::Image) => own.images = count,
            Ok(Kind::Record | Kind::Mets) => own.has_record = true,
            Ok(Kind::Other) => {}
            Err(error) => own.problem = Some(error.0),
        }
        own
    }

    fn of_zip(path: &Path) -> Self {
        let mut own = Self { inputs: vec![path.into()], ..Self::default() };
        match walk(path) {
            Ok(files) => files.iter().for_each(|file| own.absorb(Self::like(file, 1))),
            Err(error) => own.problem = Some(error.0),
        }
        own
    }

    fn absorb(&mut self, other: Self) {
        self.inputs.extend(other.inputs);
        self.formats.extend(other.formats);
        self.formats.sort();
        self.formats.dedup();
        (self.texts, self.images) = (self.texts + other.texts, self.images + other.images);
        (self.has_record, self.problem) =
            (self.has_record || other.has_record, self.problem.take().or(other.problem));
    }

    fn is_book(&self) -> bool {
        self.texts + self.images > 0 || self.problem.is_some()
    }
}

impl Shelf {
    /// `name` is for a book that is the whole of `folder`.
    pub fn of(folder: &Path, name: &str) -> Result<Self, Error> {
        let mut shelf = Self::default();
        shelf.volumes = shelf.search(folder, name, 0)?;
        for volume in shelf.volumes.iter_mut().filter(|own| !own.is_book()) {
            volume.problem = Some("it has no OCR, TEI or page images".into());
        }
        shelf.volumes.sort_by_cached_key(|own| crate::natural_key(own.name.as_ref()));
        Ok(shelf)
    }

    /// The files directly in a folder, under the key of the book that each seems to be of.
    fn group_files(
        &mut self,
        paths: Vec<PathBuf>,
        depth: usize,
    ) -> Result<Vec<(String, Volume)>, Error> {
        let (mut alike, mut groups) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            if depth < 2
                && [".csv", ".tsv", ".xlsx", ".xls", ".ods"].iter().any(|end| name.ends_with(end))
            {
                self.spreadsheets.push(path.clone());
            }
            let stem = stem(&name);
            alike
                .entry((series(&stem), name.get(stem.len()..).map(String::from)))
                .or_default()
                .push(path);
        }
        for ((series, _), paths) in alike {
            let samples = paths
                .iter()
                .take(3)
                .map(|path| SourceFile::on_disk(path))
                .collect::<Result<Vec<_>, _>>()?;
            let likes = samples.iter().map(|file| Volume::like(file, paths.len()));
            let like = likes.max_by_key(|own| own.texts + own.images).unwrap_or_default();
            let is_whole = like.formats == ["TEI"]
                || like.has_record
                || samples[0].is_zip()
                || like.texts > 0 && samples.iter().any(has_several_pages);
            if !is_whole && (paths.len() > 1 || depth > 0) {
                let (own, name) =
                    if paths.len() > 1 { (key(&series), key(&series)) } else { Default::default() };
                groups.push((own, Volume { inputs: paths, name, ..like }));
                continue;
            }
            for path in paths {
                let (file, name) = (SourceFile::on_disk(&path)?, book_name(&path));
                let own = if file.is_zip() {
                    Volume::of_zip(&path)
                } else {
                    Volume { inputs: vec![path], ..Volume::like(&file, 1) }
                };
                groups.push((key(&stem(&file.name())), Volume { name, ..own }));
            }
        }
        Ok(groups)
    }

    fn search(&mut self, folder: &Path, name: &str, depth: usize) -> Result<Vec<Volume>, Error> {
        if depth > DEEPEST {
            return Err(Error::new(
                folder,
                format!("books may lie at most {DEEPEST} folders deep"),
            ));
        }
        if crate::Bag::is_at(folder) {
            return Ok(vec![Volume {
                name: name.into(),
                inputs: vec![folder.into()],
                formats: vec![BAG.into()],
                texts: 1,
                has_record: true,
                ..Volume::default()
            }]);
        }
        let (folders, files): (Vec<_>, Vec<_>) =
            entries(folder)?.into_iter().partition(|path| path.is_dir());
        let (mut groups, mut apart) = (self.group_files(files, depth)?, Vec::new());
        for path in folders {
            let name = book_name(&path);
            match &mut self.search(&path, &name, depth + 1)?[..] {
                [bag] if bag.formats == [BAG] => apart.push(std::mem::take(bag)),
                [only] => groups.push((key(&name), std::mem::take(only))),
                // As in ocr/a, ocr/b, images/a and images/b.
                several if key(&name).is_empty() => {
                    groups.extend(several.iter().map(|own| (key(&own.name), own.clone())))
                }
                several => apart.extend(several.iter().cloned()),
            }
        }
        let mut books = BTreeMap::<String, Volume>::new();
        // Beside "images", a folder such as "hocr-old" is of the same book.
        if depth > 0 && groups.iter().any(|(key, own)| key.is_empty() && own.is_book()) {
            let has_part = |own: &Volume| {
                own.name
                    .split(|c: char| !c.is_alphanumeric())
                    .any(|word| !word.is_empty() && key(word).is_empty())
            };
            groups.iter_mut().filter(|(_, own)| has_part(own)).for_each(|(key, _)| key.clear());
        }
        // What has the text gives the name.
        groups.sort_by_key(|(_, own)| own.texts == 0);
        for (key, own) in groups {
            let key = if key == self::key(name) { String::new() } else { key };
            books
                .entry(key)
                .or_insert_with(|| Volume { name: own.name.clone(), ..Volume::default() })
                .absorb(own);
        }
        // A folder is one book if it has one text, unless another folder in it is a book of images.
        let is_own_book = |key: &String, own: &Volume| {
            own.texts > 0
                || !key.is_empty()
                    && own.inputs.iter().any(|path| path.is_dir() || own.problem.is_some())
        };
        let count = books.iter().filter(|(key, own)| is_own_book(key, own)).count();
        let has_parts = books.get("").is_some_and(|own| own.texts > 0);
        let only_text = books.values().filter(|own| own.texts > 0).count() == 1;
        if apart.is_empty()
            && !books.is_empty()
            && (count <= 1 || has_parts && only_text && depth > 0)
        {
            let mut whole = Volume::default();
            let inner = books
                .values()
                .find(|own| own.is_book() && !key(&own.name).is_empty())
                .filter(|_| depth == 0 || key(name).is_empty());
            whole.name = inner.map_or(name, |own| &own.name).into();
            books.into_values().for_each(|own| whole.absorb(own));
            return Ok(vec![Volume { inputs: vec![folder.into()], ..whole }]);
        }
        for (key, mut own) in books {
            if is_own_book(&key, &own) || own.images > 1 {
                own.name = if key.is_empty() { name.into() } else { own.name };
                apart.push(own);
            } else {
                self.strays.extend(
                    own.inputs.into_iter().filter(|path| !self.spreadsheets.contains(path)),
                );
            }
        }
        Ok(apart)
    }
}

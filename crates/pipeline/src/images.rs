//! Matching images to pages.

use std::io::{BufReader, Cursor};
use std::path::{Component, Path};

use ocr::Size;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::SourceFile;
use crate::file::{serial, stem};

/// What a page offers to find its image by.
#[derive(Debug, Default)]
pub(crate) struct Clues {
    /// The images that a METS gives it.
    pub listed: Vec<usize>,
    /// The image that the page names, and its own file if it has one to itself.
    pub names: Vec<String>,
}

/// For each page, the index of its image; and the images that belong to no page. With `by_name`,
/// only a name will do, since the images may be another book's.
pub(crate) fn assign(
    pages: &[Clues],
    images: &[SourceFile],
    by_name: bool,
) -> (Vec<Option<usize>>, Vec<usize>) {
    // A page often has a master, a reading copy and a thumbnail of one name. The largest is used.
    let stems: Vec<_> = images.iter().map(|image| stem(&image.name())).collect();
    let largest =
        |indexes: &[usize]| indexes.iter().copied().max_by_key(|&index| images[index].size);
    let mut named: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    stems.iter().enumerate().for_each(|(index, stem)| named.entry(stem).or_default().push(index));
    let by_stem = |name: &String| {
        let own = stem(name);
        let bare = own
            .rsplit_once(['_', '-'])
            .filter(|(_, suffix)| !suffix.contains(|c: char| c.is_ascii_digit()));
        largest(named.get(&*own).or_else(|| named.get(bare?.0))?)
    };
    let mut chosen: Vec<_> = pages
        .iter()
        .map(|page| largest(&page.listed).or(page.names.iter().find_map(by_stem)))
        .collect();

    let distinct: Vec<_> =
        (0..images.len()).filter(|&index| largest(&named[&*stems[index]]) == Some(index)).collect();
    let used: FxHashSet<_> = chosen.iter().flatten().collect();
    if used.len() < chosen.iter().flatten().count() {
        // Several pages share a name, as when each volume counts from 1, or the engine named a
        // temporary file.
        let all: Vec<_> = (0..images.len()).collect();
        let in_order = [&all, &distinct].into_iter().find(|list| list.len() == pages.len());
        chosen = in_order
            .map_or(vec![None; pages.len()], |list| list.iter().copied().map(Some).collect());
    }
    if !by_name && chosen.iter().all(Option::is_none) {
        let numbered: FxHashMap<_, _> =
            distinct.iter().filter_map(|&index| Some((serial(&stems[index])?, index))).collect();
        let first = u64::from(!numbered.contains_key(&0));
        let number = |(page, place): (&Clues, u64)| {
            page.names.last().and_then(|name| serial(&stem(name))).unwrap_or(place)
        };
        if distinct.len() == pages.len() {
            chosen = distinct.iter().copied().map(Some).collect();
        } else if numbered.len() == distinct.len() {
            chosen = pages
                .iter()
                .zip(first..)
                .map(|page| numbered.get(&number(page)).copied())
                .collect();
        }
    }
    let used = chosen.iter().flatten().chain(pages.iter().flat_map(|page| &page.listed));
    let used: FxHashSet<_> = used.map(|&index| &stems[index]).collect();
    let unmatched =
        distinct.into_iter().filter(|&index| !by_name && !used.contains(&stems[index])).collect();
    (chosen, unmatched)
}

/// From the header box of a JP2 file, or the first marker of a bare code stream.
fn jpeg_2000_size(head: &[u8]) -> Option<Size> {
    let number = |at: usize| Some(i32::from_be_bytes(*head.get(at..)?.first_chunk()?));
    if head.starts_with(b"\xFF\x4F\xFF\x51") {
        return Size::new(
            number(8)?.checked_sub(number(16)?)?,
            number(12)?.checked_sub(number(20)?)?,
        );
    }
    let at =
        head.strip_prefix(b"\0\0\0\x0CjP").and(head.windows(4).position(|name| name == b"ihdr"))?;
    Size::new(number(at + 8)?, number(at + 4)?)
}

/// The size of `image` in pixels, if that can be read.
pub fn size_of(image: &SourceFile) -> Option<Size> {
    let head = image.head(1 << 16).ok()?;
    if let Some(size) = jpeg_2000_size(&head) {
        return Some(size);
    }
    let size = match image.is_packed() || image.name().to_lowercase().ends_with(".gz") {
        // Only TIFF may keep its size at the far end.
        true => imagesize::blob_size(&head)
            .or_else(|_| imagesize::reader_size(Cursor::new(image.bytes().unwrap_or_default()))),
        false => imagesize::reader_size(BufReader::new(std::fs::File::open(&image.path).ok()?)),
    };
    let size = size.ok()?;
    Size::new(size.width.try_into().ok()?, size.height.try_into().ok()?)
}

/// The URL of `path` as seen from `folder`, or just its name if there is none.
pub(crate) fn url(path: &Path, folder: Option<&Path>) -> String {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let parts = |path: &Path| {
        let mut parts: Vec<String> = Vec::new();
        for part in std::path::absolute(path).unwrap_or_default().components() {
            match part {
                Component::ParentDir => drop(parts.pop()),
                Component::Normal(name) => {
                    parts.push(utf8_percent_encode(&name.to_string_lossy(), RESERVED).to_string())
                }
                _ => {}
            }
        }
        parts
    };
    let to = parts(path);
    let Some(from) = folder.map(parts) else { return to.last().cloned().unwrap_or_default() };
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    "../".repeat(from.len() - shared) + &to[shared..].join("/")
}

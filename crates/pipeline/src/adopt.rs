//! Taking in a book that is TEI already, and finding the images of its pages.

use std::path::Path;

use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};
use tei::{Pages, Summary, fragment};
use xml::{Decoded, Document, Node};

use crate::file::{serial, stem};
use crate::survey::{Kind, kind_of};
use crate::{At, Encoded, Encoder, Error, Report, SourceFile, Sources};

impl Encoder {
    /// The TEI of `sources`, changed only by the tagger if there is one.
    pub fn adopt(&self, sources: &Sources) -> Result<Encoded, Error> {
        let (file, decoded) = read(sources)?;
        let document = Document::parse(&decoded.text).at(&file.path)?;
        if !tei::is_tei(document.root()) {
            return Err(Error::new(&file.path, "this is not TEI"));
        }
        let pages = Pages::of(&document);
        let mut report = Report::new(sources);
        report.ignored_files = sources.others.iter().map(SourceFile::name).collect();
        report.formats = vec!["TEI".into()];
        report.title = Summary::of(&document).title;
        report.record = Some("the TEI header".into());
        report.set([("pages", pages.count())]);
        report.warnings.extend(decoded.guessed.map(|position| {
            format!("{}:{position}: this is not UTF-8, so it is read as Windows-1252", file.name())
        }));

        let addresses = addresses(&document, &pages);
        let mut available = sources.images.clone();
        let by_name = available.is_empty() || sources.images_nearby;
        if by_name {
            available
                .extend(addresses.iter().filter_map(|own| beside(&file.path, own.as_deref()?)));
        }
        let chosen = choose(&addresses, &available, by_name, &mut report.warnings);
        let images: Vec<_> =
            chosen.iter().map(|index| index.map(|i| available[i].clone())).collect();
        let used: FxHashSet<_> = images.iter().flatten().map(|image| stem(&image.name())).collect();
        let unused =
            available.iter().filter(|image| !by_name && !used.contains(&stem(&image.name())));
        report.note_images(&images, unused);

        // `encode` leaves the word boxes beside the book.
        let words = std::fs::read(file.path.with_file_name("words.json")).ok();
        let words = words.and_then(|bytes| serde_json::from_slice::<Vec<_>>(&bytes).ok());
        let words = words.filter(|words| words.len() == pages.count()).unwrap_or_default();
        let tagged = self.tagger.as_ref().map(|tagger| tagger.tag(&document));
        let signature = decoded.charset.signature();
        Ok(Encoded { tei: tagged.unwrap_or(decoded.text), signature, words, images, report })
    }
}

/// The one TEI file, or the fragments joined.
fn read(sources: &Sources) -> Result<(&SourceFile, Decoded), Error> {
    let first = sources.tei.first().ok_or_else(|| sources.no_ocr())?;
    let decode = |file: &SourceFile| xml::decode(&file.bytes()?).at(&file.path);
    let mut decoded = decode(first)?;
    let is_page = decoded.text.contains("<?rubrica-page")
        && fragment::is_fragment(&Document::parse(&decoded.text).at(&first.path)?);
    if is_page {
        let pages = sources.tei.iter().map(|file| Ok(decode(file)?.text));
        decoded.text = fragment::join(&pages.collect::<Result<Vec<_>, Error>>()?).map_err(|_| {
            let cause = "this is one page of a book, and the pages given do not make the whole; \"rubrica join\" says why";
            Error::new(&first.path, cause)
        })?;
    } else if let Some(second) = sources.tei.get(1) {
        let cause = format!("{} is a book too; name each file, with --each", first.name());
        return Err(Error::new(&second.path, cause));
    }
    Ok((first, decoded))
}

/// For each page, where its `facs` says that the image is.
fn addresses(document: &Document<'_>, pages: &Pages) -> Vec<Option<String>> {
    let nodes = document.root().descendants();
    let ids: FxHashMap<_, _> = nodes.filter_map(|n| Some((n.attribute("xml:id")?, n))).collect();
    let url = |target: Node<'_>| {
        let mut holders = target.ancestors().take_while(|outer| outer.name() != "facsimile");
        let mut graphic =
            |holder: Node<'_>| holder.search("graphic").next()?.attribute("url").map(String::from);
        holders.by_ref().take(3).find_map(&mut graphic)
    };
    let address = |page: usize| {
        let pb = document.node(pages.breaks.get(page)?.node);
        let facs = pb.attribute("facs")?.trim();
        let id = facs.strip_prefix('#').and_then(|ids| ids.split_whitespace().next());
        let found =
            id.and_then(|id| url(*ids.get(id)?)).unwrap_or_else(|| id.unwrap_or(facs).into());
        Some(percent_decode_str(&found).decode_utf8_lossy().into_owned())
    };
    (0..pages.count()).map(address).collect()
}

/// The image at `address`, as seen from the file `book`.
fn beside(book: &Path, address: &str) -> Option<SourceFile> {
    let path = book.parent()?.join(address);
    let file = SourceFile::on_disk(&path).ok().filter(|_| path.is_file())?;
    (kind_of(&file).ok()? == Kind::Image).then_some(file)
}

/// For each page, the index of its image: by name, else by the numbers in the names, else by order.
fn choose(
    addresses: &[Option<String>],
    images: &[SourceFile],
    by_name: bool,
    warnings: &mut Vec<String>,
) -> Vec<Option<usize>> {
    let stems: Vec<_> = images.iter().map(|image| stem(&image.name())).collect();
    let mut named: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    stems.iter().enumerate().for_each(|(index, stem)| named.entry(stem).or_default().push(index));
    // Of namesakes, the one in the folder that the address names; else the largest.
    let best = |indexes: &Vec<usize>, address: &str| {
        let shared = |index: usize| {
            let own =
                images[index].path.parent().into_iter().flat_map(|folder| folder.iter().rev());
            own.zip(address.rsplit('/').skip(1)).take_while(|(a, b)| a == b).count()
        };
        indexes.iter().copied().max_by_key(|&index| (shared(index), images[index].size))
    };
    let each = |find: &dyn Fn(&str) -> Option<usize>| {
        let chosen: Vec<_> = addresses.iter().map(|address| find(address.as_deref()?)).collect();
        chosen.iter().any(Option::is_some).then_some(chosen)
    };
    let by_stem = each(&|address| {
        let mut parts = address.rsplit(['/', '\\', ':', '=', '?']);
        let whole = named.get(&*stem(address));
        // A bare number in the middle of an address is as likely that of the book.
        let telling = |part: &&str| part.contains(char::is_alphabetic);
        best(
            whole.or_else(|| {
                parts.by_ref().filter(telling).find_map(|part| named.get(&*stem(part)))
            })?,
            address,
        )
    });
    if by_name || by_stem.is_some() {
        return by_stem.unwrap_or_else(|| vec![None; addresses.len()]);
    }
    let distinct: Vec<_> =
        (0..images.len()).filter(|&i| best(&named[&*stems[i]], "") == Some(i)).collect();
    let numbered: FxHashMap<_, _> =
        distinct.iter().filter_map(|&i| Some((serial(&stems[i])?, i))).collect();
    let by_number =
        each(&|address| numbered.get(&serial(&stem(address)).or(serial(address))?).copied());
    let found = by_number.iter().flatten().flatten().collect::<FxHashSet<_>>().len();
    let sound = numbered.len() == distinct.len()
        && (found == distinct.len()
            || (2 * found > distinct.len() && distinct.len() != addresses.len()));
    if let Some(chosen) = by_number.filter(|_| sound) {
        return chosen;
    }
    let (pages, count) = (addresses.len(), distinct.len());
    if count != pages || addresses.iter().any(Option::is_some) {
        warnings.push(format!(
            "no facs names any of the images, so the {count} images were matched to the {pages} pages by order"
        ));
    }
    (0..pages).map(|page| distinct.get(page).copied()).collect()
}

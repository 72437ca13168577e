//! METS, as far as it orders the files of a book.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use xml::{Document, Node};

use crate::{At, Error, SourceFile};

#[derive(Debug)]
pub(crate) struct Mets {
    pub file: SourceFile,
    pub leaves: Vec<Leaf>,
    /// Every address in the file list.
    pub addresses: Vec<String>,
    pub record: Option<catalog::Record>,
}

/// One page of the physical structure.
#[derive(Debug)]
pub(crate) struct Leaf {
    pub label: Option<String>,
    pub addresses: Vec<String>,
}

impl Mets {
    pub fn read(file: &SourceFile) -> Result<Self, Error> {
        let text = xml::decode(&file.bytes()?).at(&file.path)?.text;
        let document = Document::parse(&text).at(&file.path)?;
        let root = document.root();
        let address = |file: Node<'_>| {
            let href =
                file.find("FLocat")?.attributes().find(|attribute| attribute.name == "href")?;
            let path = href.value.trim_start_matches("file://").trim_start_matches("./");
            Some((
                file.attribute("ID")?.to_owned(),
                percent_decode_str(path).decode_utf8_lossy().replace('\\', "/"),
            ))
        };
        let addresses: FxHashMap<_, _> = root.search("file").filter_map(address).collect();
        let physical = |map: &Node<'_>| {
            map.attribute("TYPE").is_some_and(|kind| kind.eq_ignore_ascii_case("physical"))
        };
        let map = root.all("structMap").find(physical).or(root.find("structMap"));
        let is_page = |div: &Node<'_>| div.find("fptr").is_some() && div.find("div").is_none();
        let mut pages: Vec<_> =
            map.into_iter().flat_map(|map| map.search("div")).filter(is_page).collect();
        // Each chapter may count its pages from 1.
        let order =
            |page: &Node<'_>| page.attribute("ORDER").and_then(|order| order.parse::<i64>().ok());
        pages
            .chunk_by_mut(|a, b| a.parent() == b.parent())
            .for_each(|siblings| siblings.sort_by_key(order));
        let numbered =
            pages.iter().any(|page| page.attribute("ORDERLABEL") != page.attribute("ORDER"));
        let leaf = |page: &Node<'_>| Leaf {
            label: page
                .attribute("ORDERLABEL")
                .filter(|label| numbered && label.contains(char::is_alphanumeric))
                .map(|label| label.trim().into()),
            addresses: page
                .descendants()
                .filter_map(|node| addresses.get(node.attribute("FILEID")?))
                .cloned()
                .collect(),
        };
        Ok(Self {
            file: file.clone(),
            leaves: pages.iter().map(leaf).collect(),
            record: catalog::within(root).into_iter().next(),
            addresses: addresses.into_values().collect(),
        })
    }

    fn folder(&self) -> &Path {
        self.file.path.parent().unwrap_or(Path::new(""))
    }

    /// The listed files that are on disk: at their addresses, or else by name in the METS file's
    /// folder or one below. Nothing is fetched.
    pub fn local_paths(&self) -> Vec<PathBuf> {
        let below = crate::file::entries(self.folder())
            .unwrap_or_default()
            .into_iter()
            .filter(|path| path.is_dir());
        let folders: Vec<_> =
            [self.folder().to_owned()].into_iter().chain(below.take(30)).collect();
        let find = |address: &String| {
            let name = address.rsplit('/').next().unwrap_or_default();
            let direct = (!address.starts_with('/')).then(|| self.folder().join(address));
            direct
                .into_iter()
                .chain(folders.iter().map(|folder| folder.join(name)))
                .find(|path| path.is_file())
        };
        let mut paths: Vec<_> = self.addresses.iter().filter_map(find).collect();
        paths.sort_by_cached_key(|path| crate::natural_key(path));
        paths.dedup();
        paths
    }

    /// For each leaf, the indexes of its files among `files`.
    pub fn resolve<'f>(&self, files: impl Iterator<Item = &'f SourceFile>) -> Vec<Vec<usize>> {
        let mut by_name: FxHashMap<String, Vec<(usize, &Path)>> = FxHashMap::default();
        for (index, file) in files.enumerate() {
            by_name.entry(file.name().to_lowercase()).or_default().push((index, &file.path));
        }
        let find = |address: &String| {
            let namesakes = by_name.get(&address.rsplit('/').next()?.to_lowercase())?;
            let exact = namesakes
                .iter()
                .find(|(_, path)| path.ends_with(address.trim_start_matches("../")));
            exact.or(namesakes.first()).map(|&(index, _)| index)
        };
        self.leaves.iter().map(|leaf| leaf.addresses.iter().filter_map(find).collect()).collect()
    }
}

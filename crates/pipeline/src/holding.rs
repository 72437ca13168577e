//! What lies beside a TEI file that is in no library: its images and word boxes.

use std::path::Path;

use publish::{Holding, Scan};
use rayon::prelude::*;
use tei::{Pages, Rect, Word};
use xml::Document;

use crate::{At, Encoder, Error, Request, SourceFile, Sources, size_of};

/// The words that a page comes with, in pixels of its `image`: those `kept` beside it, or else its zones.
pub fn first_words(
    kept: Option<&Vec<Word>>,
    page: &Document<'_>,
    image: Option<Rect>,
) -> Vec<Word> {
    let Some(mut words) = kept.cloned() else { return editing::words_from_zones(page, image) };
    if let Some((frame, image)) =
        page.root().find("facsimile/surface").and_then(editing::frame_of).zip(image)
    {
        words
            .iter_mut()
            .for_each(|word| word.rect = word.rect.map(|rect| rect.project(frame, image)));
    }
    words
}

/// `document` is that of the one file that `request` names. Addresses lead to the images from `folder`.
pub fn holding_of(
    request: &Request,
    document: &Document<'_>,
    with_words: bool,
    folder: Option<&Path>,
) -> Result<Holding<'static>, Error> {
    let (path, found) = (
        &request.inputs[0],
        Encoder { tagger: None, word_zones: false }.adopt(&Sources::find(request)?)?,
    );
    let fragments = if with_words {
        tei::fragment::split(document, &Pages::of(document))
            .map_err(|cause| Error::new(path, cause))?
    } else {
        Vec::new()
    };
    let scan = |(index, image): (usize, &Option<SourceFile>)| {
        let rect = image
            .as_ref()
            .and_then(size_of)
            .and_then(|size| Rect::new(0, 0, size.width, size.height));
        let page = fragments.get(index).map(|text| Document::parse(text).at(path)).transpose()?;
        let address = |image: &SourceFile| match folder {
            Some(_) => crate::images::url(&image.path, folder),
            None => format!("file:///{}", crate::images::url(&image.path, Some(Path::new("/")))),
        };
        Ok(Scan {
            size: rect.map(|rect| [rect.width() as u32, rect.height() as u32]),
            address: image.as_ref().filter(|image| !image.is_packed()).map(address),
            words: page
                .map(|page| {
                    editing::realign(&first_words(found.words.get(index), &page, rect), &page, rect)
                })
                .unwrap_or_default(),
        })
    };
    let scans: Vec<_> =
        found.images.par_iter().enumerate().map(scan).collect::<Result<_, Error>>()?;
    let picture = move |page: usize, side: u32| {
        let image = found.images[page - 1]
            .as_ref()
            .ok_or(publish::Error(format!("page {page} has no image")))?;
        let bytes = image.bytes().map_err(|cause| publish::Error(cause.0))?;
        publish::picture::jpeg(&bytes, side)
            .map_err(|cause| publish::Error(Error::new(&image.path, cause).0))
    };
    let cover = scans.iter().position(|scan| scan.size.is_some()).map(|index| index + 1);
    Ok(Holding { scans, cover, pictures: Some(Box::new(picture)), ..Holding::default() })
}

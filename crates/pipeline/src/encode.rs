//! From [`Sources`] to tagged TEI, in memory.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use ocr::{Book, Page};
use rayon::prelude::*;
use tagger::Tagger;
use tei::Word;
use xml::Document;

use crate::images::{self, Clues};
use crate::versions::{self, Part};
use crate::{At, Error, Report, SourceFile, Sources};

/// The settings that the books of one run share.
#[derive(Debug, Default)]
pub struct Encoder {
    pub tagger: Option<Tagger>,
    pub word_zones: bool,
}

#[derive(Debug)]
pub struct Encoded {
    pub tei: String,
    /// The encoding that the byte-order mark of a TEI file named; empty if there was none.
    pub signature: &'static str,
    /// For each page.
    pub words: Vec<Vec<Word>>,
    /// For each page.
    pub images: Vec<Option<SourceFile>>,
    pub report: Report,
}

impl Encoder {
    /// The addresses of images are written as seen from `folder`, or without one as bare names.
    pub fn encode(&self, sources: &Sources, folder: Option<&Path>) -> Result<Encoded, Error> {
        let mut report = Report::new(sources);
        let parts = read(sources, &mut report)?;
        let (mut pages, clues) = in_order(parts, sources, &mut report)?;
        let (chosen, unmatched) = images::assign(&clues, &sources.images, sources.images_nearby);
        let images: Vec<_> =
            chosen.iter().map(|index| index.map(|index| sources.images[index].clone())).collect();
        report.note_images(&images, unmatched.iter().map(|&index| &sources.images[index]));
        for (page, image) in pages.iter_mut().zip(&images) {
            page.image = image.as_ref().map(|image| images::url(&image.path, folder));
            image.iter().for_each(|image| fit(page, image, &mut report.warnings));
        }

        let mut record =
            sources.record.as_ref().map(|(_, record)| record.clone()).unwrap_or_default();
        let book = Book::analyse(pages, record.languages.first().map(String::as_str));
        if record.languages.is_empty() {
            record.languages.extend(book.language.map(String::from));
        }
        let method = format!(
            "Encoded automatically from OCR in {}. Where a word was divided at the end of a line, the hyphen is recorded on the line break.",
            report.formats.join(" and ")
        );
        let written = book.write(
            |out| catalog::write_header(out, &record, &sources.name, &method),
            self.word_zones,
        );
        report.note_text(&book, &written);
        let tei = match &self.tagger {
            Some(tagger) => tagger.tag(&Document::parse(&written.tei).at(&sources.name)?),
            None => written.tei,
        };
        Ok(Encoded { tei, signature: "", words: written.words, images, report })
    }
}

fn read<'s>(sources: &'s Sources, report: &mut Report) -> Result<Vec<Part<'s>>, Error> {
    if sources.ocr.is_empty() {
        return Err(sources.no_ocr());
    }
    let totals = [AtomicUsize::new(0), AtomicUsize::new(0)];
    // Two versions of each page may have been given.
    let check = || match totals.each_ref().map(|own| own.load(Ordering::Relaxed) / 2) {
        [..=tei::MOST_PAGES, ..=ocr::MOST_IN_A_BOOK] => Ok(()),
        _ => Err(Error::new(
            &sources.name,
            format!(
                "the book exceeds the limit of {} pages and {} MiB of recognised text",
                tei::MOST_PAGES,
                ocr::MOST_IN_A_BOOK >> 20
            ),
        )),
    };
    let read = |(file, format): &(SourceFile, _)| {
        check()?;
        let reading = file.content(|source| ocr::read(*format, source).at(&file.path))?;
        totals[0].fetch_add(reading.pages.len(), Ordering::Relaxed);
        totals[1]
            .fetch_add(reading.pages.iter().map(|page| page.recognised).sum(), Ordering::Relaxed);
        Ok::<_, Error>(reading)
    };
    let readings: Vec<_> = sources.ocr.par_iter().map(read).collect();
    check()?;
    let mut parts = Vec::new();
    for ((file, format), reading) in sources.ocr.iter().zip(readings) {
        let reading = reading?;
        report
            .warnings
            .extend(reading.warnings.iter().map(|warning| format!("{}: {warning}", file.name())));
        parts.push(Part { file, format: *format, pages: reading.pages });
    }
    versions::choose(&mut parts, &mut report.warnings);
    report.note_files(&parts);
    Ok(parts)
}

/// The pages, in the order of the METS if there is one, with what leads to their images.
fn in_order(
    parts: Vec<Part<'_>>,
    sources: &Sources,
    report: &mut Report,
) -> Result<(Vec<Page>, Vec<Clues>), Error> {
    let with_clues = |part: Part<'_>| {
        let own = (part.pages.len() == 1).then(|| part.file.name());
        let clues = move |page: &Page| Clues {
            listed: Vec::new(),
            names: page.image.iter().chain(&own).cloned().collect(),
        };
        part.pages
            .into_iter()
            .map(move |page| (clues(&page), page))
            .map(|(clues, page)| (page, clues))
    };
    let mut pages = Vec::new();
    let texts = sources
        .mets
        .iter()
        .flat_map(|mets| mets.resolve(parts.iter().map(|part| part.file)))
        .collect::<Vec<_>>();
    let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
    if let Some(mets) =
        sources.mets.as_ref().filter(|_| texts.iter().any(|files| !files.is_empty()))
    {
        let extension = |name: &str| name.rsplit('.').next().map(str::to_lowercase);
        let usual = parts.iter().flatten().next().and_then(|part| extension(&part.file.name()));
        for ((leaf, text), listed) in
            mets.leaves.iter().zip(&texts).zip(mets.resolve(sources.images.iter()))
        {
            let start = pages.len();
            pages.extend(text.iter().filter_map(|&index| parts[index].take()).flat_map(with_clues));
            if text.is_empty() {
                if let Some(address) =
                    leaf.addresses.iter().find(|address| extension(address) == usual)
                {
                    return Err(Error::new(
                        &mets.file.path,
                        format!("page {} is missing: there is no OCR at {address}", start + 1),
                    ));
                }
                pages.push(Default::default());
            }
            if let [(page, clues)] = &mut pages[start..] {
                page.label = leaf.label.clone().or(page.label.take());
                clues.listed = listed;
            }
        }
        let unlisted = parts.iter().flatten().map(|part| {
            format!("{}: the METS does not list it, so it was put at the end", part.file.name())
        });
        report.warnings.extend(unlisted);
    } else if let Some(mets) = &sources.mets {
        report.warnings.push(format!(
            "{}: it lists none of the OCR files, so they were ordered by name",
            mets.file.name()
        ));
    }
    pages.extend(parts.into_iter().flatten().flat_map(with_clues));
    Ok(pages.into_iter().unzip())
}

fn fit(page: &mut Page, image: &SourceFile, warnings: &mut Vec<String>) {
    let Some(size) = images::size_of(image) else {
        return warnings
            .push(format!("{}: the image is damaged; its size cannot be read", image.name()));
    };
    let shape = |size: ocr::Size| f64::from(size.width) / f64::from(size.height);
    if page.size.is_some_and(|own| (shape(own) / shape(size)).ln().abs() > 0.05) {
        warnings.push(format!(
            "{}: the image has another shape than the OCR's page, so boxes may not fit it",
            image.name()
        ));
    }
    page.fit(Some(size));
}

//! The files that users bring.

use ocr::Format;
use relaxng::{Matcher, Schema};
use tagger::{Gazetteer, Tagger};
use tei::{Pages, fragment};
use xml::{Document, Writer};

use crate::{matcher, parts};

pub fn xml(input: &[u8]) -> Option<()> {
    _ = xml::Stream::new(input).read(|_| Ok(()));
    let text = xml::decode(input).ok()?.text;
    let document = Document::parse(&text).ok()?;
    assert!(document.root().descendants().all(|node| text.get(node.span()).is_some()));
    Some(())
}

/// A schema, and a document to validate under it.
pub fn schema(input: &[u8]) -> Option<()> {
    let [source, document] = parts(input)?;
    let schema =
        Schema::parse(if source.starts_with('<') { "a.rng" } else { "a.rnc" }, source).ok()?;
    let copy = Schema::from_bytes(&schema.to_bytes()).unwrap();
    let [own, sent] =
        [schema, copy].map(|own| relaxng::validate_text(&Matcher::new(own.into()), document).len());
    assert_eq!(own, sent);
    Some(())
}

fn assert_valid(tei: &str) {
    let errors = relaxng::validate_text(&matcher(), tei);
    assert!(errors.is_empty(), "{}\n{tei}", errors[0].message);
}

pub fn ocr(input: &[u8]) -> Option<()> {
    let head = String::from_utf8_lossy(&input[..input.len().min(200)]);
    let format = ["alto", "PcGts", "document"].into_iter().find(|root| head.contains(root));
    let format = format.and_then(|root| Format::recognise(root, "abbyy")).unwrap_or(Format::Hocr);
    let mut pages = ocr::read(format, input).ok()?.pages;
    // The pipeline puts addresses of its own here.
    pages.iter_mut().for_each(|page| page.image = None);
    let book = ocr::Book::analyse(pages, None);
    assert_valid(
        &book.write(|out| catalog::write_header(out, &Default::default(), "a", "b"), true).tei,
    );
    Some(())
}

pub fn record(input: &[u8]) -> Option<()> {
    if let Ok(document) = Document::parse(&String::from_utf8_lossy(input)) {
        Document::parse(&catalog::mads::write(&catalog::mads::read(document.root()).0)).unwrap();
    }
    for record in catalog::read(input).ok()?.records {
        let mut out = Writer::new();
        catalog::write_header(
            out.start("TEI").attribute("xmlns", tei::NAMESPACE),
            &record,
            "a",
            "b",
        );
        out.start("text").start("body").element("p", "c").end().end().end();
        assert_valid(&out.finish());
    }
    Some(())
}

/// A file of references, which must clean, and come back from each export.
pub fn references(input: &[u8]) -> Option<()> {
    _ = catalog::rights::Policy::read(input);
    for (_, mut record) in catalog::read_any(input).ok()?.records.into_iter().take(3) {
        catalog::clean::clean(&mut record, &|_| false);
        catalog::Duplicates::default().add(&record, ());
        for format in catalog::Export::ALL {
            let text = format.write(std::slice::from_ref(&record));
            _ = catalog::read_any(text.as_bytes())
                .unwrap_or_else(|error| panic!("{error}: {text}"));
        }
    }
    Some(())
}

/// A list of names, and a text to find them in.
pub fn gazetteer(input: &[u8]) -> Option<()> {
    let ([list, text], mut gazetteer) = (parts(input)?, Gazetteer::default());
    _ = (catalog::rows(list.as_bytes()), tagger::jsonl::lessons(list));
    gazetteer.read("places", list.as_bytes(), &|_| Ok(text.into())).ok()?;
    let found = Tagger::new(gazetteer).ok()?.find(&[text]);
    assert!(found.mentions.iter().all(|own| text.get(own.range.clone()).is_some()));
    Some(())
}

/// Promises 1 and 3, and every output.
pub fn tei(input: &[u8]) -> Option<()> {
    let text = xml::decode(input).ok()?.text;
    let document = Document::parse(&text).ok().filter(|own| tei::is_tei(own.root()))?;
    if let Ok(fragments) = fragment::split(&document, &Pages::of(&document)) {
        assert!(fragments.iter().all(|own| Document::parse(own).is_ok()), "{fragments:?}");
        assert_eq!(fragment::join(&fragments).unwrap(), text);
    }
    let edition = publish::Edition::of(&document);
    let [html, kml, hocr, alto, portable, ..] =
        ["html", "kml", "hocr", "alto", "tei", "csv", "text", "iiif", "annotations", "epub", "pdf"]
            .map(|key| {
                String::from_utf8_lossy(&edition.write(key.parse().unwrap()).unwrap()).into_owned()
            });
    assert!(
        [kml, hocr, alto, portable].iter().all(|written| Document::parse(written).is_ok())
            && !html.contains("<script")
            && !html.contains("href=\"javascript:")
    );

    let tagged = Tagger::default().tag(&document);
    let again = Document::parse(&tagged).unwrap();
    let words = |own: &Document<'_>| {
        tei::ReadingText::of(own).passages.into_iter().map(|own| own.text).collect::<Vec<_>>()
    };
    assert_eq!(words(&again), words(&document));
    assert_eq!(Tagger::default().tag(&again), tagged);
    Some(())
}

//! The files that say what an EPUB holds.

use xml::Writer;

use crate::Edition;

pub(super) const PATH: &str = "EPUB/package.opf";

pub(super) fn container() -> String {
    let mut out = Writer::document();
    out.start("container")
        .attribute("version", "1.0")
        .attribute("xmlns", "urn:oasis:names:tc:opendocument:xmlns:container");
    out.start("rootfiles")
        .start("rootfile")
        .attribute("full-path", PATH)
        .attribute("media-type", "application/oebps-package+xml");
    out.finish()
}

fn describe(out: &mut Writer, edition: &Edition<'_>) {
    let summary = &edition.summary;
    let identifier = edition
        .home()
        .unwrap_or_else(|| format!("urn:rubrica:{}", crate::address::escape(&edition.holding.id)));
    out.line().start("metadata").attribute("xmlns:dc", catalog::dublin_core::ELEMENTS);
    out.line().start("dc:identifier").attribute("id", "identifier").text(&identifier).end();
    let printed = [&summary.title]
        .into_iter()
        .chain(&summary.imprint)
        .map(|part| &**part)
        .collect::<Vec<_>>()
        .join(", ");
    let terms = [
        ("dc:title", &*summary.title),
        ("dc:language", edition.language().unwrap_or("und")),
        ("dc:source", &printed),
    ]
    .into_iter();
    let lists = [
        ("dc:creator", &summary.authors[..]),
        ("dc:subject", &summary.subjects),
        ("dc:rights", summary.rights.as_slice()),
    ];
    let listed = lists
        .into_iter()
        .flat_map(|(name, values)| values.iter().map(move |value| (name, &**value)));
    terms
        .chain(listed)
        .filter(|(_, value)| !value.trim().is_empty())
        .for_each(|(name, value)| _ = out.line().element(name, value));
    let modified = edition.holding.modified.to_string();
    let properties = [
        ("dcterms:modified", &*modified),
        ("schema:accessMode", "textual"),
        ("schema:accessModeSufficient", "textual"),
        ("schema:accessibilityFeature", "tableOfContents"),
        ("schema:accessibilityHazard", "none"),
    ];
    let paged = (!edition.pages.breaks.is_empty())
        .then_some(("schema:accessibilityFeature", "pageNavigation"));
    for (property, value) in properties.into_iter().chain(paged) {
        out.line().start("meta").attribute("property", property).text(value).end();
    }
    out.end_line();
}

/// `documents` are in the order of reading.
pub(super) fn write<'n>(
    edition: &Edition<'_>,
    documents: impl Iterator<Item = &'n str> + Clone,
    has_cover: bool,
) -> String {
    const XHTML: &str = "application/xhtml+xml";
    let mut out = Writer::document();
    out.start("package")
        .attribute("xmlns", "http://www.idpf.org/2007/opf")
        .attribute("version", "3.0")
        .attribute("unique-identifier", "identifier");
    describe(&mut out, edition);
    out.line().start("manifest");
    let cover = has_cover.then_some(("cover.jpg", "image/jpeg", Some("cover-image")));
    let others = [("nav.xhtml", XHTML, Some("nav")), ("style.css", "text/css", None)]
        .into_iter()
        .chain(cover);
    for (name, media_type, properties) in
        documents.clone().map(|name| (name, XHTML, None)).chain(others)
    {
        out.line()
            .start("item")
            .attribute("id", name)
            .attribute("href", name)
            .attribute("media-type", media_type)
            .optional("properties", properties)
            .end();
    }
    out.end_line()
        .line()
        .start("spine")
        .optional("page-progression-direction", edition.runs_leftward().then_some("rtl"));
    documents.for_each(|name| _ = out.line().start("itemref").attribute("idref", name).end());
    out.end_line().end_line();
    out.finish()
}

//! IIIF Presentation 3.0.

mod search;

pub use search::{Find, Finds};

use serde_json::{Value, json};
use tei::html::Chapter;

use crate::sheet::Sheet;
use crate::{Edition, Format, address};

pub const MEDIA_TYPE: &str =
    "application/ld+json;profile=\"http://iiif.io/api/presentation/3/context.json\"";
const CONTEXT: &str = "http://iiif.io/api/presentation/3/context.json";

/// Viewers take a value that begins and ends with a bracket for HTML.
fn plain(text: &str) -> String {
    if text.starts_with('<') && text.ends_with('>') { format!("{text} ") } else { text.into() }
}

fn label(text: &str) -> Value {
    json!({ "none": [plain(text)] })
}

fn english(text: &str) -> Value {
    json!({ "en": [text] })
}

fn image(edition: &Edition<'_>, page: usize, side: Option<u32>) -> Option<Value> {
    let ([width, height], id) = (edition.image_size(page)?, &edition.holding.id);
    let service = edition.absolute(address::image(id, page));
    let mut image = json!({
        "id": edition.absolute(side.map_or(address::full_picture(id, page), |side| address::picture(id, page, side))),
        "type": "Image",
        "format": "image/jpeg",
        "service": [{ "id": service, "type": "ImageService3", "profile": "level2" }],
    });
    if side.is_none() {
        (image["width"], image["height"]) = (width.into(), height.into());
    }
    Some(image)
}

fn text_body(edition: &Edition<'_>, text: String) -> Value {
    let mut body = json!({ "type": "TextualBody", "format": "text/plain", "value": text });
    edition.language().inspect(|&tag| body["language"] = tag.into());
    body
}

fn lines_of(edition: &Edition<'_>, sheet: &Sheet) -> Value {
    let (book, page) = (&edition.holding.id, sheet.number);
    let (id, canvas) = (
        edition.absolute(address::image(book, page) + "/text"),
        edition.absolute(address::canvas(book, page)),
    );
    let line = |(line, serial): (&crate::sheet::Line, usize)| {
        json!({
            "id": format!("{id}#l{serial}"),
            "type": "Annotation",
            "motivation": "supplementing",
            "body": text_body(edition, line.text()),
            "target": address::region(&canvas, line.rect()),
        })
    };
    json!({ "id": id, "type": "AnnotationPage", "label": english("Text"), "items": sheet.lines().zip(1..).map(line).collect::<Vec<_>>() })
}

fn in_context(mut resource: Value) -> Value {
    resource["@context"] = CONTEXT.into();
    resource
}

/// The text of a page, a line to an annotation.
pub fn text(edition: &Edition<'_>, page: usize) -> Value {
    in_context(lines_of(edition, &edition.sheets(page..page + 1)[0]))
}

/// What was drawn on a page: in one layer, or if that is empty, in all.
pub fn annotations(
    origin: &str,
    book: &str,
    (page, layer): (usize, &str),
    drawn: &[crate::Annotation],
) -> Value {
    let items: Vec<_> =
        drawn.iter().map(|annotation| annotation.for_the_web(origin, book)).collect();
    let id = address::with(
        &format!("{origin}{}/annotations", address::image(book, page)),
        &[("layer", layer)],
    );
    in_context(json!({ "id": id, "type": "AnnotationPage", "items": items }))
}

fn canvas_of(edition: &Edition<'_>, sheet: &Sheet, with_text: bool) -> Value {
    let (holding, page) = (&edition.holding, sheet.number);
    let (id, service) = (
        edition.absolute(address::canvas(&holding.id, page)),
        edition.absolute(address::image(&holding.id, page)),
    );
    let words =
        || text_body(edition, sheet.lines().map(|line| line.text()).collect::<Vec<_>>().join("\n"));
    let painting = json!({ "id": format!("{id}#painting"), "type": "Annotation", "motivation": "painting", "body": image(edition, page, None).unwrap_or_else(words), "target": id });
    let mut pages = Vec::new();
    let drawn: Vec<_> =
        holding.annotations.iter().filter(|annotation| annotation.page == page).collect();
    let mut layers: Vec<_> = drawn.iter().map(|annotation| &annotation.layer).collect();
    layers.sort_unstable();
    layers.dedup();
    for layer in layers {
        let items = drawn
            .iter()
            .filter(|annotation| annotation.layer == *layer)
            .map(|annotation| annotation.for_the_web(&holding.origin, &holding.id));
        let id = address::with(&format!("{service}/annotations"), &[("layer", layer)]);
        pages.push(json!({ "id": id, "type": "AnnotationPage", "label": label(layer), "items": items.collect::<Vec<_>>() }));
    }
    pages.push(if with_text {
        lines_of(edition, sheet)
    } else {
        json!({ "id": format!("{service}/text"), "type": "AnnotationPage" })
    });
    let layout = |format: Format, profile: &str| {
        let id = edition.absolute(format!(
            "{}/pages/{page}/export/{}",
            address::api_book(&holding.id),
            format.key()
        ));
        json!({ "id": id, "type": "Dataset", "label": english(format.label()), "format": format.media_type().split(';').next(), "profile": profile })
    };
    let mut canvas = json!({
        "id": id,
        "type": "Canvas",
        "label": label(&edition.pages.label(page)),
        "width": sheet.size[0],
        "height": sheet.size[1],
        "items": [{ "id": format!("{id}#paintings"), "type": "AnnotationPage", "items": [painting] }],
        "annotations": pages,
        "seeAlso": [layout(Format::Alto, "http://www.loc.gov/standards/alto/"), layout(Format::Hocr, "http://kba.github.io/hocr-spec/1.2/")],
    });
    image(edition, page, Some(400)).inspect(|image| canvas["thumbnail"] = json!([image]));
    canvas
}

pub fn canvas(edition: &Edition<'_>, page: usize) -> Value {
    in_context(canvas_of(edition, &edition.sheets(page..page + 1)[0], false))
}

/// The ranges for `chapters`, each with those that lie within it.
fn ranges(edition: &Edition<'_>, chapters: &[Chapter]) -> Vec<Value> {
    let mut found = Vec::new();
    for (chapter, inner) in crate::page::branches(chapters) {
        let end = edition.pages.at(edition.document.node(chapter.node).span().end - 1);
        let pages = chapter.page
            ..=inner.first().map_or(end, |first| first.page.saturating_sub(1)).max(chapter.page);
        let canvases = pages.map(|page| json!({ "id": edition.absolute(address::canvas(&edition.holding.id, page)), "type": "Canvas" }));
        found.push(json!({
            "id": format!("{}#{}", edition.absolute(address::manifest(&edition.holding.id)), tei::html::anchor(edition.document.node(chapter.node))),
            "type": "Range",
            "label": label(&chapter.title),
            "items": canvases.chain(ranges(edition, inner)).collect::<Vec<_>>(),
        }));
    }
    found
}

/// With `with_text`, the lines of each page stand in it, and need not be fetched.
pub fn manifest(edition: &Edition<'_>, with_text: bool) -> Value {
    let (summary, book) = (&edition.summary, &edition.holding.id);
    let facts = [
        ("Author", summary.authors.clone()),
        ("Printed", vec![summary.imprint.join(", ")]),
        ("Subject", summary.subjects.clone()),
    ];
    let fact = |(name, values): &(&str, Vec<String>)| {
        let values: Vec<_> =
            values.iter().filter(|value| !value.is_empty()).map(|value| plain(value)).collect();
        (!values.is_empty()).then(|| json!({ "label": english(name), "value": { "none": values } }))
    };
    let link = |format: Format, kind: &str| json!({ "id": edition.absolute(address::download(book, format)), "type": kind, "label": english(format.label()), "format": format.media_type().split(';').next() });
    let search = edition.absolute(format!("/iiif/{}/search", address::escape(book)));
    let canvases = edition.sheets(1..edition.pages.count() + 1);
    let mut manifest = json!({
        "id": edition.absolute(address::manifest(book)),
        "type": "Manifest",
        "label": label(&summary.title),
        "viewingDirection": if edition.runs_leftward() { "right-to-left" } else { "left-to-right" },
        "behavior": ["paged"],
        "homepage": [{ "id": edition.absolute(address::book(book)), "type": "Text", "label": label(&summary.title), "format": "text/html" }],
        "rendering": [link(Format::Pdf, "Text"), link(Format::Epub, "Text"), link(Format::Text, "Text")],
        "seeAlso": [link(Format::Tei, "Dataset"), link(Format::JsonLd, "Dataset")],
        // Most viewers know only the first version of Content Search.
        "service": [
            { "@id": format!("{search}/1"), "@type": "SearchService1", "profile": "http://iiif.io/api/search/1/search" },
            { "id": search, "type": "SearchService2" },
        ],
        "items": canvases.iter().map(|sheet| canvas_of(edition, sheet, with_text)).collect::<Vec<_>>(),
    });
    let holders = edition.holding.collections.iter().map(|(id, title)| {
        reference(collection_address(&edition.holding.origin, id), "Collection", title)
    });
    let lists = [
        ("metadata", facts.iter().filter_map(fact).collect()),
        (
            "structures",
            ranges(edition, &tei::html::contents(edition.document.root(), &edition.pages)),
        ),
        (
            "thumbnail",
            edition
                .holding
                .cover
                .and_then(|page| image(edition, page, Some(400)))
                .into_iter()
                .collect(),
        ),
        ("partOf", holders.collect()),
    ];
    lists
        .into_iter()
        .filter(|(_, list)| !list.is_empty())
        .for_each(|(name, list)| manifest[name] = list.into());
    summary.subtitle.as_ref().inspect(|text| manifest["summary"] = label(text));
    summary.rights.as_ref().inspect(|text| {
        manifest["requiredStatement"] = json!({ "label": english("Rights"), "value": label(text) })
    });
    in_context(manifest)
}

fn reference(id: String, kind: &str, title: &str) -> Value {
    json!({ "id": id, "type": kind, "label": label(title) })
}

/// That of the whole library if `id` is empty.
fn collection_address(origin: &str, id: &str) -> String {
    [origin, &address::with("/iiif/collection", &[("id", id)])].concat()
}

/// `collections` and `books` are ids with titles.
pub fn collection(
    origin: &str,
    [id, title, description]: [&str; 3],
    collections: &[[&str; 2]],
    books: &[[&str; 2]],
) -> Value {
    let inner = collections
        .iter()
        .map(|[id, title]| reference(collection_address(origin, id), "Collection", title));
    let manifests = books
        .iter()
        .map(|[id, title]| reference([origin, &address::manifest(id)].concat(), "Manifest", title));
    let mut collection = reference(collection_address(origin, id), "Collection", title);
    collection["items"] = inner.chain(manifests).collect();
    if !description.is_empty() {
        collection["summary"] = label(description);
    }
    in_context(collection)
}

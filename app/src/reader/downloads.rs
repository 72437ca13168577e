//! The other forms in which a book's page offers it.

use leptos::prelude::*;
use library::{Right, StoredFile, address};
use publish::Format::{self, *};

use super::Record;
use super::wording::{count, size};

const GROUPS: [(&str, &[Format]); 5] = [
    ("To read", &[Epub, Pdf, Html, Text]),
    ("Encoded", &[Tei, Hocr, Alto]),
    ("Names", &[Csv, People, Places, Organisations, Dates, Kml, GeoJson]),
    ("Linked data", &[Iiif, JsonLd, Turtle, Annotations]),
    ("To keep", &[Site, Bag]),
];

fn address_of(id: &str, format: Format) -> String {
    if format == Iiif { address::manifest(id) } else { address::download(id, format) }
}

pub(super) fn downloads(record: &Record) -> AnyView {
    let book = &record.book;
    let link = |&format: &Format| view! { <li><a href=address_of(&book.id, format) rel=format.is_folder().then_some("nofollow")>{format.label()}</a></li> };
    let group = |(title, formats): (&'static str, &[Format])| {
        let links =
            formats.iter().filter(|&&format| format != Bag || book.right >= Right::Edit).map(link);
        view! { <dt>{title}</dt> <dd><ul>{links.collect_view()}</ul></dd> }
    };
    let files = |source: bool| -> Vec<_> {
        let file = |file: &StoredFile| {
            let terms = file.terms.as_ref().map(|terms| format!(", {terms}")).unwrap_or_default();
            let audience = match file.embargo {
                _ if file.awaits_approval() => ", awaiting approval".into(),
                _ if !file.public && !source => ", editors only".into(),
                Some(lifts) => format!(", under embargo until {}", lifts.date()),
                None => String::new(),
            };
            let note = format!(" {}{terms}{audience}", size(file.size));
            view! { <li><a href=format!("{}/files/{}", address::book(&book.id), file.number)>{file.name.clone()}</a><span class="aside">{note}</span></li> }
        };
        record.files.iter().filter(|file| file.source == source).map(file).collect()
    };
    let sources = files(true);
    let embargoed = record.item.embargoed_files.iter().map(|file| {
        let terms = file.terms.as_ref().map(|terms| format!(" {terms}"));
        view! { <li>{format!("A file is under embargo until {}", file.lifts.date())}<span class="aside">{terms}</span></li> }
    });
    view! {
        <h2 class="rubric">"Downloads"</h2>
        {record.has_text().then(|| view! { <dl class="formats">{GROUPS.map(group)}</dl> })}
        <ul class="downloads">{files(false)}{embargoed.collect_view()}</ul>
        {(!sources.is_empty()).then(|| view! {
            <details><summary>{count(sources.len(), "source file")}</summary><ul class="downloads">{sources}</ul></details>
        })}
    }
    .into_any()
}

/// The tags that reference managers, search engines and linked-data clients look for.
pub(super) fn for_programs(record: &Record) -> AnyView {
    let (id, readable) = (&record.book.id, record.has_text());
    let deposited =
        record.files.iter().find(|file| file.public && file.name.to_lowercase().ends_with(".pdf"));
    let [page, pdf] = [
        address::book(id),
        deposited.filter(|_| !readable).map_or(address::download(id, Pdf), |file| {
            format!("{}/files/{}", address::book(id), file.number)
        }),
    ]
    .map(|path| [&*record.origin, &path].concat());
    let tags = publish::citation::tags(
        &record.item.record,
        &page,
        (readable || deposited.is_some()).then_some(&pdf),
    );
    let tags = tags.into_iter().map(|(name, content)| view! { <meta name=name content=content /> });
    let others = [JsonLd, Turtle, Tei, Iiif].into_iter().filter(|_| readable);
    let others = others.map(|format| view! { <link rel="alternate" type=format.media_type() title=format.label() href=address_of(id, format) /> });
    view! { <link rel="canonical" href=page.clone() /> {tags.collect_view()} {others.collect_view()} }.into_any()
}

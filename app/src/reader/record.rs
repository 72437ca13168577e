//! A book's record.

use leptos::prelude::*;
use library::{
    Book, Chapter, Collection, Leaflet, Listed, Right, State, Status, StoredFile, address,
};
use tei::NameKind;

use super::frame::{nothing, search_box};
use super::shelf::{badge, cover};
use super::wording::{count, figure, index_path, short_title, size, spoken};
use super::{Screen, Visit};

const DOWNLOADS: [(&str, &str); 5] = [
    ("tei", "TEI"),
    ("text", "Plain text"),
    ("html", "Web page"),
    ("csv", "Names, as CSV"),
    ("kml", "Places, as KML"),
];

/// All that a book's page shows. For one who may not read the book, the lists are empty.
#[derive(Debug)]
pub struct Record {
    pub book: Book,
    pub collections: Vec<Collection>,
    pub pages: Vec<Leaflet>,
    pub contents: Vec<Chapter>,
    /// The most mentioned of each kind.
    pub names: Vec<Listed>,
    pub files: Vec<StoredFile>,
    /// What the import warned of, for those who correct the book.
    pub warnings: Vec<String>,
}

fn facts(record: &Record) -> AnyView {
    let summary = &record.book.summary;
    let link = |href: String, text: String| {
        view! { <li><a href=href dir="auto">{text}</a></li> }.into_any()
    };
    let text = |text: String| view! { <li dir="auto">{text}</li> }.into_any();
    let subject = |own: &String| {
        link(address::with("/search", &[("subject", own)]), own.replace(" -- ", " — "))
    };
    let collection = |own: &Collection| link(address::collection(&own.id), own.title.clone());
    let language = summary.language.as_deref().and_then(tei::language_name).map(String::from);
    let rows: [(_, Vec<_>); 6] = [
        (
            "Printed",
            Some(summary.imprint.join(", "))
                .filter(|own| !own.is_empty())
                .map(text)
                .into_iter()
                .collect(),
        ),
        ("Length", vec![text(count(record.book.pages, "page"))]),
        ("Language", language.map(text).into_iter().collect()),
        ("Subjects", summary.subjects.iter().take(20).map(subject).collect()),
        ("Collections", record.collections.iter().map(collection).collect()),
        ("Rights", summary.rights.clone().map(text).into_iter().collect()),
    ];
    let rows = rows.into_iter().filter(|(_, values)| !values.is_empty());
    view! { <dl class="facts">{rows.map(|(term, values)| view! { <dt>{term}</dt> <dd><ul>{values}</ul></dd> }).collect_view()}</dl> }.into_any()
}

fn contents(record: &Record) -> AnyView {
    let id = &record.book.id;
    let line = |chapter: &Chapter| {
        let place =
            if chapter.begins_section { String::new() } else { format!("#page-{}", chapter.page) };
        view! {
            <li class=format!("depth-{}", chapter.depth.min(2))>
                <a href=address::section(id, chapter.section) + &place dir="auto">{super::wording::shorten(&chapter.title, 160)}</a>
                <a class="folio" href=address::page(id, chapter.page) aria-label=format!("Page {}", chapter.label)>{chapter.label.clone()}</a>
            </li>
        }
    };
    let list = match record.contents.len() {
        0 => view! { <p class="aside">"This book has no chapter headings."</p> }.into_any(),
        _ => view! { <ol class="contents">{record.contents.iter().map(line).collect_view()}</ol> }
            .into_any(),
    };
    view! { <section><h2 class="rubric">"Contents"</h2>{list}</section> }.into_any()
}

fn names(record: &Record) -> AnyView {
    let within = |path: &str| address::with(path, &[("book", &record.book.id)]);
    let group = |kind: NameKind| {
        let own = record.names.iter().filter(|own| own.name.kind == kind).map(|own| {
            let class = format!("name {}", kind.key());
            view! { <li><a class=class href=within(&address::name(&own.name.id))>{spoken(&own.name)}</a></li> }
        });
        let own: Vec<_> = own.collect();
        let all = if kind == NameKind::Date {
            "Timeline".into()
        } else {
            format!("All {}", kind.plural().to_lowercase())
        };
        (!own.is_empty()).then(|| {
            view! {
                <h2 class="rubric">{kind.plural()}</h2>
                <ul class="run">{own}</ul>
                <p class="more">
                    <a href=within(index_path(kind))>{all}</a>
                    {(kind == NameKind::Place).then(|| view! { <a href=within("/map")>"Map"</a> })}
                </p>
            }
        })
    };
    NameKind::ALL.map(group).into_any()
}

fn downloads(record: &Record) -> AnyView {
    let book = address::book(&record.book.id);
    let formats = DOWNLOADS.map(
        |(key, label)| view! { <li><a href=format!("{book}/download/{key}")>{label}</a></li> },
    );
    let files = |source: bool| -> Vec<_> {
        let file = |file: &StoredFile| {
            let note = format!(
                " {}{}",
                size(file.size),
                if file.public || source { "" } else { ", editors only" }
            );
            view! { <li><a href=format!("{book}/files/{}", file.number)>{file.name.clone()}</a><span class="aside">{note}</span></li> }
        };
        record.files.iter().filter(|file| file.source == source).map(file).collect()
    };
    let sources = files(true);
    view! {
        <h2 class="rubric">"Downloads"</h2>
        <ul class="downloads">{(record.book.right >= Right::Read).then_some(formats)}{files(false)}</ul>
        {(!sources.is_empty()).then(|| view! {
            <details><summary>{count(sources.len(), "source file")}</summary><ul class="downloads">{sources}</ul></details>
        })}
    }
    .into_any()
}

fn work(visit: &Visit<'_>, record: &Record) -> AnyView {
    let (book, pages) = (&record.book, &record.pages);
    let checked = pages.iter().filter(|page| page.status == Status::Checked).count();
    let sum = |figure: fn(&Leaflet) -> usize| pages.iter().map(figure).sum::<usize>();
    let progress = format!(
        "{} of {} checked, {} to review, {}.",
        figure(checked),
        count(pages.len(), "page"),
        count(sum(|page| page.unchecked), "tag"),
        count(sum(|page| page.errors), "error")
    );
    let next =
        pages.iter().find(|page| page.status != Status::Checked).map_or(1, |page| page.number);
    let states = [
        (State::Published, "Publish"),
        (State::Restricted, "Restrict to accounts"),
        (State::Draft, "Make it a draft"),
    ];
    let states = states
        .into_iter()
        .filter(|(state, _)| *state != book.state && book.right >= Right::Approve);
    let warnings: Vec<_> =
        record.warnings.iter().map(|warning| view! { <li>{warning.clone()}</li> }).collect();
    view! {
        <section class="work" aria-label="Correction">
            <p><progress max=pages.len() value=checked aria-label="Pages checked"></progress>{progress}</p>
            {book.approved.map(|since| view! { <p class="aside">{format!("Readers see the text as it was on {}, until the book is approved again.", since.date())}</p> })}
            <form class="actions" method="post" action=format!("{}/state", address::book(&book.id))>
                <a class="button" href=address::editor(&book.id, next)>{if checked == 0 { "Start correcting" } else { "Go on correcting" }}</a>
                <a class="button" href=format!("/desk{}", address::book(&book.id))>"At the desk"</a>
                <input type="hidden" name="form_token" value=visit.form_token.clone() />
                {states.map(|(state, label)| view! { <button name="state" value=state.key()>{label}</button> }).collect_view()}
                {(book.right >= Right::Approve).then(|| view! {
                    <button formaction=format!("{}/retag", address::book(&book.id)) title="Replace the unchecked tags with those of the present tagger">"Retag"</button>
                    <a class="button" href="/tagger">"Train the tagger"</a>
                })}
            </form>
            {(!warnings.is_empty()).then(|| view! {
                <details><summary>{count(warnings.len(), "warning")} " from the import"</summary><ul>{warnings}</ul></details>
            })}
        </section>
    }
    .into_any()
}

pub fn record(visit: &Visit<'_>, record: &Record) -> Screen {
    let (book, summary) = (&record.book, &record.book.summary);
    let author = |name: &String| view! { <a href=address::with("/search", &[("author", name)]) dir="auto">{name.clone()}</a> };
    let readable = book.right >= Right::Read;
    let ways = readable.then(|| {
        view! {
            <p class="actions">
                <a class="button primary" href=address::page(&book.id, 1)>"Read page by page"</a>
                <a class="button" href=address::section(&book.id, 1)>"Read by chapter"</a>
                <a class="button" href=format!("{}/pages", address::book(&book.id))>"All pages"</a>
            </p>
            {search_box("Search this book", "", Some(book))}
        }
    });
    let rest = match readable {
        true => view! { <div class="columns">{contents(record)}<div>{names(record)}{downloads(record)}</div></div> }.into_any(),
        false => {
    let notice = match book.embargo {
        Some(lifts) => nothing("The text is under embargo", format!("It can be read from {}.", lifts.date())),
        None => nothing("The text is restricted", "Your account may see this record, but not read the book."),
    };
    view! { {notice} {(!record.files.is_empty()).then(|| downloads(record))} }.into_any()
}
    };
    let body = view! {
        <main id="main" class="record">
            <div class="frontispiece">
                {cover(book)}
                <div>
                    {badge(book)}
                    <h1 dir="auto" class=(summary.title.len() > 90).then_some("long") lang=summary.language.clone()>{summary.title.clone()}</h1>
                    {summary.subtitle.clone().map(|text| view! { <p class="subtitle" dir="auto">{text}</p> })}
                    <p class="authors">{summary.authors.iter().map(author).collect_view()}</p>
                    {ways}
                    {facts(record)}
                </div>
            </div>
            {(book.right >= Right::Edit).then(|| work(visit, record))}
            {rest}
        </main>
    };
    Screen::new(short_title(book), body.into_any())
}

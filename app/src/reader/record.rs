//! A book's record.

use leptos::prelude::*;
use library::{
    Book, Chapter, Collection, Leaflet, Listed, Right, Role, State, Status, StoredFile, address,
};
use tei::NameKind;

use super::downloads::{downloads, for_programs};
use super::frame::{nothing, search_box};
use super::shelf::{badge, cover};
use super::wording::{count, figure, index_path, short_title, spoken};
use super::{Screen, Visit};

/// All that a book's page shows. For one who may not read the book, the lists are empty.
#[derive(Debug)]
pub struct Record {
    pub book: Book,
    pub item: library::Item,
    /// The scheme and host of the site.
    pub origin: String,
    pub collections: Vec<Collection>,
    pub pages: Vec<Leaflet>,
    pub contents: Vec<Chapter>,
    /// The most mentioned of each kind.
    pub names: Vec<Listed>,
    pub files: Vec<StoredFile>,
    /// What the import warned of, for those who correct the book.
    pub warnings: Vec<String>,
}

impl Record {
    pub(super) fn has_text(&self) -> bool {
        self.book.right >= Right::Read && self.book.pages > 0
    }
}

fn facts(record: &Record) -> AnyView {
    let summary = &record.book.summary;
    let link = |href: String, text: String| {
        view! { <li><a href=href dir="auto">{text}</a></li> }.into_any()
    };
    let text = |text: String| view! { <li dir="auto">{text}</li> }.into_any();
    let subject = |own: &String| {
        let (path, key) =
            if record.book.pages > 0 { ("/search", "subject") } else { ("/catalogue", "q") };
        link(address::with(path, &[(key, own)]), own.replace(" -- ", " — "))
    };
    let collection = |own: &Collection| link(address::collection(&own.id), own.title.clone());
    let language = summary.language.as_deref().and_then(tei::language_name).map(String::from);
    let work = &record.item.record;
    let within = |key: &'static str| {
        move |title: &String| link(address::with("/catalogue", &[(key, title)]), title.clone())
    };
    let doi = |doi: &str| {
        link(format!("https://doi.org/{}", address::escape(doi).replace("%2F", "/")), doi.into())
    };
    let elsewhere = work
        .identified_by("URI")
        .filter_map(catalog::identifiers::web_address)
        .filter(|_| record.book.pages == 0)
        .take(3);
    let degree = [&work.degree.name, &work.degree.discipline, &work.degree.grantor]
        .into_iter()
        .flatten()
        .cloned()
        .collect::<Vec<_>>()
        .join(", ");
    let rows: [(_, Vec<_>); 12] = [
        (
            "In",
            catalog::dublin_core::source(work)
                .filter(|_| work.host.is_some())
                .map(text)
                .into_iter()
                .collect(),
        ),
        (
            "Degree",
            Some(degree).filter(|degree| !degree.is_empty()).map(text).into_iter().collect(),
        ),
        (
            if work.kind == catalog::Kind::Book { "Printed" } else { "Published" },
            Some(summary.imprint.join(", "))
                .filter(|own| !own.is_empty())
                .map(text)
                .into_iter()
                .collect(),
        ),
        (
            "Length",
            (record.book.pages > 0)
                .then(|| count(record.book.pages, "page"))
                .or(work.extent.clone())
                .map(text)
                .into_iter()
                .collect(),
        ),
        ("DOI", work.identified_by("DOI").map(doi).collect()),
        (
            "Elsewhere",
            elsewhere
                .map(|uri| link(uri.clone(), uri.split('/').nth(2).unwrap_or_default().into()))
                .collect(),
        ),
        ("Departments", work.departments.iter().map(within("department")).collect()),
        ("Grants", work.grants.iter().take(12).map(within("grant")).collect()),
        ("Language", language.map(text).into_iter().collect()),
        ("Subjects", summary.subjects.iter().take(20).map(subject).collect()),
        ("Collections", record.collections.iter().map(collection).collect()),
        ("Rights", work.rights.iter().take(5).cloned().map(text).collect()),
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
        (State::Restricted, "Restrict to viewers"),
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
            <p class="aside">{book.audience_in_words()}</p>
            <form class="actions" method="post" action=format!("{}/state", address::book(&book.id))>
                <a class="button" href=address::editor(&book.id, next)>{if checked == 0 { "Start correcting" } else { "Go on correcting" }}</a>
                <a class="button" href=format!("/desk{}", address::book(&book.id))>"At the desk"</a>
                <input type="hidden" name="form_token" value=visit.form_token.clone() />
                {states.map(|(state, label)| view! { <button name="state" value=state.key()>{label}</button> }).collect_view()}
                {(book.right >= Right::Approve).then(|| view! {
                    <button formaction=format!("{}/retag", address::book(&book.id)) title="Replace the unchecked tags with those of the present tagger">"Retag"</button>
                })}
                {(visit.actor.role() >= Some(Role::Approver)).then(|| view! { <a class="button" href="/tagger">"Train the tagger"</a> })}
            </form>
            {(!warnings.is_empty()).then(|| view! {
                <details><summary>{count(warnings.len(), "warning")} " from the import"</summary><ul>{warnings}</ul></details>
            })}
        </section>
    }
    .into_any()
}

/// For one who gets only the record of a work that has a text.
fn why_unreadable(book: &Book) -> Option<AnyView> {
    Some(match book.embargo {
        _ if book.pages == 0 && !book.awaits_approval => return None,
        Some(lifts) if book.awaits_approval => nothing(
            "The text is under embargo",
            format!("It can be read from {}, once it is approved.", lifts.date()),
        ),
        Some(lifts) => {
            nothing("The text is under embargo", format!("It can be read from {}.", lifts.date()))
        }
        None if book.awaits_approval => nothing(
            "The text awaits approval",
            "Readers get it once it has been corrected and approved.",
        ),
        None => nothing(
            "The text is restricted",
            "Your account may see this record, but not read the book.",
        ),
    })
}

pub fn record(visit: &Visit<'_>, record: &Record) -> Screen {
    let (book, summary) = (&record.book, &record.book.summary);
    let (readable, cite) = (record.has_text(), format!("{}/cite", address::book(&book.id)));
    let has_badge =
        visit.appearance.altmetric && record.item.record.identified_by("DOI").next().is_some();
    let altmetric = has_badge.then(|| view! { <iframe class="altmetric" title="Attention, by Altmetric" src=format!("{}/altmetric", address::book(&book.id))></iframe> });
    let summary_text = record.item.record.summary.clone().map(
        |text| view! { <h2 class="rubric">"Abstract"</h2><p class="lead" dir="auto">{text}</p> },
    );
    let without_text = (!readable).then(|| {
        let desk = (book.right >= Right::Edit).then(|| view! { <a class="button" href=format!("/desk{}", address::book(&book.id))>"At the desk"</a> });
        let audience = desk.is_some().then(|| view! { <p class="aside">{book.audience_in_words()}</p> });
        view! { <p class="actions"><a class="button" href=cite.clone()>"Cite"</a>{desk}</p> {audience} }
    });
    let ways = readable.then(|| {
        view! {
            <p class="actions">
                <a class="button primary" href=address::page(&book.id, 1)>"Read page by page"</a>
                <a class="button" href=address::section(&book.id, 1)>"Read by chapter"</a>
                <a class="button" href=format!("{}/pages", address::book(&book.id))>"All pages"</a>
                <a class="button" href=cite.clone()>"Cite"</a>
            </p>
            {search_box("Search this book", "", Some(book))}
        }
    });
    let has_files = !record.files.is_empty() || !record.item.embargoed_files.is_empty();
    let rest = match readable {
        true => view! { <div class="columns">{contents(record)}<div>{names(record)}{downloads(record)}</div></div> }.into_any(),
        false => view! { {why_unreadable(book)} {has_files.then(|| downloads(record))} }.into_any(),
    };
    let body = view! {
        <main id="main" class="record">
            <div class="frontispiece" class:bare={book.pages == 0}>
                {(book.pages > 0).then(|| cover(book))}
                <div>
                    {badge(book)}
                    {(book.pages == 0).then(|| view! { <p class="trail"><a href="/catalogue">"Catalogue"</a>{record.item.record.kind.label()}</p> })}
                    <h1 dir="auto" class=(summary.title.len() > 90).then_some("long") lang=summary.language.clone()>{summary.title.clone()}</h1>
                    {summary.subtitle.clone().map(|text| view! { <p class="subtitle" dir="auto">{text}</p> })}
                    <p class="authors">{super::catalogue::makers(&record.item, 40)}</p>
                    {ways}
                    {without_text}
                    {facts(record)}
                    {altmetric}
                    <span class="Z3988" title=publish::citation::coins(&record.item.record, &[&*record.origin, &address::book(&book.id)].concat())></span>
                </div>
            </div>
            {(book.right >= Right::Edit && readable).then(|| work(visit, record))}
            {summary_text}
            {rest}
        </main>
    };
    Screen::new(short_title(book), body.into_any()).saying(for_programs(record))
}

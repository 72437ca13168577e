//! The catalogue of all works, and an author's page.

use catalog::Kind;
use leptos::prelude::*;
use library::{Author, Item, Right, Sieve, address};
use publish::RecordFormat;

use super::Screen;
use super::frame::{nothing, pager};
use super::shelf::badge;
use super::wording::{count, shorten};

const WORKS_TO_A_PAGE: usize = 50;
/// In a list. A paper may have thousands.
const NAMES: usize = 6;

/// The parameters that ask for what `sieve` lets through.
pub(crate) fn parameters(sieve: &Sieve) -> Vec<(&'static str, String)> {
    let Sieve { q, kind, year, author, department, grant, collection, editable } = sieve.clone();
    let (kind, year) = (kind.map(|kind| kind.key().into()), year.map(|year| year.to_string()));
    let all = [
        ("q", q),
        ("kind", kind),
        ("year", year),
        ("author", author),
        ("department", department),
        ("grant", grant),
        ("collection", collection),
        ("editable", editable.then(|| "true".into())),
    ];
    all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

pub(crate) fn sifted(path: &str, sieve: &Sieve, more: &[(&str, &str)]) -> String {
    let given = parameters(sieve);
    address::with(
        path,
        &given
            .iter()
            .map(|(name, value)| (*name, &**value))
            .chain(more.iter().copied())
            .collect::<Vec<_>>(),
    )
}

/// Links to the pages of up to `most` of those who made the work: its authors, or else the others.
pub(super) fn makers(item: &Item, most: usize) -> AnyView {
    let has_authors = item.record.authors().next().is_some();
    let all: Vec<_> = item
        .record
        .contributors
        .iter()
        .zip(&item.people)
        .filter(|(one, _)| !has_authors || one.has_role("author"))
        .collect();
    let links = all
        .iter()
        .take(most)
        .map(|(one, id)| view! { <a href=address::author(id) dir="auto">{one.name.clone()}</a> });
    view! { {links.collect_view()} {(all.len() > most).then(|| view! { <span>{format!("and {} more", all.len() - most)}</span> })} }.into_any()
}

/// The names in a record, as far as a line has room.
pub(crate) fn contributors(record: &catalog::Record) -> String {
    let names: Vec<_> = record.contributors.iter().map(|contributor| &*contributor.name).collect();
    shorten(&names.join("; "), 90)
}

/// Its type, where it appeared, and when.
pub(crate) fn particulars(record: &catalog::Record) -> String {
    let source = catalog::dublin_core::source(record)
        .or(record.degree.grantor.clone())
        .or(record.publishers.first().cloned());
    let year = record.year().map(|year| year.to_string());
    [Some(record.kind.label().into()), source.map(|source| shorten(&source, 110)), year]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" · ")
}

fn works(items: &[Item], (path, sieve): (&str, &Sieve), page: usize) -> AnyView {
    let line = |item: &Item| {
        view! {
            <li>
                <div>
                    <a class="title" href=address::book(&item.book.id) dir="auto">{shorten(&item.record.full_title().unwrap_or_default(), 220)}</a> " " {badge(&item.book)}
                    <p class="makers">{makers(item, NAMES)}</p>
                    <p class="aside" dir="auto">{particulars(&item.record)} {(item.book.pages > 0 && item.book.right >= Right::Read).then_some(" · Can be read here")}</p>
                </div>
                {super::citing::collect(&item.book.id)}
            </li>
        }
    };
    let offset = (page - 1).saturating_mul(WORKS_TO_A_PAGE);
    let exports = RecordFormat::all().filter(|format| matches!(format, RecordFormat::Exchange(_))).map(|format| {
        let [key, .., label] = format.facts();
        view! { <a href=sifted(&format!("/catalogue/{key}"), sieve, &[]) rel="nofollow">{label}</a> }
    });
    view! {
        <h2 class="rubric">{count(items.len(), "work")} <a href="/list" data-list-link>"My list"</a></h2>
        <ul class="works">{items.iter().skip(offset).take(WORKS_TO_A_PAGE).map(line).collect_view()}</ul>
        {pager(offset, WORKS_TO_A_PAGE, items.len(), |page| sifted(path, sieve, &[("page", page)]))}
        <p class="more outputs">"These records as " {exports.collect_view()}</p>
    }
    .into_any()
}

pub fn catalogue(items: &[Item], sieve: &Sieve, page: usize) -> Screen {
    let kept =
        parameters(sieve).into_iter().filter(|(name, _)| !["q", "kind", "year"].contains(name));
    let removable = kept.clone().map(|(name, value)| {
        let rest: Vec<_> = parameters(sieve).into_iter().filter(|other| other.0 != name).collect();
        let href = address::with("/catalogue", &Vec::from_iter(rest.iter().map(|(name, value)| (*name, &**value))));
        view! { <a class="button" href=href aria-label=format!("Remove {value}")>{format!("{name}: {value} ×")}</a> }
    });
    let kinds = Kind::all().map(|kind| view! { <option value=kind.key() selected={sieve.kind == Some(kind)}>{kind.label()}</option> });
    let content = match (items.is_empty(), parameters(sieve).is_empty()) {
        (true, true) => {
            nothing("The catalogue is empty", "Works appear here once they are published.")
        }
        (true, false) => nothing(
            "No work fits",
            "Try fewer words, a star at the end of a word, or any type and year.",
        ),
        _ => works(items, ("/catalogue", sieve), page),
    };
    let body = view! {
        <main id="main" class="listing">
            <h1>"Catalogue"</h1>
            <form class="sieve" role="search" aria-label="Search the catalogue">
                {kept.map(|(name, value)| view! { <input type="hidden" name=name value=value /> }).collect_view()}
                <input type="search" name="q" value=sieve.q.clone() placeholder="Title, author, journal or DOI" aria-label="Words to find" dir="auto" />
                <select name="kind" aria-label="Type"><option value="">"Any type"</option>{kinds.collect_view()}</select>
                <input type="number" name="year" value=sieve.year min="1000" max="2200" placeholder="Year" aria-label="Year" />
                <button class="primary">"Find"</button>
            </form>
            <p class="actions">{removable.collect_view()}</p>
            {content}
        </main>
    };
    Screen::new("Catalogue", body.into_any()).with("list")
}

pub fn author(actor: &library::Actor, author: &Author, page: usize) -> Screen {
    let (name, path) = (&author.name, address::author(&author.name.id));
    let affiliations = [("Departments", "department", &author.departments), ("Grants", "grant", &author.grants)].map(|(label, key, titles)| {
        let links = titles.iter().map(|title| view! { <li><a href=address::with("/catalogue", &[(key, title)]) dir="auto">{title.clone()}</a></li> });
        (!titles.is_empty()).then(|| view! { <dt>{label}</dt> <dd><ul>{links.collect_view()}</ul></dd> })
    });
    let outside =
        name.uri.iter().chain(&name.also).filter_map(|uri| catalog::identifiers::web_address(uri));
    let outside = outside.map(|uri| view! { <a href=uri.clone() rel="nofollow noreferrer">{uri.split('/').nth(2).unwrap_or_default().to_owned()}</a> });
    let feed = format!("{path}/feed");
    let body = view! {
        <main id="main" class="listing">
            <nav class="trail" aria-label="Breadcrumb"><a href="/catalogue">"Catalogue"</a></nav>
            <h1 dir="auto">{name.name.clone()}</h1>
            {name.note.clone().map(|note| view! { <p class="lead" dir="auto">{note}</p> })}
            <dl class="facts">{affiliations}</dl>
            <p class="more">
                <a href=feed.clone()>"Follow by RSS"</a>
                {author.mentioned.then(|| view! { <a href=address::name(&name.id)>"Mentions in books"</a> })}
                {outside.collect_view()}
                {actor.role().map(|_| view! { <a href="/desk/catalogue/use">"Use of your works"</a> })}
                {(actor.role() >= Some(library::Role::Editor)).then(|| view! { <a href=address::with("/desk/catalogue/authors", &[("author", &name.id)])>"Link to a person"</a> })}
            </p>
            {works(&author.works, (&path, &Sieve { author: Some(name.id.clone()), ..Sieve::default() }), page)}
        </main>
    };
    Screen::new(name.name.clone(), body.into_any()).with("list").fed_by(feed)
}

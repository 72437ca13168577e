//! The home page and the collections: shelves of books.

use leptos::prelude::*;
use library::{Actor, Book, Collection, Role, State, address};

use super::Screen;
use super::frame::{nothing, pager};
use super::wording::{count, short_title, shorten};

const BOOKS_TO_A_PAGE: usize = 48;

/// A page of the book, or if it has no images, a title page set in type.
pub(super) fn cover(book: &Book) -> AnyView {
    match book.cover {
        Some(page) => view! { <span class="cover"><img src=address::picture(&book.id, page, 400) alt="" loading="lazy" /></span> }.into_any(),
        None => view! {
            <span class="cover typeset" aria-hidden="true"><span dir="auto">{shorten(&book.summary.title, 48)}</span></span>
        }
        .into_any(),
    }
}

pub(super) fn badge(book: &Book) -> Option<AnyView> {
    let state = match book.state {
        State::Published if book.only_granted => State::Restricted,
        state => state,
    };
    (state != State::Published)
        .then(|| view! { <span class="badge">{state.key()}</span> }.into_any())
}

pub(super) fn byline(book: &Book) -> String {
    let author = book.summary.authors.first().map(|author| shorten(author, 44));
    author
        .into_iter()
        .chain(book.summary.year.map(|year| year.to_string()))
        .collect::<Vec<_>>()
        .join(" · ")
}

fn spine(book: &Book) -> AnyView {
    view! {
        <li>
            <a href=address::book(&book.id)>
                {cover(book)} <span class="title" dir="auto" lang=book.summary.language.clone()>{short_title(book)}</span>
            </a>
            <span class="aside">{byline(book)}</span>
            {badge(book)}
        </li>
    }
    .into_any()
}

fn case(collection: &Collection, books: &[Book]) -> AnyView {
    let shown =
        collection.books.iter().take(3).filter_map(|id| books.iter().find(|book| book.id == *id));
    view! {
        <li>
            <a href=address::collection(&collection.id)>
                <span class="covers">{shown.map(cover).collect_view()}</span>
                <span>
                    <span class="title" dir="auto">{collection.title.clone()}</span>
                    <span class="aside">{if collection.records > 0 { count(collection.books.len() + collection.records, "work") } else { count(collection.books.len(), "book") }}</span>
                </span>
            </a>
        </li>
    }
    .into_any()
}

/// The collection `own`, or without one the whole library, which has `records` without pages. `page` counts from 1.
pub fn shelf(
    actor: &Actor,
    books: &[Book],
    collections: &[Collection],
    own: Option<&Collection>,
    (records, page): (usize, usize),
) -> Screen {
    let parent = |child: &&Collection| {
        collections.iter().find(|other| Some(&other.id) == child.parent.as_ref())
    };
    let mut above: Vec<_> = std::iter::successors(own, parent).skip(1).collect();
    above.reverse();
    let trail = own.map(|_| {
        let links = above.iter().map(|own| view! { <a href=address::collection(&own.id)>{own.title.clone()}</a> });
        view! { <nav class="trail" aria-label="Breadcrumb"><a href="/">"Library"</a>{links.collect_view()}</nav> }
    });
    let within = collections.iter().filter(|child| child.parent.as_ref() == own.map(|own| &own.id));
    let within: Vec<_> = within.filter(|_| page == 1).map(|child| case(child, books)).collect();
    let held: Vec<_> =
        books.iter().filter(|book| own.is_none_or(|own| own.books.contains(&book.id))).collect();
    let offset = (page - 1).saturating_mul(BOOKS_TO_A_PAGE);
    let path = own.map_or("/".into(), |own| address::collection(&own.id));
    let shelf = match held.len() {
        0 if records > 0 => ().into_any(),
        0 if actor.role() >= Some(Role::Creator) => nothing("No books yet", "Add some at the desk, or with “rubrica import”."),
        0 => nothing("Nothing is published yet", "Books appear here when they are ready. Editors can sign in to see the drafts."),
        total => view! {
            <h2 class="rubric">{count(total, "book")}</h2>
            <ul class="shelf">{held.iter().skip(offset).take(BOOKS_TO_A_PAGE).map(|book| spine(book)).collect_view()}</ul>
            {pager(offset, BOOKS_TO_A_PAGE, total, |page| address::with(&path, &[("page", page)]))}
        }
        .into_any(),
    };
    let search = own.map(|own| {
        view! {
            <form class="search" role="search" action="/search" aria-label="Search this collection">
                <input type="hidden" name="collection" value=own.id.clone() />
                <input type="search" name="q" placeholder="Search this collection" aria-label="Search this collection" />
                <button>"Search"</button>
            </form>
        }
    });
    let description = own.map(|own| own.description.clone()).filter(|text| !text.is_empty());
    let id = own.map_or("", |collection| &collection.id);
    let feed = address::with("/feed", &[("collection", id)]);
    let outputs = (!held.is_empty()).then(|| {
        let downloads = own.map(|_| [("site", "Static site"), ("jsonld", "JSON-LD"), ("turtle", "Turtle")].map(|(key, label)| view! { <a href=format!("{path}/download/{key}") rel="nofollow">{label}</a> }));
        view! { <p class="more outputs"><a href=feed.clone()>"Follow by RSS"</a><a href=address::with("/iiif/collection", &[("id", id)])>"IIIF collection"</a>{downloads}</p> }
    });
    let body = view! {
        <main id="main" class="wide">
            {trail}
            <h1 dir="auto">{own.map_or("The library".into(), |own| own.title.clone())}</h1>
            {description.map(|text| view! { <p class="lead" dir="auto">{text}</p> })}
            {search}
            {(!within.is_empty()).then(|| view! { <h2 class="rubric">"Collections"</h2> <ul class="cases">{within}</ul> })}
            {(records > 0).then(|| view! { <p class="actions catalogued"><a class="button" href=address::with("/catalogue", &[("collection", id)])>{format!("Catalogue of {}", count(records + held.len(), "work"))}</a></p> })}
            {shelf}
            {outputs}
        </main>
    };
    Screen::new(own.map(|own| own.title.clone()).unwrap_or_default(), body.into_any()).fed_by(feed)
}

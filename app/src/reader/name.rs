//! One name, with its mentions in context.

use leptos::prelude::*;
use library::{Book, Listed, Mentions, PageMentions, address};
use tei::NameKind;

use super::Screen;
use super::frame::{pager, scope};
use super::map::atlas;
use super::shelf::byline;
use super::wording::{count, figure, index_path, short_title, spoken};

fn passages(mentions: &Mentions, pages: &[PageMentions]) -> Option<AnyView> {
    let (book, _) = mentions.books.iter().find(|(book, _)| book.id == pages[0].book)?;
    let lines = pages.iter().flat_map(|page| {
        let href = address::with(&address::page(&book.id, page.page), &[("name", &mentions.name.id)]);
        let folio = format!("p. {}", page.label.clone().unwrap_or(format!("[{}]", page.page)));
        page.snippets.iter().map(move |snippet| {
            let tei::Snippet { before, text, after } = snippet.clone();
            view! {
                <li>
                    <a href=href.clone()>
                        <span class="folio">{folio.clone()}</span> <span dir="auto">{before}<mark>{text}</mark>{after}</span>
                    </a>
                </li>
            }
        })
    });
    let section = view! {
        <section class="passages">
            <h2><a href=address::book(&book.id) dir="auto">{short_title(book)}</a> <span class="aside">{byline(book)}</span></h2>
            <ul lang=book.summary.language.clone()>{lines.collect_view()}</ul>
        </section>
    };
    Some(section.into_any())
}

fn side_list(title: String, links: Vec<(String, String, usize)>) -> Option<AnyView> {
    let link = |(href, label, mentions)| view! { <li><a href=href><span dir="auto">{label}</span> <span class="aside">{figure(mentions)}</span></a></li> };
    let links: Vec<_> = links.into_iter().map(link).collect();
    (!links.is_empty()).then(|| {
        view! { <section><h2 class="rubric">{title}</h2><ul>{links}</ul></section> }.into_any()
    })
}

/// `only` is the book that the pages are kept to, and they are `size` from `offset`.
pub fn name(
    actor: &library::Actor,
    mentions: &Mentions,
    only: Option<&Book>,
    (offset, size): (usize, usize),
    (tiles, works): (Option<&super::map::Tiles>, usize),
) -> Screen {
    let (name, path) = (&mentions.name, address::name(&mentions.name.id));
    let total = mentions.books.iter().map(|(_, mentions)| mentions).sum();
    let books = mentions.books.iter().filter(|_| mentions.books.len() > 1);
    let books = books.map(|(book, mentions)| {
        (address::with(&path, &[("book", &book.id)]), short_title(book), *mentions)
    });
    let family = mentions
        .family
        .iter()
        .map(|own| (address::name(&own.name.id), own.name.name.clone(), own.mentions));
    let outside = name
        .uri
        .iter()
        .chain(&name.also)
        .filter(|uri| uri.starts_with("https://") || uri.starts_with("http://"))
        .map(|uri| {
            let host =
                uri.split('/').nth(2).unwrap_or_default().trim_start_matches("www.").to_owned();
            view! { <a href=uri.clone() rel="nofollow noreferrer">{host}</a> }
        });
    let edits = actor.role() >= Some(library::Role::Editor) && name.kind != NameKind::Date;
    let outside = (
        outside.collect_view(),
        edits.then(|| view! { <a href=format!("{path}/edit")>"Edit, merge or separate"</a> }),
    );
    let phrase = format!("\"{}\"", name.family().unwrap_or(name.name.clone()).replace('"', ""));
    let search = (name.kind != NameKind::Date).then(|| view! { <a href=address::with("/search", &[("q", &phrase)])>{format!("Search for {phrase}")}</a> });
    let place = name.location.map(|_| Listed {
        name: name.clone(),
        mentions: total,
        books: mentions.books.len(),
    });
    let book = only.map_or("", |book| &book.id);
    let body = view! {
        <main id="main" class="results">
            <div>
                <nav class="trail" aria-label="Breadcrumb"><a href=index_path(name.kind)>{name.kind.plural()}</a></nav>
                <h1 dir="auto">{spoken(name)}</h1>
                {name.note.clone().map(|note| view! { <p class="lead" dir="auto">{note}</p> })}
                {(!name.variants.is_empty() && name.kind != NameKind::Date).then(|| view! { <p class="aside">"Also " {name.variants.join("; ")}</p> })}
                <p class="more"><span>{format!("{} in {}", count(total, "mention"), count(mentions.books.len(), "book"))}</span>{outside}{search}
                    {(works > 0).then(|| view! { <a href=address::author(&name.id)>{format!("Author of {}", count(works, "work"))}</a> })}
                </p>
                {scope(only.filter(|_| mentions.books.len() > 1), &path)}
                {mentions.pages.chunk_by(|a, b| a.book == b.book).filter_map(|pages| passages(mentions, pages)).collect_view()}
                {pager(offset, size, mentions.total, |page| address::with(&path, &[("book", book), ("page", page)]))}
            </div>
            <div class="facets">
                {place.map(|place| atlas(&[place], "", tiles))}
                {side_list("In these books".into(), books.collect())}
                {side_list(format!("Others named {}", name.family().unwrap_or_default()), family.collect())}
            </div>
        </main>
    };
    let screen = Screen::new(spoken(name), body.into_any());
    if name.location.is_some() { screen.with("map") } else { screen }
}

//! Search results.

use leptos::prelude::*;
use library::{Book, Choice, Facet, Hit, Results, Search, address};

use super::Screen;
use super::frame::{nothing, pager, scope};
use super::shelf::{badge, byline};
use super::wording::{count, figure, short_title, shorten};

const TIPS: [(&str, &str); 5] = [
    ("ship harbour", "both words on one page"),
    ("\"rocky point\"", "a phrase"),
    ("ship OR (brig AND sloop)", "either"),
    ("ship -cargo", "one without the other; NOT works too"),
    ("harb*", "any word that begins so"),
];

fn words(search: &Search) -> [(&'static str, &str); 2] {
    [("q", &search.text), ("tolerant", if search.tolerant { "1" } else { "" })]
}

/// The address of `search` with `filter` added, or taken away if it has it.
fn address(search: &Search, filter: Option<&Choice>, page: &str) -> String {
    let mut parameters = Vec::from(words(search));
    parameters.push(("book", search.book.as_deref().unwrap_or_default()));
    let is_dropped = |facet: Facet, value: &str| {
        filter.is_some_and(|own| (own.facet, &*own.value) == (facet, value))
    };
    let kept = search.filters.iter().filter(|(facet, value)| !is_dropped(*facet, value));
    parameters.extend(kept.map(|(facet, value)| (facet.key(), &**value)));
    parameters.extend(filter.filter(|own| !own.chosen).map(|own| (own.facet.key(), &*own.value)));
    parameters.push(("page", page));
    address::with("/search", &parameters)
}

fn feed(search: &Search) -> String {
    address(search, None, "").replacen("/search", "/feed", 1)
}

fn hit(search: &Search, hit: &Hit) -> AnyView {
    let name =
        search.filters.iter().find(|(facet, _)| *facet >= Facet::Person).map_or("", |(_, id)| id);
    let href = address::with(
        &address::page(&hit.book, hit.page),
        &[&words(search)[..], &[("name", name)]].concat(),
    );
    let (mut parts, mut written) = (Vec::new(), 0);
    for mark in &hit.marks {
        parts.extend(
            (written < mark.start).then(|| hit.snippet[written..mark.start].to_owned().into_any()),
        );
        parts.push(view! { <mark>{hit.snippet[mark.clone()].to_owned()}</mark> }.into_any());
        written = mark.end;
    }
    parts.push(hit.snippet[written..].to_owned().into_any());
    let page = format!("page {}", hit.label.clone().unwrap_or(format!("[{}]", hit.page)));
    let title = search.book.is_none().then(|| view! { <bdi>{shorten(&hit.title, 70)}</bdi> ", " });
    view! { <li><a href=href>{title}{page}</a><p dir="auto">{parts}</p></li> }.into_any()
}

fn label(choice: &Choice) -> String {
    shorten(&choice.label.replace(" -- ", " — "), 60)
}

fn facets(search: &Search, results: &Results) -> Option<AnyView> {
    let group = |&facet: &Facet| {
        let offered = results.facets.iter().filter(|own| own.facet == facet && !own.chosen);
        // Within one book, what describes the book cannot narrow anything.
        let offered = offered.filter(|_| search.book.is_none() || facet >= Facet::Person).map(|own| {
            view! {
                <li>
                    <a href=address(search, Some(own), "") title=own.note.clone() rel="nofollow">
                        <span dir="auto">{label(own)}</span> <span class="aside">{figure(own.pages)}</span>
                    </a>
                </li>
            }
        });
        let offered: Vec<_> = offered.collect();
        let title = ["Collection", "Author", "Subject", "Year", "Person", "Place", "Organisation"]
            [facet as usize];
        (!offered.is_empty())
            .then(|| view! { <section><h2 class="rubric">{title}</h2><ul>{offered}</ul></section> })
    };
    let groups: Vec<_> = Facet::ALL.iter().filter_map(group).collect();
    (!groups.is_empty()).then(|| {
        view! { <nav id="narrow" class="facets" aria-label="Narrow the search">{groups}</nav> }
            .into_any()
    })
}

fn hits(search: &Search, results: &Results) -> AnyView {
    if search.text.trim().is_empty() && search.filters.is_empty() {
        let tips = TIPS
            .map(|(example, meaning)| view! { <dt><code>{example}</code></dt> <dd>{meaning}</dd> });
        return view! { <p class="aside">"Capitals, accents and the long s make no difference."</p> <dl class="facts">{tips}</dl> }.into_any();
    }
    if results.total == 0 {
        let tolerant = address(&Search { tolerant: true, ..search.clone() }, None, "");
        let retry = (!search.tolerant).then(|| view! { <p class="onward"><a class="button" href=tolerant>"Allow for OCR errors"</a></p> });
        return view! { {nothing("No page has that", "Try fewer words, another spelling, or a star at the end of a word.")} {retry} }.into_any();
    }
    view! {
        <h2 class="rubric">{count(results.total, "page")} <a class="narrow" href="#narrow">"Narrow down"</a></h2>
        <ol class="hits">{results.hits.iter().map(|own| hit(search, own)).collect_view()}</ol>
        {pager(search.offset, search.limit, results.total, |page| address(search, None, page))}
        <p class="more outputs"><a href=feed(search)>"Follow this search by RSS"</a></p>
    }
    .into_any()
}

/// `book` is the one that `search` is kept to, and `records` those without pages that have its words.
pub fn search(
    search: &Search,
    results: Result<&Results, String>,
    book: Option<&Book>,
    records: &[Book],
) -> Screen {
    let none = Results { complete: true, ..Results::default() };
    let (error, results) = (results.as_ref().err().cloned(), results.unwrap_or(&none));
    let kept = search
        .filters
        .iter()
        .map(|(facet, value)| (facet.key(), value))
        .chain(search.book.iter().map(|id| ("book", id)));
    let chosen = results.facets.iter().filter(|own| own.chosen).map(|own| {
        view! { <a class="button" href=address(search, Some(own), "") aria-label=format!("Remove {}", label(own))>{label(own)} " ×"</a> }
    });
    let line = |book: &Book| {
        view! { <li><a href=address::book(&book.id) dir="auto">{short_title(book)}</a> " " <span class="aside">{byline(book)}</span> " " {badge(book)}</li> }
    };
    let described = results.books.iter().take(6).map(line);
    let collection = search.filters.iter().find(|(facet, _)| *facet == Facet::Collection);
    let collection = collection.map_or("", |(_, id)| id);
    let catalogued = (!records.is_empty()).then(|| view! {
        <h2 class="rubric">"In the catalogue"</h2>
        <ul class="described">{records.iter().take(3).map(line).collect_view()}</ul>
        {(records.len() > 3).then(|| view! { <p class="more"><a href=address::with("/catalogue", &[("q", &search.text), ("collection", collection)])>"All that the catalogue has"</a></p> })}
    });
    let body = view! {
        <main id="main" class="results">
            <div>
                <h1>"Search"</h1>
                {scope(book, &address(&Search { book: None, ..search.clone() }, None, ""))}
                <form class="search large" role="search" action="/search">
                    {kept.map(|(name, value)| view! { <input type="hidden" name=name value=value.clone() /> }).collect_view()}
                    <input type="search" name="q" value=search.text.clone() aria-label="Words to find" dir="auto" autofocus=search.text.is_empty() />
                    <button class="primary">"Search"</button>
                    <label><input type="checkbox" name="tolerant" value="1" checked=search.tolerant /> " Allow for OCR errors"</label>
                </form>
                <p class="actions">{chosen.collect_view()}</p>
                {(!results.complete).then(|| view! { <p class="alert">"Some books are still being indexed, so there may be more in a moment."</p> })}
                {(!results.books.is_empty()).then(|| view! { <h2 class="rubric">"Books"</h2> <ul class="described">{described.collect_view()}</ul> })}
                {catalogued}
                {error.map_or_else(|| hits(search, results), |error| view! { <p class="alert" role="alert">{super::wording::sentence(&error)}</p> }.into_any())}
            </div>
            {facets(search, results)}
        </main>
    };
    let title = if search.text.is_empty() {
        "Search".into()
    } else {
        format!("Search: {}", shorten(&search.text, 60))
    };
    Screen::new(title, body.into_any()).without_search().fed_by(feed(search))
}

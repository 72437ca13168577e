//! The indexes of people, places and organisations.

use leptos::prelude::*;
use library::{Book, Listed, NameListing, address};
use tei::NameKind;

use super::Screen;
use super::frame::{nothing, scope};
use super::wording::{count, figure, index_path, shorten};

/// A line of an index, whose link keeps to `book` if that is not empty.
pub(super) fn entry(own: &Listed, label: String, book: &str) -> AnyView {
    let tally = match (own.mentions, own.books) {
        (1, _) => None,
        (mentions, 1) => Some(format!("×{}", figure(mentions))),
        (mentions, books) => Some(format!("×{} in {}", figure(mentions), count(books, "book"))),
    };
    view! {
        <li>
            <a href=address::with(&address::name(&own.name.id), &[("book", book)]) dir="auto">{shorten(&label, 80)}</a>
            {own.name.note.as_ref().map(|note| view! { " " <i dir="auto">{shorten(note, 50)}</i> })}
            {tally.map(|tally| view! { " " <span class="aside">{tally}</span> })}
        </li>
    }
    .into_any()
}

fn initial(own: &Listed) -> String {
    let letter = tei::fold(&own.name.heading()).chars().find(|c| c.is_alphanumeric());
    letter
        .filter(|c| c.is_alphabetic())
        .map_or("#".into(), |letter| letter.to_uppercase().collect())
}

/// The stretch of an index that begins at `from`.
pub fn index(kind: NameKind, listing: &NameListing, from: &str, book: Option<&Book>) -> Screen {
    let (path, id) = (index_path(kind), book.map_or("", |book| &book.id));
    let at = |from: &str| address::with(path, &[("book", id), ("from", from)]);
    let letters = ('A'..='Z')
        .map(String::from)
        .map(|letter| view! { <a href=at(&letter)>{letter.clone()}</a> });
    let group = |names: &[Listed]| {
        let entries = names.iter().map(|own| entry(own, own.name.heading(), id)).collect_view();
        view! { <section><h2>{initial(&names[0])}</h2><ul class="entries">{entries}</ul></section> }
    };
    let groups = match (listing.names.is_empty(), from.is_empty()) {
        (true, true) => nothing(
            format!("No {} yet", kind.plural().to_lowercase()),
            "Names appear here once they are tagged in a book.",
        ),
        (true, false) => nothing("The index ends before that", "Choose an earlier letter."),
        _ => listing
            .names
            .chunk_by(|a, b| initial(a) == initial(b))
            .map(group)
            .collect_view()
            .into_any(),
    };
    let hint = if kind == NameKind::Person { "Go to a surname" } else { "Go to a name" };
    let body = view! {
        <main id="main" class="wide index">
            <h1>{kind.plural()}</h1>
            {scope(book, path)}
            <form class="search" action=path>
                {book.map(|book| view! { <input type="hidden" name="book" value=book.id.clone() /> })}
                <input type="search" name="from" value=from.to_owned() placeholder=hint aria-label=hint dir="auto" />
                <button>"Go"</button>
            </form>
            <nav class="letters" aria-label="Initials">{letters.collect_view()}</nav>
            {groups}
            <p class="more">"All names as " {[("csv", "CSV"), ("tei", "TEI"), ("mads", "MADS"), ("jsonld", "JSON-LD"), ("turtle", "Turtle")].map(|(key, label)| view! { <a href=format!("/register/{key}") rel="nofollow">{label}</a> })}</p>
            {listing.next.as_ref().map(|next| view! { <p class="onward"><a class="button" rel="next" href=at(next)>"Next"</a></p> })}
        </main>
    };
    Screen::new(kind.plural(), body.into_any())
}

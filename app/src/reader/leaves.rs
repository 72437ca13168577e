//! Thumbnails of a book's pages, which for editors show how far each has got.

use leptos::prelude::*;
use library::{Book, Leaflet, Right, Status, address};

use super::Screen;
use super::frame::{nothing, pager};
use super::wording::{count, figure, short_title};

const PAGES_TO_A_VIEW: usize = 96;

/// Each with its key and its label.
type Choice = (&'static str, &'static str, fn(&Leaflet) -> bool);
const CHOICES: [Choice; 6] = [
    ("", "All", |_| true),
    ("new", "Not begun", |page| page.status == Status::New),
    ("begun", "Begun", |page| page.status == Status::Begun),
    ("checked", "Checked", |page| page.status == Status::Checked),
    ("tags", "With tags to review", |page| page.unchecked > 0),
    ("errors", "With errors", |page| page.errors > 0),
];

fn leaf(book: &Book, page: &Leaflet) -> AnyView {
    let picture = page.image.map(|_| view! { <img src=address::picture(&book.id, page.number, 200) alt="" loading="lazy" /> });
    let state = match (page.status, page.unchecked) {
        _ if page.errors > 0 => count(page.errors, "error"),
        (Status::Checked, _) => "✓ checked".into(),
        (_, 0) => if page.status == Status::Begun { "begun" } else { "to check" }.into(),
        (status, tags) => format!(
            "{}{} to review",
            if status == Status::Begun { "begun, " } else { "" },
            figure(tags)
        ),
    };
    view! {
        <li>
            <a href=address::page(&book.id, page.number)>
                {book.cover.map(|_| view! { <span class="cover">{picture}</span> })} <span class="title">{page.citation()}</span>
            </a>
            {(book.right >= Right::Edit).then(|| view! { <a class=format!("aside {}", page.status) href=address::editor(&book.id, page.number)>{state}</a> })}
        </li>
    }
    .into_any()
}

/// `show` is the key of the pages wanted, and `view` counts from 1.
pub fn leaves(book: &Book, pages: &[Leaflet], show: &str, view: usize) -> Screen {
    let (offset, edits) = ((view - 1).saturating_mul(PAGES_TO_A_VIEW), book.right >= Right::Edit);
    let (path, (show, _, wanted)) = (
        format!("{}/pages", address::book(&book.id)),
        CHOICES.into_iter().find(|own| edits && own.0 == show).unwrap_or(CHOICES[0]),
    );
    let choice = |(key, label, test): Choice| {
        let text = format!("{label} {}", figure(pages.iter().filter(|page| test(page)).count()));
        view! { <a class="button" aria-current=(key == show).then_some("true") href=address::with(&path, &[("show", key)])>{text}</a> }
    };
    let shown: Vec<_> = pages.iter().filter(|page| wanted(page)).collect();
    let body = view! {
        <main id="main" class="wide">
            <nav class="trail" aria-label="Breadcrumb"><a href=address::book(&book.id) dir="auto">{short_title(book)}</a></nav>
            <h1>"All pages"</h1>
            {edits.then(|| view! { <nav class="actions choices" aria-label="Show">{CHOICES.map(choice)}</nav> })}
            {shown.is_empty().then(|| nothing("No such pages", "No page of this book is in that state."))}
            <ul class="shelf leaves">{shown.iter().skip(offset).take(PAGES_TO_A_VIEW).map(|page| leaf(book, page)).collect_view()}</ul>
            {pager(offset, PAGES_TO_A_VIEW, shown.len(), |page| address::with(&path, &[("show", show), ("page", page)]))}
        </main>
    };
    Screen::new(format!("Pages of {}", short_title(book)), body.into_any())
}

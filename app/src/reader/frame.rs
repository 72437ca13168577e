//! What every page has around it.

use leptos::prelude::*;
use library::{Actor, Appearance, Book, address};

/// The request that a page answers.
#[derive(Debug)]
pub struct Visit<'v> {
    pub actor: &'v Actor,
    pub appearance: Appearance,
    /// What a form must send back, if there is a session.
    pub form_token: Option<String>,
    /// The path and query.
    pub address: &'v str,
    /// The path under which scripts and styles are served.
    pub assets: &'v str,
}

/// A page without its frame.
pub struct Screen {
    title: String,
    body: AnyView,
    /// The name of a script and a style sheet of its own.
    extra: Option<&'static str>,
    /// What the search box in the masthead holds, or `None` to leave the box out.
    search: Option<String>,
    /// Whether it fills the window, and has no masthead.
    bare: bool,
    /// What it says of itself to other programs.
    head: Vec<AnyView>,
}

impl std::fmt::Debug for Screen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.title.fmt(f)
    }
}

const SECTIONS: [(&str, &str); 6] = [
    ("/", "Books"),
    ("/people", "People"),
    ("/places", "Places"),
    ("/organisations", "Organisations"),
    ("/map", "Map"),
    ("/timeline", "Timeline"),
];

impl Screen {
    pub(crate) fn new(title: impl Into<String>, body: AnyView) -> Self {
        Self {
            title: title.into(),
            body,
            extra: None,
            search: Some(String::new()),
            bare: false,
            head: Vec::new(),
        }
    }

    pub(crate) fn with(self, extra: &'static str) -> Self {
        Self { extra: Some(extra), ..self }
    }

    pub(crate) fn saying(mut self, tags: impl IntoAny) -> Self {
        self.head.push(tags.into_any());
        self
    }

    /// Names its feed.
    pub(crate) fn fed_by(self, address: String) -> Self {
        self.saying(view! { <link rel="alternate" type="application/rss+xml" title="Latest additions" href=address /> })
    }

    pub(crate) fn bare(self) -> Self {
        Self { bare: true, ..self }
    }

    pub(crate) fn without_search(self) -> Self {
        Self { search: None, ..self }
    }

    /// The whole document.
    pub fn render(self, visit: &Visit<'_>) -> String {
        let asset = |name: &str, extension: &str| format!("{}/{name}.{extension}", visit.assets);
        let extra = self.extra.map(|name| {
            view! {
                <link rel="stylesheet" href=asset(name, "css") />
                <script type="module" src=asset(name, "js")></script>
            }
        });
        let session = visit
            .form_token
            .as_ref()
            .map(|_| view! { <script type="module" src=asset("session", "js")></script> });
        let name = &visit.appearance.name;
        let title =
            if self.title.is_empty() { name.clone() } else { format!("{} · {name}", self.title) };
        let page = view! {
            <html lang="en">
                <head>
                    <meta charset="utf-8" />
                    <meta name="viewport" content="width=device-width, initial-scale=1" />
                    <title>{title}</title>
                    <link rel="icon" href=asset("icon", "svg") />
                    <link rel="stylesheet" href=asset("site", "css") />
                    {extra}
                    {session}
                    {self.head}
                    {colours(&visit.appearance)}
                </head>
                <body>{(!self.bare).then(|| masthead(visit, self.search))} {self.body}</body>
            </html>
        };
        // Leptos leaves these marks for hydration, which is not used.
        ["<!DOCTYPE html>\n", &page.to_html().replace("<!>", "")].concat()
    }
}

/// The library lets nothing but six hexadecimal digits into a colour.
fn colours(Appearance { accent, paper, .. }: &Appearance) -> Option<AnyView> {
    let rules = format!(
        ":root {{ --red: {accent}; --paper: {paper}; --card: color-mix(in srgb, {paper} 96%, black); }}
        @media (prefers-color-scheme: dark) {{ :root {{ --red: oklch(from {accent} 0.76 c h); --paper: #1c1a17; --card: #282520; }} }}"
    );
    let usual = Appearance::default();
    ([accent, paper] != [&usual.accent, &usual.paper])
        .then(|| view! { <style inner_html=rules></style> }.into_any())
}

fn masthead(visit: &Visit<'_>, search: Option<String>) -> AnyView {
    let here = visit.address.split('?').next().unwrap_or_default();
    let links = SECTIONS.map(|(path, label)| view! { <a href=path aria-current=(path == here).then_some("page")>{label}</a> });
    let desk = visit.actor.role().map(|_| view! { <a href="/desk" aria-current=here.starts_with("/desk").then_some("page")>"Desk"</a> });
    let logo =
        visit.appearance.logo.as_ref().map(
            |checksum| view! { <img src=address::with("/logo", &[("v", checksum)]) alt="" /> },
        );
    let account = match (visit.actor, &visit.form_token) {
        (Actor::User(user), Some(token)) => view! {
            <form class="account" method="post" action="/sign-out">
                <input type="hidden" name="form_token" value=token.clone() data-user=user.name.clone() />
                <span>{user.name.clone()}</span>
                <button class="plain">"Sign out"</button>
            </form>
        }
        .into_any(),
        _ => view! { <a class="account" href=sign_in_address(visit)>"Sign in"</a> }.into_any(),
    };
    let search = search.map(|text| search_box("Search the library", &text, None));
    view! {
        <header class="masthead">
            <a class="skip" href="#main">"Skip to the content"</a>
            <a class="brand" href="/">{logo}{visit.appearance.name.clone()}</a>
            <nav aria-label="Library">{links}{desk}</nav>
            {search}
            {account}
        </header>
    }
    .into_any()
}

fn sign_in_address(visit: &Visit<'_>) -> String {
    let own = visit.address.starts_with("/sign-in") || visit.address.starts_with("/setup");
    address::with("/sign-in", &[("next", if own { "" } else { visit.address })])
}

pub(crate) fn search_box(label: &'static str, text: &str, book: Option<&Book>) -> AnyView {
    view! {
        <form class="search" role="search" action="/search" aria-label=label>
            {book.map(|book| view! { <input type="hidden" name="book" value=book.id.clone() /> })}
            <input type="search" name="q" value=text.to_owned() placeholder=label aria-label=label dir="auto" />
            <button>"Search"</button>
        </form>
    }
    .into_any()
}

/// Says that there is nothing to show, and why.
pub(crate) fn nothing(headline: impl Into<String>, advice: impl Into<String>) -> AnyView {
    view! {
        <div class="nothing">
            <p class="headline">{headline.into()}</p>
            <p>{advice.into()}</p>
        </div>
    }
    .into_any()
}

/// Links to the stretches before and after the one that shows `size` of `total` from `offset`.
pub(crate) fn pager(
    offset: usize,
    size: usize,
    total: usize,
    address: impl Fn(&str) -> String,
) -> Option<AnyView> {
    let (at, count) = (offset / size + 1, total.div_ceil(size));
    let link = |page: usize, rel: &'static str, label: &'static str| {
        let number = if page > 1 { page.to_string() } else { String::new() };
        view! { <a class="button" rel=rel href=address(&number)>{label}</a> }
    };
    (count > 1).then(|| {
        view! {
            <nav class="pager" aria-label="More">
                {(at > 1).then(|| link(at.min(count + 1) - 1, "prev", "Previous"))}
                <span>{format!("{at} of {count}")}</span>
                {(at < count).then(|| link(at + 1, "next", "Next"))}
            </nav>
        }
        .into_any()
    })
}

/// Says which book a list is about, with a way to the same list for the whole library.
pub(crate) fn scope(book: Option<&Book>, whole: &str) -> Option<AnyView> {
    book.map(|book| {
        view! {
            <p class="scope">
                "In " <a class="cited" href=address::book(&book.id)>{super::wording::short_title(book)}</a>
                <a class="button" href=whole.to_owned()>"Whole library"</a>
            </p>
        }
        .into_any()
    })
}

/// The page for a request that could not be met.
pub fn failure(visit: &Visit<'_>, status: u16, message: &str) -> Screen {
    let headline = match status {
        404 => "Not here",
        401 | 403 => "Not allowed",
        500.. => "Something went wrong",
        _ => "That did not work",
    };
    let is_stranger = matches!(visit.actor, Actor::Visitor) && status == 404;
    let hint = is_stranger.then(|| view! { <p>"If you work on this library, " <a href=sign_in_address(visit)>"sign in"</a> "."</p> });
    let body = view! {
        <main id="main" class="nothing">
            <h1 class="headline">{headline}</h1>
            <p>{super::wording::sentence(message)}</p>
            {hint}
            <p><a class="button" href="/">"See all books"</a></p>
        </main>
    };
    Screen::new(headline, body.into_any())
}

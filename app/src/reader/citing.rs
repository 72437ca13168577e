//! Citing a work or a page, and a reader's list. The list lives in their browser and in its own address.

use catalog::cite::{Citations, Cited};
use leptos::prelude::*;
use library::address;
use publish::RecordFormat;
use publish::bibliography::inline;

use super::Screen;
use super::frame::nothing;
use super::wording::{count, shorten};

/// What was asked for, each as `id` or `id/7`, and how it reads in one of the styles.
#[derive(Debug)]
pub struct Citing {
    pub cited: Vec<(String, Cited)>,
    pub citations: Citations,
    pub style: String,
    /// Names and titles.
    pub styles: Vec<(String, String)>,
}

/// The button that puts `item` on the reader's list, or takes it off.
pub(super) fn collect(item: &str) -> AnyView {
    view! { <button type="button" class="collect" data-collect=item.to_owned()>"Add to my list"</button> }.into_any()
}

impl Citing {
    /// `kept` are the other parameters of the page.
    fn chooser(&self, kept: Vec<(&'static str, String)>) -> AnyView {
        let options = self.styles.iter().map(|(name, title)| view! { <option value=name.clone() selected={*name == self.style}>{title.clone()}</option> });
        view! {
            <form class="sieve">
                {kept.into_iter().map(|(name, value)| view! { <input type="hidden" name=name value=value /> }).collect_view()}
                <select name="style" aria-label="Citation style">{options.collect_view()}</select>
                <button>"Use this style"</button>
            </form>
        }
        .into_any()
    }

    fn exports(&self, wanted: impl Fn(&str) -> bool) -> AnyView {
        let link = |format: RecordFormat| {
            let [key, .., label] = format.facts();
            let parameters: Vec<_> = self
                .cited
                .iter()
                .map(|(item, _)| ("item", &**item))
                .chain([("style", &*self.style)])
                .collect();
            wanted(key).then(|| view! { <a class="button" href=address::with(&format!("/list/{key}"), &parameters) rel="nofollow">{label}</a> })
        };
        view! { <h2 class="rubric">"Download"</h2> <p class="actions">{RecordFormat::all().map(link).collect_view()}</p> }.into_any()
    }
}

/// `page` is the number of the page that is cited, if one is.
pub fn cite(citing: &Citing, id: &str, page: Option<usize>) -> Screen {
    let Some((item, Cited { record, page: label })) = citing.cited.first() else {
        return Screen::new("Cite", ().into_any());
    };
    let (title, what) = (
        shorten(&record.full_title().unwrap_or_default(), 70),
        label.as_ref().map_or("Cite this work".into(), |label| format!("Cite page {label}")),
    );
    let form = |heading: &'static str, forms: &[Vec<catalog::cite::Span>]| {
        view! {
            <h2 class="rubric">{heading}</h2>
            <div class="reference"><p dir="auto" inner_html=forms.first().map(|spans| inline(spans))></p><button type="button" data-copy>"Copy"</button></div>
        }
    };
    let body = view! {
        <main id="main" class="listing">
            <nav class="trail" aria-label="Breadcrumb"><a href=page.map_or(address::book(id), |page| address::page(id, page)) dir="auto">{title.clone()}</a></nav>
            <h1>{what}</h1>
            {citing.chooser(Vec::from_iter(page.map(|page| ("page", page.to_string()))))}
            {form("In a bibliography", &citing.citations.bibliography)}
            {form("In the text or a note", &citing.citations.citations)}
            <p class="actions">{collect(item)} <a class="button" href="/list" data-list-link>"My list"</a></p>
            {citing.exports(|key| ["ris", "bibtex", "csl-json", "mods", "dc"].contains(&key))}
        </main>
    };
    Screen::new(format!("Cite {title}"), body.into_any()).with("list")
}

pub fn list(citing: &Citing) -> Screen {
    let entry = |(item, Cited { record, page }): &(String, Cited)| {
        let label = shorten(&record.full_title().unwrap_or_default(), 90)
            + &page.as_ref().map(|page| format!(", page {page}")).unwrap_or_default();
        let href = item
            .split_once('/')
            .map_or(address::book(item), |(id, page)| address::page(id, page.parse().unwrap_or(1)));
        view! { <li><a href=href dir="auto">{label}</a>{collect(item)}</li> }
    };
    let content = match citing.cited.len() {
        0 => nothing("Your list is empty", "Choose “Cite” on a book or a page, or go to the catalogue, and add what you want to keep. The list stays in this browser."),
        total => view! {
            {citing.chooser(citing.cited.iter().map(|(item, _)| ("item", item.clone())).collect())}
            <ul class="references">{citing.citations.bibliography.iter().map(|spans| view! { <li dir="auto" inner_html=inline(spans)></li> }).collect_view()}</ul>
            {citing.exports(|key| ["html", "rtf", "pdf", "ris", "bibtex"].contains(&key))}
            <h2 class="rubric">{count(total, "item")} " on the list"</h2>
            <ul class="works">{citing.cited.iter().map(entry).collect_view()}</ul>
            <p class="aside">"The address of this page holds the list, so you can bookmark it or send it to someone."</p>
        }
        .into_any(),
    };
    Screen::new(
        "My list",
        view! { <main id="main" class="listing" data-list><h1>"My list"</h1>{content}</main> }
            .into_any(),
    )
    .with("list")
}

/// The page, for a frame of its own, in which Altmetric's script draws its badge.
pub fn altmetric(doi: &str) -> String {
    let mut out = xml::Writer::html();
    out.raw("<!DOCTYPE html>\n")
        .start("html")
        .attribute("lang", "en")
        .start("head")
        .element("title", "Altmetric")
        .end()
        .start("body");
    out.start("div")
        .attribute("class", "altmetric-embed")
        .attribute("data-badge-type", "donut")
        .attribute("data-hide-no-mentions", "true");
    out.attribute("data-link-target", "_blank").attribute("data-doi", doi).end();
    out.start("script").attribute("src", "https://embed.altmetric.com/assets/embed.js");
    out.finish()
}

//! Reading: a page beside its image, or a chapter at a time.

use leptos::prelude::*;
use library::{Book, Image, PageView, Right, Section, address};

use publish::Annotation;

use super::Screen;
use super::frame::nothing;
use super::wording::{short_title, shorten};

fn text(book: &Book, html: &str) -> AnyView {
    let language = book.summary.language.clone();
    let leftward = tei::runs_leftward(&book.summary.title);
    view! { <div class="text" lang=language dir=leftward.then_some("rtl") inner_html=html.to_owned()></div> }.into_any()
}

fn facsimile(page: &PageView, image: Image) -> AnyView {
    let (id, number) = (&page.book.id, page.page.number);
    let share = |part: i32, whole: u32| f64::from(part) * 100.0 / f64::from(whole);
    let mark = |rect: &tei::Rect| {
        let [x, w] = [rect.left, rect.width()].map(|part| share(part, image.width));
        let [y, h] = [rect.top, rect.height()].map(|part| share(part, image.height));
        view! { <span class="found" style=format!("left:{x:.2}%;top:{y:.2}%;width:{w:.2}%;height:{h:.2}%")></span> }
    };
    view! {
        <section
            id="image"
            class="facsimile"
            aria-label="Page image"
            data-service=address::image(id, number)
            data-width=image.width
            data-height=image.height
            data-annotations=serde_json::to_string(&page.annotations).unwrap_or_default()
            data-marks=serde_json::to_string(&page.marks).unwrap_or_default()
        >
            <a class="still" href=address::full_picture(id, number)>
                <img
                    src=address::picture(id, number, 1600)
                    alt=format!("Page {} as printed", page.page.citation())
                    width=image.width
                    height=image.height
                    loading="lazy"
                />
                {page.marks.iter().map(mark).collect_view()}
            </a>
        </section>
    }
    .into_any()
}

/// What is drawn on the image, by layer. Each has the number that its shape bears.
fn remarks(annotations: &[Annotation]) -> Option<AnyView> {
    let mut layers: Vec<_> = annotations.iter().map(|annotation| &annotation.layer).collect();
    layers.sort_by_cached_key(|layer| (tei::fold(layer), *layer));
    layers.dedup();
    let remark = |(annotation, number): (&Annotation, usize)| {
        let subject = annotation.subject.as_ref().map(
            |subject| view! { <a href=address::name(&subject.id)>{subject.name.clone()}</a> " " },
        );
        view! {
            <li data-annotation=annotation.id>
                <button type="button" class="number" aria-label=format!("Show {number} on the image")>{number}</button>
                <span dir="auto">{subject}{annotation.comment.clone()}</span>
            </li>
        }
    };
    let layer = |layer: &&String| {
        let remarks = annotations
            .iter()
            .zip(1..)
            .filter(|(annotation, _)| annotation.layer == **layer)
            .map(remark);
        view! { <div class="layer"><label><input type="checkbox" value=layer.to_string() checked /> " " {layer.to_string()}</label><ul>{remarks.collect_view()}</ul></div> }
    };
    let section = || view! { <section class="remarks" id="remarks"><h2 class="rubric">"On the image"</h2>{layers.iter().map(layer).collect_view()}</section> };
    (!annotations.is_empty()).then(|| section().into_any())
}

/// `marked` are the parameters that say what is highlighted, and `notice` any remark to show.
pub fn page(page: &PageView, marked: &[(&str, &str)], notice: Option<String>) -> Screen {
    let (book, number) = (&page.book, page.page.number);
    let turn = |to: usize, rel: &'static str, label: &'static str, arrow: &'static str| match (1
        ..=book.pages)
        .contains(&to)
    {
        true => {
            let href = address::with(&address::page(&book.id, to), marked);
            view! { <a class="button turn" rel=rel href=href aria-label=label title=label>{arrow}</a> }.into_any()
        }
        false => view! { <span class="button turn" aria-hidden="true">{arrow}</span> }.into_any(),
    };
    let given = |key: &str| {
        marked.iter().find(|(own, value)| *own == key && !value.is_empty()).map(|own| own.1)
    };
    let back = match (given("q"), given("name")) {
        (Some(query), _) => {
            let all = address::with("/search", &[marked, &[("book", &book.id)]].concat());
            Some((all, format!("All pages with “{}”", shorten(query, 30))))
        }
        (_, name) => name.map(|name| (address::name(name), "All mentions".into())),
    };
    let content = match page.has_text {
        true => text(book, &page.html),
        false => nothing(
            "No text on this page",
            if page.page.image.is_some() {
                "It is blank, or holds only a picture."
            } else {
                "It is blank."
            },
        ),
    };
    let onward =
        (number < book.pages).then(|| address::with(&address::page(&book.id, number + 1), marked));
    let body = view! {
        <main id="main" class=if page.page.image.is_some() { "leaf spread" } else { "leaf" }>
            <div class="bar">
                <h1>
                    <a href=address::book(&book.id) dir="auto">{short_title(book)}</a>
                    {page.chapter.as_ref().map(|title| view! { <span dir="auto">{shorten(title, 60)}</span> })}
                </h1>
                <nav aria-label="Pages">
                    {turn(number - 1, "prev", "Previous page (←)", "←")}
                    <form action=format!("{}/go", address::book(&book.id))>
                        <input type="hidden" name="from" value=number />
                        <label>"Page " <input name="page" value=page.page.citation() size="4" required title="Type a printed page number, then Enter (G)" /></label>
                        <span class="aside">{format!("{number} of {}", book.pages)}</span>
                    </form>
                    {turn(number + 1, "next", "Next page (→)", "→")}
                </nav>
                <div class="tools">
                    {back.map(|(href, label)| view! { <a href=href>{label}</a> })}
                    {(!page.annotations.is_empty()).then(|| view! { <a href="#remarks">{tei::count(page.annotations.len(), "annotation")}</a> })}
                    {page.page.image.map(|_| view! { <a class="narrow" href="#image">"Image"</a> })}
                    <label><input type="checkbox" id="as-printed" /> " As printed"</label>
                    <a href=format!("{}/read?page={number}", address::book(&book.id))>"By chapter"</a>
                    <a href=format!("{}/cite?page={number}", address::book(&book.id)) rel="nofollow">"Cite"</a>
                    {(book.right >= Right::Edit).then(|| view! { <a class="button primary" href=address::editor(&book.id, number)>"Correct"</a> })}
                </div>
            </div>
            <article>
                {notice.map(|notice| view! { <p class="alert" role="alert">{notice}</p> })}
                {content}
                {remarks(&page.annotations)}
                {onward.map(|href| view! { <p class="onward"><a class="button" href=href>"Next page →"</a></p> })}
            </article>
            {page.page.image.map(|image| facsimile(page, image))}
        </main>
    };
    Screen::new(format!("{}, page {}", short_title(book), page.page.citation()), body.into_any())
        .with("page")
}

pub fn section(section: &Section) -> Screen {
    let (book, number) = (&section.book, section.number);
    let step = |to: usize, rel: &'static str, label: &'static str| {
        section.titles.get(to.wrapping_sub(1)).map(|title| {
            view! {
                <a rel=rel href=address::section(&book.id, to)>
                    <span class="aside">{label}</span> <span dir="auto">{shorten(title, 60)}</span>
                </a>
            }
        })
    };
    let body = view! {
        <main id="main" class="leaf">
            <div class="bar">
                <h1><a href=address::book(&book.id) dir="auto">{short_title(book)}</a></h1>
                <div class="tools">
                    <span class="aside">{format!("{number} of {}", section.titles.len())}</span>
                    <a href=address::page(&book.id, section.first_page)>"Page by page"</a>
                </div>
            </div>
            <article>
                {text(book, &section.html)}
                <nav class="steps" aria-label="Chapters">{step(number - 1, "prev", "← Previous")}{step(number + 1, "next", "Next →")}</nav>
            </article>
        </main>
    };
    Screen::new(
        format!("{}: {}", short_title(book), shorten(&section.titles[number - 1], 60)),
        body.into_any(),
    )
    .with("page")
}

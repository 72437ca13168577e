//! The bars above and below the text.

use editing::Swatch;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::tool;
use crate::editor::actions;
use crate::editor::display::look;
use crate::editor::state::{Dialog, Editor};

fn company(editor: Editor) -> Option<AnyView> {
    let user = editor.core().piece().user.clone();
    let names: Vec<_> = editor
        .others
        .get()
        .into_iter()
        .map(|name| if name == user { "you, in another window".into() } else { name })
        .collect();
    (!names.is_empty())
        .then(|| view! { <span class="company">"Also here: " {names.join(", ")}</span> }.into_any())
}

pub fn top(editor: Editor) -> AnyView {
    let core = editor.core();
    let (piece, page) = (core.piece(), core.piece().page);
    let state = move || match (editor.saving.get(), editor.unsaved.get()) {
        (true, _) => "Saving…",
        (_, true) => "Not saved yet",
        _ => "Saved",
    };
    let save =
        move |checked: Option<bool>| spawn_local(async move { _ = editor.save(checked).await });
    let mark = move || {
        let wanted = editor.wanted_checked.get().filter(|_| !editor.saving.get());
        let (class, label) = match (wanted, editor.checked.get()) {
            (Some(true), false) => ("awaited", "To be marked checked"),
            (Some(true) | None, true) => ("done", "✓ Checked"),
            (Some(false), _) | (None, false) => return None,
        };
        let hint = "Press to mark the page as not checked";
        Some(view! { <span class=class>{tool(label, hint, move || save(Some(false)))}</span> })
    };
    let turn = |to: usize, label: &'static str, arrow: &'static str| {
        let exists = (1..=piece.pages).contains(&to);
        view! { <button class="turn" aria-label=label title=label disabled=!exists on:click=move |_| editor.turn_to(to, "", None)>{arrow}</button> }
    };
    view! {
        <header class="desk-top">
            <h1><a href=editor.address("") dir="auto">{piece.title.clone()}</a></h1>
            <nav aria-label="Pages">
                {turn(page - 1, "Previous page", "←")}
                <a href=editor.address("/pages") title="All pages">
                    {format!("Page {} ", piece.label)} <span class="aside">{format!("({page} of {})", piece.pages)}</span>
                </a>
                {turn(page + 1, "Next page", "→")}
            </nav>
            {mark}
            {move || company(editor)}
            <span class="state" class:unsaved=editor.unsaved role="status">{state}</span>
            <a href=editor.address(&format!("/{page}"))>"Read"</a>
            {tool("History", "Earlier versions of this page", move || editor.dialog.set(Some(Dialog::History)))}
            {tool("Keys", "F1", move || editor.dialog.set(Some(Dialog::Keys)))}
            {tool("Save", "Ctrl+S", move || save(None))}
            <button class="primary" title="Save, mark the page checked and go on (Ctrl+Enter)" on:click=move |_| editor.turn_to(page + 1, "", Some(true))>
                "Checked, next page"
            </button>
        </header>
    }
    .into_any()
}

/// A button that is dimmed where it would be refused. It still answers, to say why.
fn command(
    editor: Editor,
    label: String,
    hint: String,
    swatch: Option<&Swatch>,
    act: impl Fn() + 'static,
) -> AnyView {
    let own = label.clone();
    let barred = move || editor.barred.with(|all| all.contains(&own)).then_some("true");
    let click = move |_| {
        act();
        editor.core().host.focus();
    };
    view! {
        <button title=hint aria-disabled=barred on:mousedown=|event| event.prevent_default() on:click=click>
            <span class=swatch.map(|_| "tag") style=swatch.map(look)>{label}</span>
            {swatch.and_then(|own| own.key).map(|key| view! { <kbd aria-hidden="true">{key.to_ascii_uppercase().to_string()}</kbd> })}
        </button>
    }
    .into_any()
}

pub fn swatch_button(editor: Editor, swatch: Swatch) -> AnyView {
    let key =
        swatch.key.map(|key| format!(" (Alt+{})", key.to_ascii_uppercase())).unwrap_or_default();
    let (hint, own) = (format!("Tag the selection{key}"), swatch.clone());
    command(editor, swatch.label.clone(), hint, Some(&swatch), move || editor.tag(own.clone()))
}

pub fn tools(editor: Editor) -> AnyView {
    let palette = editor.core().workshop().palette.clone();
    let tags = palette
        .tags
        .into_iter()
        .filter(|own| !own.minor)
        .map(|swatch| swatch_button(editor, swatch));
    let commands = actions::tools().map(|(label, hint, own)| {
        command(editor, label.into(), hint.into(), None, move || _ = editor.run(&own))
    });
    let view_button = move |label: &'static str, source: bool| {
        let pressed = move || (editor.in_source.get() == source).to_string();
        view! { <button aria-pressed=pressed title="Alt+V" on:click=move |_| editor.show_source(source)>{label}</button> }
    };
    view! {
        <section class="desk-tools" aria-label="Tools">
            <div role="group" aria-label="Tags">
                {tags.collect_view()} {tool("More…", "Other tags that may stand here (Alt+M)", move || editor.dialog.set(Some(Dialog::More)))}
            </div>
            <div role="group" aria-label="Structure">{commands}</div>
            <div role="group" aria-label="Undo and views" class="views">
                <button aria-label="Undo" title="Undo (Ctrl+Z)" on:mousedown=|event| event.prevent_default() on:click=move |_| editor.undo()>"↶"</button>
                <button aria-label="Redo" title="Redo (Ctrl+Y)" on:mousedown=|event| event.prevent_default() on:click=move |_| editor.redo()>"↷"</button>
                {view_button("Text", false)} {view_button("Source", true)}
                {tool("Header", "The book’s description, in the source", move || editor.show_header())}
            </div>
        </section>
    }
    .into_any()
}

pub fn breadcrumb(editor: Editor) -> AnyView {
    let crumb = move |editing::Crumb { element, label }| {
        let current = move || {
            editor
                .inspection
                .with(|own| own.as_ref().is_some_and(|own| own.element == element))
                .then_some("true")
        };
        view! { <button aria-current=current on:mousedown=|event| event.prevent_default() on:click=move |_| editor.pick(element)>{label}</button> }
    };
    view! { <nav class="crumbs" aria-label="Where the caret is">{move || editor.crumbs.get().into_iter().map(crumb).collect_view()}</nav> }.into_any()
}

//! The editor's screen: what stands around the widgets.

mod bars;
mod book_changes;
mod clash;
mod dialogs;
mod history;
mod link;
mod occurrences;
mod side;

use editing::Piece;
use leptos::prelude::*;
use tei::count;

use super::state::{Dialog, Editor, Trouble};

/// A button that leaves the caret where it is.
fn tool(label: impl Into<String>, hint: impl Into<String>, act: impl Fn() + 'static) -> AnyView {
    view! {
        <button type="button" title=hint.into() on:mousedown=|event| event.prevent_default() on:click=move |_| act()>{label.into()}</button>
    }
    .into_any()
}

/// Text in which tags, and what was added or removed, stand out.
fn passage(pieces: Vec<Piece>) -> AnyView {
    let piece = |Piece { text, tag, added }: Piece| {
        let class = tag.then_some("chip");
        match added {
            Some(true) => view! { <ins class=class>{text}</ins> }.into_any(),
            Some(false) => view! { <del class=class>{text}</del> }.into_any(),
            None => text.into_any(),
        }
    };
    view! { <p class="passage" dir="auto">{pieces.into_iter().map(piece).collect_view()}</p> }
        .into_any()
}

fn banner(editor: Editor) -> Option<AnyView> {
    let trouble = editor.trouble.get()?;
    let text = match trouble {
        Trouble::Unreachable => {
            "The server cannot be reached. Go on working: your changes are kept in this browser."
        }
        Trouble::SignedOut => "You have been signed out. Your changes are kept in this browser.",
        Trouble::OtherUser => {
            "Someone else has signed in here. Your changes are kept in this browser until you sign in again."
        }
        Trouble::NoDrafts => "This browser will not keep a draft. Save before you leave the page.",
    };
    let again = matches!(trouble, Trouble::SignedOut | Trouble::OtherUser)
        .then(|| tool("Sign in again", "", move || editor.dialog.set(Some(Dialog::SignIn))));
    Some(view! { <p class="banner" role="alert">{text} {again}</p> }.into_any())
}

fn notice(editor: Editor) -> Option<AnyView> {
    let notice = editor.notice.get()?;
    let undo =
        notice.change.map(|change| tool("Undo", "Ctrl+Z", move || editor.undo_batch(change)));
    Some(view! { <p>{notice.text} {undo}</p> }.into_any())
}

fn image(editor: Editor) -> AnyView {
    let redraw = move |line: bool| move || leptos::task::spawn_local(editor.redraw(line));
    view! {
        <section class="facsimile" id="image-view" aria-label="Page image">
            <div class="redraw">
                {tool("Redraw word", "Draw a new box for the word at the caret (Alt+W)", redraw(false))}
                {tool("Redraw line", "Draw a new box for the line at the caret", redraw(true))}
            </div>
        </section>
    }
    .into_any()
}

pub fn desk(editor: Editor) -> AnyView {
    let has_image = editor.core().piece().image.is_some();
    view! {
        {bars::top(editor)}
        {move || banner(editor)}
        {bars::tools(editor)}
        <main class="bench" class:imageless=!has_image class:reviewing=editor.reviewing>
            {has_image.then(|| image(editor))}
            <section class="sheet" aria-label="The page">
                <div id="text-view"></div>
                <div id="source-view" hidden></div>
                <div class="toast" role="status">{move || notice(editor)}</div>
                {bars::breadcrumb(editor)}
            </section>
            {side::panel(editor)}
        </main>
        {dialogs::frame(editor)}
    }
    .into_any()
}

//! The editor's last changes to the whole book, each of which can be undone from any page.

use editing::wire::BookChange;
use leptos::prelude::*;

use crate::editor::state::Editor;

fn row(editor: Editor, made: BookChange) -> AnyView {
    let BookChange { change, note, undone, .. } = made;
    let verb = if undone { "Redo" } else { "Undo" };
    let reverse =
        move |_| if undone { editor.redo_batch(change) } else { editor.undo_batch(change) };
    let label = format!("{verb}: {note}");
    view! {
        <li class:undone=undone>
            <span dir="auto">{note}</span>
            <button aria-label=label on:click=reverse>{verb}</button>
        </li>
    }
    .into_any()
}

pub fn list(editor: Editor) -> AnyView {
    let rows =
        move || editor.book_changes.get().into_iter().map(|made| row(editor, made)).collect_view();
    view! {
        <details class="book-changes" hidden=move || editor.book_changes.with(Vec::is_empty)>
            <summary>"Your changes to the whole book"</summary>
            <ul>{rows}</ul>
        </details>
    }
    .into_any()
}

//! The page in which the editor starts.

use editing::wire::Workpiece;
use leptos::prelude::*;
use library::address;

use super::wording::shorten;
use super::{Screen, Visit};

/// `schema` is the address of the book's compiled schema.
pub fn editor(visit: &Visit<'_>, piece: &Workpiece, schema: &str) -> Screen {
    let wasm = format!("{}/editor.wasm", visit.assets);
    let body = view! {
        <link rel="preload" href=wasm.clone() r#as="fetch" crossorigin="anonymous" />
        <link rel="preload" href=schema.to_owned() r#as="fetch" crossorigin="anonymous" />
        <input type="hidden" name="form_token" data-user=piece.user.clone() value=visit.form_token.clone() />
        <div
            id="editor"
            data-piece=serde_json::to_string(piece).unwrap_or_default()
            data-wasm=wasm
            data-schema=schema.to_owned()
            data-token=visit.form_token.clone()
        >
            <main class="nothing starting">
                <h1 class="headline">"Opening the page…"</h1>
                <p>"The editor needs JavaScript. " <a href=address::page(&piece.book, piece.page)>"Read the page instead"</a></p>
            </main>
        </div>
    };
    Screen::new(
        format!("Correcting {}, page {}", shorten(&piece.title, 50), piece.label),
        body.into_any(),
    )
    .with("editor")
    .bare()
}

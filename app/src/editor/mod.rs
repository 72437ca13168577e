//! The editor. Rust decides what every key and click does, and draws the panels; the scripts in
//! `app/browser/editor` only bind the two text widgets and the image.

mod actions;
mod batches;
mod client;
mod cuts;
mod display;
mod drafts;
mod host;
mod keys;
mod panels;
mod presence;
mod review;
mod rivals;
mod saving;
mod state;

use std::sync::Arc;

use editing::{Units, Utf16};
use relaxng::{Matcher, Schema};
use wasm_bindgen::prelude::*;

use host::Host;
use state::Editor;

/// What the scripts call when something happens in a widget.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Events(Editor);

#[wasm_bindgen]
impl Events {
    /// Draws the editor in `root`. `piece` is a `Workpiece` as JSON.
    #[wasm_bindgen(constructor)]
    pub fn new(
        root: web_sys::HtmlElement,
        host: Host,
        piece: &str,
        schema: &[u8],
        token: String,
    ) -> Result<Events, JsError> {
        std::panic::set_hook(Box::new(|cause| host::crashed(&cause.to_string())));
        let schema = Schema::from_bytes(schema)
            .ok_or(JsError::new("the schema is damaged; reload the page"))?;
        let (piece, owner) = (serde_json::from_str(piece)?, leptos::prelude::Owner::new());
        owner.set();
        std::mem::forget(owner);
        let editor = Editor::new(host, piece, Matcher::new(Arc::new(schema)), token);
        leptos::mount::mount_to(root, move || panels::desk(editor)).forget();
        Ok(Self(editor))
    }

    /// Tells this window from the user's others.
    pub fn window(&self) -> String {
        self.0.core().window.clone()
    }

    /// The widgets are in place. `wish` is the `view` that the address asks for, and `open_windows`
    /// are those whose drafts are in use.
    pub fn ready(&self, wish: &str, open_windows: Vec<String>) {
        self.0.begin(wish, &open_windows);
    }

    /// In the text view, `text` was put in place of what stood between `from` and `to`.
    pub fn typed(&self, from: usize, to: usize, text: String) {
        self.0.typed([from, to].map(Utf16), text);
    }

    pub fn selected(&self, from: usize, to: usize) {
        self.0.selected([from, to].map(Utf16));
    }

    /// The source or its selection was changed in the source view, or by undoing.
    pub fn changed(&self) {
        self.0.changed();
    }

    /// Says whether the key meant anything. `place` is `text`, `source` or `other`.
    pub fn key(&self, name: &str, place: &str) -> bool {
        self.0.key(name, place)
    }

    pub fn pointed(&self, x: i32, y: i32) {
        self.0.pointed(x, y);
    }

    /// The completions at `caret` of the source, as JSON.
    pub fn complete(&self, caret: usize) -> String {
        let (core, source) = (self.0.core(), self.0.core().host.source());
        let units = Units::of(&source);
        let found = core
            .workshop()
            .complete(&source, units.bytes(Utf16(caret)), &core.ids.borrow())
            .unwrap_or_default();
        serde_json::to_string(&(units.utf16(found.from), found.options)).unwrap_or_default()
    }

    pub fn is_unsaved(&self) -> bool {
        self.0.is_unsaved()
    }

    pub fn leaving(&self) {
        self.0.leave();
    }
}

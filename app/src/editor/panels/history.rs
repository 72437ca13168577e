//! The earlier versions of the page, and how each differs from the one before.

use editing::wire::{History, Revision};
use editing::{Piece, differences};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{passage, tool};
use crate::editor::client::Failure;
use crate::editor::host::Step;
use crate::editor::state::Editor;

/// A revision's text, and its differences.
type Shown = Result<(String, Vec<Vec<Piece>>), String>;

impl Editor {
    async fn compare(self, number: usize) -> Result<(String, Vec<Vec<Piece>>), Failure> {
        let text = async |number: usize| {
            self.get::<String>(&format!("{}/revisions/{number}", self.api(true))).await
        };
        let (new, palette) = (text(number).await?, self.core().workshop().palette.clone());
        let found = if number > 1 {
            differences(&text(number - 1).await?, &new, &palette)
        } else {
            Vec::new()
        };
        Ok((new, found))
    }

    /// Puts `text` in the editor as one step that can be undone.
    fn replace(self, text: &str) {
        let core = self.core();
        self.dialog.set(None);
        core.host.write(&core.host.source(), text, None, Step::Command);
        core.host.set_boxes(&[], Step::Outside);
        self.changed();
    }

    async fn restore(self, number: usize, text: String) {
        // Work in hand becomes a revision too, if it can.
        let is_sound = self.problems.with_untracked(|all| all.iter().all(|own| own.inherited));
        if is_sound && !self.save(None, None).await {
            return;
        }
        self.replace(&text);
        if self.save(None, Some(number)).await {
            self.say(format!(
                "Revision {number} is restored. The later ones are still in the history."
            ));
        }
    }
}

fn when(time: &str) -> String {
    let date = js_sys::Date::new(&time.into());
    format!("{}, {:02}:{:02}", date.to_date_string(), date.get_hours(), date.get_minutes())
}

fn passages(found: Vec<Vec<Piece>>, otherwise: &'static str) -> AnyView {
    match found.len() {
        0 => view! { <p class="aside">{otherwise}</p> }.into_any(),
        _ => found.into_iter().map(passage).collect_view().into_any(),
    }
}

fn revision(editor: Editor, own: Revision, is_latest: bool) -> AnyView {
    let (number, shown) = (own.number, RwSignal::new(None::<Shown>));
    let load = move |_: web_sys::Event| {
        spawn_local(async move {
            _ = shown
                .try_set(Some(editor.compare(number).await.map_err(|failure| failure.sentence())))
        })
    };
    let content = move || {
        match shown.get() {
        None => view! { <p class="aside">"Comparing…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="fault" role="alert">{cause}</p> }.into_any(),
        Some(Ok((text, found))) => view! {
            {passages(found, if number == 1 { "The page as it came into the library." } else { "Only boxes on the image were changed." })}
            {(!is_latest).then(|| tool(format!("Restore revision {number}"), "", move || spawn_local(editor.restore(number, text.clone()))))}
        }
        .into_any(),
    }
    };
    view! {
        <details open=is_latest on:toggle=load>
            <summary><b>{format!("{number}. {}", own.author)}</b> {format!(" {} ", when(&own.time))} <i>{own.note}</i></summary>
            {content}
        </details>
    }
    .into_any()
}

pub fn list(editor: Editor) -> AnyView {
    let (core, found) = (editor.core(), RwSignal::new(None));
    spawn_local(async move {
        let answer = editor.get::<History>(&format!("{}/revisions", editor.api(true))).await;
        found.try_set(Some(answer.map_err(|failure| failure.sentence())));
    });
    let unsaved = editor.is_unsaved().then(|| {
        let saved = core.piece().tei.clone();
        view! {
            <details open>
                <summary><b>"Not saved yet"</b></summary>
                {passages(differences(&saved, &core.host.source(), &core.workshop().palette), "Only boxes on the image were changed.")}
                {tool("Discard these changes", "", move || editor.replace(&saved))}
            </details>
        }
    });
    let revisions = move || match found.get() {
        None => view! { <p class="aside">"Fetching the history…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="fault" role="alert">{cause}</p> }.into_any(),
        Some(Ok(all)) => all
            .revisions
            .into_iter()
            .enumerate()
            .map(|(index, own)| revision(editor, own, index == 0))
            .collect_view()
            .into_any(),
    };
    view! { <div class="history">{unsaved} {revisions}</div> }.into_any()
}

//! The earlier versions of the page and of the book's header, and how each differs from the one before.

use editing::wire::{History, Revision, Workpiece};
use editing::{Piece, differences};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;

use super::{passage, tool};
use crate::editor::client::Failure;
use crate::editor::host::Step;
use crate::editor::state::Editor;

/// What has a history.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Page,
    Header,
}

/// The server's answer to restoring a revision.
#[derive(Deserialize)]
struct Restored {
    changed: bool,
    /// In what a page is not as it was.
    remark: Option<String>,
}

impl Restored {
    fn in_words(self, subject: Subject, number: usize) -> String {
        let outcome = match (subject, self.changed) {
            (Subject::Page, true) => format!("Revision {number} is restored."),
            (Subject::Page, false) => {
                format!("Nothing was changed: the page’s text is that of revision {number}.")
            }
            (Subject::Header, true) => format!("The header’s revision {number} is restored."),
            (Subject::Header, false) => {
                format!("Nothing was changed: the header is that of revision {number}.")
            }
        };
        let comfort = self.changed.then(|| "The later ones are still in the history.".into());
        [outcome].into_iter().chain(self.remark.or(comfort)).collect::<Vec<_>>().join(" ")
    }
}

impl Editor {
    fn revisions_of(self, subject: Subject) -> String {
        match subject {
            Subject::Page => format!("{}/revisions", self.api(true)),
            Subject::Header => format!("{}/header/revisions", self.api(false)),
        }
    }

    async fn compare(self, subject: Subject, number: usize) -> Result<Vec<Vec<Piece>>, Failure> {
        if number == 1 {
            return Ok(Vec::new());
        }
        let text = async |number: usize| {
            self.get::<String>(&format!("{}/{number}", self.revisions_of(subject))).await
        };
        let (old, new) = (text(number - 1).await?, text(number).await?);
        Ok(differences(&old, &new, &self.core().workshop().palette))
    }

    /// Puts `text` in the editor as one step that can be undone.
    fn replace(self, text: &str) {
        let core = self.core();
        self.dialog.set(None);
        core.host.write(&core.host.source(), text, None, Step::Command);
        self.take_stored_cut();
        core.host.set_boxes(&[], Step::Outside);
        self.changed();
    }

    async fn restore(self, subject: Subject, number: usize) {
        self.dialog.set(None);
        // Work in hand becomes a revision too, if it can.
        let is_sound =
            self.problems.with_untracked(|all| all.iter().all(|problem| problem.inherited));
        if (is_sound || subject == Subject::Header) && !self.save(None).await {
            return;
        }
        let address = format!("{}/{number}/restore", self.revisions_of(subject));
        let etag = self.core().piece().etag.clone();
        let said = match self.post::<Restored>(&address, Some(&etag), &()).await {
            Ok(restored) => {
                // If this fails, the next heartbeat brings the page.
                if let Ok(piece) = self.get::<Workpiece>(&self.following("workpiece")).await {
                    let text = piece.tei.clone();
                    self.core().store_cut(self.core().stored_cut.get(), &piece);
                    self.replace(&text);
                    self.adopt(piece, &text);
                }
                restored.in_words(subject, number)
            }
            // The request may have arrived, and only its answer been lost.
            Err(failure) if failure.is_unreachable() => {
                format!(
                    "{} See History, when it is back, for whether the revision was restored.",
                    failure.sentence()
                )
            }
            Err(failure) => format!("Not restored. {}", failure.sentence()),
        };
        self.say(said);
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

fn revision(editor: Editor, subject: Subject, revision: Revision, is_latest: bool) -> AnyView {
    let (number, shown) = (revision.number, RwSignal::new(None));
    let load = move |_: web_sys::Event| {
        spawn_local(async move {
            let found = editor.compare(subject, number).await;
            shown.try_set(Some(found.map_err(|failure| failure.sentence())));
        })
    };
    let otherwise = match (subject, number) {
        (Subject::Page, 1) => "The page as it came into the library.",
        (Subject::Page, _) => "Its words and tags were not changed.",
        (Subject::Header, 1) => "The header as it came into the library.",
        (Subject::Header, _) => "Only its spacing was changed.",
    };
    let label = match subject {
        Subject::Page => format!("Restore revision {number}"),
        Subject::Header => format!("Restore the header’s revision {number}"),
    };
    let content = move || match shown.get() {
        None => view! { <p class="aside">"Comparing…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="fault" role="alert">{cause}</p> }.into_any(),
        Some(Ok(found)) => {
            let restore = move || spawn_local(editor.restore(subject, number));
            view! { {passages(found, otherwise)} {(!is_latest).then(|| tool(label.clone(), "", restore))} }.into_any()
        }
    };
    view! {
        <details open=is_latest on:toggle=load>
            <summary><b>{format!("{number}. {}", revision.author)}</b> {format!(" {} ", when(&revision.time))} <i>{revision.note}</i></summary>
            {content}
        </details>
    }
    .into_any()
}

fn revisions(editor: Editor, subject: Subject) -> AnyView {
    let found = RwSignal::new(None);
    spawn_local(async move {
        let answer = editor.get::<History>(&editor.revisions_of(subject)).await;
        found.try_set(Some(answer.map_err(|failure| failure.sentence())));
    });
    let is_header = subject == Subject::Header;
    let content = move || match found.get() {
        None if is_header => ().into_any(),
        None => view! { <p class="aside">"Fetching the history…"</p> }.into_any(),
        // The page's list has said so already.
        Some(Err(_)) if is_header => ().into_any(),
        Some(Err(cause)) => view! { <p class="fault" role="alert">{cause}</p> }.into_any(),
        Some(Ok(history)) if is_header && history.revisions.len() < 2 => ().into_any(),
        Some(Ok(history)) => {
            let entries = history.revisions.into_iter().enumerate();
            let entries =
                entries.map(|(index, entry)| revision(editor, subject, entry, index == 0));
            let heading = is_header.then(|| view! { <h3>"The book’s header"</h3> });
            view! { {heading} {entries.collect_view()} }.into_any()
        }
    };
    content.into_any()
}

pub fn list(editor: Editor) -> AnyView {
    let core = editor.core();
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
    view! { <div class="history">{unsaved} {revisions(editor, Subject::Page)} {revisions(editor, Subject::Header)}</div> }.into_any()
}

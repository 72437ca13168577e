//! Saying whom or what a name means.

use std::time::Duration;

use editing::Command;
use editing::wire::Candidate;
use leptos::prelude::*;
use leptos::task::spawn_local;
use tei::{Coordinates, Entry, NameKind};

use super::tool;
use crate::editor::client::query;
use crate::editor::state::Editor;

/// The server is asked once typing, or the caret, has rested for this long.
const PAUSE: Duration = Duration::from_millis(120);

impl Editor {
    /// Links the tag in hand, entering `candidate` in the register first if need be.
    async fn link(self, mut candidate: Candidate) {
        let subject = || self.inspection.with_untracked(|tag| tag.as_ref().map(|tag| tag.element));
        let (element, is_new) = (subject(), candidate.meaning.is_empty());
        // A second click is the same wish, and must not make a second entry.
        if self.core().entering.get() {
            return;
        }
        if is_new {
            self.core().entering.set(true);
            let address = format!("{}/entries", self.api(false));
            let entered = self.post(&address, None, &candidate.entry).await;
            self.core().entering.set(false);
            match entered {
                Ok(entered) => candidate = entered,
                Err(failure) => return self.say(failure.sentence()),
            }
        }
        if subject() == element {
            self.run_on_tag(|element| Command::Link(element, candidate.meaning));
            self.core().host.focus();
        }
        // The register stands in one of the pages, which may be this one.
        if is_new {
            self.catch_up().await;
        }
    }
}

fn choice(editor: Editor, candidate: Candidate, current: bool) -> AnyView {
    let entry = &candidate.entry;
    let place = entry.location.map(|own| format!("{:.2}, {:.2}", own.latitude, own.longitude));
    let details = [entry.note.clone(), entry.class.clone(), place, Some(candidate.origin.clone())];
    let (name, details) =
        (entry.name.clone(), details.into_iter().flatten().collect::<Vec<_>>().join(" · "));
    view! {
        <li>
            <button aria-pressed=current.to_string() on:click=move |_| spawn_local(editor.link(candidate.clone()))>
                <span dir="auto">{name}</span> <span class="aside">{details}</span>
            </button>
        </li>
    }
    .into_any()
}

fn new_entry(editor: Editor, kind: NameKind, typed: Memo<String>) -> AnyView {
    let (name, note, point) =
        (RwSignal::new(None::<String>), RwSignal::new(String::new()), RwSignal::new(String::new()));
    let shown = move || name.get().unwrap_or(typed.get());
    let create = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let location = Coordinates::parse(&point.get_untracked());
        if location.is_none() && !point.get_untracked().trim().is_empty() {
            return editor
                .say("Give the latitude and the longitude in degrees, such as 46.23, -63.13.");
        }
        let note = Some(note.get_untracked().trim().to_owned()).filter(|note| !note.is_empty());
        let entry = Entry { note, location, ..Entry::new(kind, untrack(shown).trim()) };
        spawn_local(editor.link(Candidate { entry, origin: String::new(), meaning: Vec::new() }));
    };
    view! {
        <details>
            <summary>"New entry"</summary>
            <form class="entry" on:submit=create>
                <label>"Name" <input required prop:value=shown dir="auto" on:input=move |event| name.set(Some(event_target_value(&event))) /></label>
                <label>"What tells it from its namesakes" <input bind:value=note dir="auto" /></label>
                {(kind == NameKind::Place).then(|| view! { <label>"Latitude, longitude" <input bind:value=point /></label> })}
                <button>"Create and link"</button>
            </form>
        </details>
    }
    .into_any()
}

pub fn panel(editor: Editor, kind: NameKind) -> AnyView {
    let meaning = Memo::new(move |_| {
        editor
            .inspection
            .with(|tag| tag.as_ref().map(|tag| tag.meaning.clone()).unwrap_or_default())
    });
    let (sought, found) =
        (RwSignal::new(None::<String>), RwSignal::new(None::<Result<Vec<Candidate>, String>>));
    let typed = Memo::new(move |_| {
        sought
            .get()
            .or(editor.inspection.with(|tag| tag.as_ref().map(|tag| tag.text.clone())))
            .unwrap_or_default()
    });
    let target = move |meaning: &[(String, String)]| {
        meaning.iter().find(|(name, _)| name == "ref").map(|(_, value)| value.clone())
    };
    let address = Memo::new(move |_| {
        let own = [
            ("kind", kind.key()),
            ("q", &typed.get()),
            ("target", &target(&meaning.get()).unwrap_or_default()),
        ];
        format!("{}/entries?{}", editor.api(false), query(&own))
    });
    Effect::new(move || {
        let asked = address.get();
        let is_current = move |asked: &String| address.try_get_untracked().as_ref() == Some(asked);
        let ask = async move {
            if is_current(&asked) {
                let answer = editor.get(&asked).await.map_err(|failure| failure.sentence());
                is_current(&asked).then(|| found.set(Some(answer)));
            }
        };
        set_timeout(move || spawn_local(ask), PAUSE);
    });
    let list = move || {
        match found.get() {
        None => view! { <p class="aside">"Looking…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="fault">{cause}</p> }.into_any(),
        Some(Ok(all)) if all.is_empty() => view! { <p class="aside">{if kind == NameKind::Date { "Type the date below." } else { "Nothing of that name is listed." }}</p> }.into_any(),
        Some(Ok(all)) => {
            let now = meaning.get();
            let is_current = |own: &Candidate| !now.is_empty() && (own.meaning == now || target(&now).is_some_and(|now| Some(now) == target(&own.meaning)));
            view! { <ul class="candidates">{all.into_iter().map(|own| (is_current(&own), own)).map(|(current, own)| choice(editor, own, current)).collect_view()}</ul> }.into_any()
        }
    }
    };
    let unlink = move || {
        (!meaning.get().is_empty()).then(|| {
            tool("Unlink", "", move || {
                editor.run_on_tag(|element| Command::Link(element, Vec::new()))
            })
        })
    };
    let search = (kind != NameKind::Date).then(|| {
        view! { <input type="search" aria-label="Find in the register and gazetteers" dir="auto" prop:value=typed on:input=move |event| sought.set(Some(event_target_value(&event))) /> }
    });
    view! {
        <div class="link">
            <h3>{["Who is meant?", "Which place?", "Which body?", "Which date?"][kind as usize]} {unlink}</h3>
            {search} {list} {(kind != NameKind::Date).then(|| new_entry(editor, kind, typed))}
        </div>
    }
    .into_any()
}

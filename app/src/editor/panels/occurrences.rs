//! One name throughout the book.

use editing::wire::{Batch, Changed, Occurrence, Wanted};
use editing::{Inspection, Swatch};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{count, tool};
use crate::editor::client::query;
use crate::editor::state::Editor;

/// How an occurrence stands to the tag in hand.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Untagged,
    Alike,
    /// Tagged as something else, or linked to someone else.
    Different,
}

fn standing(own: &Occurrence, batch: &Batch) -> Standing {
    match &own.element {
        None => Standing::Untagged,
        Some(element) if *element != batch.tag.element => Standing::Different,
        Some(_)
            if own.target.is_some()
                && batch.wanted.target.is_some()
                && own.target != batch.wanted.target =>
        {
            Standing::Different
        }
        Some(_) => Standing::Alike,
    }
}

fn row(
    editor: Editor,
    own: Occurrence,
    standing: Standing,
    chosen: RwSignal<Vec<String>>,
) -> AnyView {
    let palette = editor.core().workshop().palette.clone();
    let label = |element: &String| {
        palette
            .tags
            .iter()
            .find(|tag| tag.element == *element)
            .map_or(element.clone(), |tag| tag.label.clone())
    };
    let state = [
        own.element.as_ref().map(label),
        own.entry.or(own.target),
        own.unchecked.then(|| "unchecked".into()),
    ];
    let state = Some(state.into_iter().flatten().collect::<Vec<_>>().join(" · "))
        .filter(|state| !state.is_empty());
    let (key, tei::Snippet { before, text, after }) = (StoredValue::new(own.key), own.snippet);
    let toggle = move |event| {
        chosen.update(|all| all.retain(|own| key.with_value(|key| own != key)));
        chosen.update(|all| all.extend(event_target_checked(&event).then(|| key.get_value())));
    };
    view! {
        <li class:different=standing == Standing::Different>
            <label>
                <input type="checkbox" prop:checked=move || chosen.with(|all| key.with_value(|key| all.contains(key))) on:change=toggle />
                <span class="folio">{format!("p. {}", own.label)}</span>
                <span class="passage" dir="auto">{before}<mark>{text}</mark>{after}</span>
                <span class="aside">{state.unwrap_or("not tagged".into())}</span>
            </label>
        </li>
    }
    .into_any()
}

fn choices(editor: Editor, all: Vec<Occurrence>, batch: Batch) -> AnyView {
    let keys = |wanted: &dyn Fn(&Occurrence) -> bool| {
        all.iter().filter(|own| wanted(own)).map(|own| own.key.clone()).collect::<Vec<_>>()
    };
    // "mason" in small letters is seldom Mr Mason.
    let is_likely = |own: &Occurrence| match standing(own, &batch) {
        Standing::Untagged => {
            own.snippet.text.starts_with(char::is_lowercase)
                == batch.wanted.text.starts_with(char::is_lowercase)
        }
        Standing::Alike => true,
        // The machine's guess at another kind is the very mistake that is being mended.
        Standing::Different => own.unchecked && own.element.as_ref() != Some(&batch.tag.element),
    };
    let (chosen, every) = (RwSignal::new(keys(&is_likely)), keys(&|_| true));
    let rows = all
        .iter()
        .map(|own| row(editor, own.clone(), standing(own, &batch), chosen))
        .collect_view();
    let (total, label) = (
        all.len(),
        format!(
            "{} as {}",
            if batch.meaning.is_empty() { "Tag" } else { "Tag and link" },
            batch.tag.label.to_lowercase()
        ),
    );
    let batch = StoredValue::new(batch);
    let apply = move |untag: bool| {
        let batch = Batch { keys: chosen.get_untracked(), untag, ..batch.get_value() };
        let word = move |changed: &Changed| {
            let skipped = (changed.skipped > 0)
                .then(|| format!(" {} had changed or can take no tag.", changed.skipped));
            format!(
                "{} {}.{}",
                if untag { "Untagged" } else { "Tagged" },
                count(changed.done, "occurrence"),
                skipped.unwrap_or_default()
            )
        };
        editor.dialog.set(None);
        spawn_local(editor.change_book(format!("{}/occurrences", editor.api(false)), batch, word));
    };
    let none = move || chosen.with(Vec::is_empty);
    view! {
        <ul class="occurrences">{rows}</ul>
        <div class="actions foot">
            <span class="aside">{move || format!("{} of {total} chosen", chosen.with(Vec::len))}</span>
            {tool("All", "", move || chosen.set(every.clone()))} {tool("None", "", move || chosen.set(Vec::new()))}
            <button class="apart" disabled=none on:click=move |_| apply(true)>"Untag"</button>
            <button class="primary" disabled=none on:click=move |_| apply(false)>{label}</button>
        </div>
    }
    .into_any()
}

pub fn list(editor: Editor, tag: Inspection, swatch: Swatch) -> AnyView {
    let target = tag.meaning.iter().find(|(name, _)| name == "ref").map(|(_, value)| value.clone());
    let parameters = query(&[
        ("text", &tag.text),
        ("target", target.as_deref().unwrap_or_default()),
        ("element", &swatch.element),
    ]);
    let batch = Batch {
        wanted: Wanted { text: tag.text, target },
        keys: Vec::new(),
        tag: swatch,
        untag: false,
        meaning: tag.meaning,
    };
    let found = RwSignal::new(None);
    spawn_local(async move {
        let answer = editor
            .get::<Vec<Occurrence>>(&format!("{}/occurrences?{parameters}", editor.api(false)))
            .await;
        found.try_set(Some(answer.map_err(|failure| failure.sentence())));
    });
    let content = move || match found.get() {
        None => view! { <p class="aside">"Reading the book…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="fault" role="alert">{cause}</p> }.into_any(),
        Some(Ok(all)) => choices(editor, all, batch.clone()),
    };
    content.into_any()
}

//! One name throughout the book.

use editing::wire::{Batch, Changed, Extent, Occurrence, Wanted};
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
    /// Tagged as a name with more words or fewer, as "Pensacola Bay" is beside "Pensacola".
    OtherName,
}

/// Whether a word with a capital follows at once, and so may belong to the name.
fn may_go_on(occurrence: &Occurrence) -> bool {
    let mut next = occurrence.snippet.after.strip_prefix([' ', '-']).unwrap_or_default().chars();
    next.next().is_some_and(char::is_uppercase) && next.next().is_some_and(char::is_lowercase)
}

fn report(changed: &Changed, untag: bool) -> String {
    let Changed { done, already, skipped, .. } = *changed;
    let mut report = match changed.change {
        None => "Nothing was changed.".into(),
        Some(_) if untag => format!("Untagged {}.", count(done, "occurrence")),
        Some(_) => format!("Tagged {}.", count(done, "occurrence")),
    };
    if already > 0 {
        report += &format!(" {already} had that tag already.");
    }
    if skipped > 0 {
        let cause = if untag { "had no tag" } else { "can take no tag, as within a longer name" };
        report += &format!(" {skipped} had changed or {cause}.");
    }
    report
}

fn standing(own: &Occurrence, batch: &Batch) -> Standing {
    match &own.element {
        None => Standing::Untagged,
        Some(_) if own.extent != Some(Extent::Same) => Standing::OtherName,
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
    let extent = match own.extent {
        Some(Extent::Longer) => Some("a longer name"),
        Some(Extent::Shorter) => Some("a shorter name"),
        None if may_go_on(&own) => Some("not tagged · a longer name?"),
        Some(Extent::Same) | None => None,
    };
    let state = [
        own.element.as_ref().map(label),
        extent.map(String::from),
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
        <li class:different=matches!(standing, Standing::Different | Standing::OtherName)>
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
                && !may_go_on(own)
        }
        Standing::Alike => true,
        // The machine may have seen only a part of the name.
        Standing::OtherName => own.unchecked && own.extent == Some(Extent::Shorter),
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
        let word = move |changed: &Changed| report(changed, untag);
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

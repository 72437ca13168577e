//! Choosing between two people's changes to the same words.

use editing::wire::Workpiece;
use editing::{Alternative, Stretch, alternatives};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::passage;
use crate::editor::rivals::rivals;
use crate::editor::state::Editor;

fn opponents(editor: Editor, theirs: &Workpiece) -> Option<String> {
    let core = editor.core();
    rivals(&core.piece(), theirs, Some(&core.host.source()))
}

pub fn title(editor: Editor, theirs: &Workpiece) -> &'static str {
    match opponents(editor, theirs) {
        None => "You changed the same words in another window",
        Some(_) => "Someone else changed the same words",
    }
}

pub fn choices(editor: Editor, stretches: Vec<Stretch>, theirs: Workpiece) -> AnyView {
    let palette = editor.core().workshop().palette.clone();
    let (my_label, their_label) = match opponents(editor, &theirs) {
        None => ("Yours, not saved yet", "Saved earlier".into()),
        Some(names) => ("Yours", format!("Theirs, saved by {names}")),
    };
    // For each stretch that clashes, whether this editor's version is kept.
    let kept = RwSignal::new(vec![None::<bool>; stretches.len()]);
    let agreed = |index: usize| match stretches.get(index) {
        Some(Stretch::Agreed(text)) => &**text,
        _ => "",
    };
    let pair = |(index, stretch): (usize, &Stretch)| {
        let Stretch::Clash { mine, theirs } = stretch else { return None };
        let around = [agreed(index.wrapping_sub(1)), agreed(index + 1)];
        let [mine, theirs] = alternatives([mine, theirs], around, &palette);
        let side = |label: &str, Alternative { pieces, notes }, is_mine: bool| {
            let notes = notes.into_iter().map(|note| view! { <span class="markup">{note}</span> });
            view! {
                <label>
                    <span><input type="radio" name=format!("clash-{index}") on:change=move |_| kept.update(|all| all[index] = Some(is_mine)) /> " " {label.to_owned()}</span>
                    {passage(pieces)}
                    {notes.collect_view()}
                </label>
            }
        };
        Some(
            view! { <div class="clash" role="radiogroup" aria-label="Which to keep">{side(my_label, mine, true)} {side(&their_label, theirs, false)}</div> },
        )
    };
    let pairs: Vec<_> = stretches.iter().enumerate().filter_map(pair).collect();
    let count = pairs.len();
    let settle = move |_| {
        let text = |(stretch, mine): (&Stretch, Option<bool>)| match (stretch.clone(), mine) {
            (Stretch::Agreed(text), _)
            | (Stretch::Clash { mine: text, .. }, Some(true))
            | (Stretch::Clash { theirs: text, .. }, _) => text,
        };
        editor.adopt(
            theirs.clone(),
            &stretches.iter().zip(kept.get_untracked()).map(text).collect::<String>(),
        );
        editor.dialog.set(None);
        spawn_local(async move { _ = editor.save(None).await });
    };
    view! {
        <p>"The rest of the changes fit together. Here, choose which to keep. The saved version stays in the history."</p>
        {pairs}
        <div class="actions foot">
            <button class="primary apart" disabled=move || kept.with(|all| all.iter().flatten().count() < count) on:click=settle>"Keep these and save"</button>
        </div>
    }
    .into_any()
}

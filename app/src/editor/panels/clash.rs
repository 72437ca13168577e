//! Choosing between two people's changes to the same words.

use editing::wire::Workpiece;
use editing::{Stretch, readable};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::passage;
use crate::editor::state::Editor;

pub fn choices(editor: Editor, stretches: Vec<Stretch>, theirs: Workpiece) -> AnyView {
    let palette = editor.core().workshop().palette.clone();
    // For each stretch that clashes, whether this editor's version is kept.
    let kept = RwSignal::new(vec![None::<bool>; stretches.len()]);
    let agreed = |index: usize| match stretches.get(index) {
        Some(Stretch::Agreed(text)) => &**text,
        _ => "",
    };
    let pair = |(index, stretch): (usize, &Stretch)| {
        let Stretch::Clash { mine, theirs } = stretch else { return None };
        let side = |label: &'static str, text: &str, is_mine: bool| {
            view! {
                <label>
                    <span><input type="radio" name=format!("clash-{index}") on:change=move |_| kept.update(|all| all[index] = Some(is_mine)) /> " " {label}</span>
                    {passage(readable(text, [agreed(index.wrapping_sub(1)), agreed(index + 1)], &palette))}
                </label>
            }
        };
        Some(
            view! { <div class="clash" role="radiogroup" aria-label="Which to keep">{side("Yours", mine, true)} {side("Theirs", theirs, false)}</div> },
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
        spawn_local(async move { _ = editor.save(None, None).await });
    };
    view! {
        <p>"The rest of your changes and theirs fit together. Here, choose which to keep. Their version stays in the history."</p>
        {pairs}
        <div class="actions foot">
            <button class="primary apart" disabled=move || kept.with(|all| all.iter().flatten().count() < count) on:click=settle>"Keep these and save"</button>
        </div>
    }
    .into_any()
}

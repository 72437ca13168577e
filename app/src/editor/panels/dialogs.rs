//! The frame that all dialogs share, and the small ones.

use editing::{Command, Swatch};
use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{clash, history, occurrences};
use crate::editor::display::look;
use crate::editor::keys::KEYS;
use crate::editor::state::{Dialog, Editor};

fn keys(editor: Editor) -> AnyView {
    let palette = editor.core().workshop().palette.clone();
    let own = palette.tags.iter().filter_map(|tag| {
        Some((format!("Alt+{}", tag.key?.to_ascii_uppercase()), tag.label.clone()))
    });
    let mut own = Some(own.collect::<Vec<_>>());
    let group = |(title, keys): (&'static str, &[(&str, &str)])| {
        let keys = own
            .take()
            .into_iter()
            .flatten()
            .chain(keys.iter().map(|&(key, deed)| (key.into(), deed.into())));
        view! { <section><h3>{title}</h3><dl>{keys.map(|(key, deed)| view! { <dt><kbd>{key}</kbd></dt><dd>{deed}</dd> }).collect_view()}</dl></section> }
    };
    view! { <div class="keys">{KEYS.map(group)}</div> <p class="aside">"On a Mac, press ⌘ for Ctrl, and Control for Alt."</p> }.into_any()
}

/// The palette's other tags, then all that the schema allows around the selection.
fn more(editor: Editor) -> AnyView {
    let offers = editor.with_page(|page, range| {
        let (select, allowed) = (page.view.source(&range), page.wrappers(&range));
        let about = |swatch: &Swatch| {
            allowed
                .iter()
                .find(|own| *own.name.local == swatch.element)
                .map(|own| own.documentation.clone())
        };
        let own =
            page.workshop.palette.tags.iter().filter(|own| {
                own.minor && page.apply(&select, &Command::Tag((*own).clone())).is_ok()
            });
        let mut all: Vec<_> =
            own.map(|own| (own.clone(), about(own).unwrap_or_default())).collect();
        let listed = |name: &str| {
            page.workshop
                .palette
                .tags
                .iter()
                .any(|own| own.element == name && own.attributes.is_empty())
        };
        let others = allowed.iter().filter(|own| {
            !listed(&own.name.local) && !page.view.text[range.clone()].trim().is_empty()
        });
        all.extend(others.map(|own| (Swatch::plain(&own.name.local), own.documentation.clone())));
        all
    });
    let (offers, filter) =
        (StoredValue::new(offers.unwrap_or_default()), RwSignal::new(String::new()));
    let shown = move || {
        let wanted = filter.get().to_lowercase();
        let rank = |(own, about): &(Swatch, String)| {
            [&own.label, &own.element, about]
                .iter()
                .position(|text| text.to_lowercase().contains(&wanted))
        };
        let mut found: Vec<_> =
            offers.get_value().into_iter().filter_map(|own| Some((rank(&own)? / 2, own))).collect();
        found.sort_by_key(|(rank, _)| *rank);
        found.into_iter().map(|(_, own)| own)
    };
    let choose = move |swatch: Swatch| {
        editor.dialog.set(None);
        editor.run(&Command::Tag(swatch));
    };
    let line = move |(swatch, about): (Swatch, String)| {
        let (label, style, key) =
            (swatch.label.clone(), swatch.colour.as_ref().map(|_| look(&swatch)), swatch.key);
        view! {
            <li>
                <button type="button" on:click=move |_| choose(swatch.clone())>
                    <span><span class=style.as_ref().map(|_| "tag") style=style.clone()>{label}</span> {key.map(|key| view! { " " <kbd>{format!("Alt+{}", key.to_ascii_uppercase())}</kbd> })}</span>
                    <span class="aside">{about}</span>
                </button>
            </li>
        }
    };
    let first = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        untrack(shown).take(1).for_each(|(swatch, _)| choose(swatch));
    };
    if offers.with_value(Vec::is_empty) {
        return view! { <p>"Select some words first. The tags that may stand around them are then listed here."</p> }.into_any();
    }
    view! {
        <form on:submit=first><input type="search" aria-label="Find a tag" placeholder="Find a tag" autofocus bind:value=filter /></form>
        <ul class="candidates">{move || shown().map(line).collect_view()}</ul>
    }
    .into_any()
}

fn sign_in(editor: Editor) -> AnyView {
    let (password, fault) = (RwSignal::new(String::new()), RwSignal::new(None::<String>));
    let enter = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        spawn_local(async move {
            match editor.sign_in(&password.get_untracked()).await {
                Ok(()) => {
                    editor.dialog.set(None);
                    editor.finish_save().await;
                }
                Err(cause) => _ = fault.try_set(Some(cause)),
            }
        });
    };
    view! {
        <form class="entry" on:submit=enter>
            <p>"Your session has ended. Your changes are kept, and will be saved once you are in."</p>
            <label>"Name" <input value=editor.core().piece().user.clone() autocomplete="username" readonly /></label>
            <label>"Password" <input type="password" autocomplete="current-password" required autofocus bind:value=password /></label>
            {move || fault.get().map(|cause| view! { <p class="fault" role="alert">{cause}</p> })}
            <button class="primary">"Sign in and save"</button>
            <p class="aside">"No password for this site? " <a href="/sign-in" target="_blank">"Sign in in another tab"</a> ", and come back."</p>
        </form>
    }
    .into_any()
}

pub fn frame(editor: Editor) -> AnyView {
    let element = NodeRef::<html::Dialog>::new();
    let content = move || {
        let (title, body) = match editor.dialog.get()? {
            Dialog::Keys => ("Keys".into(), keys(editor)),
            Dialog::More => ("Tags that may stand here".into(), more(editor)),
            Dialog::History => ("History of this page".into(), history::list(editor)),
            Dialog::SignIn => ("Sign in again".into(), sign_in(editor)),
            Dialog::Occurrences(tag, swatch) => {
                (format!("“{}” in this book", tag.text), occurrences::list(editor, *tag, swatch))
            }
            Dialog::Clash(stretches, theirs) => {
                (clash::title(editor, &theirs).into(), clash::choices(editor, stretches, *theirs))
            }
        };
        let close = view! { <button class="close" aria-label="Close" on:click=move |_| editor.dialog.set(None)>"×"</button> };
        Some(
            view! { <h2 id="dialog-title">{title}</h2> <div class="content">{body}</div> {close} }
                .into_any(),
        )
    };
    Effect::new(move || {
        let (Some(dialog), open) = (element.get(), editor.dialog.with(Option::is_some)) else {
            return;
        };
        if open && !dialog.open() {
            // The content must be there first, for its first field to get the focus.
            queue_microtask(move || _ = dialog.show_modal());
        } else if !open && dialog.open() {
            dialog.close();
            editor.core().host.focus();
        }
    });
    let cancel = move |event: web_sys::Event| {
        event.prevent_default();
        editor.dialog.set(None);
    };
    view! { <dialog node_ref=element aria-labelledby="dialog-title" on:cancel=cancel>{content}</dialog> }.into_any()
}

//! The panel beside the text: what is left to do, the tag in hand, and the errors.

use editing::{Command, Field, Inspection};
use leptos::prelude::*;

use super::{book_changes, count, link, tool};
use crate::editor::state::Editor;

/// The attributes that a form shows even while they are empty.
const USUAL: [&str; 2] = ["type", "reason"];

/// And those that it shows only on request, even when they have a value.
const TECHNICAL: [&str; 4] = ["xml:id", "n", "facs", "rend"];

fn tasks(editor: Editor) -> AnyView {
    let [tags, doubts] = editor.left.get();
    if editor.onward.get().is_some() {
        return view! {
            <h2 role="status">"That was this page’s last tag" <span class="aside">{(tags > 0).then(|| format!("{tags} skipped"))}</span></h2>
            <p class="aside">
                <kbd>"Enter"</kbd> " reviews the next page that has any, " <kbd>"Ctrl+Enter"</kbd> " marks this one checked, " <kbd>"Esc"</kbd> " stays."
            </p>
            <div class="actions">{tool("Go on", "Enter", move || editor.skip(true))} {tool("Stay here", "Esc", move || editor.set_reviewing(false))}</div>
        }
        .into_any();
    }
    if editor.reviewing.get() {
        return view! {
            <h2>"Review" <span class="aside">{format!("{tags} left on this page")}</span></h2>
            <p class="aside">
                <kbd>"Enter"</kbd> " confirms, " <kbd>"X"</kbd> " rejects, a tag’s letter retypes, " <kbd>"→"</kbd> " skips."
            </p>
            <div class="actions">{tool("Skip", "→", move || editor.skip(true))} {tool("End review", "Esc", move || editor.set_reviewing(false))}</div>
        }
        .into_any();
    }
    let elsewhere = editor.core().piece().next_unchecked.is_some();
    let review = if tags > 0 {
        format!("Review {}", count(tags, "tag"))
    } else {
        "Review other pages".into()
    };
    view! {
        <div class="actions">
            {(tags > 0 || elsewhere).then(|| tool(review, "Step through the tags that nobody has checked (Alt+R)", move || editor.set_reviewing(true)))}
            {(doubts > 0).then(|| tool(count(doubts, "doubted word"), "Go to the next (Alt+N)", move || editor.next_doubt()))}
            {(tags + doubts == 0 && !elsewhere).then(|| view! { <span class="aside">"No unchecked tags or doubted words."</span> })}
        </div>
    }
    .into_any()
}

fn field(editor: Editor, own: Field) -> AnyView {
    let (name, id) = (StoredValue::new(own.name.clone()), format!("attribute-{}", own.name));
    let read = move |part: fn(&Field) -> Option<String>| {
        editor.inspection.with(|tag| {
            tag.iter()
                .flat_map(|tag| &tag.fields)
                .find(|own| name.with_value(|name| own.name == *name))
                .and_then(part)
        })
    };
    let (value, error) = (
        Memo::new(move |_| read(|own| own.value.clone()).unwrap_or_default()),
        Memo::new(move |_| read(|own| own.error.clone())),
    );
    let element = editor.inspection.with_untracked(|tag| tag.as_ref().map_or(0, |tag| tag.element));
    let set = move |event: web_sys::Event| {
        let typed = event_target_value(&event);
        editor.run(&Command::Set(
            element,
            name.get_value(),
            Some(typed.trim().to_owned()).filter(|typed| !typed.is_empty()),
        ));
    };
    let closed = own.described.is_empty() && !own.listed.is_empty();
    let option = move |(listed, about): (String, String)| {
        let label = if closed && !about.is_empty() {
            format!("{listed}: {about}")
        } else if closed {
            listed.clone()
        } else {
            about
        };
        let own = listed.clone();
        view! { <option value=listed prop:selected=move || value.get() == own>{label}</option> }
    };
    let (options, about) =
        (own.listed.into_iter().map(option).collect_view(), format!("{id}-about"));
    let invalid = move || error.get().map(|_| "true");
    let control = match closed {
        true => view! { <select id=id.clone() aria-describedby=about.clone() aria-invalid=invalid on:change=set><option value="">"—"</option>{options}</select> }.into_any(),
        false => view! {
            <input id=id.clone() list=format!("{id}-values") prop:value=value aria-describedby=about.clone() aria-invalid=invalid spellcheck="false" autocomplete="off" on:change=set />
            <datalist id=format!("{id}-values")>{options}</datalist>
        }
        .into_any(),
    };
    view! {
        <div class="field">
            <label for=id>{own.name} {own.required.then_some(" (needed)")}</label>
            {control}
            <p id=about class="aside">{own.documentation}</p>
            {move || error.get().map(|message| view! { <p class="fault" role="alert">{message}</p> })}
        </div>
    }
    .into_any()
}

fn form(editor: Editor, tag: &Inspection) -> AnyView {
    let is_linked =
        |own: &Field| tag.kind.is_some() && ["ref", "key", "resp", "cert"].contains(&&*own.name);
    let is_shown = |own: &Field| {
        own.required
            || own.error.is_some()
            || (own.value.is_some()
                && !is_linked(own)
                && (tag.is_phrase && !TECHNICAL.contains(&&*own.name)))
            || own.name == "when" && tag.kind == Some(tei::NameKind::Date)
            || (USUAL.contains(&&*own.name) && tag.kind.is_none())
    };
    let (shown, rest): (Vec<_>, Vec<_>) = tag.fields.iter().cloned().partition(is_shown);
    // There can be sixty, so they are drawn only when asked for.
    let (open, rest) = (RwSignal::new(false), StoredValue::new(rest));
    view! {
        {shown.into_iter().map(|own| field(editor, own)).collect_view()}
        <details on:toggle=move |_: web_sys::Event| open.set(true)>
            <summary>"All attributes"</summary>
            <p class="aside"><code>{format!("<{}> ", tag.name)}</code> {tag.documentation.clone()}</p>
            {move || open.get().then(|| rest.get_value().into_iter().map(|own| field(editor, own)).collect_view())}
        </details>
    }
    .into_any()
}

fn deeds(editor: Editor, tag: &Inspection) -> AnyView {
    let palette = editor.core().workshop().palette.clone();
    let kinds = palette
        .tags
        .into_iter()
        .filter(|own| !own.minor && own.label != tag.label && tag.is_phrase);
    let kinds: Vec<_> = kinds.collect();
    let options =
        kinds.iter().map(|own| view! { <option>{own.label.clone()}</option> }).collect_view();
    let retype = move |event: web_sys::Event| {
        let chosen = kinds.iter().find(|own| own.label == event_target_value(&event)).cloned();
        chosen
            .into_iter()
            .for_each(|swatch| editor.run_on_tag(|element| Command::Retype(element, swatch)));
        editor.core().host.focus();
    };
    let edge = move |end: bool, outward: bool, label: &'static str| {
        let act = move |_| {
            let element =
                editor.inspection.with_untracked(|tag| tag.as_ref().map_or(0, |tag| tag.element));
            editor.run(&Command::Resize { element, end, outward });
        };
        view! { <button aria-label=label title=label on:mousedown=|event| event.prevent_default() on:click=act>{if end == outward { "›" } else { "‹" }}</button> }
    };
    view! {
        <div class="actions">
            {move || editor.inspection.with(|tag| tag.as_ref().is_some_and(|tag| tag.unchecked)).then(|| view! {
                <span class="chief">{tool("Confirm", "Alt+C", move || editor.run_on_tag(Command::Confirm))}</span>
            })}
            {tool("Remove", "Take the tag away and keep the words (Alt+X)", move || editor.run_on_tag(Command::Remove))}
            <select aria-label="Make it another kind" on:change=retype><option>"Make it…"</option>{options}</select>
        </div>
        <div class="actions edges">
            <span class="aside">"Start"</span> {edge(false, true, "Start a word earlier")} {edge(false, false, "Start a word later")}
            <span class="aside">"End"</span> {edge(true, false, "End a word earlier")} {edge(true, true, "End a word later")}
        </div>
        {tool("All occurrences…", "Tag, link or untag this name throughout the book (Alt+U)", move || editor.open_occurrences())}
    }
    .into_any()
}

fn in_hand(editor: Editor) -> AnyView {
    let Some(tag) = editor.inspection.get_untracked() else { return ().into_any() };
    let read = move |part: fn(&Inspection) -> String| {
        move || editor.inspection.with(|tag| tag.as_ref().map(part))
    };
    let unchecked =
        move || editor.inspection.with(|tag| tag.as_ref().is_some_and(|tag| tag.unchecked));
    let body = match (tag.begun_earlier, tag.is_phrase) {
        (true, _) => view! { <p class="aside">"It begins on an earlier page, where its attributes can be changed."</p> }.into_any(),
        (_, true) => view! { {deeds(editor, &tag)} {tag.kind.map(|kind| link::panel(editor, kind))} {form(editor, &tag)} }.into_any(),
        _ => form(editor, &tag),
    };
    view! {
        <h2>{tag.label} {move || unchecked().then(|| view! { <span class="badge">"unchecked"</span> })}</h2>
        {match tag.is_phrase {
            true => view! { <p class="words" dir="auto">{read(|tag| tag.text.chars().take(120).collect())}</p> }.into_any(),
            false => view! { <p class="aside">"Type to correct the text. To tag a name, select it and press its button above."</p> }.into_any(),
        }}
        {body}
    }
    .into_any()
}

fn problems(editor: Editor) -> AnyView {
    let all = editor.problems.get();
    let list = |inherited: bool| -> Vec<_> {
        let own = all.iter().enumerate().filter(|(_, own)| own.inherited == inherited).take(30);
        own.map(|(index, own)| view! { <li>{tool(own.message.clone(), "Show it", move || editor.show_problem(index))}</li> }).collect()
    };
    let (new, old) = (list(false), list(true));
    let inherited = all.iter().filter(|own| own.inherited).count();
    view! {
        {match new.len() {
            0 => view! { <p class="sound">{if inherited > 0 { "✓ No new errors" } else { "✓ No errors" }}</p> }.into_any(),
            _ => view! { <h2>{count(all.len() - inherited, "error")} <span class="aside">"to mend before saving"</span></h2> <ul>{new}</ul> }.into_any(),
        }}
        {(inherited > 0).then(|| view! { <details><summary>{count(inherited, "older error")} ", no bar to saving"</summary><ul>{old}</ul></details> })}
    }
    .into_any()
}

pub fn panel(editor: Editor) -> AnyView {
    // The panel is drawn afresh for another element, and not while its own fields change.
    let subject = Memo::new(move |_| {
        editor
            .inspection
            .with(|tag| tag.as_ref().map(|tag| (tag.element, tag.label.clone(), tag.begun_earlier)))
    });
    view! {
        <aside class="side">
            <section class="tasks" aria-label="To do">{move || tasks(editor)}</section>
            <section class="in-hand-panel" aria-label="The tag in hand">{move || subject.with(|_| untrack(|| in_hand(editor)))}</section>
            {book_changes::list(editor)}
            <section class="problems" aria-label="Errors" aria-live="polite">{move || problems(editor)}</section>
        </aside>
    }
    .into_any()
}

//! The form for a book's record, made from its template, and its history.

use catalog::Field;
use leptos::prelude::*;
use library::{BookRecord, FieldChange, HeaderRevision, address};
use serde_json::json;

use super::controls::{Form, fold, heads, moment, table, text};

fn field(own: &Field, values: &[String]) -> AnyView {
    let (id, name) = (format!("field-{}", own.key), format!("values.{}", own.key));
    let (list, hint) = (format!("{id}-terms"), format!("{id}-hint"));
    let control = |(index, value): (usize, &str)| {
        let (required, (label, id)) = (
            own.required && index == 0,
            if index == 0 { (None, Some(id.clone())) } else { (Some(own.label.clone()), None) },
        );
        let mut content = xml::Writer::html();
        content.text(value);
        match own.long {
            true => view! { <textarea id=id aria-label=label name=name.clone() data-as="list" required=required rows="3" dir="auto" inner_html=content.finish()></textarea> }.into_any(),
            false => view! {
                <input id=id aria-label=label name=name.clone() data-as="list" required=required value=value.to_owned() list=list.clone()
                    data-vocabulary=own.vocabulary.clone() data-repeats=own.repeats aria-describedby=hint.clone() autocomplete="off" dir="auto" />
            }
            .into_any(),
        }
    };
    let shown =
        values.iter().map(String::as_str).chain((own.repeats || values.is_empty()).then_some(""));
    view! {
        <div class="field">
            <label for=id.clone()>{own.label.clone()} {own.required.then(|| view! { <span class="needed">" (needed)"</span> })}</label>
            {shown.enumerate().map(control).collect_view()}
            <datalist id=list.clone()>{own.values.iter().map(|value| view! { <option value=value.clone() data-fixed></option> }).collect_view()}</datalist>
            <p id=hint.clone() class="aside">{own.hint.clone()} {own.closed.then_some(" Choose from the list.")}</p>
        </div>
    }
    .into_any()
}

pub fn form(id: &str, record: &BookRecord) -> AnyView {
    let fields = record
        .fields
        .iter()
        .map(|own| field(own, record.values.get(&own.key).map_or(&[], Vec::as_slice)));
    let content =
        view! { {fields.collect_view()} <p><button class="primary">"Save the record"</button></p> };
    Form::new("PATCH", address::api_book(id) + "/record")
        .with(json!({ "version": record.version }))
        .around("stack", content.into_any())
}

/// The earlier versions of the header, if it has any. `revisions` has the latest first.
pub fn history(id: &str, revisions: &[HeaderRevision]) -> AnyView {
    let change = |field: &FieldChange| {
        let [before, after] = [&field.before, &field.after].map(|values| values.join("; "));
        view! { <div dir="auto">{format!("{}: ", field.label)} <del>{before}</del> " " <ins>{after}</ins></div> }
    };
    let row = |revision: &HeaderRevision| {
        let number = revision.number;
        let changes = match (number, &revision.fields[..]) {
            (1, _) => text("As it came into the library"),
            (_, []) => text("Outside the record’s fields"),
            (_, fields) => fields.iter().map(change).collect_view().into_any(),
        };
        let restore = (number < revisions.len()).then(|| {
            let path = format!("{}/header/revisions/{number}/restore", address::api_book(id));
            Form::new("POST", path).button(format!("Restore revision {number}"))
        });
        let saved = view! { {moment(revision.time)} <br /> {revision.author.clone()} };
        vec![saved.into_any(), changes, restore.into_any()]
    };
    let list =
        || table(heads(&["Saved", "Changes", "Go back"]), revisions.iter().map(row).collect());
    (revisions.len() > 1).then(|| fold("History of the record", vec![list()])).into_any()
}

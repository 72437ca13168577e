//! The forms, fields, tables and bars that the desk's pages are made of.
//! `app/browser/desk/forms.ts` says what the `data-` attributes mean.

use leptos::prelude::*;
use library::Time;
use serde_json::Value;

/// A form that is sent to the API.
#[derive(Default)]
pub struct Form {
    route: String,
    with: Option<Value>,
    then: Option<&'static str>,
    ask: Option<String>,
}

impl Form {
    /// `path` follows `/api/v1`.
    pub fn new(method: &str, path: impl AsRef<str>) -> Self {
        Self {
            route: format!("{method} /api/v1{}", path.as_ref().trim_start_matches("/api/v1")),
            ..Self::default()
        }
    }

    /// One that begins a job, and goes on to it.
    pub fn job(order: Value) -> Self {
        Self::new("POST", "/jobs").with(order).then("/desk/jobs/{id}")
    }

    /// What is sent besides its fields.
    pub fn with(self, values: Value) -> Self {
        Self { with: Some(values), ..self }
    }

    pub fn then(self, address: &'static str) -> Self {
        Self { then: Some(address), ..self }
    }

    pub fn asking(self, question: impl Into<String>) -> Self {
        Self { ask: Some(question.into()), ..self }
    }

    pub fn around(self, class: &'static str, fields: AnyView) -> AnyView {
        view! { <form class=class method="post" autocomplete="off" data-route=self.route data-with=self.with.map(|own| own.to_string()) data-then=self.then data-ask=self.ask>{fields}</form> }.into_any()
    }

    /// Fields in a row, with a button after them.
    pub fn row(self, fields: Vec<AnyView>, label: impl Into<String>) -> AnyView {
        self.around("row", view! { {fields} <button>{label.into()}</button> }.into_any())
    }

    pub fn button(self, label: impl Into<String>) -> AnyView {
        self.around("deed", view! { <button>{label.into()}</button> }.into_any())
    }
}

pub fn labelled(label: impl Into<String>, control: AnyView) -> AnyView {
    view! { <label><span>{label.into()}</span>{control}</label> }.into_any()
}

/// `kind` is the type of the input, with `!` after it if it must be filled in.
pub fn input(label: &str, name: &'static str, kind: &'static str, value: &str) -> AnyView {
    let (required, kind) = (kind.ends_with('!'), kind.trim_end_matches('!'));
    let fill = if kind == "password" { "new-password" } else { "off" };
    let control = view! { <input name=name type=kind value=value.to_owned() required=required min=(kind == "number").then_some(1) autocomplete=fill dir="auto" /> };
    labelled(label, control.into_any())
}

/// A field whose file is the request's body.
pub fn file(label: &str) -> AnyView {
    labelled(label, view! { <input type="file" data-as="body" required /> }.into_any())
}

pub fn tick(label: &'static str, name: &'static str, on: bool) -> AnyView {
    view! { <label class="tick"><input type="checkbox" name=name value="true" checked=on />{label}</label> }.into_any()
}

/// A box that adds `value` to the list `name`.
pub fn chooser(name: &'static str, value: &str, on: bool) -> AnyView {
    view! { <input type="checkbox" data-as="list" name=name value=value.to_owned() checked=on aria-label=format!("Choose {value}") /> }.into_any()
}

/// A ticked box that adds `value` to the list `name` if its tick is taken away.
pub fn veto(name: &'static str, value: &str, label: String) -> AnyView {
    view! { <input type="checkbox" data-as="unless" name=name value=value.to_owned() checked aria-label=label /> }.into_any()
}

pub fn pairs(all: &[(&str, &str)]) -> Vec<(String, String)> {
    all.iter().map(|&(value, label)| (value.into(), label.into())).collect()
}

pub fn choose_all(on: bool) -> AnyView {
    view! { <input type="checkbox" data-all checked=on aria-label="Choose all" /> }.into_any()
}

/// Leptos writes the content of a text area as it is.
pub fn area(
    label: &str,
    name: Option<String>,
    taken_as: &'static str,
    text: &str,
    rows: usize,
) -> AnyView {
    let mut content = xml::Writer::html();
    content.text(text);
    labelled(label, view! { <textarea name=name data-as=taken_as rows=rows spellcheck="false" inner_html=content.finish()></textarea> }.into_any())
}

/// `options` are values with their labels. With `none`, the first option is no value.
pub fn select(
    label: &str,
    name: &'static str,
    none: Option<&str>,
    options: Vec<(String, String)>,
    chosen: &str,
) -> AnyView {
    let all = none.map(|label| (String::new(), label.to_owned())).into_iter().chain(options);
    let options = all.map(|(value, label)| view! { <option selected={value == chosen} value=value.clone()>{label}</option> });
    labelled(
        label,
        view! { <select name=name autocomplete="off">{options.collect_view()}</select> }.into_any(),
    )
}

/// Options that are their own labels.
pub fn named<T: ToString>(all: impl IntoIterator<Item = T>) -> Vec<(String, String)> {
    all.into_iter().map(|own| (own.to_string(), own.to_string())).collect()
}

/// A field for a collection that is there or a new one.
pub fn collection_input(label: &str, desk: &super::Desk) -> AnyView {
    let options = desk
        .collection_choices()
        .into_iter()
        .map(|(id, path)| view! { <option value=id>{path}</option> });
    let control = view! { <input name="collection" list="collections" autocomplete="off" placeholder="Choose, or type a new one" /> <datalist id="collections">{options.collect_view()}</datalist> };
    labelled(label, control.into_any())
}

pub fn section(title: impl Into<String>, content: Vec<AnyView>) -> AnyView {
    view! { <section><h2 class="rubric">{title.into()}</h2>{content}</section> }.into_any()
}

pub fn fold(summary: impl Into<String>, content: Vec<AnyView>) -> AnyView {
    view! { <details><summary>{summary.into()}</summary>{content}</details> }.into_any()
}

pub fn group(class: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{content}</div> }.into_any()
}

pub fn text(words: impl ToString) -> AnyView {
    words.to_string().into_any()
}

pub fn aside(words: impl Into<String>) -> AnyView {
    view! { <p class="aside" dir="auto">{words.into()}</p> }.into_any()
}

pub fn alert(words: &str) -> AnyView {
    view! { <p class="alert" role="alert">{crate::reader::wording::sentence(words)}</p> }.into_any()
}

pub fn link(address: String, label: impl Into<String>) -> AnyView {
    view! { <a href=address dir="auto">{label.into()}</a> }.into_any()
}

pub fn button_to(address: String, label: impl Into<String>) -> AnyView {
    view! { <a class="button" href=address>{label.into()}</a> }.into_any()
}

pub fn bullets(lines: &[String]) -> AnyView {
    view! { <ul class="remarks">{lines.iter().map(|line| view! { <li dir="auto">{line.clone()}</li> }).collect_view()}</ul> }.into_any()
}

pub fn moment(time: Time) -> AnyView {
    let whole = time.to_string();
    view! { <time datetime=whole.clone()>{whole.replace('T', " ").chars().take(16).collect::<String>()}</time> }.into_any()
}

pub fn table(heads: Vec<AnyView>, rows: Vec<Vec<AnyView>>) -> AnyView {
    let heads = heads.into_iter().map(|head| view! { <th scope="col">{head}</th> });
    let row = |cells: Vec<AnyView>| view! { <tr>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> };
    view! { <div class="scroll" tabindex="0"><table><thead><tr>{heads.collect_view()}</tr></thead><tbody>{rows.into_iter().map(row).collect_view()}</tbody></table></div> }.into_any()
}

pub fn heads(all: &[&str]) -> Vec<AnyView> {
    all.iter().map(text).collect()
}

/// A figure over a bar whose parts, each with its class, are shares of `whole`.
pub fn bar(figure: impl Into<String>, parts: &[(usize, &'static str)], whole: usize) -> AnyView {
    let part = |&(own, class): &(usize, &'static str)| view! { <span class=class style=format!("width: {:.1}%", 100.0 * own as f64 / whole.max(1) as f64)></span> };
    view! { <span class="measure">{figure.into()}<span class="meter" aria-hidden="true">{parts.iter().map(part).collect_view()}</span></span> }.into_any()
}

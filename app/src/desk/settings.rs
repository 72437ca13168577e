//! The settings of the library, a collection or a book.

use leptos::prelude::*;
use library::{Appearance, InForce, Role, Setting, Target, Workflow, address};

use super::controls::{
    Form, area, aside, button_to, file, fold, group, input, labelled, link, section, select, text,
    tick,
};
use super::{Desk, diagram};
use crate::reader::Screen;

#[derive(Debug)]
pub struct Sheets {
    pub settings: Vec<InForce>,
    /// Of those that are edited as text.
    pub texts: Vec<(Setting, String)>,
    pub workflow: Workflow,
    pub vocabularies: Vec<(String, String)>,
    pub appearance: Appearance,
    /// The names and titles of all citation styles, and of those that were added.
    pub styles: [Vec<(String, String)>; 2],
}

fn wording(kind: Setting) -> [&'static str; 2] {
    match kind {
        Setting::Schema => [
            "Schema",
            "One file of RELAX NG, which may include rubrica.rnc. Revalidate books after changing it.",
        ],
        Setting::Palette => {
            ["Palette", "The tags that editors are offered, with their colours and keys."]
        }
        Setting::Workflow => {
            ["Workflow", "The states that a book goes through, and who may move it on."]
        }
        Setting::Template => ["Record template", "The fields of a book’s record."],
        Setting::ReadingSize => [
            "Size of reading copies",
            "The longest side, in pixels, of the page images that readers get. Editors, and those who may have the file, get the master.",
        ],
        Setting::Gazetteers => [
            "Gazetteers",
            "Lists of names to tag and link. A new file joins the others. Retag books after changing them.",
        ],
        Setting::Model => ["Tagger’s model", "A file that “rubrica train” wrote."],
        Setting::Threshold => {
            ["Tagger’s threshold", "From 0 to 1. Higher gives fewer wrong tags, and misses more."]
        }
        Setting::Home => [
            "Home region",
            "Where the books are mostly about: a region, a town, or a latitude and longitude.",
        ],
        Setting::Services => {
            ["Authority files", "The addresses of reconciliation services, with spaces between."]
        }
    }
}

fn setting(desk: &Desk, target: &Target, sheets: &Sheets, own: &InForce) -> AnyView {
    let ([title, about], kind) = (wording(own.kind), own.kind);
    let owner = [
        ("collection", target.collection.as_deref().unwrap_or_default()),
        ("book", target.book.as_deref().unwrap_or_default()),
    ];
    let path = address::with(&format!("/settings/{kind}"), &owner);
    let now = match (&own.value, &own.inherited_from) {
        (None, _) => "the default".into(),
        (Some(value), Some(from)) => format!("{value}, from {from}"),
        (Some(_), None) if sheets.texts.iter().any(|own| own.0 == kind) => "its own".into(),
        (Some(value), None) => value.clone(),
    };
    let mut content = vec![aside(about)];
    content.extend((kind == Setting::Workflow).then(|| diagram::diagram(&sheets.workflow, None)));
    content.push(match sheets.texts.iter().find(|own| own.0 == kind) {
        _ if kind.role() == Role::Admin && desk.role < Role::Admin => {
            aside("Only an admin can change this.")
        }
        Some((_, text)) => Form::new("PUT", &path).around(
            "stack code",
            view! { {area(title, None, "body", text, 22)} <p><button>"Save"</button></p> }
                .into_any(),
        ),
        None if kind.is_plain() => Form::new("PUT", &path).row(
            vec![labelled(
                title,
                view! { <input data-as="body" value=own.value.clone() required /> }.into_any(),
            )],
            "Save",
        ),
        None => Form::new(
            "PUT",
            format!("{path}{}name={{filename}}", if path.contains('?') { '&' } else { '?' }),
        )
        .row(vec![file("File")], "Send"),
    });
    let may_reset = own.value.is_some()
        && own.inherited_from.is_none()
        && (kind.role() < Role::Admin || desk.role == Role::Admin);
    let deeds = [
        (kind == Setting::Schema).then(|| button_to(format!("/api/v1{path}"), "Download")),
        may_reset.then(|| {
            Form::new("DELETE", &path)
                .asking("Drop this setting, and use the inherited one?")
                .button("Use the inherited one")
        }),
    ];
    content.push(group("actions", deeds.into_iter().flatten().collect()));
    fold(format!("{title}: {now}"), content)
}

fn vocabularies(all: &[(String, String)]) -> AnyView {
    let form = |name: Option<&str>, text: &str| {
        let fields = [
            name.is_none().then(|| input("Name of the vocabulary", "name", "text!", "subjects")),
            Some(area("Terms, one on each line; indent narrower ones", None, "body", text, 12)),
        ];
        let content = view! { {fields} <p><button>"Save the vocabulary"</button></p> };
        Form::new("PUT", format!("/vocabularies/{}", name.map_or("{name}".into(), address::escape)))
            .around("stack code", content.into_any())
    };
    let known = |(name, text): &(String, String)| {
        fold(
            name,
            vec![
                form(Some(name), text),
                Form::new("DELETE", format!("/vocabularies/{}", address::escape(name)))
                    .asking(format!("Remove {name}?"))
                    .button("Remove"),
            ],
        )
    };
    let advice = aside(
        "A field of the record template that names a vocabulary suggests its terms. The default template names “subjects”.",
    );
    section(
        "Vocabularies",
        [advice]
            .into_iter()
            .chain(all.iter().map(known))
            .chain([fold("A new vocabulary", vec![form(None, "")])])
            .collect(),
    )
}

fn site(own: &Appearance, [styles, added]: &[Vec<(String, String)>; 2]) -> AnyView {
    let fields = vec![
        input("Name of the site", "name", "text!", &own.name),
        input("Email for harvesters", "email", "email", &own.email),
        input("Accent", "accent", "color", &own.accent),
        input("Paper", "paper", "color", &own.paper),
        select("Citation style", "style", None, styles.clone(), &own.style),
        tick("Show Altmetric’s badge", "altmetric", own.altmetric),
    ];
    let remove =
        own.logo.is_some().then(|| Form::new("DELETE", "/site/logo").button("Remove the logo"));
    section(
        "The site",
        vec![
            Form::new("PUT", "/site").row(fields, "Save"),
            Form::new("PUT", "/site/logo").row(vec![file("Logo")], "Send the logo"),
            remove.into_any(),
            Form::new("PUT", "/styles/{filename}")
                .row(vec![file("A citation style, as a CSL file")], "Add the style"),
            group(
                "",
                added
                    .iter()
                    .map(|(name, title)| {
                        group(
                            "line",
                            vec![
                                text(title),
                                Form::new(
                                    "DELETE",
                                    format!("/styles/{}", library::address::escape(name)),
                                )
                                .button("Remove"),
                            ],
                        )
                    })
                    .collect(),
            ),
        ],
    )
}

pub fn settings(desk: &Desk, target: &Target, sheets: &Sheets) -> Screen {
    let all = sheets.settings.iter().map(|own| setting(desk, target, sheets, own));
    let advice = aside(
        "A book has its own setting, or else that of its nearest collection, or else the library’s.",
    );
    let mut body = vec![advice, group("sheets", all.collect())];
    let (tab, title) = match (&target.book, &target.collection) {
        (Some(id), _) => {
            body.insert(0, group("more", vec![link(super::book_address(id), "Back to the book")]));
            ("/books", format!("Settings of the book {id}"))
        }
        (_, Some(id)) => (
            "/collections",
            format!(
                "Settings of {}",
                desk.collections
                    .iter()
                    .find(|own| own.id == *id)
                    .map_or(id.clone(), |own| desk.path_of(own))
            ),
        ),
        _ => {
            body.extend([
                group(
                    "more",
                    vec![link("/tagger".into(), "Train the tagger from the corrections")],
                ),
                vocabularies(&sheets.vocabularies),
            ]);
            body.extend(
                (desk.role == Role::Admin).then(|| site(&sheets.appearance, &sheets.styles)),
            );
            ("/settings", "Settings of the library".into())
        }
    };
    desk.screen(tab, title, body.into_any())
}

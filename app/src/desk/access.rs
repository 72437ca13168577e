//! Who has access to a collection, a book or a file, and why.

use leptos::prelude::*;
use library::{Access, Explanation, Grant, Holder, Role, Target};
use serde_json::{Value, json};

use super::Desk;
use super::controls::{
    Form, aside, bullets, group, heads, input, link, named, section, select, table, text,
};
use crate::reader::Screen;

pub(super) const ROLES: [(Role, &str); 7] = [
    (Role::Member, "member: only what is granted or assigned"),
    (Role::Lister, "lister: sees records"),
    (Role::Viewer, "viewer: reads"),
    (Role::Creator, "creator: reads, and adds books"),
    (Role::Editor, "editor: corrects"),
    (Role::Approver, "approver: leads"),
    (Role::Admin, "admin: leads, and manages users"),
];

pub(super) fn role_choices(roles: &[(Role, &str)]) -> Vec<(String, String)> {
    roles.iter().map(|&(role, label)| (role.to_string(), label.into())).collect()
}

fn grants(desk: &Desk, target: &Target, access: &Access) -> AnyView {
    let form = |more: Value| {
        let all =
            [json!(target), more].into_iter().filter_map(|own| own.as_object().cloned()).flatten();
        Form::new("PUT", "/access/grant").with(Value::Object(all.collect()))
    };
    let row = |own: &Grant| {
        let name = match &own.holder {
            Holder::User(name) => name.clone(),
            Holder::Group(name) => format!("The group {name}"),
        };
        let change = own.inherited_from.as_ref().map_or_else(
            || form(json!(own.holder)).button("Take away"),
            |from| aside(format!("from {from}")),
        );
        let limit = own.shut_out.then(|| aside("Gives nothing here, because of the restriction."));
        vec![text(name), vec![text(own.role), limit.into_any()].into_any(), change]
    };
    let roles = || {
        select(
            "Role",
            "role",
            None,
            role_choices(if target.file.is_some() { &ROLES[2..3] } else { &ROLES[1..6] }),
            "viewer",
        )
    };
    let give = |label, name, names: &[String]| {
        (!names.is_empty()).then(|| {
            form(json!({})).row(
                vec![select(label, name, None, named(names), ""), roles()],
                format!("Grant to the {name}"),
            )
        })
    };
    let list = match access.grants.len() {
        0 if access.restricted || !access.inherited_restrictions.is_empty() => {
            aside("Nothing is granted here, so only editors have it.")
        }
        0 => aside("Nothing is granted here. People have what their role in the library gives."),
        _ => table(heads(&["Who", "Role", "Change"]), access.grants.iter().map(row).collect()),
    };
    section(
        "Grants",
        [Some(list), give("User", "user", &desk.users), give("Group", "group", &desk.groups)]
            .into_iter()
            .flatten()
            .collect(),
    )
}

/// A book has a restriction of its own only by leaving a restricted collection.
fn restriction(desk: &Desk, target: &Target, access: &Access) -> Option<AnyView> {
    let form = |restricted: bool| {
        let Target { collection, book, .. } = target;
        Form::new("PUT", "/access/restriction")
            .with(json!({ "collection": collection, "book": book, "restricted": restricted }))
    };
    let inherited = access.inherited_restrictions.iter().map(|source| {
        view! { <p>{format!("It is only for editors and for those who are granted {source}.")}</p> }
            .into_any()
    });
    let mut content: Vec<_> = inherited.collect();
    let is_collection = target.collection.is_some();
    if access.restricted {
        let words = match is_collection {
            true => {
                "Its books, present and future, are only for editors and for those who are granted it. Others do not learn of them."
            }
            false => {
                "It has left a restricted collection, and is still only for editors and for those who are granted it."
            }
        };
        let lift =
            form(false).asking("Lift the restriction? What is published will be open to everyone.");
        content.push(view! { <p>{words}</p> }.into_any());
        content.push(group("actions", vec![lift.button("Lift the restriction")]));
    } else if is_collection {
        let groups = named(&desk.groups);
        let chosen = groups.first().map(|(name, _)| name.clone()).unwrap_or_default();
        content.extend([
            aside("Keep its books, present and future, to editors and to those who are granted it. Others will not learn of them, even if they are published."),
            form(true).row(
                vec![select("For the group", "group", Some("Only those granted it already"), groups, &chosen)],
                "Restrict the collection",
            ),
        ]);
    }
    (!content.is_empty()).then(|| section("Restriction", content))
}

fn embargo(target: &Target, access: &Access) -> AnyView {
    let form = || Form::new("PUT", "/access/embargo").with(json!(target));
    let date = access.embargo.map(library::Time::date);
    let content = [
        Some(aside(
            "Until it lifts, at midnight UTC, readers see only the record. Editors, and those granted the book or file itself, are not held back.",
        )),
        access.inherited_embargo.as_ref().map(|(lifts, from)| {
            view! { <p>{format!("There is an embargo on {from} until {}.", lifts.date())}</p> }
                .into_any()
        }),
        date.as_ref().map(|date| {
            group(
                "line",
                vec![text(format!("Under embargo until {date}.")), form().button("Lift it now")],
            )
        }),
        Some(form().row(
            vec![input("Lifts on", "until", "date!", date.as_deref().unwrap_or_default())],
            "Set the embargo",
        )),
    ];
    section("Embargo", content.into_iter().flatten().collect())
}

fn why(desk: &Desk, target: &Target, own: &Explanation) -> AnyView {
    let (user, hidden) = (
        desk.parameter("user"),
        |name: &'static str, value: &Option<String>| view! { <input type="hidden" name=name value=value.clone() /> },
    );
    let who = if user.is_empty() { "A visitor" } else { user };
    let verdict = match (own.has_file, own.right) {
        (Some(has), _) => format!("{who} may {}download this file.", if has { "" } else { "not " }),
        (None, Some(right)) => format!("{who} may {}.", right.in_words()),
        (None, None) => format!("{who} does not learn that this book exists."),
    };
    let question = view! {
        <form class="row" action="/desk/access">
            {hidden("book", &target.book)} {hidden("file", &target.file)}
            {select("Who", "user", Some("A visitor"), named(&desk.users), user)} <button>"Explain"</button>
        </form>
        <p><strong>{verdict}</strong></p>
    };
    section("Why someone has access", vec![question.into_any(), bullets(&own.reasons)])
}

pub fn access(
    desk: &Desk,
    target: &Target,
    access: &Access,
    explanation: Option<Explanation>,
) -> Screen {
    let back = target
        .book
        .as_ref()
        .map(|id| group("more", vec![link(super::book_address(id), "Back to the book")]));
    let rest = [
        explanation.map(|explanation| why(desk, target, &explanation)),
        restriction(desk, target, access),
        Some(embargo(target, access)),
    ];
    let rest = rest.into_iter().flatten();
    let body = view! { {back} {group("halves", vec![grants(desk, target, access), group("", rest.collect())])} };
    desk.screen(
        if target.book.is_some() { "/books" } else { "/collections" },
        format!("Access to {}", access.title),
        body.into_any(),
    )
}

//! Users and groups.

use leptos::prelude::*;
use library::{Account, Group, Role, address};

use super::Desk;
use super::access::{ROLES, role_choices};
use super::controls::{
    Form, area, aside, bullets, fold, group, heads, input, section, select, table, text,
};
use crate::reader::Screen;
use crate::reader::wording::count;

fn role(label: &str, chosen: Role) -> AnyView {
    select(label, "role", None, role_choices(&ROLES), chosen.key())
}

fn user(own: &Account) -> Vec<AnyView> {
    let (name, path) = (&own.user.name, format!("/users/{}", address::escape(&own.user.name)));
    let mut fields = vec![role("Role", own.user.role)];
    fields
        .extend(own.directory.is_none().then(|| input("New password", "password", "password", "")));
    let deeds = vec![
        Form::new("POST", path.clone() + "/tokens").button("Make an API token"),
        Form::new("DELETE", path.clone() + "/tokens").button("End sessions and tokens"),
        Form::new("DELETE", &path)
            .asking(format!("Remove {name}? Their changes keep their name."))
            .button("Remove"),
    ];
    let change = fold(
        format!("Change {name}"),
        vec![
            Form::new("PATCH", path).row(fields, "Save"),
            group("actions", deeds),
            bullets(&own.claims),
        ],
    );
    vec![
        text(name),
        text(own.user.role),
        text(own.groups.join(", ")),
        text(own.directory.as_deref().unwrap_or("password")),
        change,
    ]
}

fn group_form(own: Option<&Group>) -> AnyView {
    let lines = |label, name: &str, all: Option<&Vec<String>>| {
        area(
            label,
            Some(name.into()),
            "lines",
            &all.map(|all| all.join("\n")).unwrap_or_default(),
            4,
        )
    };
    let mut fields =
        Vec::from_iter(own.is_none().then(|| input("Name of the group", "name", "text!", "")));
    fields.extend([
        role("Role in the whole library", own.map_or(Role::Member, |own| own.role)),
        lines("Members, one on each line", "members", own.map(|own| &own.members)),
        lines("Claims that make a member, one on each line", "claims", own.map(|own| &own.claims)),
        aside(
            "Such as ldap:editors, oidc:groups=staff or shibboleth:affiliation=staff@example.org.",
        ),
        view! { <p><button>"Save the group"</button></p> }.into_any(),
    ]);
    Form::new(
        "PUT",
        format!("/groups/{}", own.map_or("{name}".into(), |own| address::escape(&own.name))),
    )
    .with(serde_json::json!({ "new": own.is_none() }))
    .around("stack", fields.into_any())
}

pub fn people(desk: &Desk, accounts: &[Account], groups: &[Group]) -> Screen {
    let new = vec![
        input("Name", "name", "text!", ""),
        input("Password", "password", "password!", ""),
        role("Role", Role::Editor),
    ];
    let users = vec![
        Form::new("POST", "/users").row(new, "Add the user"),
        table(
            heads(&["Name", "Role", "Groups", "Signs in by", "Change"]),
            accounts.iter().map(user).collect(),
        ),
    ];
    let known = |own: &Group| {
        let remove = Form::new("DELETE", format!("/groups/{}", address::escape(&own.name)))
            .asking(format!("Remove the group {} and its grants?", own.name));
        let mapped = (!own.mapped.is_empty())
            .then(|| aside(format!("Members by their claims: {}.", own.mapped.join(", "))));
        fold(
            format!(
                "{}: {}, {}",
                own.name,
                count(own.members.len() + own.mapped.len(), "member"),
                own.role
            ),
            vec![group_form(Some(own)), mapped.into_any(), remove.button("Remove the group")],
        )
    };
    let groups = groups.iter().map(known).chain([fold("A new group", vec![group_form(None)])]);
    desk.screen(
        "/people",
        "Users and groups",
        vec![section("Users", users), section("Groups", groups.collect())].into_any(),
    )
}

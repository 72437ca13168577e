//! Where a book stands: its stage, who may read it, and who is correcting which pages.

use leptos::prelude::*;
use library::{Assignment, OpenTransition, Standing, State};
use serde_json::json;

use super::controls::{
    aside, bar, group, heads, input, moment, named, section, select, table, text,
};
use super::{Desk, Dossier, diagram, home};

const AUDIENCES: [(State, &str); 3] = [
    (State::Published, "Publish"),
    (State::Restricted, "Restrict to viewers"),
    (State::Draft, "Make it a draft"),
];

/// A button for each state that the book is not in, if the user may change that.
pub(super) fn audience_buttons(dossier: &Dossier) -> Vec<AnyView> {
    let others =
        AUDIENCES.into_iter().filter(|&(state, _)| dossier.leads() && state != dossier.book.state);
    others
        .map(|(state, label)| {
            dossier.form("PATCH", "").with(json!({ "state": state })).button(label)
        })
        .collect()
}

pub(super) fn readers(dossier: &Dossier) -> AnyView {
    let words = view! { <p>{dossier.book.audience_in_words()}</p> }.into_any();
    section("Readers", vec![words, group("actions", audience_buttons(dossier))])
}

/// What to ask before a lead submits, with the whole book, pages that their editors are still correcting.
fn warning_of_open_pages(desk: &Desk, dossier: &Dossier) -> Option<String> {
    let open = || dossier.assignments.iter().filter(|assignment| assignment.submitted.is_none());
    let ranges: Vec<_> = open()
        .map(|Assignment { user, first, last, .. }| format!("{first}–{last} by {user}"))
        .collect();
    (!ranges.is_empty() && open().all(|assignment| assignment.user != desk.user))
        .then(|| format!("Not yet submitted: {}. Go on with the whole book?", ranges.join(", ")))
}

pub(super) fn workflow(desk: &Desk, dossier: &Dossier) -> AnyView {
    let Standing { stage, open, workflow, state_on_approval, .. } = &dossier.standing;
    let outlook = match state_on_approval {
        _ if dossier.book.only_granted => " Approval does not lift its restriction.",
        State::Restricted => " Approval leaves it restricted to viewers.",
        State::Published | State::Draft => "",
    };
    let words = view! { <p>"Its stage is " <strong>{stage.clone()}</strong> "." {outlook}</p> };
    let button = |step: &OpenTransition| {
        let form = home::step_form(&dossier.book.id, step, None);
        match warning_of_open_pages(desk, dossier).filter(|_| step.hands_over) {
            Some(question) => form.asking(question).button(&step.name),
            None => form.button(&step.name),
        }
    };
    let steps = open.iter().map(button).collect();
    section(
        "Workflow",
        vec![words.into_any(), group("actions", steps), diagram::diagram(workflow, Some(stage))],
    )
}

/// Says which pages two editors have both been given.
fn shared_pages(assignments: &[Assignment]) -> Vec<AnyView> {
    let pairs = assignments.iter().enumerate().flat_map(|(index, earlier)| {
        assignments[index + 1..].iter().map(move |later| [earlier, later])
    });
    let notes = pairs.filter_map(|[earlier, later]| {
        let (first, last) = (earlier.first.max(later.first), earlier.last.min(later.last));
        let pages = match last.checked_sub(first)? {
            0 => format!("Page {first} is"),
            _ => format!("Pages {first}–{last} are"),
        };
        Some(aside(format!("{pages} assigned to both {} and {}.", earlier.user, later.user)))
    });
    notes.take(10).collect()
}

pub(super) fn editors(desk: &Desk, dossier: &Dossier) -> AnyView {
    let Dossier { book, assignments, standing, .. } = dossier;
    let awaits_submission = standing.open.iter().any(|step| step.hands_over);
    let row = |assignment: &Assignment| {
        let Assignment { id, user, first, last, checked, submitted, .. } = assignment;
        let pages = assignment.pages().count();
        let mut changes = Vec::new();
        if dossier.leads() {
            // Assigning pages again asks for them to be submitted again.
            let again = json!({ "user": user, "first": first, "last": last });
            changes.extend((submitted.is_some() && awaits_submission).then(|| {
                dossier.form("POST", "/assignments").with(again).button("Send these back")
            }));
            changes.push(dossier.form("DELETE", &format!("/assignments/{id}")).button("Take back"));
        }
        vec![
            text(user),
            text(format!("{first}–{last}")),
            bar(format!("{checked} of {pages}"), &[(*checked, "checked")], pages),
            submitted.map_or_else(|| text("not yet"), moment),
            group("actions", changes),
        ]
    };
    let mut content = vec![match assignments.len() {
        0 => aside("It is assigned to nobody."),
        _ => table(
            heads(&["Editor", "Pages", "Checked", "Submitted", "Change"]),
            assignments.iter().map(row).collect(),
        ),
    }];
    content.extend(shared_pages(assignments));
    let all_are_in = !assignments.is_empty()
        && assignments.iter().all(|assignment| assignment.submitted.is_some());
    if dossier.leads() && awaits_submission && all_are_in {
        content.push(aside(
            "All that is assigned has been submitted. Assign the other pages, or submit the book as it is.",
        ));
    }
    let fields = vec![
        select("Editor", "user", None, named(&desk.users), ""),
        input("From page", "first", "number", "1"),
        input("To page", "last", "number", &book.pages.to_string()),
    ];
    content.extend(
        dossier.leads().then(|| dossier.form("POST", "/assignments").row(fields, "Assign")),
    );
    section("Editors", content)
}

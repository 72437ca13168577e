//! Adding records: sending their files or looking them up, and saying which to load and how to clean them.

use catalog::clean::{Change, Rule};
use leptos::prelude::*;
use library::{Pending, Preview, Role};
use serde_json::json;

use super::{Destinations, original_link, screen};
use crate::desk::Desk;
use crate::desk::add::DropZone;
use crate::desk::controls::*;
use crate::reader::Screen;
use crate::reader::catalogue::{contributors, particulars};
use crate::reader::frame::nothing;
use crate::reader::wording::{count, shorten};

const RECORDS: DropZone<'_> = DropZone {
    then: "/desk/catalogue/add",
    advice: "RIS, BibTeX, CSL-JSON, EndNote XML, RefWorks XML, MODS, MARC, Dublin Core, METS, EPrints XML, a DSpace Simple Archive, or a spreadsheet with a column “title”. You see them before anything is loaded.",
    upload: None,
    record: None,
};

/// `kinds` says what can be looked up, such as `DOIs`.
pub fn add(desk: &Desk, kinds: &[&str]) -> Screen {
    let lookup = match kinds.is_empty() {
        true => {
            aside("Looking up by DOI or PubMed id is off. Whoever runs the server can turn it on.")
        }
        false => {
            let fields = view! { {area(&format!("{}, one on each line", kinds.join(" or ")), Some("identifiers".into()), "lines", "", 4)} <p><button>"Look up"</button></p> };
            Form::new("POST", "/catalogue/lookups")
                .then("/desk/catalogue/add/{id}")
                .around("stack", fields.into_any())
        }
    };
    screen(desk, "/add", "Add records", vec![RECORDS.draw(), section("Look up", vec![lookup])])
}

/// Of two long texts, the stretch where they first differ.
fn difference(change: &Change) -> [String; 2] {
    let same = change.before.chars().zip(change.after.chars()).take_while(|(a, b)| a == b).count();
    let skipped = if change.before.chars().count() > 160 { same.saturating_sub(30) } else { 0 };
    [&change.before, &change.after].map(|text| {
        [
            if skipped > 0 { "…" } else { "" },
            &shorten(&text.chars().skip(skipped).collect::<String>(), 160),
        ]
        .concat()
    })
}

fn row(pending: &Pending) -> Vec<AnyView> {
    let (number, record) = (pending.number.to_string(), &pending.record);
    let label = format!("Load record {number}");
    let choice = view! { <input type="checkbox" data-as="list" name="only" value=number.clone() checked=pending.duplicate.is_none() aria-label=label /> }.into_any();
    let change = |change: &Change| {
        let [before, after] = difference(change);
        let tick = veto(
            "refuse",
            &change.key,
            format!("Change the {} of record {number} to {after}", change.field),
        );
        view! { <li data-rule=change.rule.key()><label class="tick">{tick}<span dir="auto"><del>{before}</del> " → " <ins>{after}</ins></span></label></li> }
    };
    let duplicate = pending.duplicate.as_ref().map(|why| {
        let original = pending.original.as_ref().map(|id| original_link(id, pending.binned));
        view! { <p class="fault">"A duplicate. " {why.clone()} ". " {original}</p> }
    });
    let about = [
        contributors(record),
        particulars(record),
        if pending.files > 0 { count(pending.files, "file") } else { String::new() },
    ];
    let work = view! {
        <span dir="auto">{record.full_title().map_or("No title".into(), |title| shorten(&title, 160))}</span>
        {aside(about.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · "))}
        {duplicate}
    };
    vec![
        choice,
        view! { <span title=pending.place.clone()>{pending.number}</span> }.into_any(),
        work.into_any(),
        view! { <ul class="changes">{pending.changes.iter().map(change).collect_view()}</ul> }
            .into_any(),
    ]
}

pub fn preview(desk: &Desk, upload: &str, preview: &Preview) -> Screen {
    let Preview { records, faults, warnings, version, .. } = preview;
    let mut body = Vec::new();
    body.extend(
        (!faults.is_empty())
            .then(|| section("Cannot be read, and will be left out", vec![bullets(faults)])),
    );
    body.extend(
        (!warnings.is_empty())
            .then(|| fold(count(warnings.len(), "warning"), vec![bullets(warnings)])),
    );
    let rule = |rule: Rule| {
        let total = records
            .iter()
            .flat_map(|pending| &pending.changes)
            .filter(|change| change.rule == rule)
            .count();
        (total > 0).then(|| view! { <label class="tick">{veto("keep", rule.key(), format!("Clean: {}", rule.label()))}{format!("{} ({total})", rule.label())}</label> })
    };
    let duplicates = records.iter().filter(|pending| pending.duplicate.is_some());
    let duplicates: Vec<_> = duplicates.map(|pending| pending.number.to_string()).collect();
    let destinations = Destinations::of(desk, Role::Creator);
    let states = Destinations::of(desk, Role::Approver).cover(&destinations).then(|| {
        select(
            "As",
            "state",
            None,
            pairs(&[
                ("draft", "Drafts"),
                ("restricted", "Restricted to viewers"),
                ("published", "Published"),
            ]),
            "",
        )
    });
    let form = view! {
        <div class="row bulk">{destinations.field("Into the collection", &[])}{states}<button class="primary">"Load the ticked records"</button><span class="aside" data-chosen data-noun="record"></span></div>
        {(!duplicates.is_empty()).then(|| aside(format!("{} found. A duplicate is loaded only if you tick it.", count(duplicates.len(), "duplicate"))))}
        <div class="row rules">{Rule::ALL.map(rule)}</div>
        {table(heads(&["Load", "No.", "Record", "Cleaning: untick what should stay as it is"]), records.iter().map(row).collect())}
    };
    let path = format!("/catalogue/imports/{upload}");
    body.push(match records.is_empty() {
        true => nothing("No record was found", "Send another file."),
        false if destinations.is_empty() => Destinations::none(),
        // Whoever ticks a record that is shown as a duplicate means it.
        false => Form::new("POST", path)
            .with(json!({ "force": duplicates, "version": version }))
            .then("/desk/catalogue")
            .around("pending", form.into_any()),
    });
    body.extend([
        section("Add more files", vec![DropZone { upload: Some(upload), ..RECORDS }.draw()]),
        group(
            "actions",
            vec![
                Form::new("DELETE", format!("/uploads/{upload}"))
                    .then("/desk/catalogue/add")
                    .button("Discard all this"),
            ],
        ),
    ]);
    screen(desk, "/add", format!("{} found", count(records.len(), "record")), body)
}

//! Adding records: sending their files or looking them up, and saying which to load and how to clean them.

use catalog::clean::{Change, Rule};
use leptos::prelude::*;
use library::{Pending, Preview, address};

use super::screen;
use crate::desk::Desk;
use crate::desk::add::drop_zone;
use crate::desk::controls::*;
use crate::reader::Screen;
use crate::reader::catalogue::particulars;
use crate::reader::frame::nothing;
use crate::reader::wording::{count, shorten};

const RECORDS: [&str; 2] = [
    "/desk/catalogue/add",
    "RIS, BibTeX, CSL-JSON, EndNote XML, RefWorks XML, MODS, MARC, Dublin Core, METS, EPrints XML, a DSpace Simple Archive, or a spreadsheet with a column “title”. You see them before anything is loaded.",
];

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
    screen(
        desk,
        "/add",
        "Add records",
        vec![drop_zone(None, RECORDS), section("Look up", vec![lookup])],
    )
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
    let choice = match pending.duplicate {
        Some(_) => view! { <input type="checkbox" data-as="list" name="force" value=number.clone() aria-label=label /> }.into_any(),
        None => veto("skip", &number, label),
    };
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
        let original = pending.original.as_ref().map(|id| link(address::book(id), "See it"));
        view! { <p class="fault">"A duplicate. " {why.clone()} ". " {original}</p> }
    });
    let names = shorten(
        &record.contributors.iter().map(|one| &*one.name).collect::<Vec<_>>().join("; "),
        90,
    );
    let about = [
        names,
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
    let Preview { records, faults, warnings } = preview;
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
    let duplicates = records.iter().filter(|pending| pending.duplicate.is_some()).count();
    let states = desk.leads().then(|| {
        select(
            "As",
            "state",
            None,
            pairs(&[
                ("draft", "Drafts"),
                ("restricted", "For those with accounts"),
                ("published", "Published"),
            ]),
            "",
        )
    });
    let form = view! {
        <div class="row bulk">{collection_input("Into the collection", desk)}{states}<button class="primary">"Load the ticked records"</button></div>
        {(duplicates > 0).then(|| aside(format!("{} not ticked.", if duplicates == 1 { "1 duplicate is".into() } else { format!("{duplicates} duplicates are") })))}
        <div class="row rules">{Rule::ALL.map(rule)}</div>
        {table(heads(&["Load", "No.", "Record", "Cleaning: untick what should stay as it is"]), records.iter().map(row).collect())}
    };
    let path = format!("/catalogue/imports/{upload}");
    body.push(match records.is_empty() {
        true => nothing("No record was found", "Send another file."),
        false => Form::new("POST", path).then("/desk/catalogue").around("pending", form.into_any()),
    });
    body.extend([
        section("Add more files", vec![drop_zone(Some(upload), RECORDS)]),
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

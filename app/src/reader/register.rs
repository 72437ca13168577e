//! For editors: a name's entry in the library's register, and training the tagger.

use leptos::prelude::*;
use library::{Dossier, Name, Suggestion, address};
use tei::NameKind;

use super::wording::{index_path, sentence, short_title};
use super::{Screen, Visit};

/// What has just been done on an entry's page.
#[derive(Clone, Copy, Debug)]
pub enum EntryChange {
    Saved,
    Merged,
    Unmerged,
    UnmergedWithSeparation,
    Separated,
    Rejoined,
}

impl EntryChange {
    pub const ALL: [Self; 6] = [
        Self::Saved,
        Self::Merged,
        Self::Unmerged,
        Self::UnmergedWithSeparation,
        Self::Separated,
        Self::Rejoined,
    ];

    /// The parameter that stands for it in an address.
    pub fn key(self) -> &'static str {
        match self {
            Self::Saved => "saved",
            Self::Merged => "merged",
            Self::Unmerged => "unmerged",
            Self::UnmergedWithSeparation => "unmerged-and-rejoined",
            Self::Separated => "separated",
            Self::Rejoined => "rejoined",
        }
    }

    fn message(self) -> &'static str {
        match self {
            Self::Saved => "Saved. Every mention in the library follows.",
            Self::Merged => "Merged. The mentions of both names count for this one.",
            Self::Unmerged => "The merge is undone.",
            Self::UnmergedWithSeparation => {
                "The merge is undone, and so is any later separation that would part nothing without it."
            }
            Self::Separated => "Separated. This is the namesake, which has that book’s mentions.",
            Self::Rejoined => "The separation is undone.",
        }
    }
}

/// What an entry's page shows besides the entry.
#[derive(Debug, Default)]
pub struct Finds {
    pub done: Option<EntryChange>,
    /// That of the stored entry, which the form sends back.
    pub version: String,
    /// What was typed to find a name to merge, and the names found.
    pub sought: String,
    pub namesakes: Vec<Name>,
    /// Whether any reconciliation service is configured.
    pub can_reconcile: bool,
    pub suggestions: Vec<Result<Vec<Suggestion>, String>>,
}

/// A button that posts one field to `action`.
pub(super) fn deed(
    visit: &Visit<'_>,
    action: String,
    (name, value): (&'static str, &str),
    label: &'static str,
) -> AnyView {
    view! {
        <form method="post" action=action>
            <input type="hidden" name="form_token" value=visit.form_token.clone() />
            <button name=name value=value.to_owned()>{label}</button>
        </form>
    }
    .into_any()
}

fn line(name: String, about: String, deed: AnyView) -> AnyView {
    view! { <li><span><span class="cited" dir="auto">{name}</span> " " <span class="aside">{about}</span></span>{deed}</li> }.into_any()
}

fn form(visit: &Visit<'_>, name: &Name, version: &str) -> AnyView {
    // Leptos writes the content of a text area as it is.
    let area = |label: &'static str, field: &'static str, lines: Vec<String>| {
        let mut text = xml::Writer::html();
        text.text(&lines.join("\n"));
        view! { <label>{label} <textarea name=field rows="3" dir="auto" inner_html=text.finish()></textarea></label> }
    };
    let point = name.location_text();
    view! {
        <form class="dossier" method="post" action=format!("{}/edit", address::name(&name.id))>
            <input type="hidden" name="form_token" value=visit.form_token.clone() />
            <input type="hidden" name="version" value=version.to_owned() />
            <label>"Name" <input name="name" value=name.name.clone() required dir="auto" /></label>
            {area("Other spellings, one on each line", "variants", name.variants.clone())}
            {area("Note", "note", name.note.iter().cloned().collect())}
            {(name.kind == NameKind::Place).then(|| view! { <label>"Latitude, longitude" <input name="location" value=point /></label> })}
            {area("Addresses in authority files, one on each line", "uris", name.addresses().cloned().collect())}
            <p class="actions"><button class="primary">"Save"</button></p>
        </form>
    }
    .into_any()
}

fn look_up(visit: &Visit<'_>, path: &str, finds: &Finds) -> AnyView {
    let suggestion = |own: &Suggestion| {
        line(
            own.name.clone(),
            format!("{} · {}", own.about, own.service),
            deed(visit, format!("{path}/edit"), ("add", &own.uri), "This one"),
        )
    };
    let answer = |answer: &Result<Vec<Suggestion>, String>| match answer {
        Ok(all) if all.is_empty() => {
            view! { <p class="aside">"A service knows nothing of that name."</p> }.into_any()
        }
        Ok(all) => {
            view! { <ul class="deeds">{all.iter().map(suggestion).collect_view()}</ul> }.into_any()
        }
        Err(cause) => view! { <p class="alert" role="alert">{format!("{cause}.")}</p> }.into_any(),
    };
    match finds.can_reconcile {
        true => view! { <p><a class="button" href=format!("{path}/edit?look=1")>"Look it up"</a></p> {finds.suggestions.iter().map(answer).collect_view()} }.into_any(),
        false => view! { <p class="aside">"An admin can connect Wikidata or another service with “rubrica configure --reconcile”."</p> }.into_any(),
    }
}

pub fn entry(visit: &Visit<'_>, dossier: &Dossier, finds: &Finds, error: Option<&str>) -> Screen {
    let (name, path) = (&dossier.name, address::name(&dossier.name.id));
    let other = |own: &Name, action: &str, label| {
        line(
            own.name.clone(),
            own.note.clone().unwrap_or_default(),
            deed(visit, format!("{path}/{action}"), ("name", &own.id), label),
        )
    };
    let namesakes: Vec<_> = finds
        .namesakes
        .iter()
        .filter(|own| own.id != name.id)
        .map(|own| other(own, "merge", "Merge into this"))
        .collect();
    let books = dossier.books.iter().filter(|_| dossier.books.len() > 1);
    let books = books.map(|book| {
        line(
            short_title(book),
            "its mentions".into(),
            deed(visit, format!("{path}/separate"), ("book", &book.id), "Separate"),
        )
    });
    let separations = dossier.separations.iter().map(|separation| {
        line(
            short_title(&separation.book),
            "its mentions were separated".into(),
            deed(
                visit,
                format!("{path}/separate"),
                ("namesake", &separation.namesake),
                "Undo the separation",
            ),
        )
    });
    let separations: Vec<_> = separations.collect();
    let trail = match dossier.books.is_empty() {
        true => view! { <a href=index_path(name.kind)>{name.kind.plural()}</a> }.into_any(),
        false => view! { <a href=path.clone()>"Mentions"</a> }.into_any(),
    };
    let withheld = (!dossier.withheld.is_empty()).then(|| view! {
        <p class="aside">"Visitors are not shown what comes only from books that they cannot read: " <bdi>{dossier.withheld.join("; ")}</bdi></p>
    });
    let parts: Vec<_> = dossier
        .merged
        .iter()
        .map(|own| other(own, "separate", "Undo the merge"))
        .chain(books)
        .collect();
    let body = view! {
        <main id="main" class="record">
            <nav class="trail" aria-label="Breadcrumb">{trail}</nav>
            <h1 dir="auto">{name.name.clone()}</h1>
            {error.map(|error| view! { <p class="alert" role="alert">{sentence(error)}</p> })}
            {finds.done.map(|done| view! { <p class="alert" role="status">{done.message()}</p> })}
            <div class="columns even">
                <section><h2 class="rubric">"Entry for the whole library"</h2>{form(visit, name, &finds.version)}{withheld}</section>
                <section>
                    <h2 class="rubric">"The same as"</h2>
                    <form class="search" action=format!("{path}/edit")>
                        <input type="search" name="find" value=finds.sought.clone() aria-label="Another name" dir="auto" />
                        <button>"Find"</button>
                    </form>
                    {namesakes.is_empty().then(|| view! { <p class="aside">"No other name begins like that."</p> })}
                    <ul class="deeds">{namesakes}</ul>
                    {(!parts.is_empty()).then(|| view! { <h2 class="rubric">"Not the same after all"</h2> <ul class="deeds">{parts}</ul> })}
                    {(!separations.is_empty()).then(|| view! { <h2 class="rubric">"The same after all"</h2> <ul class="deeds">{separations}</ul> })}
                    <h2 class="rubric">"Authority files"</h2>
                    {look_up(visit, &path, finds)}
                </section>
            </div>
        </main>
    };
    Screen::new(format!("Entry for {}", name.name), body.into_any())
}

/// `model` names the one in use, unless that is the built-in one. `said` is the outcome of training.
pub fn tagger(visit: &Visit<'_>, model: Option<String>, said: Option<String>) -> Screen {
    let body = view! {
        <main id="main" class="entrance roomy">
            <h1>"The tagger"</h1>
            <p>"The model in use: " {model.unwrap_or("the built-in one".into())} "."</p>
            <p>"Training teaches it the tags that editors have confirmed, made and rejected. A quarter of the checked pages are held out, and the new model is used only if it does better on those."</p>
            {said.map(|said| view! { <p class="alert" role="status">{said}</p> })}
            {deed(visit, "/tagger".into(), ("train", "1"), "Train from the corrections")}
            <p class="aside">"New books are tagged with the model in use. For a book that is here already, press “Retag” on its page. That never touches what a person decided."</p>
        </main>
    };
    Screen::new("The tagger", body.into_any())
}

//! Records, authors, deposits, citations, rights and use.

use axum::http::StatusCode;
use catalog::rights::{Policy, why_unknown};
use library::{
    Author, Deposit, Item, Link, Load, Loaded, Offer, Paged, Preview, Prospect, Right, Sieve,
    Upload, Usage, Verdict,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::count;

use crate::http::operation::{Nothing, Outcome};
use crate::http::reply::Answer;
use crate::http::{Call, Reply, catalogue};

const LARGEST_TABLE: u64 = 16 << 20;
const LARGEST_STYLE: u64 = 1 << 20;

#[derive(Deserialize, JsonSchema)]
pub struct Identifiers {
    /// DOIs and PubMed ids.
    identifiers: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Named {
    id: String,
}

#[derive(Serialize, JsonSchema)]
pub struct LoadReport {
    #[serde(flatten)]
    loaded: Loaded,
    /// What became of the records that `only` named, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Style {
    name: String,
    title: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Staff {
    people: usize,
    warnings: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Prospects {
    prospects: Vec<Prospect>,
    /// Why the directory gave none.
    failure: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Rights {
    #[serde(flatten)]
    policy: Policy,
    /// Why nothing is known of the journal.
    unknown: Option<&'static str>,
}

pub fn list(call: &Call, sieve: Sieve) -> Outcome<Paged<Item>> {
    call.paged(call.library().items(&call.actor, Right::List, &sieve)?)
}

pub fn one(call: &Call, _: Nothing) -> Outcome<Item> {
    Ok(call.library().item(&call.actor, call.id())?)
}

pub fn look_up(call: &Call, Identifiers { identifiers }: Identifiers) -> Outcome<Upload> {
    call.status.set(Some(StatusCode::CREATED));
    Ok(call.library().look_up(&call.actor, &identifiers)?)
}

pub fn preview(call: &Call, _: Nothing) -> Outcome<Preview> {
    let mut arrivals = call.library().arrivals(&call.actor, call.segment("upload"))?;
    Ok(call.library().preview(&call.actor, &mut arrivals, &Load::default())?)
}

pub fn load(call: &Call, load: Load) -> Outcome<LoadReport> {
    let loaded = call.library().load_upload(&call.actor, call.segment("upload"), &load)?;
    let message = load.only.map(|ticked| {
        let done =
            format!("{} loaded, {} left out.", count(loaded.ids.len(), "record"), loaded.skipped);
        match ticked.len().saturating_sub(loaded.ids.len()) {
            0 => done,
            late => format!("{done} The catalogue already has {late} of those that you ticked."),
        }
    });
    Ok(LoadReport { loaded, message })
}

pub fn staff(call: &Call, _: Nothing) -> Outcome<Staff> {
    let (people, warnings) =
        call.library().import_staff(&call.actor, &call.file().whole(LARGEST_TABLE)?)?;
    Ok(Staff { people, warnings })
}

pub fn author(call: &Call, _: Nothing) -> Outcome<Author> {
    Ok(call.library().author(&call.actor, call.segment("name"))?)
}

pub fn prospects(call: &Call, _: Nothing) -> Outcome<Prospects> {
    let (prospects, failure) = call.library().prospects(&call.actor, call.segment("name"))?;
    Ok(Prospects { prospects, failure })
}

pub fn link(call: &Call, link: Link) -> Outcome<Named> {
    Ok(Named { id: call.library().link_author(&call.actor, call.segment("name"), &link)? })
}

pub fn deposits(call: &Call, _: Nothing) -> Outcome<Paged<Deposit>> {
    call.paged(call.library().deposits(&call.actor)?)
}

pub fn deposit(call: &Call, offer: Offer) -> Outcome<Deposit> {
    call.status.set(Some(StatusCode::CREATED));
    Ok(call.library().deposit(&call.actor, &offer, &mut *call.file())?)
}

pub fn decide(call: &Call, verdict: Verdict) -> Outcome<Deposit> {
    Ok(call.library().decide(&call.actor, call.ordinal("deposit", "deposit")? as i64, &verdict)?)
}

pub fn rights(call: &Call, _: Nothing) -> Outcome<Rights> {
    let (known, record) = (
        call.library().policies(&call.actor)?,
        call.library().item(&call.actor, call.id())?.record,
    );
    let policy = known.policy_of(&record);
    Ok(Rights {
        unknown: why_unknown(&record, policy),
        policy: policy.cloned().unwrap_or_default(),
    })
}

pub fn usage(call: &Call, _: Nothing) -> Outcome<Paged<Usage>> {
    call.paged(call.library().usage(&call.actor)?)
}

pub fn citations(call: &Call) -> Answer {
    Reply::json(&catalogue::citing(call, &catalogue::listed(call))?.citations)
}

pub fn styles(call: &Call, _: Nothing) -> Outcome<Vec<Style>> {
    Ok(call.library().styles()?.into_iter().map(|(name, title)| Style { name, title }).collect())
}

pub fn set_style(call: &Call, _: Nothing) -> Outcome<Named> {
    Ok(Named {
        id: call.library().set_style(
            &call.actor,
            call.segment("style"),
            Some(&call.file().whole(LARGEST_STYLE)?),
        )?,
    })
}

pub fn remove_style(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().set_style(&call.actor, call.segment("style"), None).map(drop)?)
}

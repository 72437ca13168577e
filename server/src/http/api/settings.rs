//! Schemas, palettes and the like, vocabularies, and the site's appearance.

use library::{Appearance, Error, InForce, Paged, Setting, Target};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::http::operation::{Nothing, Outcome};
use crate::http::reply::Answer;
use crate::http::{Call, Reply};

const LARGEST_VOCABULARY: u64 = 16 << 20;
const LARGEST_LOGO: u64 = 1 << 20;

#[derive(Deserialize, JsonSchema)]
pub struct NewSetting {
    #[serde(flatten)]
    target: Target,
    /// The name of the file. It is shown to leads, and tells a gazetteer's format.
    name: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Warnings {
    warnings: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct Typed {
    q: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Vocabulary {
    name: String,
    text: String,
}

fn kind(call: &Call) -> Result<Setting, Error> {
    call.segment("kind").parse().map_err(|_| Error::NotFound("setting"))
}

pub fn list(call: &Call, target: Target) -> Outcome<Vec<InForce>> {
    Ok(call.library().settings(&call.actor, &target)?)
}

pub fn content(call: &Call) -> Answer {
    let bytes = call.library().setting_content(&call.actor, &call.parameters()?, kind(call)?)?;
    Ok(Reply::bytes("application/octet-stream", bytes).download(kind(call)?.key()))
}

pub fn set(call: &Call, NewSetting { target, name }: NewSetting) -> Outcome<Warnings> {
    let kind = kind(call)?;
    let mut file = call.file();
    let content = (name.as_deref().unwrap_or(kind.key()), &mut *file as &mut dyn std::io::Read);
    Ok(Warnings {
        warnings: call.library().receive_setting(&call.actor, &target, kind, Some(content))?,
    })
}

pub fn inherit(call: &Call, target: Target) -> Outcome<()> {
    Ok(call.library().receive_setting(&call.actor, &target, kind(call)?, None).map(drop)?)
}

pub fn vocabularies(call: &Call, _: Nothing) -> Outcome<Paged<Vocabulary>> {
    call.paged(
        call.library()
            .vocabularies(&call.actor)?
            .into_iter()
            .map(|(name, text)| Vocabulary { name, text })
            .collect(),
    )
}

pub fn terms(call: &Call, Typed { q }: Typed) -> Outcome<Paged<String>> {
    call.paged(call.library().terms(&call.actor, call.segment("name"), &q.unwrap_or_default())?)
}

pub fn set_vocabulary(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().set_vocabulary(
        &call.actor,
        call.segment("name"),
        Some(&call.file().whole(LARGEST_VOCABULARY)?),
    )?)
}

pub fn remove_vocabulary(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().set_vocabulary(&call.actor, call.segment("name"), None)?)
}

pub fn appearance(call: &Call, _: Nothing) -> Outcome<Appearance> {
    Ok(call.library().appearance()?)
}

pub fn set_appearance(call: &Call, new: Appearance) -> Outcome<()> {
    Ok(call.library().set_appearance(&call.actor, new)?)
}

pub fn set_logo(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().set_logo(&call.actor, Some(&call.file().whole(LARGEST_LOGO)?))?)
}

pub fn remove_logo(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().set_logo(&call.actor, None)?)
}

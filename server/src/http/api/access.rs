//! Grants, embargoes and the audit log.

use library::{
    Access, Deed, DeedFilter, Explanation, Holder, Paged, Restriction, Role, Target, Time,
};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::http::Call;
use crate::http::operation::Outcome;

#[derive(Deserialize, JsonSchema)]
pub struct Question {
    #[serde(flatten)]
    target: Target,
    /// With none, a visitor.
    user: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewGrant {
    #[serde(flatten)]
    target: Target,
    #[serde(flatten)]
    holder: Holder,
    role: Option<Role>,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewEmbargo {
    #[serde(flatten)]
    target: Target,
    /// The date, or the date and time, in UTC at which it lifts.
    until: Option<String>,
}

pub fn of(call: &Call, target: Target) -> Outcome<Access> {
    Ok(call.library().access(&call.actor, &target)?)
}

pub fn explain(call: &Call, Question { target, user }: Question) -> Outcome<Explanation> {
    Ok(call.library().explain(&call.actor, &target, user.as_deref())?)
}

pub fn grant(call: &Call, NewGrant { target, holder, role }: NewGrant) -> Outcome<()> {
    Ok(call.library().grant(&call.actor, &target, &holder, role)?)
}

pub fn embargo(call: &Call, NewEmbargo { target, until }: NewEmbargo) -> Outcome<()> {
    let lifts = until.as_deref().map(Time::span).transpose()?.map(|[start, _]| start);
    Ok(call.library().set_embargo(&call.actor, &target, lifts)?)
}

pub fn restrict(call: &Call, restriction: Restriction) -> Outcome<()> {
    Ok(call.library().set_restriction(&call.actor, &restriction)?)
}

pub fn audit(call: &Call, filter: DeedFilter) -> Outcome<Paged<Deed>> {
    call.stretch_of(|window| call.library().deeds(&call.actor, &filter, window))
}

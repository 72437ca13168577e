//! Users and groups.

use axum::http::StatusCode;
use library::{Account, Group, GroupChange, Paged, Role, User};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::http::Call;
use crate::http::operation::{Nothing, Outcome};

#[derive(Deserialize, JsonSchema)]
pub struct NewUser {
    name: String,
    role: Role,
    password: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct UserChange {
    role: Option<Role>,
    password: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Token {
    token: String,
}

pub fn users(call: &Call, _: Nothing) -> Outcome<Paged<Account>> {
    call.paged(call.library().accounts(&call.actor)?)
}

pub fn add_user(call: &Call, own: NewUser) -> Outcome<User> {
    call.status.set(Some(StatusCode::CREATED));
    Ok(call.library().add_user(&call.actor, &own.name, own.role, &own.password)?)
}

pub fn change_user(call: &Call, UserChange { role, password }: UserChange) -> Outcome<()> {
    let (library, name) = (call.library(), call.segment("user"));
    password.iter().try_for_each(|password| library.set_password(&call.actor, name, password))?;
    Ok(role.into_iter().try_for_each(|role| library.set_role(&call.actor, name, role))?)
}

pub fn remove_user(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().remove_user(&call.actor, call.segment("user"))?)
}

pub fn new_token(call: &Call, _: Nothing) -> Outcome<Token> {
    Ok(Token { token: call.library().new_token(&call.actor, call.segment("user"))? })
}

pub fn revoke(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().revoke(&call.actor, call.segment("user")).map(drop)?)
}

pub fn groups(call: &Call, _: Nothing) -> Outcome<Paged<Group>> {
    call.paged(call.library().groups(&call.actor)?)
}

pub fn set_group(call: &Call, change: GroupChange) -> Outcome<()> {
    Ok(call.library().set_group(&call.actor, call.segment("group"), &change)?)
}

pub fn remove_group(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().remove_group(&call.actor, call.segment("group"))?)
}

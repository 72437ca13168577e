//! Every route, with who may use it. The router and the OpenAPI description are both made from these
//! tables and nothing else.

mod api;
mod catalogue;
mod declare;
mod editor;
mod site;
mod text;

use axum::http::Method;
use library::{Right, Role};
use schemars::{Schema, SchemaGenerator};

use super::Call;
use super::reply::Answer;

/// Who is let in. The library checks again, and leaves out of every list what the sender may not see.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Anyone,
    Role(Role),
    /// A role in the library, or on some collection or book.
    Somewhere(Role),
    /// A right to the book that the path names.
    Book(Right),
}

/// What a route takes and gives.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// It is for browsers, and is no part of the API.
    Page,
    /// Its parameters, the media type of its body if it has one, and that of its answer.
    Plain(&'static [&'static str], Option<&'static str>, &'static str),
    /// The schemas of its handler's input and output.
    Typed(fn(&mut SchemaGenerator) -> [Schema; 2]),
}

#[derive(Debug)]
pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub rule: Rule,
    pub handler: fn(&Call) -> Answer,
    pub about: &'static str,
    pub shape: Shape,
    /// Whether its body is a file, which the handler reads as it arrives.
    pub streams: bool,
}

const GET: Method = Method::GET;
const POST: Method = Method::POST;
const PUT: Method = Method::PUT;
const PATCH: Method = Method::PATCH;
const DELETE: Method = Method::DELETE;
const ANYONE: Rule = Rule::Anyone;
const MEMBER: Rule = Rule::Role(Role::Member);
const EDITOR: Rule = Rule::Role(Role::Editor);
const APPROVER: Rule = Rule::Role(Role::Approver);
const ADMIN: Rule = Rule::Role(Role::Admin);
const CREATOR: Rule = Rule::Somewhere(Role::Creator);
const LEAD: Rule = Rule::Somewhere(Role::Approver);
const LIST: Rule = Rule::Book(Right::List);
const READ: Rule = Rule::Book(Right::Read);
const EDIT: Rule = Rule::Book(Right::Edit);
const APPROVE: Rule = Rule::Book(Right::Approve);

impl std::fmt::Display for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Anyone => f.write_str("nothing"),
            Self::Role(role) => write!(f, "the role {role}"),
            Self::Somewhere(role) => write!(f, "the role {role} on what it concerns"),
            Self::Book(right) => write!(f, "the right to {right} the book"),
        }
    }
}

pub fn all() -> impl Iterator<Item = &'static Route> {
    [site::ROUTES, api::ROUTES, text::ROUTES, editor::ROUTES, catalogue::ROUTES]
        .into_iter()
        .flatten()
}

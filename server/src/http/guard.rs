//! Who sent a request, whether they are let in, and whether they meant to send it.

use axum::http::StatusCode;
use library::{Actor, Session};

use super::{Call, Failure, Route, Rule};

pub const COOKIE: &str = "rubrica_session";

pub fn identify(call: &mut Call) -> Result<(), Failure> {
    let given = call.header("authorization").split_once(' ');
    if let Some((_, token)) = given.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        let unknown =
            Failure::new(StatusCode::UNAUTHORIZED, "this token is not known, or has been revoked");
        call.actor = Actor::User(call.library().user_of_token(token.trim())?.ok_or(unknown)?);
        return Ok(());
    }
    if let Some(session) = call.cookie(COOKIE).map(|secret| Session { secret })
        && let Some(user) = call.library().user_of_session(&session)?
    {
        (call.actor, call.session) = (Actor::User(user), Some(session));
    }
    Ok(())
}

pub fn admit(call: &Call, route: &Route) -> Result<(), Failure> {
    Ok(match route.rule {
        Rule::Anyone => Ok(()),
        Rule::Role(role) => call.actor.require(role),
        Rule::Somewhere(role) if call.library().best_role(&call.actor)? >= Some(role) => Ok(()),
        Rule::Somewhere(role) => call.actor.require(role),
        // An editor whose session has run out is asked to sign in, whether or not the book exists.
        Rule::Book(right) if right > library::Right::Read && call.actor.role().is_none() => {
            Err(library::Error::SignIn)
        }
        Rule::Book(right) => call.library().require(&call.actor, call.id(), right).map(drop),
    }?)
}

/// Refuses a change that another site may have made a browser ask for.
pub fn check_origin(call: &Call, route: &Route) -> Result<(), Failure> {
    let foreign = match (call.header("sec-fetch-site"), call.header("origin")) {
        ("", "") => false,
        ("", origin) => {
            origin != call.origin()
                && origin.split_once("://").map(|own| own.1) != Some(call.header("host"))
        }
        (site, _) => !["same-origin", "none"].contains(&site),
    };
    let proven = |session: &Session| {
        session.accepts(call.header("x-csrf-token")) || session.accepts(&call.field("form_token"))
    };
    let refused = match &call.session {
        Some(session) => foreign || !(matches!(route.rule, Rule::Anyone) || proven(session)),
        None => foreign && call.actor.role().is_none(),
    };
    match refused {
        true => Err(Failure::new(
            StatusCode::FORBIDDEN,
            "this did not come from a current page of this site; reload the page and try again",
        )),
        false => Ok(()),
    }
}

//! Signing in and out, and making the first admin.

use app::reader::{self, Screen};
use library::{Actor, Error, Session};
use serde_json::json;

use super::guard::COOKIE;
use super::reply::Answer;
use super::{Call, Failure, Reply};

fn with_cookie(call: &Call, reply: Reply, secret: &str, life: i64) -> Reply {
    let secure = if call.origin().starts_with("https:") { "; Secure" } else { "" };
    reply.header(
        "set-cookie",
        &format!("{COOKIE}={secret}; Path=/; Max-Age={life}; HttpOnly; SameSite=Lax{secure}"),
    )
}

/// Goes on to `next` with the session, or shows the form again with what was wrong.
fn enter(
    call: &Call,
    result: library::Result<Session>,
    next: &str,
    form: impl Fn(&str) -> Screen,
) -> Answer {
    match result {
        Ok(session) => {
            // Anything else could lead to another site.
            let local = next.starts_with('/')
                && !next.starts_with("//")
                && next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
            Ok(with_cookie(
                call,
                Reply::see(if local { next } else { "/" }),
                &session.secret,
                Session::LIFE,
            ))
        }
        Err(error @ (Error::Storage(_) | Error::NotFound(_))) => Err(error.into()),
        Err(error) => {
            let failure = Failure::from(error);
            Ok(failure.mark(call.show(form(&failure.message))?))
        }
    }
}

pub fn sign_in_form(call: &Call) -> Answer {
    call.show(reader::sign_in(call.parameter("next"), "", None))
}

pub fn sign_in(call: &Call) -> Answer {
    let [name, password, next] = ["name", "password", "next"].map(|name| call.field(name));
    let result = call.library().sign_in(&name, &password, &call.sender());
    enter(call, result, &next, |error| reader::sign_in(&next, &name, Some(error)))
}

pub fn sign_out(call: &Call) -> Answer {
    call.session.iter().try_for_each(|session| call.library().sign_out(session))?;
    Ok(with_cookie(call, Reply::see("/"), "", 0))
}

pub fn setup_form(call: &Call) -> Answer {
    call.library().check_invitation(call.parameter("secret"))?;
    call.show(reader::first_admin(call.parameter("secret"), "", None))
}

pub fn setup(call: &Call) -> Answer {
    let [name, password, secret] = ["name", "password", "secret"].map(|name| call.field(name));
    let result = call.library().accept_invitation(&secret, &name, &password);
    enter(call, result, "/", |error| reader::first_admin(&secret, &name, Some(error)))
}

pub fn session(call: &Call) -> Answer {
    let user = if let Actor::User(user) = &call.actor { Some(user) } else { None };
    Reply::json(&json!({ "user": user, "csrf_token": call.visit().form_token }))
}

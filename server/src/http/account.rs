//! Signing in and out, and making the first admin.

use app::reader::{self, Screen};
use directory::Attempt;
use library::{Actor, Error, Session};
use serde_json::json;

use super::guard::COOKIE;
use super::reply::Answer;
use super::{Call, Failure, Reply};

const ATTEMPT: &str = "rubrica_attempt";
/// How many seconds someone may spend at their provider.
const ATTEMPT_LIFE: i64 = 15 * 60;

fn with_cookie(call: &Call, reply: Reply, (name, value): (&str, &str), life: i64) -> Reply {
    let secure = if call.origin().starts_with("https:") { "; Secure" } else { "" };
    reply.header(
        "set-cookie",
        &format!("{name}={value}; Path=/; Max-Age={life}; HttpOnly; SameSite=Lax{secure}"),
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
                (COOKIE, &session.secret),
                Session::LIFE,
            ))
        }
        Err(
            error @ (Error::Storage(_)
            | Error::Unreachable(_)
            | Error::Unavailable(_)
            | Error::NotFound(_)),
        ) => Err(error.into()),
        Err(error) => {
            let failure = Failure::from(error);
            Ok(failure.mark(call.show(form(&failure.message))?))
        }
    }
}

pub fn sign_in_form(call: &Call) -> Answer {
    call.show(form(call, call.parameter("next"), "", None))
}

fn form(call: &Call, next: &str, name: &str, error: Option<&str>) -> Screen {
    let all = &call.library().directories;
    let ways = [
        all.oidc.as_ref().map(|own| ("oidc", &*own.label)),
        all.shibboleth.as_ref().map(|own| ("shibboleth", &*own.label)),
    ];
    reader::sign_in(next, name, error, &ways.into_iter().flatten().collect::<Vec<_>>())
}

fn callback(call: &Call) -> String {
    call.origin() + "/sign-in/oidc/callback"
}

pub fn begin_oidc(call: &Call) -> Answer {
    let oidc =
        call.library().directories.oidc.as_ref().ok_or(Error::NotFound("way of signing in"))?;
    let (address, attempt) =
        oidc.begin(&callback(call), call.parameter("next")).map_err(Error::from)?;
    Ok(with_cookie(call, Reply::see(&address), (ATTEMPT, &attempt.to_cookie()), ATTEMPT_LIFE))
}

pub fn finish_oidc(call: &Call) -> Answer {
    let oidc =
        call.library().directories.oidc.as_ref().ok_or(Error::NotFound("way of signing in"))?;
    let attempt = call.cookie(ATTEMPT).and_then(|own| Attempt::from_cookie(&own));
    let admit = || {
        let attempt = attempt.as_ref().ok_or(Error::Refused(
            "that took too long, or began in another browser; try again".into(),
        ))?;
        call.library().admit(&oidc.finish(
            &callback(call),
            attempt,
            call.parameter("state"),
            call.parameter("code"),
        )?)
    };
    let next = attempt.as_ref().map_or("", |own| &own.next);
    enter(call, admit(), next, |error| form(call, next, "", Some(error)))
}

pub fn shibboleth(call: &Call) -> Answer {
    let proxy = call
        .library()
        .directories
        .shibboleth
        .as_ref()
        .ok_or(Error::NotFound("way of signing in"))?;
    // A second header of one name would be the sender's own, which the proxy failed to remove.
    let header = |name: &str| match &call.parts.headers.get_all(name).iter().collect::<Vec<_>>()[..]
    {
        [only] => String::from_utf8_lossy(only.as_bytes()).into_owned(),
        _ => String::new(),
    };
    let (identity, next) =
        (proxy.identify(call.peer, header).map_err(Error::from), call.parameter("next"));
    enter(call, identity.and_then(|own| call.library().admit(&own)), next, |error| {
        form(call, next, "", Some(error))
    })
}

pub fn sign_in(call: &Call) -> Answer {
    let [name, password, next] = ["name", "password", "next"].map(|name| call.field(name));
    let result = call.library().sign_in(&name, &password, &call.sender());
    enter(call, result, &next, |error| form(call, &next, &name, Some(error)))
}

pub fn sign_out(call: &Call) -> Answer {
    call.session.iter().try_for_each(|session| call.library().sign_out(session))?;
    Ok(with_cookie(call, Reply::see("/"), (COOKIE, ""), 0))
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

//! Signing in.

use leptos::prelude::*;

use super::Screen;
use super::wording::sentence;

struct Form<'f> {
    title: &'static str,
    advice: &'static str,
    action: &'static str,
    /// A field that is passed on.
    hidden: (&'static str, &'f str),
    /// What the password is to a browser that keeps passwords.
    password: &'static str,
    button: &'static str,
    /// The other ways in, each with its label.
    ways: &'f [(&'f str, &'f str)],
}

fn form(form: &Form<'_>, name: &str, error: Option<&str>) -> Screen {
    let way = |&(key, label): &(&str, &str)| {
        let address = library::address::with(&format!("/sign-in/{key}"), &[form.hidden]);
        view! { <p><a class="button" href=address>{label.to_owned()}</a></p> }
    };
    let body = view! {
        <main id="main" class="entrance">
            <h1>{form.title}</h1>
            <p class="aside">{form.advice}</p>
            {error.map(|error| view! { <p class="alert" role="alert">{sentence(error)}</p> })}
            {form.ways.iter().map(way).collect_view()}
            <form method="post" action=form.action>
                <input type="hidden" name=form.hidden.0 value=form.hidden.1.to_owned() />
                <label>
                    "Name"
                    <input name="name" value=name.to_owned() required autofocus=name.is_empty() autocomplete="username" autocapitalize="none" />
                </label>
                <label>
                    "Password"
                    <input name="password" type="password" required autofocus=!name.is_empty() autocomplete=form.password />
                </label>
                <button class="primary">{form.button}</button>
            </form>
        </main>
    };
    Screen::new(form.title, body.into_any())
}

/// `next` is where to go afterwards.
pub fn sign_in(next: &str, name: &str, error: Option<&str>, ways: &[(&str, &str)]) -> Screen {
    let own = Form {
        title: "Sign in",
        advice: "Published books are open to everyone. To correct them, ask the project’s lead for an account.",
        action: "/sign-in",
        hidden: ("next", next),
        password: "current-password",
        button: "Sign in",
        ways,
    };
    form(&own, name, error)
}

pub fn first_admin(secret: &str, name: &str, error: Option<&str>) -> Screen {
    let own = Form {
        title: "Set up the library",
        advice: "Choose a name and a password of at least 8 characters for the first admin. This link works once.",
        action: "/setup",
        hidden: ("secret", secret),
        password: "new-password",
        button: "Create the account",
        ways: &[],
    };
    form(&own, name, error)
}

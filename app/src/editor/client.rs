//! Asking the server.

use leptos::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::state::{Editor, Trouble, put};

/// An error that the server found in a page, at a line and column.
#[derive(Clone, Debug, Deserialize)]
pub struct Flaw {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Failure {
    /// 0 if the server cannot be reached.
    pub status: u16,
    pub detail: String,
    pub errors: Vec<Flaw>,
}

#[derive(Deserialize)]
struct User {
    name: String,
}

#[derive(Deserialize)]
struct Session {
    user: Option<User>,
    csrf_token: Option<String>,
}

/// Whose session the browser has.
enum SessionHolder {
    Editor,
    Other,
}

impl Failure {
    pub fn signed_out() -> Self {
        Self { status: 401, detail: "you have been signed out".into(), errors: Vec::new() }
    }

    /// Whether the same request may succeed once the server is back, or the editor signed in.
    pub fn is_temporary(&self) -> bool {
        self.is_unreachable() || self.status == 401
    }

    /// A proxy answers for a server that is down.
    pub fn is_unreachable(&self) -> bool {
        [0, 502, 503, 504].contains(&self.status)
    }

    pub fn sentence(&self) -> String {
        let mut letters = self.detail.chars();
        match letters.next() {
            _ if self.is_unreachable() => "The server cannot be reached.".into(),
            Some(first) => first.to_uppercase().chain(letters).chain(['.']).collect(),
            None => format!("The server answered with status {}.", self.status),
        }
    }
}

pub fn query(pairs: &[(&str, &str)]) -> String {
    pairs
        .iter()
        .map(|(name, value)| format!("{name}={}", js_sys::encode_uri_component(value)))
        .collect::<Vec<_>>()
        .join("&")
}

impl Editor {
    async fn exchange(
        self,
        method: &str,
        address: &str,
        header: (&str, &str),
        body: Option<String>,
    ) -> Result<String, Failure> {
        let core = self.core();
        let headers = serde_json::to_string(&[("x-csrf-token", &**core.token.borrow()), header])
            .unwrap_or_default();
        let answer = core
            .host
            .request(method, address, &headers, body)
            .await
            .as_string()
            .unwrap_or_default();
        let (status, text): (u16, String) = serde_json::from_str(&answer).unwrap_or_default();
        if status == 200 {
            Ok(text)
        } else {
            Err(Failure { status, ..serde_json::from_str(&text).unwrap_or_default() })
        }
    }

    /// Takes up the session that the browser has now, which may have begun in another tab. Someone
    /// else's is left alone, or the work here would be stored as theirs.
    async fn renew(self) -> Result<SessionHolder, Failure> {
        let core = self.core();
        let session = self.exchange("GET", "/api/v1/session", ("accept", "*/*"), None).await?;
        let Session { user: Some(user), csrf_token: Some(token) } = read(&session)? else {
            return Err(Failure::signed_out());
        };
        if user.name != core.piece().user {
            return Ok(SessionHolder::Other);
        }
        core.token.replace(token);
        Ok(SessionHolder::Editor)
    }

    /// Also keeps the banner true that says why the server cannot be used.
    pub async fn ask(
        self,
        method: &str,
        address: &str,
        etag: Option<&str>,
        body: Option<String>,
    ) -> Result<String, Failure> {
        let header = etag.map_or(("accept", "*/*"), |etag| ("if-match", etag));
        let (core, mut signed_out) = (self.core(), Trouble::SignedOut);
        let token = core.token.borrow().clone();
        let mut answer = self.exchange(method, address, header, body.clone()).await;
        // To someone without the right to read it, the book is not there.
        if answer.as_ref().is_err_and(|failure| [403, 404].contains(&failure.status)) {
            match self.renew().await {
                Ok(SessionHolder::Editor) if *core.token.borrow() == token => {}
                Ok(SessionHolder::Editor) => {
                    answer = self.exchange(method, address, header, body).await
                }
                Ok(SessionHolder::Other) => {
                    (answer, signed_out) = (Err(Failure::signed_out()), Trouble::OtherUser)
                }
                Err(failure) => answer = Err(failure),
            }
        }
        let known = self.trouble.get_untracked();
        let trouble = match &answer {
            Err(failure) if failure.is_unreachable() => Some(Trouble::Unreachable),
            Err(failure) if failure.status == 401 => Some(signed_out),
            // Anyone's session will do for reading.
            _ if method == "GET" && known == Some(Trouble::OtherUser) => known,
            _ => known.filter(|&cause| cause == Trouble::NoDrafts),
        };
        put(self.trouble, trouble);
        answer
    }

    pub async fn get<T: DeserializeOwned>(self, address: &str) -> Result<T, Failure> {
        read(&self.ask("GET", address, None, None).await?)
    }

    pub async fn post<T: DeserializeOwned>(
        self,
        address: &str,
        etag: Option<&str>,
        body: &impl Serialize,
    ) -> Result<T, Failure> {
        read(&self.ask("POST", address, etag, serde_json::to_string(body).ok()).await?)
    }

    pub async fn sign_in(self, password: &str) -> Result<(), String> {
        let form = query(&[
            ("name", &self.core().piece().user),
            ("password", password),
            ("next", "/healthz"),
        ]);
        let answer = self
            .exchange(
                "POST",
                "/sign-in",
                ("content-type", "application/x-www-form-urlencoded"),
                Some(form),
            )
            .await;
        answer.map_err(|failure| match failure.status {
            401 => "The password is wrong.".into(),
            429 => "There have been too many attempts. Try again in a quarter of an hour.".into(),
            _ => failure.sentence(),
        })?;
        self.renew().await.map_err(|failure| failure.sentence())?;
        put(self.trouble, None);
        Ok(())
    }
}

fn read<T: DeserializeOwned>(text: &str) -> Result<T, Failure> {
    serde_json::from_str(text).map_err(|_| Failure {
        status: 200,
        detail: "the server's answer cannot be read; reload the page".into(),
        errors: Vec::new(),
    })
}

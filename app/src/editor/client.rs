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
struct Session {
    csrf_token: Option<String>,
}

impl Failure {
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

    /// Takes up the session that the browser has now, which may have begun in another tab.
    async fn renew(self) -> bool {
        let session = self.exchange("GET", "/api/v1/session", ("accept", "*/*"), None).await.ok();
        let token =
            session.and_then(|text| serde_json::from_str::<Session>(&text).ok()?.csrf_token);
        token.is_some_and(|token| self.core().token.replace(token.clone()) != token)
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
        let mut answer = self.exchange(method, address, header, body.clone()).await;
        if answer.as_ref().is_err_and(|failure| failure.status == 403) && self.renew().await {
            answer = self.exchange(method, address, header, body).await;
        }
        let trouble = match &answer {
            Err(failure) if failure.is_unreachable() => Some(Trouble::Unreachable),
            Err(failure) if failure.status == 401 => Some(Trouble::SignedOut),
            _ => self.trouble.get_untracked().filter(|&own| own == Trouble::NoDrafts),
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
        self.renew().await;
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

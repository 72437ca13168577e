//! Asking Jisc's Open Policy Finder for a journal's policy on self-archiving.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use catalog::Record;
use catalog::rights::{Policy, issns};
use parking_lot::Mutex;

use crate::{PATIENCE, body};

pub const USUAL_FINDER: &str = "https://api.openpolicyfinder.jisc.ac.uk/retrieve";
const TRIES: u32 = 4;
/// The longest wait between tries, and the least time for which the service is left alone after the last.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// The answers that have been given, by ISSN.
#[derive(Debug, Default)]
pub struct Known(pub HashMap<String, Policy>);

pub struct Finder {
    url: String,
    key: String,
    agent: ureq::Agent,
    /// Until when it is not asked, and why.
    rest: Mutex<Option<(Instant, String)>>,
}

impl std::fmt::Debug for Finder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.url.fmt(f)
    }
}

impl Known {
    /// For how many seconds an answer is kept before the journal is asked about again.
    pub const LASTS: i64 = 90 * 24 * 60 * 60;

    pub fn policy_of(&self, record: &Record) -> Option<&Policy> {
        issns(record)
            .iter()
            .filter_map(|issn| self.0.get(issn))
            .max_by_key(|policy| policy.uri.is_some())
    }

    pub fn lacks(&self, record: &Record) -> bool {
        !issns(record).is_empty() && self.policy_of(record).is_none()
    }
}

impl Finder {
    pub fn new(url: &str, key: &str) -> Result<Self, String> {
        if !url.starts_with("https://") && !directory::is_local(url) {
            return Err(format!(
                "{url}: the key may only be sent to an address that begins with https://"
            ));
        }
        let agent = directory::client_for(url)
            .timeout_global(Some(PATIENCE))
            .http_status_as_error(false)
            .build()
            .into();
        Ok(Self { url: url.into(), key: key.trim().into(), agent, rest: Mutex::default() })
    }

    /// The policy of the journal that `record` appeared in, and the ISSNs to remember it by.
    pub fn ask(&self, record: &Record) -> Result<(Vec<String>, Policy), String> {
        let mut numbers = issns(record);
        let issn = numbers.first().ok_or("it has no valid ISSN")?;
        let policy = self
            .retrieve(issn)
            .map_err(|cause| format!("Open Policy Finder was asked about {issn}, and {cause}"))?;
        numbers.extend(policy.issns.iter().cloned());
        Ok((numbers, policy))
    }

    fn retrieve(&self, issn: &str) -> Result<Policy, String> {
        let mut rest = self.rest.lock();
        if let Some((_, cause)) = rest.as_ref().filter(|(until, _)| Instant::now() < *until) {
            return Err(cause.clone());
        }
        let filter = serde_json::json!([["issn", "equals", issn]]).to_string();
        let (mut cause, mut wait) = (String::new(), Duration::ZERO);
        for attempt in 0..TRIES {
            std::thread::sleep(wait);
            wait = Duration::from_secs(1 << attempt);
            let request = self.agent.get(&self.url).query_pairs([
                ("item-type", "publication"),
                ("format", "Json"),
                ("filter", &filter),
            ]);
            let mut answer = match request.header("x-api-key", &self.key).call() {
                Ok(answer) => answer,
                Err(error) => {
                    cause = format!("did not answer: {error}");
                    continue;
                }
            };
            let asked = answer
                .headers()
                .get("retry-after")
                .and_then(|value| value.to_str().ok()?.trim().parse::<u32>().ok());
            wait = wait.max(Duration::from_secs(asked.unwrap_or(0).into()));
            let status = answer.status().as_u16();
            cause = match status {
                200 => return Policy::read(&body(&mut answer)?),
                401 | 403 => format!("refused the key (status {status})"),
                429 | 503 => format!("asked us to wait (status {status}); try again later"),
                _ => format!("answered with status {status}"),
            };
            if wait > LONGEST_WAIT || status != 429 && status < 500 {
                break;
            }
        }
        *rest = Some((Instant::now() + wait.max(LONGEST_WAIT), cause.clone()));
        Err(cause)
    }
}

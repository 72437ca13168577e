//! Fetching the record of a work by its DOI or its PubMed id.

use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{PATIENCE, Services, body};

/// PubMed allows three requests a second.
const PAUSE: Duration = Duration::from_millis(350);

#[derive(Clone, Debug, PartialEq)]
pub enum Reference {
    Doi(String),
    PubMed(u64),
}

impl Reference {
    /// From a DOI in any of its forms, or a number with or without `pmid:` before it.
    pub fn parse(text: &str) -> Option<Self> {
        let lower = text.trim().trim_end_matches('/').to_lowercase();
        let number = ["pmid:", "https://pubmed.ncbi.nlm.nih.gov/", ""]
            .iter()
            .find_map(|label| lower.strip_prefix(label)?.trim().parse().ok());
        let doi = || {
            catalog::identifiers::doi(text)
                .filter(|doi| doi.split('/').all(|part| part != "." && part != ".."))
        };
        number.map(Self::PubMed).or_else(|| doi().map(Self::Doi))
    }
}

impl Services {
    /// What the service answers, once it is known to hold a record.
    pub fn look_up(&self, reference: &Reference) -> Result<Vec<u8>, String> {
        const RESERVED: &AsciiSet =
            &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
        let (endpoint, id, accept, variable) = match reference {
            Reference::Doi(doi) => (
                &self.doi,
                utf8_percent_encode(doi, RESERVED).to_string(),
                "application/vnd.citationstyles.csl+json, application/json;q=0.5",
                "DOI",
            ),
            Reference::PubMed(number) => (&self.pubmed, number.to_string(), "*/*", "PUBMED"),
        };
        let endpoint = endpoint.as_ref().ok_or(format!(
            "looking this up is off; the operator turns it on with RUBRICA_{variable}_URL"
        ))?;
        // A DOI resolver sends the request on to the agency that registered the work.
        let client = directory::client_for(endpoint)
            .timeout_global(Some(PATIENCE))
            .max_redirects(4)
            .https_only(endpoint.starts_with("https:"));
        let answer = ureq::Agent::from(client.build())
            .get(endpoint.replace("{id}", &id))
            .header("accept", accept)
            .call();
        if matches!(reference, Reference::PubMed(_)) {
            std::thread::sleep(PAUSE);
        }
        let bytes = match answer {
            Err(ureq::Error::StatusCode(404)) => return Err("the service does not know it".into()),
            answer => {
                body(&mut answer.map_err(|cause| format!("the service did not answer: {cause}"))?)?
            }
        };
        let has_record = catalog::read_any(&bytes).is_ok_and(|reading| !reading.records.is_empty());
        has_record.then_some(bytes).ok_or("the service gave no record for it".into())
    }
}

//! Outside services that know of works and journals. Each is off until it is given an address or a key.

mod finder;
mod lookup;

pub use finder::{Finder, Known, USUAL_FINDER};
pub use lookup::Reference;

use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(15);
const LARGEST_ANSWER: u64 = 8 << 20;

#[derive(Debug, Default)]
pub struct Services {
    /// Addresses in which `{id}` stands for a DOI, and for a PubMed id.
    pub doi: Option<String>,
    pub pubmed: Option<String>,
    pub finder: Option<Finder>,
}

fn body(answer: &mut ureq::http::Response<ureq::Body>) -> Result<Vec<u8>, String> {
    answer
        .body_mut()
        .with_config()
        .limit(LARGEST_ANSWER)
        .read_to_vec()
        .map_err(|cause| cause.to_string())
}

//! Looking a name up in an authority file, through version 0.2 of the W3C Reconciliation Service API.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::{Actor, Library, Result, Role, Setting};

const PATIENCE: Duration = Duration::from_secs(10);
const LARGEST_ANSWER: u64 = 2 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    pub service: String,
    pub uri: String,
    pub name: String,
    /// Its types and description, as the service gives them.
    pub about: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Manifest {
    name: String,
    identifier_space: String,
    view: Option<View>,
}

#[derive(Deserialize)]
struct View {
    url: String,
}

#[derive(Deserialize)]
struct Found {
    result: Vec<Entity>,
}

#[derive(Deserialize)]
struct Entity {
    id: String,
    name: String,
    description: Option<String>,
    #[serde(default, rename = "type")]
    types: Vec<serde_json::Value>,
}

fn read<T: DeserializeOwned>(
    answer: std::result::Result<ureq::http::Response<ureq::Body>, ureq::Error>,
) -> std::result::Result<T, String> {
    let mut answer = answer.map_err(|cause| cause.to_string())?;
    // The server asks only the address that an admin gave.
    if let Some(moved) =
        answer.headers().get("location").filter(|_| answer.status().is_redirection())
    {
        return Err(format!(
            "it has moved to {}; configure that address",
            moved.to_str().unwrap_or_default()
        ));
    }
    let bytes = answer
        .body_mut()
        .with_config()
        .limit(LARGEST_ANSWER)
        .read_to_vec()
        .map_err(|cause| cause.to_string())?;
    serde_json::from_slice(&bytes)
        .map_err(|cause| format!("its answer is not that of a reconciliation service: {cause}"))
}

fn ask(url: &str, name: &str) -> std::result::Result<Vec<Suggestion>, String> {
    let agent: ureq::Agent =
        directory::client_for(url).timeout_global(Some(PATIENCE)).build().into();
    let manifest: Manifest = read(agent.get(url).call())?;
    let queries = json!({ "q0": { "query": name, "limit": 6 } }).to_string();
    let found: BTreeMap<String, Found> = read(agent.post(url).send_form([("queries", &queries)]))?;
    let suggestion = |entity: Entity| {
        let uri = match &manifest.view {
            _ if entity.id.contains("://") => entity.id,
            Some(view) if !manifest.identifier_space.ends_with(['/', '#']) => {
                view.url.replace("{{id}}", &entity.id)
            }
            _ => format!("{}{}", manifest.identifier_space, entity.id),
        };
        let types = entity
            .types
            .iter()
            .filter_map(|own| own.get("name")?.as_str())
            .take(3)
            .map(String::from);
        let about = entity.description.into_iter().chain(types).collect::<Vec<_>>().join(" · ");
        Suggestion { service: manifest.name.clone(), uri, name: entity.name, about }
    };
    Ok(found.into_values().flat_map(|own| own.result).take(12).map(suggestion).collect())
}

impl Library {
    /// The addresses of the services that an admin has configured. There are none to begin with.
    pub fn services(&self, actor: &Actor) -> Result<Vec<String>> {
        actor.require(Role::Editor)?;
        let setting = self.db.read(|db| db.setting(Setting::Services, None, Vec::new()))?;
        Ok(setting.iter().flat_map(|own| own.name.split(' ')).map(String::from).collect())
    }

    /// What each service suggests for `name`, or why it gave nothing.
    pub fn reconcile(
        &self,
        actor: &Actor,
        name: &str,
    ) -> Result<Vec<std::result::Result<Vec<Suggestion>, String>>> {
        Ok(self
            .services(actor)?
            .iter()
            .map(|url| {
                ask(url, name).map_err(|cause| format!("{url} gave no suggestions: {cause}"))
            })
            .collect())
    }
}

//! The options that turn outside services on, and using those without a library.

use std::io::Write;
use std::path::{Path, PathBuf};

use catalog::Record;
use catalog::rights::Policy;
use pipeline::{At, Error};
use publish::Moment;
use services::{Finder, Known, Reference, Services, USUAL_FINDER};

use crate::cli::web::path_of;
use crate::cli::{Status, say};

const KEY: &str = "RUBRICA_RIGHTS_KEY";

#[derive(clap::Args)]
#[command(next_help_heading = "Outside services")]
pub struct Outside {
    /// Look DOIs up here, such as https://doi.org/{id}
    #[arg(long, value_name = "URL", env = "RUBRICA_DOI_URL", value_parser = endpoint)]
    doi_url: Option<String>,
    /// Look PubMed ids up here, such as https://eutils.ncbi.nlm.nih.gov/entrez/eutils/efetch.fcgi?db=pubmed&id={id}
    #[arg(long, value_name = "URL", env = "RUBRICA_PUBMED_URL", hide_env_values = true, value_parser = endpoint)]
    pubmed_url: Option<String>,
    /// Open Policy Finder, which is asked only if RUBRICA_RIGHTS_KEY has a key
    #[arg(long, value_name = "URL", env = "RUBRICA_RIGHTS_URL", default_value = USUAL_FINDER)]
    rights_url: String,
}

/// A line of the cache: when it was fetched, the ISSNs that it is for, and the policy.
type Cached = (i64, Vec<String>, Policy);

fn endpoint(url: &str) -> Result<String, &'static str> {
    // A variable that is set to nothing turns the service off.
    (url.is_empty() || path_of(url)?.contains("{id}"))
        .then(|| url.into())
        .ok_or("it must hold {id}, after its host")
}

fn usual_cache() -> Result<PathBuf, Error> {
    let folder = |(name, within): (&str, &str)| {
        Some(PathBuf::from(std::env::var_os(name).filter(|path| !path.is_empty())?).join(within))
    };
    let found = [("XDG_CACHE_HOME", ""), ("LOCALAPPDATA", ""), ("HOME", ".cache")]
        .into_iter()
        .find_map(folder);
    Ok(found
        .ok_or(Error("there is no cache folder; name a file with --rights-cache".into()))?
        .join("rubrica/policies.jsonl"))
}

impl Outside {
    pub fn services(&self) -> Result<Services, Error> {
        let finder = std::env::var(KEY)
            .ok()
            .filter(|key| !key.trim().is_empty())
            .map(|key| Finder::new(&self.rights_url, &key));
        Ok(Services {
            doi: self.doi_url.clone().filter(|url| !url.is_empty()),
            pubmed: self.pubmed_url.clone().filter(|url| !url.is_empty()),
            finder: finder.transpose().map_err(Error)?,
        })
    }

    /// The record that `given` names, if it is a DOI or a PubMed id and not a file.
    pub fn look_up(&self, given: &Path) -> Option<Result<Vec<u8>, Error>> {
        let text = given.to_str().filter(|text| {
            !given.exists()
                && ["doi:", "pmid:", "10.", "https://"]
                    .iter()
                    .any(|start| text.to_lowercase().starts_with(start))
        })?;
        let reference = Reference::parse(text)?;
        Some(self.services().and_then(|services| {
            services.look_up(&reference).map_err(|cause| Error::new(given, cause))
        }))
    }

    /// The policies of the journals of `records`. Each answer is kept at once, so a run that is stopped loses none.
    pub fn policies(
        &self,
        records: &[Record],
        cache: Option<&Path>,
    ) -> Result<(Known, Status), Error> {
        let finder = self
            .services()?
            .finder
            .ok_or(Error(format!("--rights needs a key for Open Policy Finder in {KEY}")))?;
        let (path, mut known, mut asked) =
            (cache.map_or_else(usual_cache, |path| Ok(path.into()))?, Known::default(), 0);
        path.parent().into_iter().try_for_each(std::fs::create_dir_all).at(&path)?;
        let mut file =
            std::fs::File::options().read(true).append(true).create(true).open(&path).at(&path)?;
        let text = std::io::read_to_string(&mut file).at(&path)?;
        if !text.is_empty() && !text.starts_with('[') {
            return Err(Error::new(
                &path,
                "this is not a cache of policies; choose another --rights-cache",
            ));
        }
        let recent = text
            .lines()
            .filter_map(|line| serde_json::from_str::<Cached>(line).ok())
            .filter(|line| line.0 > Moment::now().0 - Known::LASTS);
        recent.for_each(|(_, issns, policy)| {
            known.0.extend(issns.into_iter().map(|issn| (issn, policy.clone())))
        });
        for record in records {
            if !known.lacks(record) {
                continue;
            }
            let (issns, policy) = match finder.ask(record) {
                Ok(answer) => answer,
                Err(cause) => {
                    say(format_args!(
                        "error: {cause}. The journals that are left show as unknown, and the next run asks only about those"
                    ));
                    return Ok((known, Status::Faulty));
                }
            };
            file.write_all(
                format!("{}\n", serde_json::json!([Moment::now().0, issns, policy])).as_bytes(),
            )
            .at(&path)?;
            known.0.extend(issns.into_iter().map(|issn| (issn, policy.clone())));
            asked += 1;
        }
        say(format_args!("{} looked up.", tei::count(asked, "journal")));
        Ok((known, Status::Done))
    }
}

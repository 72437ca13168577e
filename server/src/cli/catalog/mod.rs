//! `rubrica catalog`

mod convert;
#[cfg(feature = "web")]
pub mod outside;

use std::path::PathBuf;

use catalog::clean::Rule;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pipeline::{Arrivals, Error, Refusals};

use super::{Status, read_bytes, say, warn};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read records in any format, clean them, and write them in another. This needs no library
    Convert(convert::Arguments),
    #[cfg(feature = "web")]
    #[command(flatten)]
    Library(super::library::catalogue::Command),
}

/// Which records to read, and how to clean them.
#[derive(clap::Args)]
pub struct Intake {
    /// Files, folders or zips of records; or doi:10.1000/182 or pmid:123 to look one up
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Leave all as it is
    #[arg(long)]
    no_clean: bool,
    /// Refuse every change of one kind. May be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rules())]
    keep: Vec<Rule>,
    /// Refuse one change, by the key that it is listed with. May be repeated
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    refuse: Vec<String>,
    #[cfg(feature = "web")]
    #[command(flatten)]
    pub outside: outside::Outside,
}

fn rules() -> impl TypedValueParser<Value = Rule> {
    PossibleValuesParser::new(Rule::ALL.map(Rule::key))
        .try_map(|key| Rule::ALL.into_iter().find(|rule| rule.key() == key).ok_or("unknown rule"))
}

impl Intake {
    pub fn refusals(&self) -> Refusals {
        Refusals {
            rules: if self.no_clean { Rule::ALL.into() } else { self.keep.clone() },
            changes: self.refuse.clone(),
        }
    }

    /// The records, not yet cleaned. There is at least one.
    pub fn read(&self) -> Result<Arrivals, Error> {
        let mut arrivals = Arrivals::default();
        for path in &self.files {
            #[cfg(feature = "web")]
            if let Some(answer) = self.outside.look_up(path) {
                _ = answer
                    .and_then(|bytes| arrivals.add(path, &bytes))
                    .map_err(|error| arrivals.faults.push(error.0));
                continue;
            }
            match path == "-" {
                true => {
                    _ = arrivals
                        .add("standard input".as_ref(), &read_bytes(path)?)
                        .map_err(|error| arrivals.faults.push(error.0))
                }
                false => arrivals.read(path),
            }
        }
        if arrivals.records.is_empty() {
            let last = arrivals.faults.pop().map_or_else(
                || Error::new(&self.files[0], "there is no file of records here"),
                Error,
            );
            arrivals.faults.iter().for_each(|fault| say(format_args!("error: {fault}")));
            return Err(last);
        }
        Ok(arrivals)
    }

    /// Lists the changes and all that was amiss, once `arrivals` are cleaned.
    pub fn report(&self, arrivals: &Arrivals) -> Result<Status, Error> {
        let changes = || arrivals.records.iter().flat_map(|arrival| &arrival.changes);
        if let Some(key) =
            self.refuse.iter().find(|key| changes().all(|change| change.key != **key))
        {
            return Err(Error(format!("--refuse {key}: no change has that key")));
        }
        changes().filter(|change| !change.refused).for_each(|change| {
            say(format_args!(
                "cleaned {}: {:.200} → {:.200}",
                change.key, change.before, change.after
            ))
        });
        arrivals.warnings.iter().for_each(warn);
        arrivals.faults.iter().for_each(|fault| say(format_args!("error: {fault}")));
        Ok(Status::faulty_if(!arrivals.faults.is_empty()))
    }
}

pub fn run(command: &Command) -> Result<Status, Error> {
    match command {
        Command::Convert(arguments) => convert::run(arguments),
        #[cfg(feature = "web")]
        Command::Library(command) => {
            super::library::catalogue::run(command).map_err(|error| Error(error.to_string()))
        }
    }
}

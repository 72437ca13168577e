//! Builds the look-up table for the built-in places, so that nothing is built at start-up.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

#[path = "src/spelling.rs"]
mod spelling;

const PLACES: &str = "../../gazetteers/places.tsv";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={PLACES}");
    let mut rows: BTreeMap<String, Vec<u32>> = BTreeMap::new();
    let mut offset = 0;
    for row in std::fs::read_to_string(PLACES)?.split_inclusive('\n') {
        if let [_, name, _, country, region, .., others] =
            row.trim_end_matches(['\r', '\n']).split('\t').collect::<Vec<_>>()[..]
        {
            let names = others.split('|').chain([name]).map(spelling::of);
            let area = (!row.contains("\tsettlement\t")).then(|| format!("@{country}.{region}"));
            for key in names.chain(area).filter(|key| !key.is_empty()) {
                let offsets = rows.entry(key).or_default();
                offsets.extend((offsets.last() != Some(&offset)).then_some(offset));
            }
        }
        offset += u32::try_from(row.len())?;
    }
    let (mut names, mut offsets) = (fst::MapBuilder::memory(), Vec::new());
    for (name, rows) in rows {
        names.insert(name, (offsets.len() as u64) << 8 | rows.len().min(255) as u64)?;
        offsets.extend(rows.iter().flat_map(|offset| offset.to_le_bytes()));
    }
    let out = std::env::var("OUT_DIR")?;
    std::fs::write(Path::new(&out).join("names.fst"), names.into_inner()?)?;
    Ok(std::fs::write(Path::new(&out).join("offsets.bin"), offsets)?)
}

//! Builds the look-up tables for the built-in lists, so that nothing is built at start-up.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

#[path = "src/spelling.rs"]
mod spelling;

const PLACES: &str = "../../gazetteers/places.tsv";
const LEXICON: &str = "../../gazetteers/lexicon.tsv";

/// For each name, the facts that `lexicon::Known` reads: a byte each, from the lowest.
type Facts = BTreeMap<String, [u8; 8]>;
const PLACE: usize = 6;
const BEGINS: usize = 7;

/// How much a place's name says: from 1 for another name of a town, to 7 for a country or region.
fn rank(class: &str, population: u64, is_usual: bool, name: &str) -> u8 {
    match (class == "settlement", is_usual) {
        (true, false) => 1,
        (true, true) => {
            2 + [5_000, 40_000, 400_000].iter().filter(|&&least| population >= least).count() as u8
        }
        (false, false) if name.len() < 6 => 6,
        (false, _) => 7,
    }
}

fn places(facts: &mut Facts, out: &Path) -> Result<(), Box<dyn Error>> {
    let mut rows: BTreeMap<String, Vec<u32>> = BTreeMap::new();
    let mut offset = 0;
    for row in std::fs::read_to_string(PLACES)?.split_inclusive('\n') {
        if let [_, name, class, country, region, population, .., others] =
            row.trim_end_matches(['\r', '\n']).split('\t').collect::<Vec<_>>()[..]
        {
            let mut keys: Vec<_> = [name]
                .into_iter()
                .chain(others.split('|'))
                .map(spelling::of)
                .filter(|key| !key.is_empty())
                .collect();
            for (index, key) in keys.iter().enumerate() {
                let known = &mut facts.entry(key.clone()).or_default()[PLACE];
                *known = rank(class, population.parse()?, index == 0, key).max(*known);
            }
            keys.extend((class != "settlement").then(|| format!("@{country}.{region}")));
            for key in keys {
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
    std::fs::write(out.join("names.fst"), names.into_inner()?)?;
    Ok(std::fs::write(out.join("offsets.bin"), offsets)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={PLACES}\ncargo::rerun-if-changed={LEXICON}");
    let (out, mut facts) = (std::path::PathBuf::from(std::env::var("OUT_DIR")?), Facts::new());
    for (numbers, words) in
        std::fs::read_to_string(LEXICON)?.lines().filter_map(|line| line.split_once('\t'))
    {
        let numbers = numbers.split(' ').map(str::parse).collect::<Result<Vec<u8>, _>>()?;
        for word in words.split(' ') {
            // "Saint" and "Mount" are spelt short only within a name.
            let key = if word.contains(|c: char| !c.is_alphabetic()) {
                spelling::of(word)
            } else {
                word.into()
            };
            if !facts.contains_key(&key) || key == word {
                facts.entry(key).or_default()[..PLACE].copy_from_slice(&numbers);
            }
        }
    }
    places(&mut facts, &out)?;
    for first in
        facts.keys().filter_map(|key| Some(key.split_once(' ')?.0.to_owned())).collect::<Vec<_>>()
    {
        facts.entry(first).or_default()[BEGINS] = 1;
    }
    // Few words differ in their facts, so each gets a number, which keeps the table small.
    let (mut sorts, mut words, mut table) =
        (BTreeMap::new(), fst::MapBuilder::memory(), Vec::new());
    for (word, own) in facts {
        let number = *sorts.entry(own).or_insert_with(|| {
            table.extend(own);
            table.len() as u64 / 8 - 1
        });
        words.insert(word, number)?;
    }
    std::fs::write(out.join("lexicon.fst"), words.into_inner()?)?;
    Ok(std::fs::write(out.join("lexicon.bin"), table)?)
}

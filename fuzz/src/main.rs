//! One program for all targets, since linking takes longer than a short run. `TARGET` chooses.
//! Built without cargo fuzz, it replays the files named.

#![cfg_attr(fuzzing, no_main)]

mod edits;
mod formats;
mod requests;

use std::sync::LazyLock;

use requests::{Error, Result};

type Target = fn(&[u8]) -> Option<()>;

/// Each gives nothing if its input is refused, and panics if a promise is broken.
const TARGETS: [(&str, Target); 10] = [
    ("xml", formats::xml),
    ("schema", formats::schema),
    ("ocr", formats::ocr),
    ("record", formats::record),
    ("references", formats::references),
    ("gazetteer", formats::gazetteer),
    ("tei", formats::tei),
    ("edit", edits::edit),
    ("merge", edits::merge),
    ("request", requests::request),
];

static CHOSEN: LazyLock<Target> = LazyLock::new(|| {
    let name = std::env::var("TARGET").unwrap_or_default();
    TARGETS.iter().find(|own| own.0 == name).expect("TARGET names a folder of fuzz/cases").1
});

/// An input with several parts has a line of two per cent signs between them.
fn parts<const N: usize>(input: &[u8]) -> Option<[&str; N]> {
    str::from_utf8(input).ok()?.splitn(N, "\n%%\n").collect::<Vec<_>>().try_into().ok()
}

fn matcher() -> relaxng::Matcher {
    thread_local!(static START: relaxng::Matcher = relaxng::Matcher::new(tei::default_schema()));
    START.with(Clone::clone)
}

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    CHOSEN(input);
});

#[cfg(not(fuzzing))]
fn main() {
    std::env::args().skip(1).for_each(|path| _ = CHOSEN(&std::fs::read(path).unwrap()));
}

#[test]
fn every_seed_is_read_and_every_finding_is_mended() {
    for (name, target) in TARGETS {
        for entry in std::fs::read_dir(format!("cases/{name}")).unwrap() {
            let path = entry.unwrap().path();
            println!("{}", path.display());
            let read = target(&std::fs::read(&path).unwrap());
            assert!(
                read.is_some() || !path.file_name().unwrap().to_string_lossy().starts_with("seed")
            );
        }
    }
}

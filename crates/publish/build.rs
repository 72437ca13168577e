//! Takes the three faces that typeset text needs from a package of many, so that the rest are not linked.

use std::path::PathBuf;
use std::{env, fs};

const FACES: [&str; 3] =
    ["LibertinusSerif-Regular", "LibertinusSerif-Italic", "LibertinusSerif-Bold"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for wanted in FACES {
        let is_it = |font: &&[u8]| {
            let Ok(face) = ttf_parser::Face::parse(font, 0) else { return false };
            let mut names = face
                .names()
                .into_iter()
                .filter(|name| name.name_id == ttf_parser::name_id::POST_SCRIPT_NAME);
            names.any(|name| name.to_string().as_deref() == Some(wanted))
        };
        let font = typst_assets::fonts().find(is_it).ok_or(format!("no font {wanted}"))?;
        fs::write(out.join(wanted), font)?;
    }
    Ok(())
}

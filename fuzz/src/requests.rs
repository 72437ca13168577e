//! Searches and requests for images. Their parsers are borrowed as source, since instrumenting all that
//! `library` depends on would take ten times as long.

#![allow(dead_code)]

#[path = "../../crates/library/src/images/request.rs"]
mod image;
#[path = "../../crates/library/src/search/syntax.rs"]
mod syntax;
#[path = "../../crates/library/src/search/words.rs"]
mod words;

use image::{Image, ImageRequest};

pub type Result<T> = std::result::Result<T, Error>;

pub enum Error {
    Refused(String),
    Unsupported(String),
}

pub fn request(input: &[u8]) -> Option<()> {
    let text = str::from_utf8(input).ok()?;
    if let [region, size, rotation, file] = text.trim().split('/').collect::<Vec<_>>()[..] {
        let image = Image { width: 7001, height: 9003 };
        let cutting = ImageRequest { region, size, rotation, file }.cutting(image).ok()?;
        let ([x, y, w, h], [width, height]) = (cutting.region, cutting.size);
        assert!(
            x + w <= image.width
                && y + h <= image.height
                && (1..=w).contains(&width)
                && (1..=h).contains(&height)
        );
        assert!(u64::from(width) * u64::from(height) <= Image::MOST_AREA);
        _ = cutting.cache_name(image, size);
        return Some(());
    }
    let tokens: Vec<_> =
        words::words(text).map(|(range, word)| words::Token { word, passage: 0, range }).collect();
    let clause = syntax::Clause::parse(text, text.len() % 2 == 0).ok()??;
    assert!(clause.find(&tokens).iter().all(|run| run.end <= tokens.len()));
    Some(())
}

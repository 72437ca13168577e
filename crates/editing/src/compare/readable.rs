//! Markup and differences for someone who does not read XML.

use xml::Document;

use super::{changes, tokens};
use crate::Palette;

/// How many words and signs are shown on each side of a difference.
const CONTEXT: usize = 14;

#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub text: String,
    /// Whether it stands for a tag.
    pub tag: bool,
    /// True if it was added, false if it was removed.
    pub added: Option<bool>,
}

fn describe(tag: &str, palette: &Palette) -> Option<String> {
    let bare = tag.trim_start_matches(['<', '/']).trim_end_matches(['>', '/']);
    let empty = format!("<{bare}/>");
    let Ok(document) = Document::parse(&empty) else {
        return (!tag.starts_with("<?rubrica-")).then(|| tag.into());
    };
    let (node, label) = (document.root(), palette.label(document.root()));
    let detail = |own: xml::Attribute<'_>| match (own.qualified_name, own.value) {
        ("resp", tei::UNCHECKED) => Some("unchecked".into()),
        ("resp", _) => Some("confirmed".into()),
        ("ref", target) => Some(format!("→ {}", target.trim_start_matches('#'))),
        ("cert" | "facs" | "key", _) => None,
        (name, value) => Some(format!("{name} {value}")),
    };
    let words: Vec<_> = [label].into_iter().chain(node.attributes().filter_map(detail)).collect();
    Some(if tag.starts_with("</") {
        format!("end of {}", words[0].to_lowercase())
    } else {
        words.join(", ")
    })
}

fn add(pieces: &mut Vec<Piece>, tokens: &[&str], added: Option<bool>, palette: Option<&Palette>) {
    for &token in tokens {
        let text = match token.as_bytes()[0] {
            b'<' => {
                let text = palette.and_then(|palette| describe(token, palette));
                pieces.extend(text.map(|text| Piece { text, tag: true, added }));
                continue;
            }
            b'&' => Document::parse(&format!("<a>{token}</a>"))
                .map_or(token.into(), |own| own.root().text()),
            _ if xml::is_blank(token) => " ".into(),
            _ => token.to_owned(),
        };
        match pieces.last_mut().filter(|last| !last.tag && last.added == added) {
            Some(last) if text == " " && last.text.ends_with(' ') => {}
            Some(last) => last.text.push_str(&text),
            None => pieces.push(Piece { text, tag: false, added }),
        }
    }
}

/// The last words of `markup`, or its first, without its tags.
fn context(pieces: &mut Vec<Piece>, markup: &str, last: bool) {
    let mut words = tokens(markup);
    words.retain(|token| !token.starts_with('<'));
    let shown = if last {
        words.len().saturating_sub(CONTEXT)..words.len()
    } else {
        0..words.len().min(CONTEXT)
    };
    add(pieces, &words[shown], None, None);
}

/// `markup` in words, between a little of what stands `around` it.
pub fn readable(markup: &str, around: [&str; 2], palette: &Palette) -> Vec<Piece> {
    let mut pieces = Vec::new();
    context(&mut pieces, around[0], true);
    add(&mut pieces, &tokens(markup), Some(true), Some(palette));
    context(&mut pieces, around[1], false);
    pieces
}

/// Each place where `new` differs from `old`, with the words around it.
pub fn differences(old: &str, new: &str, palette: &Palette) -> Vec<Vec<Piece>> {
    let changes = changes(old, new);
    let near = |a: &super::Change<'_>, b: &super::Change<'_>| {
        tokens(&old[a.range.end..b.range.start])
            .iter()
            .filter(|token| !token.starts_with('<'))
            .count()
            < 2 * CONTEXT
    };
    let passage = |group: &[super::Change<'_>]| {
        let (mut pieces, mut copied) = (Vec::new(), group[0].range.start);
        context(
            &mut pieces,
            &old[old.floor_char_boundary(copied.saturating_sub(4000))..copied],
            true,
        );
        for change in group {
            add(&mut pieces, &tokens(&old[copied..change.range.start]), None, None);
            add(&mut pieces, &tokens(&old[change.range.clone()]), Some(false), Some(palette));
            add(&mut pieces, &tokens(change.text), Some(true), Some(palette));
            copied = change.range.end;
        }
        context(&mut pieces, &old[copied..old.ceil_char_boundary(copied + 4000)], false);
        pieces
    };
    changes
        .chunk_by(near)
        .map(passage)
        .filter(|pieces| pieces.iter().any(|piece| piece.added.is_some()))
        .collect()
}

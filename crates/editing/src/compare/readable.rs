//! Markup and differences for someone who does not read XML.

use xml::Document;

use super::merge::depth;
use super::{changes, tokens};
use crate::Palette;

/// How many words and signs are shown on each side of a difference.
const CONTEXT: usize = 14;
const DATE_VALUES: [&str; 5] = ["when", "from", "to", "notBefore", "notAfter"];

#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub text: String,
    /// Whether it stands for a tag.
    pub tag: bool,
    /// True if it was added, false if it was removed.
    pub added: Option<bool>,
}

/// `tag` in words, without the attributes that are `left_out`.
fn describe(tag: &str, palette: &Palette, left_out: &[&str]) -> Option<String> {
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
        (name, _) if left_out.contains(&name) => None,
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
                let text = palette.and_then(|palette| describe(token, palette, &[]));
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

/// One side of a clash.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// Its words, between a little of what stands around them.
    pub pieces: Vec<Piece>,
    /// The tags that set it apart from the other side.
    pub notes: Vec<String>,
}

fn words_of(tokens: &[&str]) -> String {
    let mut pieces = Vec::new();
    add(&mut pieces, tokens, None, None);
    pieces.iter().map(|piece| piece.text.trim()).collect()
}

/// A tag in words, and the first of the words that it holds.
struct TagNote {
    description: String,
    words: String,
}

/// The tags of `markup`. Without `with_values`, dates' values are left out.
fn tag_notes(markup: &str, with_values: bool, palette: &Palette) -> Vec<TagNote> {
    let (tokens, mut notes, mut open) = (tokens(markup), Vec::new(), 0);
    for (index, &tag) in tokens.iter().enumerate().filter(|(_, token)| token.starts_with('<')) {
        open += depth(tag);
        // Only an element that begins before `markup` is known by its end.
        if tag.starts_with("</") && open >= 0 {
            continue;
        }
        open = open.max(0);
        let mut inside = depth(tag);
        let content = tokens[index + 1..].iter().take_while(|token| {
            let is_inside = inside > 0;
            inside += depth(token);
            is_inside
        });
        let content: Vec<_> = content.copied().take(2 * CONTEXT).collect();
        let description = describe(tag, palette, if with_values { &[] } else { &DATE_VALUES });
        notes.extend(
            description.map(|description| TagNote { description, words: words_of(&content) }),
        );
    }
    notes
}

/// The two `sides` of a clash in words, between a little of what stands `around` them.
pub fn alternatives(sides: [&str; 2], around: [&str; 2], palette: &Palette) -> [Alternative; 2] {
    // A date's value follows its words, so where those differ they say it all.
    let same_words = words_of(&tokens(sides[0])) == words_of(&tokens(sides[1]));
    let tags = sides.map(|markup| tag_notes(markup, same_words, palette));
    let is_alike = |one: &TagNote, other: &TagNote| {
        one.description == other.description && (!same_words || one.words == other.words)
    };
    let sentence = |TagNote { description, words }: &TagNote| match &**words {
        "" => format!("Here: {description}"),
        _ => format!("“{words}”: {description}"),
    };
    [0, 1].map(|side| {
        let mut pieces = Vec::new();
        context(&mut pieces, around[0], true);
        add(&mut pieces, &tokens(sides[side]), Some(true), None);
        context(&mut pieces, around[1], false);
        let is_apart = |tag: &&TagNote| !tags[1 - side].iter().any(|other| is_alike(tag, other));
        let mut notes: Vec<_> = tags[side].iter().filter(is_apart).map(sentence).collect();
        if tags[side].is_empty() && !tags[1 - side].is_empty() {
            notes.push("No tag here".into());
        }
        Alternative { pieces, notes }
    })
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

//! Putting together what the server made of a save, and what its author has typed since.

use std::ops::Range;

use xml::Document;

use super::merge::apply;
use super::{Change, Stretch, changes, merge, tokens};
use crate::wire::Amendment;

/// In what `stored` differs from the text that was `sent`.
pub fn amendments(sent: &str, stored: &str) -> Vec<Amendment> {
    let amendment = |Change { range, text }| Amendment { range, text: text.into() };
    changes(sent, stored).into_iter().map(amendment).collect()
}

/// The text that was stored for `sent`. `None` if `amendments` are of another text.
pub fn amended(sent: &str, amendments: &[Amendment]) -> Option<String> {
    let (mut stored, mut copied) = (String::new(), 0);
    for Amendment { range, text } in amendments {
        stored.extend([sent.get(copied..range.start)?, text]);
        copied = range.end;
    }
    Some(stored + sent.get(copied..)?)
}

/// A start tag, at its bytes in a text.
struct StartTag<'t> {
    range: Range<usize>,
    source: &'t str,
}

impl<'t> StartTag<'t> {
    /// Those in `range` of `text`.
    fn all(text: &'t str, range: Range<usize>) -> Vec<Self> {
        let (mut tags, mut end) = (Vec::new(), range.start);
        for source in tokens(&text[range]) {
            end += source.len();
            if matches!(source.as_bytes(), [b'<', next, .., b'>'] if !b"/!?".contains(next)) {
                tags.push(Self { range: end - source.len()..end, source });
            }
        }
        tags
    }

    fn name(&self) -> &'t str {
        self.source[1..].split(|c| xml::is_space(c) || c == '/' || c == '>').next().unwrap_or("")
    }

    /// Each attribute's name, and all of it as it is written.
    fn attributes(&self) -> Option<Vec<(String, String)>> {
        let empty = format!("{}/>", self.source.trim_end_matches(['>', '/']));
        let document = Document::parse(&empty).ok()?;
        let written = |attribute: xml::Attribute<'_>| {
            (attribute.qualified_name.into(), empty[attribute.span].into())
        };
        Some(document.root().attributes().map(written).collect())
    }
}

/// The start tags of `old` that `new` has with other attributes, each with its new form.
fn changed_tags<'t>(old: &'t str, new: &'t str) -> Vec<[StartTag<'t>; 2]> {
    let (mut pairs, mut old_end, mut new_end) = (Vec::new(), 0, 0);
    for change in changes(old, new) {
        let start = new_end + change.range.start - old_end;
        (old_end, new_end) = (change.range.end, start + change.text.len());
        let mut successors = StartTag::all(new, start..new_end).into_iter();
        for tag in StartTag::all(old, change.range) {
            let successor = successors.find(|successor| successor.name() == tag.name());
            pairs.extend(successor.map(|successor| [tag, successor]));
        }
    }
    pairs
}

/// The tag with the attributes that each side gave it, unless both changed the same one.
fn merge_tag(sent: &StartTag<'_>, typed: &StartTag<'_>, stored: &StartTag<'_>) -> Option<String> {
    let sides = [sent.attributes()?, typed.attributes()?, stored.attributes()?];
    let (mut names, mut tag) = (Vec::new(), format!("<{}", typed.name()));
    for (name, _) in sides[1].iter().chain(&sides[2]).chain(&sides[0]) {
        if names.contains(&name) {
            continue;
        }
        names.push(name);
        let [old, mine, theirs] =
            sides.each_ref().map(|side| side.iter().find(|(other, _)| other == name));
        if mine != old && theirs != old && mine != theirs {
            return None;
        }
        if let Some((_, written)) = if mine == old { theirs } else { mine } {
            tag.extend([" ", written]);
        }
    }
    Some(tag + if typed.source.ends_with("/>") { "/>" } else { ">" })
}

/// `typed`, a change of `sent`, with all that `stored` amends and it leaves alone. A tag is merged by
/// its attributes: a date that was confirmed meanwhile takes the stored value, which can then follow
/// its words again.
pub fn with_amendments(sent: &str, typed: &str, stored: &str) -> String {
    let amended_tags = changed_tags(sent, stored);
    let merged = changed_tags(sent, typed).into_iter().filter_map(|[old, mine]| {
        let [_, theirs] = amended_tags.iter().find(|[other, _]| other.range == old.range)?;
        Some((merge_tag(&old, &mine, theirs)?, mine.range))
    });
    let merged: Vec<_> = merged.collect();
    let merged: Vec<_> =
        merged.iter().map(|(text, range)| Change { range: range.clone(), text }).collect();
    let typed = apply(typed, 0..typed.len(), &merged.iter().collect::<Vec<_>>());
    let kept = |(Stretch::Agreed(text) | Stretch::Clash { mine: text, .. })| text;
    let text: String = merge(sent, &typed, stored).into_iter().map(kept).collect();
    if Document::parse(&text).is_ok() || Document::parse(&typed).is_err() { text } else { typed }
}

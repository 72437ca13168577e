//! Taking back one revision of a text that has been changed again since.

use super::merge::{acts, apply};
use super::{Change, Stretch, changes, merge, tokens};

fn is_tag(token: &str) -> bool {
    token.starts_with('<') && !token.starts_with("<!") && !token.starts_with("<?")
}

fn element_of(tag: &str) -> &str {
    let name = tag
        .trim_start_matches(['<', '/'])
        .split(|c| xml::is_space(c) || c == '/' || c == '>')
        .next();
    name.and_then(|name| name.rsplit(':').next()).unwrap_or_default()
}

/// The elements that `text` closes without opening them, and those that it leaves open. `None` if
/// any overlap.
fn loose_ends(text: &str) -> Option<[Vec<&str>; 2]> {
    let (mut closed, mut open) = (Vec::new(), Vec::new());
    for tag in tokens(text).into_iter().filter(|token| is_tag(token) && !token.ends_with("/>")) {
        if !tag.starts_with("</") {
            open.push(element_of(tag));
        } else if let Some(last) = open.pop() {
            (last == element_of(tag)).then_some(())?;
        } else {
            closed.push(element_of(tag));
        }
    }
    Some([closed, open])
}

/// The words of `made` between the tags of `earlier`. If that has a tag among its words, there is no
/// telling where it would go, and its own words come back too.
fn with_tags_of(earlier: &str, made: &str) -> String {
    let old = tokens(earlier);
    let words: String = tokens(made).into_iter().filter(|token| !is_tag(token)).collect();
    let opening = old.iter().take_while(|token| is_tag(token)).count();
    let (before, rest) = old.split_at(opening);
    let (middle, after) =
        rest.split_at(rest.iter().rposition(|token| !is_tag(token)).map_or(0, |last| last + 1));
    if middle.iter().any(|token| is_tag(token)) {
        earlier.into()
    } else {
        [before.concat(), words, after.concat()].concat()
    }
}

/// `made` with all its tags, or those of `element` and any changed along with them, as `earlier` had them.
fn only_tags(made: &str, earlier: &str, element: Option<&str>) -> String {
    let all = changes(made, earlier);
    let has_tag = |change: &Change<'_>, name: Option<&str>| {
        let mut own = tokens(&made[change.range.clone()]).into_iter().chain(tokens(change.text));
        own.any(|token| is_tag(token) && name.is_none_or(|name| element_of(token) == name))
    };
    let mut chosen = Vec::new();
    for act in acts(made, &all) {
        let own =
            || all.iter().filter(|own| act.start <= own.range.start && own.range.end <= act.end);
        if own().any(|own| has_tag(own, element)) {
            chosen.extend(own().filter(|own| has_tag(own, None)));
        }
    }
    chosen.sort_by_key(|own| (own.range.start, own.range.end));
    chosen.dedup();
    let texts: Vec<_> =
        chosen.iter().map(|own| with_tags_of(own.text, &made[own.range.clone()])).collect();
    let chosen: Vec<_> = chosen
        .iter()
        .zip(&texts)
        .map(|(own, text)| Change { range: own.range.clone(), text })
        .collect();
    apply(made, 0..made.len(), &chosen.iter().collect::<Vec<_>>())
}

/// `now` without the change that made `earlier` into `made`, or without what that did to the tags of
/// `element`. Where the same words have been changed since, they stay, and are listed.
pub fn revert([earlier, made, now]: [&str; 3], element: Option<&str>) -> (String, Vec<String>) {
    if element.is_some() {
        return carry_over(made, &only_tags(made, earlier, element), now);
    }
    let whole = carry_over(made, earlier, now);
    if whole.1.is_empty() {
        return whole;
    }
    // Its tags may have been taken back already, which is no clash with its words.
    let untagged = only_tags(made, earlier, None);
    let (text, first) = carry_over(made, &untagged, now);
    let (text, second) = carry_over(&untagged, earlier, &text);
    if first.len() + second.len() < whole.1.len() {
        (text, [first, second].concat())
    } else {
        whole
    }
}

/// `now` changed as `made` is changed into `target`, with the words at each clash.
fn carry_over(made: &str, target: &str, now: &str) -> (String, Vec<String>) {
    let (mut text, mut clashes) = (String::new(), Vec::new());
    for stretch in merge(made, now, target) {
        match stretch {
            Stretch::Agreed(agreed) => text += &agreed,
            Stretch::Clash { mine, .. } => {
                text += &mine;
                let words: String =
                    tokens(&mine).into_iter().filter(|token| !is_tag(token)).collect();
                clashes.push(words.split_whitespace().take(12).collect::<Vec<_>>().join(" "));
            }
        }
    }
    let ends = loose_ends(&text);
    if ends == loose_ends(now) || ends == loose_ends(target) {
        (text, clashes)
    } else {
        (now.into(), vec![String::new()])
    }
}

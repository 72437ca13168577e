//! The TeX in a field of BibTeX, as text and from text.

use biblatex::{Bibliography, Chunk, Entry};

use crate::clean::shifted;

/// Of a field's groups. The parser calls itself for each.
const DEEPEST: usize = 40;

/// `tex` with its accents and escapes worked out, as the field `name`.
pub(super) fn resolve(name: &str, tex: &str) -> Result<Entry, String> {
    let depths = tex.chars().scan(0usize, |depth, c| {
        *depth = (*depth + usize::from(c == '{')).saturating_sub((c == '}').into());
        Some(*depth)
    });
    if depths.max() > Some(DEEPEST) {
        return Err(format!("its {name} has braces more than {DEEPEST} deep"));
    }
    // A tilde is a space, unless it is an accent.
    let mut tex =
        tex.split("\\~").map(|part| part.replace('~', " ")).collect::<Vec<_>>().join("\\~");
    for (command, is_raised) in [("\\textsuperscript{", true), ("\\textsubscript{", false)] {
        let mut pieces = tex.split(command);
        let first = pieces.next().unwrap_or_default().to_owned();
        tex = pieces.fold(first, |before, piece| {
            let small = piece
                .split_once('}')
                .and_then(|(inner, rest)| Some(shifted(inner, is_raised)? + rest));
            before + &small.unwrap_or_else(|| format!("{{{piece}"))
        });
    }
    // A change of type face means nothing here.
    for command in [
        "textit",
        "textbf",
        "textsc",
        "textrm",
        "texttt",
        "textsl",
        "emph",
        "mkbibquote",
        "mkbibemph",
        "url",
        "mbox",
    ] {
        tex = tex.replace(&format!("\\{command}{{"), "{");
    }
    for switch in ["em", "it", "bf", "sc", "rm", "tt", "sl", "itshape", "relax"] {
        tex = tex.replace(&format!("{{\\{switch} "), "{");
    }
    let parse = |tex: &str| Bibliography::parse(&format!("@misc{{key, {name} = {{{tex}}}}}"));
    // A lone dollar is money, and not the start of a formula.
    let parsed = parse(&tex).or_else(|_| parse(&tex.replace("\\$", "$").replace('$', "\\$")));
    parsed
        .map_err(|error| format!("its {name} cannot be read: {}", error.kind))?
        .into_vec()
        .pop()
        .ok_or(format!("its {name} cannot be read"))
}

/// A formula as text, if it has only letters, signs that HTML names alike, and raised or lowered figures.
fn formula(mut tex: &str) -> Option<String> {
    let mut text = String::new();
    while let Some(at) = tex.find(['\\', '^', '_']) {
        let (mark, rest) = tex[at..].split_at(1);
        text.push_str(&tex[..at]);
        let (argument, after) = match rest.strip_prefix('{') {
            _ if mark == "\\" => {
                rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()))
            }
            Some(group) => group.split_once('}')?,
            None => rest.split_at_checked(1)?,
        };
        text += &match mark {
            "\\" => Some(htmlize::unescape(format!("&{argument};")).into_owned())
                .filter(|sign| sign.chars().count() == 1)?,
            _ => shifted(argument, mark == "^")?,
        };
        tex = after;
    }
    Some((text + tex).replace(['{', '}'], ""))
}

pub(super) fn plain(tex: &str) -> Result<String, String> {
    let text = |chunk: &biblatex::Spanned<Chunk>| match &chunk.v {
        Chunk::Math(tex) => formula(tex).unwrap_or_else(|| format!("${tex}$")),
        other => other.get().into(),
    };
    Ok(resolve("title", tex)?.get("title").into_iter().flatten().map(text).collect())
}

pub(super) fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' => format!("\\{c}"),
        '{' => "\\textbraceleft{}".into(),
        '}' => "\\textbraceright{}".into(),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// A title whose acronyms no style will put in lower case.
pub(super) fn protected(title: &str) -> String {
    let word = |word: &str| match word.chars().skip(1).any(char::is_uppercase) {
        true => format!("{{{}}}", escape(word)),
        false => escape(word),
    };
    title.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

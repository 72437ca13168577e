//! Character references and tags that were left in text.

use crate::isbd::tidy;

/// `text` in raised or lowered figures, if it has nothing else.
pub(crate) fn shifted(text: &str, is_raised: bool) -> Option<String> {
    let small = if is_raised {
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻"
    } else {
        "₀₁₂₃₄₅₆₇₈₉₊₋₋"
    };
    text.chars()
        .map(|c| small.chars().nth("0123456789+-−".chars().position(|plain| plain == c)?))
        .collect()
}

/// `text` without character references, however often they were escaped, and without tags for type faces.
pub(super) fn characters(text: &str) -> Option<String> {
    static BROKEN: std::sync::LazyLock<Result<regex::Regex, regex::Error>> =
        std::sync::LazyLock::new(|| {
            regex::Regex::new(
                r"& ?(?:# ?[0-9]{2,7} ?;?|#[xX][0-9a-fA-F]{2,6};?|[a-zA-Z][a-zA-Z0-9]{1,10};)|(?i)<(?:jats:)?(su[bp]|inf)>([0-9+−-]+)</(?:jats:)?(?:su[bp]|inf)>|</?(?:jats:[a-z-]+|i|b|em|strong|su[bp]|inf|scp|p)>",
            )
        });
    let mend = |found: &regex::Captures<'_>| match found[0].starts_with('<') {
        true if found.get(2).is_some() => {
            shifted(&found[2], found[1].eq_ignore_ascii_case("sup")).unwrap_or_default()
        }
        true => if found[0].ends_with("p>") && !found[0].ends_with("up>")
            || found[0].ends_with("title>")
        {
            " "
        } else {
            ""
        }
        .into(),
        false => {
            // "R & D; more" has the look of one.
            let reference = if found[0].contains('#') || found[0].contains("amp") {
                found[0].replace(' ', "")
            } else {
                found[0].into()
            };
            Some(htmlize::unescape(&reference).into_owned())
                .filter(|plain| plain.chars().count() <= 2 && !plain.contains('\u{FFFD}'))
                .unwrap_or(found[0].into())
        }
    };
    let (broken, mut mended) =
        (BROKEN.as_ref().ok().filter(|_| text.contains(['&', '<']))?, text.to_owned());
    for _ in 0..8 {
        mended = broken.replace_all(&mended, mend).into();
    }
    tidy(&mended)
}

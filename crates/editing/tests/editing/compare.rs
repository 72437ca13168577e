use editing::{Stretch, differences, merge};

fn merged(mine: &str, theirs: &str) -> String {
    let wrap = |text: &str| format!("<p>{text}</p>");
    let show = |stretch: Stretch| match stretch {
        Stretch::Agreed(text) => text,
        Stretch::Clash { mine, theirs } => format!("[{mine}|{theirs}]"),
    };
    merge(&wrap("one tvo three <a>four</a>"), &wrap(mine), &wrap(theirs))
        .into_iter()
        .map(show)
        .collect::<String>()
}

#[test]
fn separate_changes_merge_and_others_clash_whole() {
    let cases = [
        ("One tvo three <a>four</a>", "one two three <a>four</a>", "One two three <a>four</a>"),
        ("one two three <a>four</a>", "one two three four", "one two three four"),
        (
            "<n>one tvo three</n> <a>four</a>",
            "one two three <a>four</a>",
            "<n>one two three</n> <a>four</a>",
        ),
        ("One two three <a>four</a>", "one too three <a>4</a>", "One [two|too] three <a>4</a>"),
        (
            "<n>one tvo</n> three <a>four</a>",
            "one <m>tvo three</m> <a>four</a>",
            "[<n>one tvo</n> three|one <m>tvo three</m>] <a>four</a>",
        ),
        (
            "one tvo three <b>four</b>",
            "one tvo three <a n='1'>four</a>",
            "one tvo three [<b>four</b>|<a n='1'>four</a>]",
        ),
    ];
    for (mine, theirs, expected) in cases {
        assert_eq!(merged(mine, theirs), format!("<p>{expected}</p>"));
    }
}

#[test]
fn differences_are_in_words() {
    let old = "<p>Tbe <persName resp='#rubrica'>Bay</persName> &amp; <hi>sea</hi></p>";
    let found = differences(
        old,
        "<p>The <placeName ref='#bay'>Bay</placeName> &amp; <hi>sea</hi></p>",
        &crate::palette(),
    );
    let show = |piece: &editing::Piece| {
        piece.added.map_or(piece.text.clone(), |added| {
            format!("[{}{}]", if added { '+' } else { '-' }, piece.text)
        })
    };
    let expected =
        "[-Tbe][+The] [-Person, unchecked][+Place, → bay]Bay[-end of person][+end of place] & sea";
    assert_eq!(
        found
            .iter()
            .map(|passage| passage.iter().map(show).collect::<String>())
            .collect::<Vec<_>>(),
        [expected]
    );
}

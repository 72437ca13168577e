use editing::{Stretch, alternatives, amended, amendments, differences, merge, with_amendments};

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

#[test]
fn typing_wins_over_amendments_and_keeps_those_that_it_leaves_alone() {
    let sent = "<p>é <date when='1' resp='m'>2</date> New York</p>";
    let stored = "<p>é <date when='2' resp='m'>2</date> <name>New York</name></p>";
    assert_eq!(amended(sent, &amendments(sent, stored)).as_deref(), Some(stored));
    assert_eq!(amended("<p/>", &amendments(sent, stored)), None);
    let cases = [
        (
            "<p>é <date when='1' resp='ada'>3</date> New York</p>",
            "<p>é <date when='2' resp='ada'>3</date> <name>New York</name></p>",
        ),
        (
            "<p>é <date from='7' resp='m'>2</date> New York</p>",
            "<p>é <date from='7' resp='m'>2</date> <name>New York</name></p>",
        ),
        ("<p>é 2 New <hi>York now</hi></p>", "<p>é 2 New <hi>York now</hi></p>"),
    ];
    for (typed, expected) in cases {
        assert_eq!(with_amendments(sent, typed, stored), expected);
    }
}

#[test]
fn a_clash_names_only_the_tags_that_differ() {
    let notes = |mine, theirs| {
        alternatives([mine, theirs], ["", ""], &crate::palette()).map(|side| side.notes.join("; "))
    };
    assert_eq!(notes("<date when='1'>2</date>", "<date when='3'>3</date>"), ["", ""]);
    assert_eq!(
        notes("<date when='1'>2</date>", "<date when='3'>2</date>"),
        ["“2”: Date, when 1", "“2”: Date, when 3"]
    );
    assert_eq!(notes("<persName>Ann</persName>", "Anne"), ["“Ann”: Person", "No tag here"]);
}

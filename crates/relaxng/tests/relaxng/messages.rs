use crate::{BOOK, errors, matcher};

fn in_chapter(content: &str) -> Vec<String> {
    errors(
        &matcher(BOOK),
        &format!("<book><title/><chapter kind='story'>\n{content}</chapter></book>"),
    )
}

#[test]
fn one_mistake_gives_one_error() {
    let cases = [
        ("<pera>x</pera>", "2:1: <pera> is not in the schema; did you mean <para>?"),
        (
            "<para><year>then</year></para>",
            "2:13: <year> cannot be \"then\"; expected a year such as 1751",
        ),
        ("<list/>", "2:1: <list> is incomplete; expected <item>"),
        ("<para><link/></para>", "2:7: <link> needs the attribute \"to\""),
        ("<para><link to='x'/></para>", "2:13: nothing has the id \"x\""),
        ("<para n='1'/>", "2:7: <para> cannot have the attribute \"n\"; it can have no other"),
        (
            "<item>a</item><item>b</item>",
            "2:1: <item> is not allowed here in <chapter>; expected <para> or <list>. It could go inside <list>",
        ),
        (
            "<para/>loose <name>words</name> here",
            "2:8: the text \"loose\" is not allowed here in <chapter>; expected </chapter>, <para> or <list>. It could go inside <para>",
        ),
        ("<para>a & b</para>", "2:9: \"&\" must be written \"&amp;\""),
    ];
    for (content, expected) in cases {
        assert_eq!(in_chapter(content), [expected], "{content}");
    }
}

#[test]
fn later_mistakes_are_still_found() {
    let text = "<book>\n<chapter kind='stroy' id='a'><para/></chapter>\n<chapter kind='verse' id='a'><para><b/></para></chapter></book>";
    let found = errors(&matcher(BOOK), text);
    assert_eq!(found.len(), 4, "{found:#?}");
    assert!(found[0].ends_with("expected <title> first"), "{found:#?}");
    assert!(found[1].ends_with("did you mean \"story\"?"));
    assert!(found[2].ends_with("already used on line 2"));
    assert!(found[3].starts_with("3:36: <b> is not in the schema"));
}

#[test]
fn a_long_list_of_names_is_cut_short() {
    let names: Vec<_> = (0..200).map(|n| format!("element e{n} {{ empty }}")).collect();
    let found =
        errors(&matcher(&format!("element a {{ {} }}", names.join("|"))), "<a><other/></a>");
    assert!(found[0].ends_with("or one of 195 others"), "{found:?}");
}

use library::{Error, Save, Status};

use crate::{LEAD, Room};

impl Room {
    fn check(&self, page: usize) {
        let save = Save {
            text: &self.page(page),
            etags: &["*"],
            status: Some(Status::Checked),
            ..Save::default()
        };
        self.library.save(LEAD, "b", page, &save).unwrap();
    }

    /// The markup of the name on `page` that holds `words`.
    fn name(&self, page: usize, words: &str) -> Option<String> {
        let text = self.page(page);
        let document = xml::Document::parse(&text).unwrap();
        let mut nodes = document.root().search("body").next().unwrap().descendants();
        nodes
            .find(|&node| tei::NameKind::of(node).is_some() && node.text() == words)
            .map(|node| node.source().into())
    }
}

#[test]
fn retagging_keeps_what_people_decided() {
    let page = "<pb/><p>They sailed from Liverpool to Nova Scotia with Mr. Tarrant and Mrs. Harbin to Lisbom.</p>";
    let room = Room::with(&page.repeat(3));
    room.library.retag(LEAD, "b").unwrap();
    let name = |page, words| room.name(page, words).unwrap();
    room.change(1, &name(1, "Liverpool"), "Liverpool").unwrap();
    room.change(1, &name(1, "Nova Scotia"), "<orgName>Nova Scotia</orgName>").unwrap();
    let relinked = "<persName key=\"T9\" resp=\"#rubrica\">Mr. Tarrant</persName>";
    room.change(1, &name(1, "Mr. Tarrant"), relinked).unwrap();
    room.change(2, "Lisbom", "Lisbon").unwrap();
    room.change(3, &name(3, "Mrs. Harbin"), "Mrs. Harbin and Dr. Lee").unwrap();
    room.check(3);
    let body = |page| {
        room.page(page).split("<body>").nth(1).unwrap().split("</body>").next().unwrap().to_owned()
    };
    let checked = body(3);

    for changes in [true, false] {
        assert_eq!(room.library.retag(LEAD, "b").unwrap(), changes);
        assert_eq!(room.name(1, "Liverpool"), None);
        assert_eq!(name(1, "Nova Scotia"), "<orgName>Nova Scotia</orgName>");
        assert_eq!(name(1, "Mr. Tarrant"), relinked);
        assert!(
            name(2, "Liverpool").contains("#rubrica") && name(2, "Lisbon").contains("#rubrica")
        );
        assert_eq!(body(3), checked);
    }
}

#[test]
fn a_model_is_used_only_if_it_does_better_on_held_out_pages() {
    let ships =
        ["Abermore", "Kelvane", "Orlith", "Brindel", "Marsoon", "Veldra", "Quenby", "Tarvale"];
    let pages = ships
        .map(|ship| format!("<pb/><p>A man came in <orgName>{ship}</orgName> under sail.</p>"));
    let room = Room::with(&(pages.concat() + "<pb/><p>A man came in Dorsany under sail.</p>"));
    assert!(matches!(room.library.train(LEAD), Err(Error::Conflict(_))));
    (1..=8).for_each(|page| room.check(page));

    let training = room.library.train(LEAD).unwrap();
    assert_eq!((training.confirmed, training.held_out_pages), (6, 2));
    assert!(training.is_better(), "{training}");
    assert!(room.library.model_name(LEAD).unwrap().is_some());
    room.library.retag(LEAD, "b").unwrap();
    assert!(room.name(9, "Dorsany").unwrap().starts_with("<orgName"));
    assert!(!room.library.train(LEAD).unwrap().is_better());
}

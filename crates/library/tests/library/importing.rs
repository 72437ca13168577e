use library::{Actor, Error, Import, Imported, Library, Owner, Replace, Setting};

use crate::images::picture;
use crate::{LEAD, Room, tei};

#[test]
fn importing_again_never_overwrites_corrections_unasked() {
    let room = Room::with("<p>Tbe first.</p>");
    let again = |body: &str, replace: Replace| {
        let mut options = Import::default();
        options.replace = replace;
        room.import(room.write("b/b.xml", tei("A book", body)), &options)
    };
    assert!(matches!(again("<p>Tbe second.</p>", Replace::Uncorrected), Ok(Imported::Replaced(_))));
    room.change(1, "Tbe", "The").unwrap();
    assert!(matches!(again("<p>Tbe second.</p>", Replace::Uncorrected), Ok(Imported::Unchanged)));
    assert!(matches!(again("<p>Tbe third.</p>", Replace::Uncorrected), Err(Error::Conflict(_))));
    assert!(room.book().contains("The second"));
    again("<p>Tbe third.</p>", Replace::Always).unwrap();
    assert!(room.book().contains("Tbe third"));
    assert!(room.library.revision(LEAD, "b", 1, 3).unwrap().contains("The second"));
    let namesake =
        room.import(room.write("elsewhere/b.xml", tei("Another", "<p/>")), &Import::default());
    assert!(matches!(namesake, Err(Error::Conflict(_))));
}

#[test]
fn images_are_matched_by_facs_else_by_order() {
    // Each image is as wide as the number in its name.
    type Case = ([&'static str; 3], &'static [u32], [u32; 3], &'static str);
    let cases: [Case; 5] = [
        (
            ["scans/s3.tif", "s1.png", "s9.png"],
            &[1, 2, 3],
            [3, 1, 0],
            "images without a page: s2.png",
        ),
        (["x:s2/JPG", "x:s3/JPG", "x:s1/JPG"], &[1, 2, 3], [2, 3, 1], ""),
        (["tcp:9:2", "tcp:9:2", "tcp:9:3"], &[2, 3], [2, 2, 3], ""),
        (["", "", ""], &[10, 9, 11], [9, 10, 11], ""),
        (["a", "b", "c"], &[7, 8], [7, 8, 0], "by order"),
    ];
    for (facs, images, expected, remark) in cases {
        let room = Room::new();
        let body = facs.map(|own| {
            if own.is_empty() { "<pb/><p/>".into() } else { format!("<pb facs='{own}'/><p/>") }
        });
        let book = room.write("b/b.xml", tei("A book", &body.concat()));
        images.iter().for_each(|&n| {
            drop(room.write(&format!("b/s{n}.png"), picture(n, 5, image::ImageFormat::Png)))
        });
        let Ok(Imported::Added(report)) =
            room.import(book.parent().unwrap().into(), &Import::default())
        else {
            panic!()
        };
        let pages = room.library.pages(LEAD, "b").unwrap();
        assert_eq!(
            pages.iter().map(|page| page.image.map_or(0, |image| image.width)).collect::<Vec<_>>(),
            expected,
            "{facs:?}"
        );
        let remarks = report.remarks().join("\n");
        assert!(
            remarks.contains(remark) && remarks.is_empty() == remark.is_empty(),
            "{facs:?}: {remarks}"
        );
    }
}

#[test]
fn a_book_keeps_its_encoding_and_its_sources() {
    let source = tei("Café", "<pb/><p>é</p><pb/><p>è</p>");
    let utf16: Vec<_> =
        "\u{FEFF}".encode_utf16().chain(source.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{source}")
        .chars()
        .map(|c| c as u8)
        .collect();
    for bytes in [utf16, latin, format!("\u{FEFF}{}", source.replace('\n', "\r\n")).into_bytes()] {
        let room = Room::new();
        room.write("b/permission.pdf", "%PDF");
        room.import(room.write("b/b.xml", &bytes).parent().unwrap().into(), &Import::default())
            .unwrap();
        let (text, charset) = room.library.tei(LEAD, "b").unwrap();
        assert_eq!(charset.encode(&text), bytes);
        let files = room.library.files(LEAD, "b").unwrap();
        assert_eq!(
            files.iter().map(|own| (&*own.name, own.source)).collect::<Vec<_>>(),
            [("b.xml", true), ("permission.pdf", false)]
        );
        assert_eq!(room.file("b.xml"), bytes);
        room.library.set_state(LEAD, "b", library::State::Published).unwrap();
        assert!(room.library.files(&Actor::Visitor, "b").unwrap().is_empty());
    }
}

#[test]
fn settings_are_inherited_and_outlive_their_files() {
    let room = Room::new();
    room.write("own/rubrica.rnc", tei::DEFAULT_SCHEMA);
    let schema = "default namespace = 'http://www.tei-c.org/ns/1.0'\ninclude 'rubrica.rnc'\nname |= element ship { text }";
    let files = [
        (Setting::Schema, room.write("own/ships.rnc", schema)),
        (Setting::Gazetteers, room.write("own/places.txt", "Xanthe Cove")),
    ];
    for (kind, path) in files {
        room.library.configure(LEAD, Owner::Collection("Sea"), kind, &[path]).unwrap();
    }
    std::fs::remove_dir_all(room.folder.path().join("own")).unwrap();
    let room = Room { library: Library::open(room.place.clone()).unwrap(), ..room };
    let mut options = Import::default();
    (options.collections, options.tag) = (vec!["Sea/Wrecks".into()], Some(true));
    room.import(room.write("b.xml", tei("A book", "<p>It saw Xanthe Cove.</p>")), &options)
        .unwrap();
    assert!(room.book().contains(">Xanthe Cove</placeName>"), "{}", room.book());
    room.change(1, "It", "<ship>It</ship>").unwrap();
    room.library.take_from_collection(LEAD, "b", "sea-wrecks").unwrap();
    assert!(room.change(1, "saw", "<ship>saw</ship>").is_err());
}

use library::{Actor, Library, Right, Search};

use crate::{LEAD, VISITOR};

const TIDES: &str = "lee-1998-tides-of-fundy";

/// The library of format 2, opened after `sql` has been run on it. Its record has two deposits.
fn upgraded(sql: &str) -> (Library, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let archive = &include_bytes!("../../../../../tests/formats/2.zip")[..];
    zip::ZipArchive::new(std::io::Cursor::new(archive)).unwrap().extract(folder.path()).unwrap();
    let path = folder.path().join("library");
    rusqlite::Connection::open(path.join("library.sqlite")).unwrap().execute_batch(sql).unwrap();
    (Library::open(&*path).unwrap(), folder)
}

#[test]
fn deposits_of_format_2_are_held_to_the_same_rules() {
    let (library, _folder) = upgraded(
        "UPDATE users SET role = 'creator' WHERE name = 'ben';
        UPDATE books SET creator = 2 WHERE bare = 1;
        UPDATE files SET public = 1 WHERE name = 'draft.txt';
        UPDATE deposits SET founding = 1, depositor = 'user 2', remark = 'Thanks. Readers get it from 2999-01-01.'
            WHERE state = 'approved';",
    );
    assert_eq!(library.deposits(LEAD).unwrap()[1].remark, "Thanks.");
    let files = library.files(VISITOR, TIDES).unwrap();
    assert_eq!(Vec::from_iter(files.iter().map(|file| &file.name)), ["paper.txt"]);
    let accounts = library.accounts(LEAD).unwrap().into_iter();
    let ben = accounts.map(|account| account.user).find(|user| user.name == "ben").unwrap();
    assert_eq!(library.book(&Actor::User(ben), TIDES).unwrap().right, Right::Read);
    let search = Search { text: "tides".into(), ..Search::default() };
    assert_eq!(library.matching_records(VISITOR, &search).unwrap().len(), 1);
}

#[test]
fn the_draft_that_a_declined_deposit_left_goes_to_the_bin() {
    let (library, _folder) = upgraded(
        "DELETE FROM files WHERE book = 3;
        UPDATE books SET state = 'draft' WHERE bare = 1;
        UPDATE deposits SET founding = 1, state = 'declined';",
    );
    assert_eq!(library.bin(LEAD).unwrap()[0].id, TIDES);
    assert_eq!(library.deposits(LEAD).unwrap().len(), 2);
}

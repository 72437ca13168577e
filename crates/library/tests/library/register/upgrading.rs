//! A register that format 2 stored.

use library::{Actor, Facet, Library, Name, Place, Search};
use tei::NameKind;

use crate::LEAD;

fn open(folder: &std::path::Path) -> Library {
    let script = [
        include_str!("../../../migrations/1.sql"),
        include_str!("../../../migrations/2.sql"),
        include_str!("format-2.sql"),
    ];
    let database = rusqlite::Connection::open(folder.join("library.sqlite")).unwrap();
    database.execute_batch(&script.concat()).unwrap();
    drop(database);
    Library::open(Place { folder: folder.into(), database: None, bucket: None }).unwrap()
}

fn places(library: &Library, actor: &Actor) -> Vec<(String, usize)> {
    let listed = library.names(actor, None, NameKind::Place, "", 99).unwrap().names;
    listed.into_iter().map(|place| (place.name.id.replace("place-", ""), place.mentions)).collect()
}

#[test]
fn earlier_merges_stop_telling_of_drafts_and_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let library = open(folder.path());
    let name = |id: &str| -> Name { library.dossier(LEAD, id).unwrap().name };
    let expected = [("beck", 2), ("fell", 1), ("fell-2", 1), ("gill", 2), ("tarn", 2)];
    let mut public = places(&library, &Actor::Visitor);
    public.sort();
    assert_eq!(public, expected.map(|(id, count)| (id.to_owned(), count)));
    let public = format!("{:?}", library.all_names(&Actor::Visitor).unwrap());
    assert!(
        public.contains("Mere") && public.contains("a ravine") && !public.contains("ecret"),
        "{public}"
    );
    assert_eq!(name("place-fell").note.unwrap(), "secret note");
    assert!(library.dossier(LEAD, "place-beck").unwrap().merged.is_empty());
    assert_eq!(library.names(LEAD, None, NameKind::Date, "", 9).unwrap().names.len(), 2);
    let search = Search { filters: vec![(Facet::Place, "place-mere".into())], ..Search::default() };
    assert_eq!(library.search(LEAD, &search).unwrap().total, 2);

    library.undo_separation(LEAD, "place-fell-2").unwrap();
    for merged in ["place-mere", "place-secret", "place-example-org-pool"] {
        library.unmerge_name(LEAD, merged).unwrap();
    }
    let expected = [
        ("beck", 2),
        ("fell", 2),
        ("gill", 1),
        ("mere", 1),
        ("example-org-pool", 1),
        ("secret", 1),
        ("tarn", 1),
    ];
    assert_eq!(places(&library, LEAD), expected.map(|(id, count)| (id.to_owned(), count)));
    assert_eq!(name("place-tarn").note.unwrap(), "a lake");
    assert_eq!((name("place-tarn").variants.len(), name("place-fell").note), (0, None));
    assert_eq!(name("place-example-org-pool").location, Some([1.0, 2.0]));
}

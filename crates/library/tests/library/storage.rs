//! Where a library is kept.

use std::io::Read;
use std::net::{Shutdown, TcpListener, TcpStream};

use library::{BucketAddress, Error, ImageRequest, Lane, Library, Order, Place, Sieve, Work};
use publish::Format;

use crate::images::{picture, with_scan};
use crate::servers::Shared;
use crate::{LEAD, Room, tei};

fn refusal(place: Place) -> String {
    Library::create(place).unwrap_err().to_string()
}

#[test]
fn a_later_format_or_a_foreign_place_is_refused() {
    let (own, shared, foreign) = (Room::on(None), Room::on(Some(Shared::new())), Shared::new());
    let sql = "UPDATE library SET format = 99";
    rusqlite::Connection::open(own.place.folder.join("library.sqlite"))
        .unwrap()
        .execute(sql, ())
        .unwrap();
    shared.shared.as_ref().unwrap().sql(sql);
    assert!(
        [&own, &shared].iter().all(|room| refusal(room.place.clone()).contains("upgrade Rubrica"))
    );
    assert!(refusal(own.folder.path().into()).contains("other files"));
    foreign.sql("CREATE TABLE books (title TEXT)");
    assert!(
        refusal(Place { database: Some(foreign.database), ..shared.place })
            .contains("other tables")
    );
}

#[test]
fn a_process_that_is_given_other_addresses_than_the_rest_is_refused() {
    let (own, room) = (Room::on(None), Room::on(Some(Shared::new())));
    let place = || room.place.clone();
    let bucket = |change: fn(&mut BucketAddress)| {
        let mut place = place();
        place.bucket.as_mut().map(change);
        place
    };
    let cases = [
        (Place { database: None, ..place() }, "set RUBRICA_DATABASE_URL"),
        (Place { bucket: None, ..place() }, "the same RUBRICA_FILES_URL"),
        (
            Place { database: Some(Shared::new().database), ..place() },
            "keeps its files here already",
        ),
        (Place { folder: own.place.folder.clone(), ..place() }, "a library of its own"),
        (Place { bucket: place().bucket, ..own.place.clone() }, "keeps its files in its folder"),
        (
            Place { database: Some("mysql://a:hunter2@127.0.0.1/c".into()), ..place() },
            "like postgres://",
        ),
        (
            Place {
                database: place().database.map(|own| own.replace("rubrica@", "eve:hunter2@")),
                ..place()
            },
            "\"eve\" does not exist",
        ),
        (
            Place { database: place().database.map(|own| own + "?sslmode=require"), ..place() },
            "TLS",
        ),
        (bucket(|own| own.url.push('x')), "files are not here"),
        (bucket(|own| own.secret = "hunter2".into()), "check the keys"),
        (bucket(|own| own.key.clear()), "set AWS_ACCESS_KEY_ID"),
        (
            bucket(|own| {
                own.endpoint = own.endpoint.take().map(|own| own.replace("http:", "https:"))
            }),
            "library.txt: ",
        ),
    ];
    for (place, cause) in cases {
        let message = refusal(place);
        assert!(
            message.contains(cause)
                && !message.contains("hunter2")
                && !message.contains("Signature="),
            "{cause}: {message}"
        );
    }
    Library::open(Place { folder: room.folder.path().join("elsewhere"), ..place() }).unwrap();
}

#[test]
fn a_large_file_goes_to_a_bucket_in_parts_and_leaves_with_its_book() {
    let (room, mut bytes) = (Room::on(Some(Shared::new())), vec![0; 17 << 20]);
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    room.add("b", &tei("A book", "<p/>"));
    let checksum = room.library.put_file(LEAD, "b", "scan.pdf", &mut &*bytes).unwrap().0.checksum;
    let object = room.object(&checksum);
    assert!(room.file("scan.pdf") == bytes && object.exists());
    room.library.put_in_bin(LEAD, "b").and_then(|()| room.library.purge(LEAD, "b")).unwrap();
    assert!(!object.exists());
}

#[test]
fn connections_that_the_database_has_cut_are_replaced() {
    let room = Room::on(Some(Shared::new()));
    room.add("b", &tei("A book", "<p>Tbe</p>"));
    let sql = "SELECT COUNT(pg_terminate_backend(pid, 5000)) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'rubrica'";
    assert_ne!(room.shared.as_ref().unwrap().sql(sql), "0");
    room.change(1, "Tbe", "The").unwrap();
    assert!(room.book().contains("<p>The</p>"));
    assert!(matches!(room.library.book(LEAD, "b\0"), Err(Error::NotFound(_))));
}

/// The room's place with a relay for its S3 server, that relay, and the server's own address.
fn relayed(room: &Room) -> (Place, TcpListener, String) {
    let (mut place, relay) = (room.place.clone(), TcpListener::bind("127.0.0.1:0").unwrap());
    let endpoint = format!("http://{}", relay.local_addr().unwrap());
    let store = place.bucket.as_mut().unwrap().endpoint.replace(endpoint).unwrap();
    (place, relay, store["http://".len()..].into())
}

/// Joins `near` to `store`, until `most` bytes have gone one way.
fn pass_on(near: &TcpStream, store: &str, most: u64) {
    let far = TcpStream::connect(store).unwrap();
    for (from, to) in [(near, &far), (&far, near)] {
        let [from, mut to] = [from, to].map(|end| end.try_clone().unwrap());
        std::thread::spawn(move || {
            _ = std::io::copy(&mut from.take(most), &mut to);
            _ = to.shutdown(Shutdown::Write);
        });
    }
}

#[test]
fn a_job_waits_for_a_bucket_that_does_not_answer() {
    let room = Room::on(Some(Shared::new()));
    room.add("b", &tei("A book", "<p/>"));
    let (place, relay, store) = relayed(&room);
    // It passes on the one connection that opening the library takes.
    let relaying = std::thread::spawn(move || {
        let near = relay.accept().unwrap().0;
        pass_on(&near, &store, u64::MAX);
        near
    });
    let cut_off = Library::open(place).unwrap();
    relaying.join().unwrap().shutdown(Shutdown::Both).unwrap();

    let job = cut_off
        .order(
            LEAD,
            &Order {
                books: Some(vec!["b".into()]),
                work: Work::Export { format: "tei".into(), origin: String::new() },
            },
        )
        .unwrap()
        .id;
    for _ in 0..4 {
        assert!(matches!(cut_off.work(Lane::Others), Err(Error::Unreachable(_))));
    }
    assert!(matches!(cut_off.check(LEAD), Err(Error::Unreachable(_))));
    room.library.work(Lane::Others).unwrap();
    assert_eq!(room.library.job(LEAD, job).unwrap().done, 1);
}

#[test]
fn a_download_that_breaks_off_is_an_outage_and_not_damage() {
    let scan = picture(600, 400, image::ImageFormat::Tiff);
    let room = with_scan(Room::on(Some(Shared::new())), &scan);
    let (place, relay, store) = relayed(&room);
    // Short answers get through.
    std::thread::spawn(move || {
        relay.incoming().flatten().for_each(|near| pass_on(&near, &store, 8192))
    });
    let (cut_off, request) = (
        Library::open(place).unwrap(),
        ImageRequest { region: "full", size: "max", rotation: "0", file: "default.jpg" },
    );
    let results = [
        cut_off.file(LEAD, "b", |file| file.name == "scan").map(drop),
        cut_off.cut_image(LEAD, "b", 1, &request).map(drop),
        cut_off.export(LEAD, "b", Format::Pdf, "").map(drop),
        cut_off.export(LEAD, "b", Format::Epub, "").map(drop),
        cut_off.check(LEAD).map(drop),
    ];
    for result in results {
        let is_outage =
            matches!(&result, Err(Error::Unreachable(cause)) if cause.contains("broke off"));
        assert!(is_outage, "{result:?}");
    }
    assert!(room.file("scan") == scan);
}

#[test]
fn an_export_fails_if_the_database_does_and_does_not_come_out_poorer() {
    let room = Room::on(Some(Shared::new()));
    room.add("b", &tei("A book", "<p/>"));
    let export =
        |actor| room.library.export_records(actor, &Sieve::default(), "csv".parse().unwrap(), None);
    export(LEAD).unwrap();
    room.shared.as_ref().unwrap().sql("DROP TABLE policies");
    assert!(matches!(export(LEAD), Err(Error::Storage(_))));
    // Visitors get no policies in any case.
    export(&library::Actor::Visitor).unwrap();
}

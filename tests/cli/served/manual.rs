//! The manual's table of access, tried for every role, grant, state, embargo and restriction.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::rules::{LIST, READ, ROLES, RULES, STATES, address};
use super::{PASSWORD, Server};
use crate::access_table::{Allowed, BookCase, Held, allowed};
use crate::{Desk, repository};

const TEXT: &str = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>T</title></titleStmt>\
    <publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader><text><body><pb facs='page-1.png'/>\
    <p><persName>Jacques Cartier</persName> saw <pb/>the island.</p></body></text></TEI>";

struct Person {
    authorization: String,
    roles: Vec<(&'static str, Held)>,
}

/// A book for each case. Half of the embargoes are on the book, and half on a second collection of it.
fn add_books(server: &Server, admin: &str) -> Vec<(String, BookCase)> {
    let image = std::fs::read(repository("tests/sample/island/page-4.png")).unwrap();
    server.desk.write("book/book.xml", TEXT).write("book/page-1.png", image);
    let mut books = Vec::new();
    for state in STATES {
        for [under_embargo, in_restricted_collection] in
            [[false, false], [true, false], [false, true], [true, true]]
        {
            let id = format!("book{}", books.len());
            let shelf = if in_restricted_collection { "Closed" } else { "Open" };
            server.desk.run(&format!("import book --id {id} --collection Outer/{shelf}")).ok();
            server.call(admin, "PATCH", &format!("/books/{id}"), json!({ "state": state }));
            if under_embargo && in_restricted_collection {
                let embargo = json!({ "book": id, "until": "2999-01-01" });
                server.call(admin, "PUT", "/access/embargo", embargo);
            } else if under_embargo {
                server.desk.run(&format!("collection add Sealed {id}")).ok();
            }
            books.push((id, BookCase { state, under_embargo, in_restricted_collection }));
        }
    }
    let embargo = json!({ "collection": "sealed", "until": "2999-01-01" });
    server.call(admin, "PUT", "/access/embargo", embargo);
    let restriction = json!({ "collection": "outer-closed", "restricted": true });
    server.call(admin, "PUT", "/access/restriction", restriction);
    books
}

/// A visitor, and a user for each role in the library with each grant or none.
fn add_people(server: &Server, admin: &str, books: &[(String, BookCase)]) -> Vec<Person> {
    let places = [Held::OnOuterCollection, Held::OnCollection, Held::OnBook];
    let grants =
        places.into_iter().flat_map(|held| ROLES[2..7].iter().map(move |&role| (role, held)));
    let mut people = vec![Person { authorization: String::new(), roles: Vec::new() }];
    for grant in grants.map(Some).chain([None]) {
        let mut members = Vec::new();
        for role in &ROLES[1..] {
            let name = format!("user{}", people.len());
            let user = json!({ "name": name, "role": role, "password": PASSWORD });
            server.call(admin, "POST", "/users", user);
            let made = server.call(admin, "POST", &format!("/users/{name}/tokens"), json!({}));
            people.push(Person {
                authorization: format!("Bearer {}", made["token"].as_str().unwrap()),
                roles: [(*role, Held::InLibrary)].into_iter().chain(grant).collect(),
            });
            members.push(name);
        }
        let Some((role, held)) = grant else { continue };
        let group = format!("{role}{held:?}");
        server.call(admin, "PUT", &format!("/groups/{group}"), json!({ "members": members }));
        let (kind, targets) = match held {
            Held::OnOuterCollection => ("collection", vec!["outer"]),
            Held::OnCollection => ("collection", vec!["outer-open", "outer-closed"]),
            Held::OnBook => ("book", books.iter().map(|(id, _)| &**id).collect()),
            Held::InLibrary => unreachable!("that is no grant"),
        };
        for target in targets {
            let grant = json!({ kind: target, "group": group, "role": role });
            server.call(admin, "PUT", "/access/grant", grant);
        }
    }
    people
}

/// The routes that give something of one book, each with what must be allowed for it.
fn reading_routes() -> Vec<(String, Allowed)> {
    let routes = RULES.iter().filter_map(|(route, query, rule)| {
        let needed = match *rule {
            LIST => Allowed::Record,
            READ => Allowed::Read,
            _ if route.ends_with("/revisions") || route.ends_with("{name}") => Allowed::Correct,
            _ if *route == "GET /api/v1/access" => Allowed::Approve,
            _ => return None,
        };
        Some((format!("{}{query}", route.strip_prefix("GET ")?), needed))
    });
    // Without a service for badges, that route has nothing for anyone.
    routes.filter(|(route, _)| route.contains("{id}") && !route.ends_with("altmetric")).collect()
}

fn check_lists(server: &Server, person: &Person, books: &[(String, BookCase)]) {
    let with = |needed: Allowed| -> BTreeSet<_> {
        let open = books.iter().filter(|(_, case)| allowed(*case, &person.roles) >= needed);
        open.map(|(id, _)| id.clone()).collect()
    };
    let ids = |path: &str, list: &str, key: &str| -> BTreeSet<_> {
        let answer = server.call(&person.authorization, "GET", path, Value::Null);
        let items = answer[list].as_array().unwrap().iter();
        items.map(|item| item[key].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(ids("/books", "books", "id"), with(Allowed::Record), "{:?}", person.roles);
    let found = ids("/search?q=cartier&limit=50", "hits", "book");
    assert_eq!(found, with(Allowed::Read), "{:?}", person.roles);
}

#[test]
fn every_reading_route_follows_the_table_in_the_manual() {
    let server = Server::start(Desk::new());
    let admin = server.user("admin");
    let books = add_books(&server, &admin);
    let (people, routes) = (add_people(&server, &admin, &books), reading_routes());
    assert!(people.len() > 100 && routes.len() > 35, "{routes:?}");
    let mut tried = BTreeSet::new();
    for (number, person) in people.iter().enumerate() {
        check_lists(&server, person, &books);
        // Someone whom the table lets read every book is tried on a different tenth of the routes.
        let reads_all =
            books.iter().all(|(_, case)| allowed(*case, &person.roles) >= Allowed::Read);
        let step = if reads_all { 10 } else { 1 };
        for (id, case) in &books {
            let allowed = allowed(*case, &person.roles);
            for (route, needed) in routes.iter().skip(number % step).step_by(step) {
                let headers = [("authorization", &*person.authorization)];
                let answer = server.send("GET", &address(route, id), &headers, "");
                let is_refused = [401, 403, 404].contains(&answer.status)
                    || answer.header("location").starts_with("/sign-in");
                let is_right = match allowed >= *needed {
                    true => answer.status < 400 && !is_refused,
                    false => is_refused,
                };
                let (roles, status) = (&person.roles, answer.status);
                assert!(is_right, "{route} gives {status} to {roles:?} for {case:?}");
                tried.insert((route, allowed));
            }
        }
    }
    assert_eq!(tried.len(), routes.len() * 5, "each route is tried with each of the five rights");
}

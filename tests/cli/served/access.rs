//! Every route, as a visitor and as each role.

use super::Server;
use crate::Desk;

const ROLES: [&str; 7] = ["visitor", "lister", "viewer", "creator", "editor", "approver", "admin"];
/// The books, which are named after their states.
const STATES: [&str; 3] = ["published", "restricted", "draft"];

/// The least role that is let in, for a book in each state.
type Rule = [&'static str; 3];
const ANYONE: Rule = ["visitor"; 3];
const SIGNED_IN: Rule = ["lister"; 3];
const LIST: Rule = ["visitor", "lister", "editor"];
const READ: Rule = ["visitor", "viewer", "editor"];
const EDIT: Rule = ["editor"; 3];
const APPROVE: Rule = ["approver"; 3];

/// Each route, with what follows it in a request. This is kept apart from the server's own table on
/// purpose: a new route fails the test until someone has said here who may use it.
#[rustfmt::skip]
const RULES: &[(&str, &str, Rule)] = &[
    ("GET /", "", ANYONE),
    ("GET /collections/{collection}", "", LIST),
    ("GET /books/{id}", "", LIST),
    ("GET /books/{id}/pages", "", READ),
    ("GET /books/{id}/{n}", "", READ),
    ("GET /books/{id}/go", "?page=2", READ),
    ("GET /books/{id}/read", "", READ),
    ("GET /books/{id}/read/{section}", "", READ),
    ("GET /books/{id}/download/{format}", "", READ),
    ("GET /books/{id}/files/{file}", "", EDIT),
    ("POST /books/{id}/state", "", APPROVE),
    ("GET /search", "?q=island&book={id}", READ),
    ("GET /names/{name}", "?book={id}", READ),
    ("GET /people", "?book={id}", READ),
    ("GET /places", "?book={id}", READ),
    ("GET /organisations", "?book={id}", READ),
    ("GET /map", "?book={id}", READ),
    ("GET /timeline", "?book={id}", READ),
    ("GET /sign-in", "", ANYONE),
    ("POST /sign-in", "", ANYONE),
    ("POST /sign-out", "", SIGNED_IN),
    ("GET /setup", "", ["nobody"; 3]),
    ("POST /setup", "", ["nobody"; 3]),
    ("GET /iiif/{id}/{n}", "", READ),
    ("GET /iiif/{id}/{n}/info.json", "", READ),
    ("GET /iiif/{id}/{n}/{region}/{size}/{rotation}/{file}", "", READ),
    ("GET /api/v1", "", ANYONE),
    ("GET /api/v1/session", "", ANYONE),
    ("GET /api/v1/search", "?q=island&book={id}", READ),
    ("GET /api/v1/collections", "", ANYONE),
    ("GET /api/v1/names/{name}", "", ANYONE),
    ("GET /api/v1/books", "", ANYONE),
    ("GET /api/v1/books/{id}", "", LIST),
    ("GET /api/v1/books/{id}/tei", "", READ),
    ("GET /api/v1/books/{id}/pages", "", READ),
    ("GET /api/v1/books/{id}/pages/{n}/tei", "", READ),
    ("PUT /api/v1/books/{id}/pages/{n}/tei", "", EDIT),
    ("GET /api/v1/books/{id}/pages/{n}/words", "", READ),
    ("GET /api/v1/books/{id}/pages/{n}/revisions", "", EDIT),
    ("GET /api/v1/books/{id}/pages/{n}/revisions/{revision}/tei", "", EDIT),
    ("GET /books/{id}/{n}/edit", "", EDIT),
    ("GET /api/v1/books/{id}/pages/{n}/workpiece", "", EDIT),
    ("POST /api/v1/books/{id}/pages/{n}/revisions", "", EDIT),
    ("GET /api/v1/books/{id}/pages/{n}/revisions/{revision}", "", EDIT),
    ("POST /api/v1/books/{id}/pages/{n}/presence", "", EDIT),
    ("POST /api/v1/books/{id}/pages/{n}/run-on", "", EDIT),
    ("GET /api/v1/books/{id}/schema", "", EDIT),
    ("GET /api/v1/books/{id}/ids", "", EDIT),
    ("GET /api/v1/books/{id}/entries", "", EDIT),
    ("POST /api/v1/books/{id}/entries", "", EDIT),
    ("GET /api/v1/books/{id}/occurrences", "", EDIT),
    ("POST /api/v1/books/{id}/occurrences", "", EDIT),
    ("POST /api/v1/books/{id}/changes/{change}/undo", "", EDIT),
    ("GET /register/{format}", "", ANYONE),
    ("GET /names/{name}/edit", "", EDIT),
    ("POST /names/{name}/edit", "", EDIT),
    ("POST /names/{name}/merge", "", EDIT),
    ("POST /names/{name}/separate", "", EDIT),
    ("GET /tagger", "", APPROVE),
    ("POST /tagger", "", APPROVE),
    ("POST /books/{id}/retag", "", APPROVE),
    ("GET /assets/{build}/{asset}", "", ANYONE),
    ("GET /favicon.ico", "", ANYONE),
    ("GET /healthz", "", ANYONE),
];

fn address(pattern: &str, book: &str) -> String {
    let values = [
        ("{region}/{size}/{rotation}/{file}", "full/!200,200/0/default.jpg"),
        ("{id}", book),
        ("{collection}", book),
        ("{name}", "person-jacques-cartier"),
        ("{format}", "csv"),
        ("{asset}", "site.css"),
    ];
    let filled = values
        .iter()
        .fold(pattern.to_owned(), |address, (name, value)| address.replace(name, value));
    regex::Regex::new(r"\{\w+\}").unwrap().replace_all(&filled, "1").into()
}

fn import(server: &Server, state: &str) {
    server.desk.run(&format!("import island --id {state} --collection {state}")).ok();
    let verb =
        ["publish", "restrict", "withdraw"][STATES.iter().position(|own| *own == state).unwrap()];
    server.desk.run(&format!("book {verb} {state}")).ok();
}

#[test]
fn every_route_lets_in_those_that_its_rule_names() {
    let server = Server::start(Desk::with_sample());
    STATES.iter().for_each(|state| import(&server, state));
    let listed = server.get("/api/v1").json();
    let route = |own: &serde_json::Value| {
        format!("{} {}", own["method"].as_str().unwrap(), own["path"].as_str().unwrap())
    };
    let routes: Vec<_> = listed["routes"].as_array().unwrap().iter().map(route).collect();
    assert_eq!(routes, RULES.iter().map(|rule| rule.0).collect::<Vec<_>>());

    for (rank, role) in ROLES.into_iter().enumerate() {
        let user = if rank == 0 { String::new() } else { server.user(role) };
        for (route, query, rule) in RULES {
            for (state, least) in STATES.into_iter().zip(rule) {
                let (method, pattern) = route.split_once(' ').unwrap();
                let body = if pattern == "/sign-in" && rank > 0 {
                    format!("name={role}&password={}", super::PASSWORD)
                } else {
                    format!("state={state}")
                };
                let answer = server.send(
                    method,
                    &address(&format!("{pattern}{query}"), state),
                    &[("authorization", &user)],
                    body,
                );
                let wrong_password = pattern == "/sign-in" && answer.status == 401;
                let absent = answer.text.contains("no such change")
                    || (method == "POST" && answer.text.contains("no such name"));
                let refused = ([401, 403, 404].contains(&answer.status) && !absent)
                    || answer.header("location").starts_with("/sign-in");
                let admitted =
                    ROLES.iter().position(|own| own == least).is_some_and(|least| rank >= least);
                assert_eq!(
                    !refused || wrong_password,
                    admitted,
                    "{route} as {role} for a {state} book: {}",
                    answer.status
                );
                assert!(answer.status < 500, "{route}: {}", answer.text);
            }
        }
    }
}

/// Whatever is asked, the answer is the same before and after a book that the asker may not list
/// comes into the library.
#[test]
fn promise_6_nobody_learns_of_a_book_they_may_not_list() {
    let server = Server::start(Desk::with_sample());
    let open = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><text><body><p><persName>Jacques Cartier</persName> and \
        <persName>Ann Holland</persName> saw the island in <date when='1534'>1534</date>.</p></body></text></TEI>";
    server.desk.write("open.xml", open).run("import open.xml --publish --collection Open").ok();
    let users =
        [String::new(), server.user("lister"), server.user("viewer"), server.user("creator")];

    let mut random = fastrand::Rng::with_seed(6);
    let queries = [
        "q=island",
        "q=lottery",
        "q=lotery&tolerant=1",
        "q=lot*",
        "q=-zzz",
        "q=gulf",
        "person=person-lord-rollo",
        "collection=draft",
        "year=2026",
        "from=H",
        "book=draft",
        "facets=1",
    ];
    let mut requests = Vec::new();
    for (route, query, _) in RULES.iter().filter(|rule| rule.0 != "POST /sign-in") {
        let (method, pattern) = route.split_once(' ').unwrap();
        requests.push((method, address(&format!("{pattern}{query}"), "draft")));
        for _ in 0..if pattern.contains("{id}") {
            0
        } else {
            4 + 30 * usize::from(pattern.ends_with("search"))
        } {
            let path = address(
                &pattern.replace(
                    "{name}",
                    random.choice(["{name}", "person-lord-rollo", "person-ann-holland"]).unwrap(),
                ),
                "open",
            );
            requests
                .push((method, format!("{path}?{}", random.choose_multiple(queries, 2).join("&"))));
        }
    }
    let ask = || -> Vec<_> {
        let each =
            requests.iter().flat_map(|request| users.iter().map(move |user| (request, user)));
        let answers = each.map(|((method, path), user)| {
            (path, server.send(method, path, &[("authorization", user)], ""))
        });
        answers.map(|(path, answer)| (path.clone(), answer.status, answer.text)).collect()
    };
    let before = ask();
    import(&server, "draft");
    server.desk.run("collection add Open/Hidden draft").ok();
    before.iter().zip(ask()).for_each(|(before, after)| assert_eq!(*before, after));
    server.desk.run("book publish draft").ok();
    assert!(before.iter().zip(ask()).filter(|(before, after)| *before != after).count() > 200);
}

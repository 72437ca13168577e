//! Every route, as a visitor, as each role, and under grants and embargoes.

use std::collections::BTreeSet;

use serde_json::json;

use super::Server;
use super::rules::{APPROVE, EDIT, LIST, READ, ROLES, RULES, STATES, address};
use crate::Desk;

fn import(server: &Server, state: &str) {
    server.desk.run(&format!("import island --id {state} --collection {state}")).ok();
    let verb =
        ["publish", "restrict", "withdraw"][STATES.iter().position(|own| *own == state).unwrap()];
    server.desk.run(&format!("book {verb} {state}")).ok();
}

/// Whether `user` gets past the check of access. The request need make no other sense.
fn is_admitted(server: &Server, user: &str, (route, query): (&str, &str), book: &str) -> bool {
    let (method, pattern) = route.split_once(' ').unwrap();
    let answer = server.send(
        method,
        &address(&format!("{pattern}{query}"), book),
        &[("authorization", user)],
        "no sense",
    );
    assert!(answer.status < 500, "{route}: {}", answer.text);
    if route == "DELETE /api/v1/books/{id}" && answer.status == 204 {
        server.call(user, "POST", &format!("/bin/{book}/restore"), json!({}));
    }
    if route == "DELETE /api/v1/collections/{collection}" && answer.status == 204 {
        server.desk.run(&format!("collection add {book} {book}")).ok();
    }
    let others = [
        "annotation",
        "change",
        "job",
        "upload",
        "user",
        "group",
        "assignment",
        "book in the bin",
        "way of",
        "logo",
        "inbox",
        "author",
        "badge",
        "deposit",
        "style",
    ];
    let is_absent = others
        .iter()
        .chain((method == "POST").then_some(&"name"))
        .any(|what| answer.text.contains(&format!("no such {what}")));
    let refused = [401, 403, 404].contains(&answer.status) && !is_absent && pattern != "/sign-in";
    !refused && !answer.header("location").starts_with("/sign-in")
}

#[test]
fn every_route_lets_in_those_that_its_rule_names() {
    let server = Server::start(Desk::with_sample());
    STATES.iter().for_each(|state| import(&server, state));
    let listed = server.get("/api/v1").json();
    let route = |own: &serde_json::Value| {
        format!("{} {}", own["method"].as_str().unwrap(), own["path"].as_str().unwrap())
    };
    let routes: BTreeSet<_> = listed["routes"].as_array().unwrap().iter().map(route).collect();
    assert_eq!(routes, RULES.iter().map(|rule| rule.0.to_owned()).collect());

    for (rank, role) in ROLES.into_iter().enumerate() {
        let user = if rank == 0 { String::new() } else { server.user(role) };
        for (route, query, rule) in RULES {
            for (state, least) in STATES.into_iter().zip(rule) {
                let expected =
                    ROLES.iter().position(|own| own == least).is_some_and(|least| rank >= least);
                assert_eq!(
                    is_admitted(&server, &user, (route, query), state),
                    expected,
                    "{route} as {role} for a {state} book"
                );
            }
        }
    }
}

#[test]
fn grants_and_embargoes_reach_every_route_through_every_parent() {
    let server = Server::start(Desk::with_sample());
    server.desk.run("import island --id b --collection A/B/C --collection D/E").ok();
    server.desk.run("import island --id other --collection Z").ok();
    server.desk.run("book restrict b other").ok();
    let (admin, member) = (server.user("admin"), server.user("member"));
    let put = |path: &str, body| server.call(&admin, "PUT", path, body);
    // How many of the rights to list, read, correct and approve the member has.
    let check = |book: &str, rights: usize, why: &str| {
        for (route, query, rule) in
            RULES.iter().filter(|rule| rule.0.contains("{id}") || rule.1.contains("{id}"))
        {
            let needed = [LIST, READ, EDIT, APPROVE].iter().position(|own| own == rule).unwrap();
            assert_eq!(
                is_admitted(&server, &member, (route, query), book),
                needed < rights,
                "{route} for {book}: {why}"
            );
        }
        let explained =
            server.call(&admin, "GET", &format!("/access/why?book={book}&user=member"), json!({}));
        assert_eq!(explained["right"], json!([null, "list", "read", "edit", "approve"])[rights]);
        assert!(explained["reasons"].to_string().contains(why), "{explained}");
    };
    check("b", 0, "state is restricted");
    put("/groups/Students", json!({ "members": ["member"] }));
    put("/access/grant", json!({ "collection": "a", "group": "students", "role": "viewer" }));
    check("b", 2, "Their group Students is granted viewer on the collection A");
    put("/access/embargo", json!({ "collection": "d", "until": "2999-01-01" }));
    check("b", 1, "an embargo on the collection D until 2999-01-01");
    for (role, rights) in [("editor", 3), ("approver", 4)] {
        put("/access/grant", json!({ "collection": "d-e", "user": "member", "role": role }));
        check("b", rights, &format!("granted {role} on the collection E"));
        check("other", 0, "state is restricted");
    }
    put("/access/grant", json!({ "collection": "d-e", "user": "member" }));
    put("/access/grant", json!({ "book": "b", "user": "member", "role": "viewer" }));
    check("b", 2, "granted viewer on the book b");
    server.call(
        &admin,
        "POST",
        "/books/other/assignments",
        json!({ "user": "member", "first": 2 }),
    );
    check("other", 3, "assigned to them");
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
        "item=draft",
        "item=draft/1",
    ];
    let mut requests = Vec::new();
    for (route, query, _) in RULES.iter().filter(|rule| {
        !["POST /sign-in", "POST /api/v1/uploads", "PUT /api/v1/filters/{name}"].contains(&rule.0)
    }) {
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
    let clock = regex::Regex::new("<responseDate>[^<]*").unwrap();
    let ask = || -> Vec<_> {
        let each =
            requests.iter().flat_map(|request| users.iter().map(move |user| (request, user)));
        let answers = each.map(|((method, path), user)| {
            (path, server.send(method, path, &[("authorization", user)], ""))
        });
        answers
            .map(|(path, answer)| {
                (path.clone(), answer.status, clock.replace(&answer.text, "").into_owned())
            })
            .collect()
    };
    let before = ask();
    import(&server, "draft");
    server.desk.run("collection add Open/Hidden draft").ok();
    before.iter().zip(ask()).for_each(|(before, after)| assert_eq!(*before, after));
    server.desk.run("book publish draft").ok();
    assert!(before.iter().zip(ask()).filter(|(before, after)| *before != after).count() > 200);
}

//! Annotations and exports, where they meet access, repairs and jobs. `tests/outputs` has the formats.

use serde_json::{Value, json};

use super::Server;
use crate::{Desk, assert_has};

const ANNOTATIONS: &str = "/books/island/annotations";

fn island() -> (Server, String) {
    let server = Server::start(Desk::with_sample());
    server.desk.run("import island --publish").ok();
    let lead = server.user("admin");
    (server, lead)
}

fn drawing(comment: &str) -> Value {
    json!({ "page": 1, "layer": "Marks", "shape": { "rectangle": [100, 200, 300, 400] }, "comment": comment })
}

fn hits(server: &Server, user: &str, query: &str) -> Value {
    server.call(user, "GET", &format!("/search?{query}"), json!({}))["hits"]
        .as_array()
        .unwrap()
        .iter()
        .map(|hit| hit["page"].clone())
        .collect()
}

#[test]
fn a_faulty_or_stale_annotation_is_refused_with_its_cause() {
    let (server, lead) = island();
    server.call(&lead, "POST", ANNOTATIONS, drawing("first"));
    for (field, value, status, cause) in [
        (
            "shape",
            json!({ "rectangle": [4_000_000_000u32, 0, 4_000_000_000u32, 5] }),
            400,
            "outside the image",
        ),
        ("shape", json!({ "polygon": [[1, 1], [5, 5]] }), 400, "from 3 to 200 corners"),
        ("layer", json!(" "), 400, "a layer needs a name"),
        ("comment", json!(""), 400, "give a comment"),
        ("subject", json!({ "id": "person-nobody" }), 400, "a subject is"),
        ("page", json!(5), 404, "no such page"),
        ("version", json!(7), 412, "someone has saved this"),
    ] {
        let mut body = drawing("second");
        body[field] = value;
        let answer = server.send(
            "PUT",
            &format!("/api/v1{ANNOTATIONS}/1"),
            &[("authorization", &lead)],
            body.to_string(),
        );
        assert_eq!(answer.status, status, "{}", answer.text);
        assert_has(&answer.text, &[cause]);
    }
    assert_eq!(server.call("", "GET", ANNOTATIONS, json!({}))["items"][0]["comment"], "first");
}

#[test]
fn annotations_follow_their_page_its_image_and_a_merged_name() {
    let (server, lead) = island();
    let mut body = drawing("a watermark");
    body["subject"] = json!({ "kind": "person", "name": "Maud Quill" });
    server.call(&lead, "POST", ANNOTATIONS, body);
    server.call(&lead, "POST", "/books/island/order", json!({ "order": [2, 3, 4, 1] }));
    for query in ["q=watermark", "q=quill", "person=person-maud-quill"] {
        assert_eq!(hits(&server, "", query), json!([4]), "{query}");
    }
    let half = server.get("/iiif/island/4/full/pct:50/0/default.png").bytes;
    assert_eq!(
        server
            .send(
                "PUT",
                "/api/v1/books/island/pages/4/image?name=half.png",
                &[("authorization", &lead)],
                half
            )
            .status,
        204
    );
    server.desk.run("register merge person-maud-quill person-jacques-cartier").ok();
    let stored = &server.call("", "GET", ANNOTATIONS, json!({}))["items"][0];
    assert_eq!(
        (&stored["shape"]["rectangle"], &stored["subject"]["name"]),
        (&json!([50, 100, 150, 200]), &json!("Jacques Cartier"))
    );
    server.call(&lead, "DELETE", &format!("{ANNOTATIONS}/1"), json!({}));
    assert_eq!(hits(&server, "", "q=watermark"), json!([]));
}

#[test]
fn readers_get_the_approved_text_and_the_reading_size_in_every_output() {
    let (server, lead) = island();
    server.call(&lead, "POST", "/books/island/workflow", json!({ "transition": "Reopen" }));
    let editor = server.user("editor");
    assert_eq!(
        server
            .edit(&editor, "/api/v1/books/island/pages/2/tei", |text| text
                .replace("lottery", "tombola"))
            .status,
        200
    );
    server.call(&editor, "POST", ANNOTATIONS, drawing("tombola"));
    server.call(&lead, "PUT", "/settings/reading-size", json!(500));
    let get = |user: &str, path: &str| server.send("GET", path, &[("authorization", user)], "");
    let downloads = ["tei", "text", "html", "hocr", "alto", "iiif"]
        .map(|key| format!("/books/island/download/{key}"));
    let others =
        ["/iiif/island/manifest", "/iiif/island/2/text", "/api/dts/document?resource=island&ref=2"];
    for path in downloads.iter().map(String::as_str).chain(others) {
        assert_eq!(
            [&*editor, ""].map(|user| get(user, path).text.contains("tombola")),
            [true, false],
            "{path}"
        );
    }
    assert!(!get("", &downloads[0]).text.contains("<name>editor"));
    let pixels = regex::Regex::new(r"/Height (\d+)").unwrap();
    for (user, is_small) in [(&*editor, false), ("", true)] {
        let pdf = get(user, "/books/island/download/pdf").text;
        let height: u32 = pixels.captures(&pdf).unwrap()[1].parse().unwrap();
        assert_eq!(height <= 500, is_small, "{height}");
    }
}

#[test]
fn a_job_packs_a_bag_that_an_upload_takes_in() {
    let (server, lead) = island();
    server
        .edit(&lead, "/api/v1/books/island/pages/2/tei", |text| text.replace("lottery", "tombola"));
    server.call(&lead, "POST", ANNOTATIONS, drawing("a watermark"));
    let finish = |order: Value| {
        let path = format!("/jobs/{}", server.call(&lead, "POST", "/jobs", order)["id"]);
        while server.call(&lead, "GET", &path, json!({}))["finished"] != true {
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        assert_has(
            &server.call(&lead, "GET", &format!("{path}/tasks"), json!({})).to_string(),
            &["\"state\":\"done\""],
        );
    };
    finish(json!({ "action": "export", "format": "bagit", "books": ["island"] }));
    let all = server.send("GET", "/api/v1/jobs/1/export", &[("authorization", &lead)], "").bytes;
    let (mut all, mut bag) = (zip::ZipArchive::new(std::io::Cursor::new(all)).unwrap(), Vec::new());
    std::io::copy(&mut all.by_name("island-bag.zip").unwrap(), &mut bag).unwrap();
    let upload =
        server.call(&lead, "POST", "/uploads", json!({}))["id"].as_str().unwrap().to_owned();
    assert!(
        server
            .send(
                "PUT",
                &format!("/api/v1/uploads/{upload}/files/copy.zip"),
                &[("authorization", &lead)],
                bag
            )
            .status
            < 300
    );
    let plan = server.call(&lead, "GET", &format!("/uploads/{upload}"), json!({}));
    finish(
        json!({ "action": "import", "upload": upload, "ids": { plan["books"][0]["id"].as_str().unwrap(): "copy" } }),
    );
    for path in ["pages/2/revisions", "annotations", "pages", "files"] {
        let [old, new] = ["island", "copy"]
            .map(|id| server.call(&lead, "GET", &format!("/books/{id}/{path}"), json!({})));
        assert_eq!(old, new);
    }
    assert_eq!(hits(&server, &lead, "q=tombola&book=copy"), json!([2]));
}

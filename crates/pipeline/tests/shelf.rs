#![allow(clippy::unwrap_used)]

const PAGE: &str = "<html><body><div class='ocr_page' title='bbox 0 0 9 9'></div></body></html>";

/// The names of the books among `paths`, each with its number of texts and of images.
fn books(paths: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    for path in paths.split(' ') {
        let content = match path.rsplit('.').next().unwrap() {
            "hocr" => PAGE.into(),
            "html" => PAGE.repeat(2).into(),
            "tei" => Vec::from("<TEI/>"),
            "png" => b"\x89PNG".into(),
            _ => b"other".into(),
        };
        std::fs::create_dir_all(folder.path().join(path).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(path), content).unwrap();
    }
    let volumes = pipeline::Shelf::of(folder.path(), "whole").unwrap().volumes;
    volumes
        .iter()
        .map(|own| format!("{} {} {}", own.name, own.texts, own.images))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn books_are_told_apart_however_they_are_laid_out() {
    for (paths, expected) in [
        ("page1.hocr page2.hocr page1.png page2.png Thumbs.db", "whole 2 2"),
        (
            "a/1.hocr a/2.hocr a/cover.hocr a/scan_1.png b/ocr/1.hocr b/images/1.png b/truth/1.txt",
            "a 3 1, b 1 1",
        ),
        ("shelf/vol2/1.hocr shelf/vol10/1.hocr shelf/list.csv", "vol2 1 0, vol10 1 0"),
        ("a-ocr/1.hocr a_images/1.png b-ocr/1.hocr", "a-ocr 1 1, b-ocr 1 0"),
        ("vol1.html vol2.html x.tei y.tei notes.pdf", "vol1 1 0, vol2 1 0, x 1 0, y 1 0"),
        ("a_01.hocr a_02.hocr a_01.png a_02.png b_01.hocr b_02.hocr", "a 2 2, b 2 0"),
        ("only/hocr-tesseract5/1.hocr only/hocr-ocropus/1.hocr only/images/1.png", "only 2 1"),
        (
            "tei001.tei tei002.tei scan1/1.hocr scan2/1.hocr",
            "scan1 1 0, scan2 1 0, tei001 1 0, tei002 1 0",
        ),
        ("a/images/1.png a/alto/1.hocr a/hocr-old/1.hocr b/1.hocr", "a 2 1, b 1 0"),
        ("a/1.hocr b/1.png b/2.png c/1.pdf", "a 1 0, b 0 2, c 0 0"),
        ("ocr/a/1.hocr ocr/b/1.hocr images/a/1.png images/b/1.png", "a 1 1, b 1 1"),
    ] {
        assert_eq!(books(paths), expected, "{paths}");
    }
}

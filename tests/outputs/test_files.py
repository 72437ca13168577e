"""A corrected book in each format, read by programs that we did not write."""

import csv
import io
import json
import re
import zipfile

import bagit
import rdflib
from harness import (
    CORPUS,
    SAMPLE,
    AtDesk,
    Served,
    book,
    boxes,
    epubcheck,
    pdf_text,
    tool,
    with_corpus,
)
from lxml import etree
from rdflib.compare import isomorphic

SCHEMA = rdflib.Namespace("http://schema.org/")
OA = rdflib.Namespace("http://www.w3.org/ns/oa#")
TEI = {"t": "http://www.tei-c.org/ns/1.0"}

# The terms of the Web Annotation vocabulary that are used, in place of its context on the web.
ANNOTATION_CONTEXT = {
    "@vocab": str(OA),
    "id": "@id",
    "type": "@type",
    "body": {"@id": OA.hasBody, "@type": "@id"},
    "target": {"@id": OA.hasTarget, "@type": "@id"},
    "source": {"@id": OA.hasSource, "@type": "@id"},
    "selector": OA.hasSelector,
}


class Library(Served):
    def describe_charlottetown(self):
        [place] = [row for row in self.rows("places") if row["name"] == "Charlottetown"]
        line = f"{place['id']},place,Charlottetown,the capital,46.25,-63.125,https://example.org/c"
        self.write("names.csv", f"id,type,name,note,latitude,longitude,uri\n{line}\n")
        self.rubrica("register", "import", "names.csv")
        return place["id"]

    def rows(self, key):
        return list(csv.DictReader(io.StringIO(self.download(key).read_text())))

    def test_tei_has_its_images_its_register_and_its_history(self):
        place = self.describe_charlottetown()
        path = self.download("tei")
        tool("jing", "-c", self.write("own.rnc", self.rubrica("schema")), path)
        tree = etree.parse(path)
        images = tree.xpath("//t:graphic/@url", namespaces=TEI)
        self.assertEqual([self.get(url)[:2] for url in images], [b"\xff\xd8"] * 4)
        [entry] = tree.xpath(f"//t:place[@corresp='{self.origin}/names/{place}']", namespaces=TEI)
        for said in ["46.25 -63.125", "https://example.org/c", "the capital"]:
            self.assertIn(said, "".join(entry.itertext()))
        changes = ["".join(one.itertext()) for one in tree.xpath("//t:change", namespaces=TEI)]
        self.assertEqual(changes[:2], ["ada: Corrected page 2.", "(command line): Imported."])
        stored = etree.fromstring(self.get("/api/v1/books/island/tei"))
        texts = [etree.tostring(one.find("t:text", TEI)) for one in [tree, stored]]
        self.assertEqual(*texts)

    @with_corpus
    def test_tei_is_valid_against_tei_all(self):
        self.describe_charlottetown()
        tool("jing", CORPUS / "schema/tei_all-4.12.0.rng", self.download("tei"))

    def test_hocr_and_alto_read_back_with_the_same_words_and_boxes(self):
        api = "/api/v1/books/island/pages"
        pages = [boxes(self.json(f"{api}/{page}/words")) for page in range(1, 5)]
        self.assertIn("tombola", str(pages[1]))
        for key in ["hocr", "alto"]:
            self.assertEqual(self.words_in(self.download(key, f"all.{key}")), pages)
            page = self.write(f"one.{key}", self.get(f"{api}/2/export/{key}"))
            self.assertEqual(self.words_in(page), pages[1:2])
        sides = ["HPOS", "VPOS", "WIDTH", "HEIGHT"]
        strings = etree.parse(self.folder / "one.alto").iter("{*}String")
        found = [(one.get("CONTENT"), [int(one.get(side)) for side in sides]) for one in strings]
        self.assertEqual(found, pages[1])

    def test_epub(self):
        self.correct(2, "tombola", "tombola<note>A raffle.</note>")
        path = self.download("epub", "island.epub")
        epubcheck(path)
        with zipfile.ZipFile(path) as epub:
            whole = {name: epub.read(name).decode(errors="replace") for name in epub.namelist()}
        self.assertEqual(whole["EPUB/nav.xhtml"].count("#page-"), 4)
        self.assertRegex(whole["EPUB/index-1.xhtml"], r'Cartier, Jacques, <a href="text-\d.xhtml#')
        for part in ["tombola", 'epub:type="noteref"', 'epub:type="footnote"']:
            self.assertIn(part, "".join(whole.values()))

    def test_pdf_has_each_word_over_its_image_and_follows_corrections(self):
        path = self.download("pdf")
        self.assertIn(b"pdfaid:part>2", tool("pdfinfo", "-meta", path))
        self.assertEqual(tool("pdfimages", "-list", path).count(b"jpeg"), 4)
        words = dict(boxes(self.json("/api/v1/books/island/pages/2/words")))
        self.assertEqual(set(pdf_text(path, "-layout", "-f", "2", "-l", "2").split()), set(words))
        [word] = [text for text in words if "tombola" in text]
        page = self.json("/iiif/island/2/info.json")
        left, top, width, height = [side * 720 / page["height"] for side in words[word]]
        placed = re.search(f".*>{word}<", pdf_text(path, "-bbox"))[0]
        x0, y0, x1, y1 = map(float, re.findall(r'"([\d.]+)"', placed))
        self.assertAlmostEqual(x0, left, delta=1)
        self.assertAlmostEqual(x1, left + width, delta=2)
        self.assertTrue(y0 < top + height / 2 < y1)
        self.correct(2, "tombola", "raffle")
        self.assertIn("raffle", pdf_text(self.download("pdf")))

    def test_names_as_tables_and_maps(self):
        self.describe_charlottetown()
        self.correct(2, "tombola", "<orgName>=Tombola Co.</orgName>")
        kinds = {"people": "person", "places": "place", "organisations": "org", "dates": "date"}
        for key, kind in kinds.items():
            self.assertEqual(self.rows(key), [r for r in self.rows("csv") if r["type"] == kind])
            self.assertTrue(self.rows(key))
        features = json.loads(self.download("geojson").read_text())["features"]
        points = {one["properties"]["name"]: one["geometry"]["coordinates"] for one in features}
        self.assertEqual(points["Charlottetown"], [-63.125, 46.25])
        marks = etree.parse(self.download("kml")).iter("{*}Placemark")
        in_kml = {m.findtext("{*}name"): json.loads(f"[{m.findtext('*/*')}]") for m in marks}
        self.assertEqual(in_kml, points)

    def test_web_annotations_point_into_the_plain_text(self):
        text = self.download("text").read_text()
        annotations = json.loads(self.download("annotations").read_text())
        graph = rdflib.Graph().parse(
            data=json.dumps({**annotations, "@context": ANNOTATION_CONTEXT}), format="json-ld"
        )
        found = list(graph.subjects(rdflib.RDF.type, OA.Annotation))
        self.assertEqual(len(found), sum(int(row["mentions"]) for row in self.rows("csv")))
        for annotation in found:
            selectors = graph.objects(annotation, OA.hasTarget / OA.hasSelector)
            said = {key: value.value for one in selectors for key, value in graph[one::]
                    if key != rdflib.RDF.type}  # fmt: skip
            self.assertEqual(text[said[OA.start] : said[OA.end]], said[OA.exact])
            self.assertIn("#xywh=", " ".join(graph.objects(annotation, OA.hasTarget)))
        self.get(annotations["first"]["items"][0]["body"][0]["source"])

    def test_rdf_says_the_same_in_both_syntaxes_and_by_negotiation(self):
        cartier = "/names/person-jacques-cartier"
        for path, subject, kind in [
            ("/books/island", "/books/island", "Book"),
            ("/books/island/2", "/books/island/2", "WebPage"),
            ("/collections/canada", "/collections/canada-iles", "Collection"),
            (cartier, cartier, "Person"),
        ]:
            turtle, json_ld = [
                rdflib.Graph().parse(data=self.get(path, accept=syntax), format=syntax)
                for syntax in ["text/turtle", "application/ld+json"]
            ]
            self.assertTrue(isomorphic(turtle, json_ld), path)
            subject = rdflib.URIRef(self.origin + subject)
            self.assertEqual(turtle.value(subject, rdflib.RDF.type), SCHEMA[kind])
        for key, syntax in [("turtle", "turtle"), ("jsonld", "json-ld")]:
            register = rdflib.Graph().parse(data=self.get(f"/register/{key}"), format=syntax)
            self.assertIn(rdflib.Literal("Jacques Cartier"), register.objects(None, SCHEMA.name))

    def test_a_bag_is_valid_and_comes_back_whole(self):
        self.annotate()
        self.describe_charlottetown()
        self.call("PUT", "/books/island/files/100%25%20%C3%A9.txt")
        self.assertEqual(self.send("/books/island/download/bagit")[0], 200)  # The sign-in page.
        self.assertEqual(self.send("/api/v1/books/island/export/bagit")[0], 401)
        self.rubrica("export", "island", "--to", "bagit", "--out", "bag")
        bagit.Bag(str(self.folder / "bag")).validate()
        mets = etree.parse(self.folder / "bag/data/mets.xml")
        files = [
            self.folder / "bag/data" / path for path in mets.xpath("//@*[name()='xlink:href']")
        ]
        self.assertEqual([path.is_file() for path in files], [True] * 12)
        self.assertEqual(len(mets.xpath("//*[@TYPE='page']/*")), 4)

        self.rubrica("import", self.download("bagit", "b.zip", ada=True), "--library", "other")
        self.rubrica("export", "island", "--to", "bagit", "--out", "again", "--library", "other")
        for name in ["manifest-sha256.txt", "data/history.jsonl"]:
            self.assertEqual(*[(self.folder / bag / name).read_text() for bag in ["bag", "again"]])
        self.assertIn(b"damaged 0", self.rubrica("check", "--library", "other"))
        self.assertIn(b"unchanged", self.rubrica("import", "bag", "--library", "other"))

        self.rubrica("import", "bag", "--id", "twin")
        for path in ["tei", "pages", "pages/2/words", "pages/2/revisions", "annotations", "files"]:
            both = [self.get(f"/api/v1/books/{one}/{path}", ada=True) for one in ["island", "twin"]]
            self.assertEqual(*both)
        self.write("again/bag-info.txt", "Edited: yes")
        self.assertIn("bag-info.txt: it has changed", self.rubrica("import", "again", status=2))
        (self.folder / "again/data/rubrica.json").unlink()
        self.assertIn("rubrica.json: the bag lacks", self.rubrica("import", "again", status=2))
        self.write("bag/data/sources/page-2.png", "rot")
        said = self.rubrica("import", "bag", "--id", "third", status=2)
        self.assertIn("page-2.png: it has changed since it was packed", said)


class Files(AtDesk):
    def test_an_encoded_folder_exports_with_its_images_and_boxes(self):
        self.rubrica("encode", SAMPLE, "--out", "island")
        self.rubrica("export", "island/book.xml", "--to", "pdf", "--out", "b.pdf")
        self.assertEqual(tool("pdfimages", "-list", self.folder / "b.pdf").count(b"jpeg"), 4)
        self.rubrica("export", "island/book.xml", "--to", "alto", "--out", "b.xml")
        self.assertEqual(self.words_in("b.xml"), self.words_in(SAMPLE))
        self.rubrica("export", "island/book.xml", "--to", "tei", "--out", "a/b/c.xml")
        urls = etree.parse(self.folder / "a/b/c.xml").xpath("//@url")
        self.assertEqual([(self.folder / "a/b" / url).is_file() for url in urls], [True] * 4)
        self.rubrica("export", "island/book.xml", "--to", "bagit", "--out", "bag")
        bagit.Bag(str(self.folder / "bag")).validate()
        said = self.rubrica("export", "island/book.xml", "--to", "site", "--out", "bag", status=2)
        self.assertIn("the folder holds other files", said)

    def test_text_without_images_is_set_in_type_in_any_direction(self):
        lines = [
            "A fine office, effortless",
            "الكتاب لا يقرأ إلا بالعين",
            "שלום לכל הקוראים",
            "書物",
        ]
        body = "".join(f'<pb n="{n}"/><p>{line}</p>' for n, line in enumerate(lines, 71))
        self.write("b.xml", book(f"<div><head>First</head>{body}</div>", "Tongues"))
        self.rubrica("export", "b.xml", "--to", "pdf", "--out", "b.pdf")
        for line in [*lines, "Tongues", "74"]:
            self.assertIn(line, pdf_text(self.folder / "b.pdf"))

    def test_cross_references_lead_from_file_to_file_of_an_epub(self):
        calls = (
            '<ref target="#far">1</ref> <ref target="#none">2</ref> <ref target="http://">3</ref>'
        )
        note = '<note xml:id="far">Here.</note>'
        body = (
            f"<div><head>A</head><p>{calls}{' word' * 500}</p></div><div><head>B</head>{note}</div>"
        )
        self.rubrica("export", self.write("b.xml", book(body)), "--to", "epub", "--out", "b.epub")
        epubcheck(self.folder / "b.epub")
        text = zipfile.ZipFile(self.folder / "b.epub").read("EPUB/text-1.xhtml").decode()
        self.assertEqual(re.findall(r'href="(text[^#]*)#', text), ["text-2.xhtml"])

    def read_from_image(self, lines):
        """What pdftotext finds in a scanned page whose `lines` have words with boxes."""
        word = '<span class="ocrx_word" title="bbox {1} {2} {3} {4}">{0}</span> '.format
        spans = ["".join(word(*boxed) for boxed in line) for line in lines]
        page = "".join(f'<span class="ocr_line">{line}</span>' for line in spans)
        (self.folder / "b").mkdir()
        self.write("b/1.png", (SAMPLE / "page-1.png").read_bytes())
        self.write("b/1.hocr", f'<html><body><div class="ocr_page">{page}</div></body></html>')
        self.rubrica("import", "b")
        self.rubrica("export", "b", "--to", "pdf", "--out", "b.pdf")
        return pdf_text(self.folder / "b.pdf").split()

    def test_leftward_words_over_an_image_are_read_in_order(self):
        words = ["السلام", "عليكم", "يا", "قراء"]
        line = [(word, 900 - 200 * n, 100, 1080 - 200 * n, 150) for n, word in enumerate(words)]
        self.assertEqual(self.read_from_image([line]), words)

    def test_columns_over_an_image_are_read_downward(self):
        columns = {900: "光学文字認識は", 820: "活字の文書を読む"}
        lines = [
            [(sign, left, 100 + 55 * n, left + 50, 150 + 55 * n) for n, sign in enumerate(column)]
            for left, column in columns.items()
        ]
        self.assertEqual(self.read_from_image(lines), list(columns.values()))

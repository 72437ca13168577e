"""Real books through the outputs."""

import collections
import json
import re
import unicodedata
import zipfile
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import rdflib
from harness import CORPUS, AtDesk, boxes, epubcheck, pdf_text, tool, with_corpus
from lxml import etree


def words(text):
    return collections.Counter(re.findall(r"[^\W\d_]{3,}", unicodedata.normalize("NFKC", text)))


@with_corpus
class Corpus(AtDesk):
    def export(self, source, key, ending=None):
        path = self.folder / f"{getattr(source, 'stem', source)}.{ending or key}"
        self.rubrica("export", source, "--to", key, "--out", path)
        return path

    def test_every_ocr_file_reads_back_from_hocr_and_alto(self):
        folders = [CORPUS / name for name in ["abbyy", "alto", "hocr", "page"]]
        for source in sorted(path for folder in folders for path in folder.iterdir()):
            with self.subTest(source.name):
                self.rubrica("import", source, "--id", "b", "--replace", "--no-tag")
                self.rubrica("export", "b", "--to", "bagit", "--out", "b.zip")
                history = zipfile.ZipFile(self.folder / "b.zip").read("b/data/history.jsonl")
                revisions = [json.loads(line) for line in history.splitlines()]
                latest = [one for one in revisions if one["change"] == revisions[-1]["change"]]
                pages = [boxes(one["words"]) for one in latest if one["part"] > 0]
                for path in [self.export("b", "hocr"), self.export("b", "alto")]:
                    etree.parse(path)
                    # Encoding moves a footnote to its mark, and estimates a box that is missing.
                    for ours, theirs in zip(pages, self.words_in(path), strict=True):
                        self.assertCountEqual([w[0] for w in ours], [w[0] for w in theirs])
                        self.assertEqual([w for w in ours if w[1] and w not in theirs], [])

    def test_every_tei_file_makes_a_valid_epub(self):
        epubs = [self.export(source, "epub") for source in sorted((CORPUS / "tei").iterdir())]
        with ThreadPoolExecutor(2) as pool:
            for epub, check in [(epub, pool.submit(epubcheck, epub)) for epub in epubs]:
                with self.subTest(epub.name):
                    check.result()

    def test_every_tei_file_makes_a_pdf_with_its_words(self):
        for source in sorted((CORPUS / "tei").iterdir()):
            with self.subTest(source.name):
                wanted = words(self.export(source, "text").read_text())
                found = words(pdf_text(self.export(source, "pdf")))
                share = (wanted & found).total() / wanted.total()
                self.assertGreater(share, 0.98, (wanted - found).most_common(9))

    def test_exports_from_a_library_keep_to_their_standards(self):
        sources = sorted((CORPUS / "tei").iterdir())
        self.rubrica("import", *sources, "--each", "--tag", "--publish")
        schema = json.loads((CORPUS / "schema/iiif_3_0.json").read_text())
        tei = []
        for line in self.rubrica("book", "list").decode().splitlines():
            with self.subTest(book := line.split()[0]):
                tei.append(self.export(book, "tei", "xml"))
                self.assertTrue(rdflib.Graph().parse(self.export(book, "turtle"), format="turtle"))
                manifest = json.loads(self.export(book, "iiif").read_text())
                jsonschema.validate({**manifest, "items": manifest["items"][:5]}, schema)
        self.assertEqual(len(tei), len(sources))

        def faults(paths):
            jing = ["sh", "-c", 'jing "$@" || true', "-", CORPUS / "schema/tei_all-4.12.0.rng"]
            return {
                re.sub(r".*?: error: |;.*", "", line)
                for line in tool(*jing, *paths).decode().splitlines()
            }

        def whole_p5(paths):
            return [p for p in paths if not re.search(b"<TEI.2|<xi:include", p.read_bytes())]

        self.assertEqual(faults(whole_p5(tei)) - faults(whole_p5(sources)), set())

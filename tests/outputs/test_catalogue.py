"""Records through `rubrica catalog convert`, and through parsers that others wrote."""

import csv
import gzip
import html
import io
import json
import re
import subprocess
import unicodedata

import pybtex.database
import rispy
from harness import CORPUS, PROGRAM, AtDesk, pdf_text, with_corpus, xsd
from lxml import etree

WORKS = """TY  - JOUR\nTI  - MARÉES DE LA BAIE\nAU  - Zoë Côté\nPY  - 1998\nT2  - Coast Papers
ER  -
TY  - THES\nTI  - Weirs & <dams> {50%}\nAU  - Lee, Ann\nPY  - 2001\nPB  - Coast University\nER  -
TY  - JOUR\nTI  - Marées de la baie\nAU  - Côté, Z.\nPY  - 1998\nER  -\n"""

# Authority files, policies, and METS that only points to its record.
NO_RECORDS = r"mads-|openpolicyfinder-|mets/hathitrust|mets/islandlives"
# What begins a record, by the end of the file's name.
BEGINNINGS = {
    "ris": rb"(?m)^\W*TY  - ",
    "bib": rb"(?im)^@(?!comment|string|preamble)\w+\s*\{",
    "mrc": rb"\x1d",
    "xml": rb"<(?:\w+:)?(?:record|eprint|mods|dublin_core)[\s>]",
}


class Converting(AtDesk):
    def convert(self, *words):
        return self.rubrica("catalog", "convert", *words).decode()


class Fixtures(Converting):
    def setUp(self):
        super().setUp()
        self.write("works.ris", WORKS)

    def test_changes_are_listed_and_can_be_refused(self):
        said = subprocess.run(
            [PROGRAM, "catalog", "convert", "works.ris", "--to", "csv"],
            cwd=self.folder,
            capture_output=True,
            text=True,
        ).stderr
        self.assertIn("cleaned 1:names-name-1: Zoë Côté → Côté, Zoë", said)
        self.assertIn("works.ris: line 13: a duplicate", said)
        refusals = ["--unique", "--keep", "capitals", "--refuse", "1:names-name-1"]
        rows = list(
            csv.DictReader(io.StringIO(self.convert("works.ris", "--to", "csv", *refusals)))
        )
        self.assertEqual([row["authors"] for row in rows], ["Zoë Côté", "Lee, Ann"])
        self.assertEqual(rows[0]["title"], "MARÉES DE LA BAIE")

    def test_a_list_of_references_is_html_rtf_or_pdf(self):
        for key in ["html", "rtf", "pdf"]:
            self.convert("works.ris", "--to", key, "--style", "apa", "--out", f"list.{key}")
        subprocess.run(
            ["soffice", f"-env:UserInstallation=file://{self.folder}/office", "--headless"]
            + ["--convert-to", "txt:Text (encoded):UTF8", "list.rtf"],
            cwd=self.folder,
            capture_output=True,
            check=True,
        )
        page = etree.parse(self.folder / "list.html", etree.HTMLParser()).xpath("string(//body)")
        for text in [
            page,
            (self.folder / "list.txt").read_text(),
            pdf_text(self.folder / "list.pdf"),
        ]:
            self.assertIn("Côté, Z. (1998", text)
            self.assertIn("Weirs & <dams> {50%}", text)

    def test_an_archive_has_a_folder_named_for_each_work(self):
        self.convert("works.ris", "--unique", "--to", "dspace", "--out", "archive")
        paths = (self.folder / "archive").glob("*/*.xml")
        self.assertEqual(
            sorted(f"{path.parent.name}/{path.name}" for path in paths),
            [
                "cote-1998-marees-de-la-baie/dublin_core.xml",
                "lee-2001-weirs-dams-50/dublin_core.xml",
                "lee-2001-weirs-dams-50/metadata_thesis.xml",
            ],
        )

    def test_nothing_is_written_of_a_file_without_records(self):
        self.write("letter.ris", "Dear Ann,")
        words = ["catalog", "convert", "--to", "mods", "--out"]
        self.assertIn(
            "letter.ris: this is not RIS", self.rubrica(*words, "out", "letter.ris", status=2)
        )
        self.assertFalse((self.folder / "out").exists())
        self.assertIn(
            "would replace an input", self.rubrica(*words, "works.ris", "works.ris", status=2)
        )


def accented(text):
    return set(re.findall(r"\w*[À-ÖØ-öø-ž]\w*", unicodedata.normalize("NFC", text)))


@with_corpus
class RealRecords(Converting):
    def sources(self):
        paths = [
            path
            for name in ["citations", "marc", "mods", "mets"]
            for path in (CORPUS / name).iterdir()
        ]
        return sorted(path for path in paths if not re.search(NO_RECORDS, str(path)))

    def test_every_file_gives_its_records_with_their_accents(self):
        for path in self.sources():
            with self.subTest(path.name):
                raw = (
                    gzip.decompress(path.read_bytes())
                    if path.suffix == ".gz"
                    else path.read_bytes()
                )
                beginning = BEGINNINGS.get(path.name.removesuffix(".gz")[-3:])
                is_one = not beginning or path.parent.name == "mets"
                text = self.convert(path, "--to", "csl-json", "--no-clean")
                self.assertEqual(
                    len(json.loads(text)), 1 if is_one else len(re.findall(beginning, raw))
                )
                self.assertNotRegex(text, "Ã[\x80-\xbf]")
                # This one has codes that MARC-8 does not define.
                self.assertEqual("\ufffd" in text, "many-errors" in path.name)
                named = re.findall(
                    rb"(?m)^(?:TI|T1|AU|A1)  - (.*)"
                    rb"|<(?:\w+:)?(?:title|namePart|family|given)>([^<]*)",
                    raw,
                )
                given = html.unescape(b" ".join(map(b"".join, named)).decode(errors="ignore"))
                self.assertEqual(accented(given) - accented(text) if not is_one else set(), set())

    def test_every_export_reads_back_equal_and_others_read_it(self):
        table = self.convert(*self.sources(), "--to", "csv")
        count = len(list(csv.DictReader(io.StringIO(table))))
        for key in ["mods", "dc", "ris", "bibtex", "csl-json", "csv", "dspace"]:
            with self.subTest(key):
                self.convert(*self.sources(), "--to", key, "--out", key)
                again = self.convert(key, "--to", "csv").splitlines()
                self.assertEqual(sorted(again), sorted(table.splitlines()))
        xsd("mods-3-8.xsd").assertValid(etree.parse(self.folder / "mods"))
        self.assertEqual(len(rispy.load(self.folder / "ris", encoding="utf-8")), count)
        self.assertEqual(
            len(pybtex.database.parse_file(self.folder / "bibtex", "bibtex").entries), count
        )

    def test_a_file_without_a_record_says_what_it_is(self):
        paths = [path for path in CORPUS.glob("*/*") if re.search(NO_RECORDS, str(path))]
        self.assertGreater(len(paths), 3)
        for path in paths:
            said = self.rubrica("catalog", "convert", path, "--to", "ris", status=2)
            self.assertRegex(said, f"{path.name}: this (is MADS|METS has no record|JSON holds no)")

"""Times a served library of 100,000 pages, beside peers that do the nearest job.

The books are made of the English sentences in RUBRICA_CORPUS, with line zones, tagged names and a
register, as `encode` writes them.
"""

import itertools
import os
import random
import re
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar
from urllib.parse import urlencode
from xml.etree.ElementTree import Element, ElementTree, SubElement

SOURCES = ["lic-defoe-plague", "lic-behn-oroonoko", "eltec-skene", "tcp-A12461-smith-virginia"]
# The first book is the one that is saved to.
LENGTHS = [1000] + [200] * 495
LINES, WORDS_TO_A_LINE = 30, 10
ROUNDS = 400
chance = random.Random(4)
T = TypeVar("T")


def add_line(paragraph: Element, zone: str, words: list[str], people: list[str]) -> None:
    last = SubElement(paragraph, "lb", facs=f"#{zone}")
    if chance.random() < 0.25:
        number = int(len(people) * chance.random() ** 3)
        last = SubElement(paragraph, "persName", ref=f"#pe{number}", resp="#rubrica")
        last.text = people[number]
    last.tail = f" {' '.join(words)}\n"


def write_book(path: Path, pages: list[list[str]], names: list[str]) -> None:
    people = [" ".join(chance.sample(names, 2)) for _ in range(2 * len(pages))]
    root = Element("TEI", xmlns="http://www.tei-c.org/ns/1.0")
    description = SubElement(SubElement(root, "teiHeader"), "fileDesc")
    SubElement(SubElement(description, "titleStmt"), "title").text = path.stem
    for part in ["publicationStmt", "sourceDesc"]:
        SubElement(SubElement(description, part), "p")
    facsimile, body = SubElement(root, "facsimile"), SubElement(SubElement(root, "text"), "body")
    for page, words in enumerate(pages):
        if page % 20 == 0:
            chapter = SubElement(body, "div")
            SubElement(chapter, "head").text = f"Chapter {page // 20 + 1}"
            paragraph = SubElement(chapter, "p")
        surface = SubElement(facsimile, "surface", {"xml:id": f"p{page}"})
        SubElement(paragraph, "pb", n=str(page + 1), facs=f"#p{page}")
        for line in range(LINES):
            zone, top = f"p{page}.l{line}", 50 * line
            corners = {"ulx": "100", "uly": str(top), "lrx": "1300", "lry": str(top + 40)}
            SubElement(surface, "zone", {"xml:id": zone, **corners})
            paragraph = SubElement(chapter, "p") if line % 11 == 7 else paragraph
            add_line(paragraph, zone, words[line * WORDS_TO_A_LINE :][:WORDS_TO_A_LINE], people)
    register = SubElement(SubElement(root, "standOff"), "listPerson")
    for number, name in enumerate(people):
        SubElement(
            SubElement(register, "person", {"xml:id": f"pe{number}"}), "persName"
        ).text = name
    ElementTree(root).write(path, encoding="utf-8")


def misread(word: str) -> str:
    """One word in a hundred gets a wrong letter, so that the vocabulary grows as OCR makes it."""
    if chance.random() > 0.01:
        return word
    at = chance.randrange(len(word))
    return word[:at] + chance.choice("abcefilmnorstu") + word[at + 1 :]


def make_books(words: list[str], folder: Path, peer: sqlite3.Connection) -> list[Path]:
    names = sorted({word for word in words if word.istitle() and word.isalpha() and len(word) > 4})
    peer.execute("CREATE VIRTUAL TABLE pages USING fts5(text)")
    paths = [folder / f"b{number}.xml" for number in range(len(LENGTHS))]
    for path, length in zip(paths, LENGTHS, strict=True):
        starts = [chance.randrange(len(words) - 1000) for _ in range(length)]
        pages = [list(map(misread, words[at : at + LINES * WORDS_TO_A_LINE])) for at in starts]
        write_book(path, pages, names)
        peer.executemany("INSERT INTO pages VALUES (?)", ([" ".join(page)] for page in pages))
    peer.commit()
    return paths


def queries(words: list[str]) -> Iterator[str]:
    """Words as often as they occur in the text, so that many match nearly every page."""
    plain = [word for word in words if word.isalpha() and word.isascii()]
    shapes = itertools.cycle(["{0}", "{0} {2}", '"{0} {1}"', "{0} OR {2}", "{2}", '"{0} {1} {2}"'])
    for shape in itertools.islice(shapes, ROUNDS):
        at = chance.randrange(len(plain) - 3)
        yield shape.format(*map(str.lower, plain[at : at + 3]))


def percentiles(work: Callable[[T], object], cases: Iterable[T]) -> tuple[float, float]:
    times = []
    for case in cases:
        start = time.perf_counter()
        work(case)
        times.append(1000 * (time.perf_counter() - start))
    times.sort()
    return times[len(times) // 2], times[len(times) * 95 // 100]


def report(title: str, own: tuple[float, float], peer: str, theirs: tuple[float, float]) -> None:
    ratio = f"{own[1] / theirs[1]:6.2f} x {peer} ({theirs[1]:.1f} ms)"
    print(f"  {title:30} median {own[0]:6.1f} ms, 95% {own[1]:6.1f} ms {ratio}", flush=True)


class Client:
    def __init__(self, origin: str, token: str) -> None:
        self.connection = HTTPConnection(origin.removeprefix("http://"))
        self.headers = {"Authorization": f"Bearer {token}", "Accept-Encoding": "identity"}

    def ask(self, path: str, body: bytes | None = None) -> bytes:
        method = "PUT" if body else "GET"
        self.connection.request(method, path, body, {**self.headers, "If-Match": "*"})
        response = self.connection.getresponse()
        answer = response.read()
        if response.status != 200:
            sys.exit(f"{path}: {response.status} {answer!r}")
        return answer


def measure(client: Client, words: list[str], peer: sqlite3.Connection, longest: Path) -> None:
    def fts(query: str) -> None:
        found = "FROM pages WHERE pages MATCH ?"
        peer.execute(f"SELECT count(*) {found}", [query]).fetchall()
        best = f"SELECT snippet(pages, 0, '', '', '', 38) {found} ORDER BY rank LIMIT 20"
        peer.execute(best, [query]).fetchall()

    asked = list(queries(words))
    theirs = percentiles(fts, asked[:120])
    for title, path, more in [
        ("search page, with facets", "/search", {}),
        ("search API", "/api/v1/search", {}),
        ("search page, tolerant", "/search", {"tolerant": "1"}),
    ]:
        paths = [f"{path}?{urlencode({'q': query, **more})}" for query in asked]
        report(title, percentiles(client.ask, paths), "SQLite FTS5", theirs)

    books = [chance.randrange(len(LENGTHS)) for _ in range(ROUNDS)]
    views = [f"/books/b{book}/{chance.randint(1, LENGTHS[book])}?q=the" for book in books]
    bare = percentiles(client.ask, ["/healthz"] * ROUNDS)
    report("page view, with highlights", percentiles(client.ask, views), "/healthz", bare)

    for path in ("/desk", "/desk/books"):
        report(path, percentiles(client.ask, [path] * 20), "/healthz", bare)

    numbers = chance.sample(range(1, LENGTHS[0] + 1), 200)
    pages = [f"/api/v1/books/b0/pages/{number}/tei" for number in numbers]
    tagged = rb"\1<hi>new</hi> "
    edits = [(page, re.sub(rb'(\.l12" />)', tagged, client.ask(page))) for page in pages]
    parse = percentiles(subprocess.check_call, [["xmllint", "--noout", str(longest)]] * 20)
    saves = percentiles(lambda edit: client.ask(*edit), edits)
    if client.ask("/api/v1/books/b0/tei").count(b"<hi>new") != len(edits):
        sys.exit("The saves did not change the book.")
    report("save in a 1,000-page book", saves, "xmllint on the book", parse)


def main() -> None:
    corpus = os.environ.get("RUBRICA_CORPUS")
    if not corpus:
        sys.exit("Set RUBRICA_CORPUS to the folder of real files; see docs/development.md.")
    with TemporaryDirectory() as scratch:
        os.environ["RUBRICA_LIBRARY"] = f"{scratch}/library"

        def rubrica(*arguments: str | Path) -> str:
            command = [sys.argv[1], *arguments]
            run = subprocess.run(command, input=b"a long password", capture_output=True, check=True)
            return run.stdout.decode()

        texts = [rubrica("export", f"{corpus}/tei/{name}.xml", "--to=text") for name in SOURCES]
        words, peer = " ".join(texts).split(), sqlite3.connect(f"{scratch}/peer.sqlite")
        paths = make_books(words, Path(scratch), peer)
        start = time.perf_counter()
        rubrica("import", "--each", "--publish", *paths)
        print(f"{sum(LENGTHS)} pages imported and indexed in {time.perf_counter() - start:.0f} s")
        rubrica("user", "add", "bench", "--role=approver", "--password-stdin")
        serve = [sys.argv[1], "serve", "--listen=127.0.0.1:0"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
            try:
                origin = next(iter(server.stdout or [])).split()[-1]
                client = Client(origin, rubrica("user", "token", "bench").strip())
                measure(client, words, peer, paths[0])
            finally:
                server.terminate()


if __name__ == "__main__":
    main()

"""Books for the benchmarks of a library, and a client to ask it with.

The books are made of the English sentences in RUBRICA_CORPUS, with line zones, tagged names and a
register, as `encode` writes them.
"""

import itertools
import os
import random
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from subprocess import DEVNULL, PIPE
from xml.etree.ElementTree import Element, ElementTree, SubElement

SOURCES = ["lic-defoe-plague", "lic-behn-oroonoko", "eltec-skene", "tcp-A12461-smith-virginia"]
LINES, WORDS_TO_A_LINE = 30, 10
chance = random.Random(4)


def corpus() -> Path:
    if "RUBRICA_CORPUS" not in os.environ:
        sys.exit("Set RUBRICA_CORPUS to the folder of real files; see docs/development.md.")
    return Path(os.environ["RUBRICA_CORPUS"])


def add_line(paragraph: Element, zone: str, words: list[str], people: list[str]) -> None:
    last = SubElement(paragraph, "lb", facs=f"#{zone}")
    if chance.random() < 0.25:
        number = int(len(people) * chance.random() ** 3)
        last = SubElement(paragraph, "persName", ref=f"#pe{number}", resp="#rubrica")
        last.text = people[number]
    last.tail = f" {' '.join(words)}\n"


def write_tei(path: Path, pages: list[list[str]], names: list[str]) -> None:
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


def queries(words: list[str], count: int) -> Iterator[str]:
    """Words as often as they occur in the text, so that many match nearly every page."""
    plain = [word for word in words if word.isalpha() and word.isascii()]
    shapes = itertools.cycle(["{0}", "{0} {2}", '"{0} {1}"', "{0} OR {2}", "{2}", '"{0} {1} {2}"'])
    for shape in itertools.islice(shapes, count):
        at = chance.randrange(len(plain) - 3)
        yield shape.format(*map(str.lower, plain[at : at + 3]))


def middle_and_tail(times: list[float]) -> tuple[float, float]:
    """The median and the 95th percentile."""
    ordered = sorted(times)
    return ordered[len(times) // 2], ordered[len(times) * 95 // 100]


class Client:
    def __init__(self, origin: str, token: str) -> None:
        self.connection = HTTPConnection(origin.removeprefix("http://"))
        self.headers = {"Authorization": f"Bearer {token}", "Accept-Encoding": "identity"}

    def ask(self, path: str, body: bytes | None = None, method: str = "PUT") -> bytes:
        headers = {**self.headers, "If-Match": "*"}
        self.connection.request(method if body else "GET", path, body, headers)
        response = self.connection.getresponse()
        answer = response.read()
        if response.status >= 300:
            sys.exit(f"{path}: {response.status} {answer!r}")
        return answer


class Shelf:
    """A library in `scratch`."""

    def __init__(self, program: str, scratch: Path) -> None:
        self.program = program
        # The operator's own library must be out of reach.
        self.variables = {
            **os.environ,
            "RUBRICA_LIBRARY": f"{scratch}/library",
            "RUBRICA_DATABASE_URL": "",
            "RUBRICA_FILES_URL": "",
        }
        texts = [
            self.rubrica("export", corpus() / f"tei/{own}.xml", "--to=text") for own in SOURCES
        ]
        self.words = " ".join(texts).split()
        self.names = sorted({w for w in self.words if w.istitle() and w.isalpha() and len(w) > 4})

    def rubrica(self, *arguments: str | Path) -> str:
        return subprocess.run(
            [self.program, *arguments],
            input=b"a long password",
            env=self.variables,
            capture_output=True,
            check=True,
        ).stdout.decode()

    def write_book(self, path: Path, length: int) -> list[list[str]]:
        """Gives the words of each page."""
        starts = [chance.randrange(len(self.words) - 1000) for _ in range(length)]
        size = LINES * WORDS_TO_A_LINE
        pages = [list(map(misread, self.words[at : at + size])) for at in starts]
        write_tei(path, pages, self.names)
        return pages

    @contextmanager
    def served(self, *options: str) -> Iterator[Callable[[], Client]]:
        self.rubrica("user", "add", "bench", "--role=approver", "--password-stdin")
        token = self.rubrica("user", "token", "bench").strip()
        serve = [self.program, "serve", "--listen=127.0.0.1:0", *options]
        with subprocess.Popen(serve, env=self.variables, stdout=PIPE, stderr=DEVNULL) as server:
            try:
                origin = next(iter(server.stdout or [])).split()[-1].decode()
                yield lambda: Client(origin, token)
            finally:
                server.terminate()

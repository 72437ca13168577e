"""Times a served library of 100,000 pages, beside peers that do the nearest job."""

import re
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar
from urllib.parse import urlencode

from bench_books import Client, Shelf, chance, middle_and_tail, queries

# The first book is the one that is saved to.
LENGTHS = [1000] + [200] * 495
ROUNDS = 400
T = TypeVar("T")


def percentiles(work: Callable[[T], object], cases: Iterable[T]) -> tuple[float, float]:
    times = []
    for case in cases:
        start = time.perf_counter()
        work(case)
        times.append(1000 * (time.perf_counter() - start))
    return middle_and_tail(times)


def report(title: str, own: tuple[float, float], peer: str, theirs: tuple[float, float]) -> None:
    ratio = f"{own[1] / theirs[1]:6.2f} x {peer} ({theirs[1]:.1f} ms)"
    print(f"  {title:30} median {own[0]:6.1f} ms, 95% {own[1]:6.1f} ms {ratio}", flush=True)


def measure(client: Client, words: list[str], peer: sqlite3.Connection, longest: Path) -> None:
    def fts(query: str) -> None:
        found = "FROM pages WHERE pages MATCH ?"
        peer.execute(f"SELECT count(*) {found}", [query]).fetchall()
        best = f"SELECT snippet(pages, 0, '', '', '', 38) {found} ORDER BY rank LIMIT 20"
        peer.execute(best, [query]).fetchall()

    asked = list(queries(words, ROUNDS))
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
    with TemporaryDirectory() as scratch:
        shelf, peer = Shelf(sys.argv[1], Path(scratch)), sqlite3.connect(f"{scratch}/peer.sqlite")
        peer.execute("CREATE VIRTUAL TABLE pages USING fts5(text)")
        paths = [Path(scratch, f"b{number}.xml") for number in range(len(LENGTHS))]
        for path, length in zip(paths, LENGTHS, strict=True):
            texts = ([" ".join(page)] for page in shelf.write_book(path, length))
            peer.executemany("INSERT INTO pages VALUES (?)", texts)
        peer.commit()
        start = time.perf_counter()
        shelf.rubrica("import", "--each", "--publish", *paths)
        print(f"{sum(LENGTHS)} pages imported and indexed in {time.perf_counter() - start:.0f} s")
        with shelf.served() as connect:
            measure(connect(), shelf.words, peer, paths[0])


if __name__ == "__main__":
    main()

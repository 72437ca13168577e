"""Times 50 readers and 10 editors on a library at rest, and then during a bulk import.

Each waits for a moment between requests, though far less than a person would.
"""

import json
import random
import re
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from bench_books import Client, Shelf, middle_and_tail, queries

READERS, EDITORS = 50, 10
BOOKS, PAGES = 100, 200
SECONDS_AT_REST = 20
Timed = list[tuple[str, float]]


def visit(client: Client, number: int, asked: list[str], stop: threading.Event) -> Timed:
    chance = random.Random(number)
    times: Timed = []

    def timed(what: str, path: str, body: bytes | None = None) -> bytes:
        start = time.perf_counter()
        answer = client.ask(path, body)
        times.append((what, 1000 * (time.perf_counter() - start)))
        return answer

    while not stop.wait(chance.uniform(0, 2)):
        book, page = chance.randrange(BOOKS), chance.randint(1, PAGES)
        if number < EDITORS:
            path = f"/api/v1/books/b{number}/pages/{page}/tei"
            text = re.sub(rb'(\.l12" />)', rb"\1<hi>new</hi> ", timed("page", path))
            timed("save", path, text)
        elif chance.random() < 0.25:
            timed("search", "/search?" + urlencode({"q": chance.choice(asked)}))
        else:
            timed("page", chance.choice([f"/books/b{book}/{page}"] * 4 + [f"/books/b{book}"]))
    return times


def crowd(
    connect: Callable[[], Client], asked: list[str], meanwhile: Callable[[], object]
) -> dict[str, list[float]]:
    stop, everyone = threading.Event(), range(READERS + EDITORS)
    with ThreadPoolExecutor(len(everyone)) as pool:
        visits = [pool.submit(visit, connect(), number, asked, stop) for number in everyone]
        try:
            meanwhile()
        finally:
            stop.set()
        times = [own for visitor in visits for own in visitor.result()]
    kinds = ["page", "search", "save", "all"]
    return {kind: [ms for what, ms in times if kind in (what, "all")] for kind in kinds}


def import_inbox(client: Client) -> None:
    def post(path: str, body: dict[str, str]) -> str:
        return str(json.loads(client.ask(path, json.dumps(body).encode(), "POST"))["id"])

    upload = post("/api/v1/uploads", {"folder": "/"})
    path = "/api/v1/jobs/" + post("/api/v1/jobs", {"action": "import", "upload": upload})
    while not (job := json.loads(client.ask(path)))["finished"]:
        time.sleep(0.5)
    if job["done"] != BOOKS:
        sys.exit(f"The import failed: {job}")


def main() -> None:
    with TemporaryDirectory() as scratch:
        shelf, inbox = Shelf(sys.argv[1], Path(scratch)), Path(scratch, "inbox")
        inbox.mkdir()
        paths = [Path(scratch, f"b{number}.xml") for number in range(BOOKS)]
        for path in paths + [inbox / f"new{number}.xml" for number in range(BOOKS)]:
            shelf.write_book(path, PAGES)
        shelf.rubrica("import", "--each", "--publish", *paths)
        asked = list(queries(shelf.words, 400))
        with shelf.served(f"--inbox={inbox}") as connect:
            rest = crowd(connect, asked, lambda: time.sleep(SECONDS_AT_REST))
            start = time.perf_counter()
            busy = crowd(connect, asked, lambda: import_inbox(connect()))
            seconds = time.perf_counter() - start
    print(f"{READERS} readers and {EDITORS} editors, with no error, while {BOOKS * PAGES} pages")
    print(f"joined as many in {seconds:.0f} s")
    for kind, times in busy.items():
        (median, tail), quiet = middle_and_tail(times), middle_and_tail(rest[kind])[1]
        figures = f"median {median:6.1f} ms, 95% {tail:6.1f} ms {tail / quiet:6.2f} x at rest"
        print(f"  {kind:8}{len(times):6} requests, {figures} ({quiet:.1f} ms)")


if __name__ == "__main__":
    main()

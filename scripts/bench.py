"""Times Rubrica beside its peers on files of RUBRICA_CORPUS, and prints the ratios."""

import gzip
import json
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from bench_books import corpus

Command = Sequence[str | Path]


def peak_megabytes(command: Command) -> float:
    run = subprocess.run(["/usr/bin/time", "-f%M", *command], capture_output=True, check=True)
    return int(run.stderr.splitlines()[-1]) / 1024


def compare(title: str, commands: Mapping[str, Command], scratch: Path) -> None:
    """The first of the commands is Rubrica's, and the rest are its peers."""
    results = scratch / "times.json"
    lines = [shlex.join(map(str, command)) for command in commands.values()]
    times: list[list[float]] = [[] for _ in lines]
    # They take turns, as a shared machine's speed drifts.
    for _ in range(12):
        options = ["-N", "--warmup=1", "--runs=3", f"--export-json={results}"]
        subprocess.run(["hyperfine", *options, *lines], capture_output=True, check=True)
        for known, result in zip(times, json.loads(results.read_text())["results"], strict=True):
            known += result["times"]
    medians = list(map(statistics.median, times))
    print(title)
    for (name, command), median in zip(commands.items(), medians, strict=True):
        figures = f"{median * 1000:6.0f} ms {peak_megabytes(command):5.0f} MB"
        print(f"  {name:28}{figures} {median / medians[0]:6.2f} x Rubrica's time")


def abbyy(path: Path, times: int = 1) -> Path:
    """Writes a real book with its pages repeated."""
    packed = corpus() / "abbyy/fr6-ia-compositionserie00dowa_abbyy.gz"
    text = gzip.decompress(packed.read_bytes())
    start, end = text.index(b"<page "), text.rindex(b"</document>")
    with path.open("wb") as file:
        file.writelines([text[:start], *[text[start:end]] * times, text[end:]])
    return path


def encode(rubrica: Path, scratch: Path) -> None:
    book = abbyy(scratch / "book.xml")
    commands: dict[str, Command] = {
        "rubrica encode": [rubrica, "encode", book, "--out", scratch / "out"],
        "xmllint --noout --stream": ["xmllint", "--noout", "--stream", book],
    }
    compare(f"Encode {book.stat().st_size / 1e6:.0f} MB of ABBYY XML", commands, scratch)


def validate(rubrica: Path, scratch: Path) -> None:
    files = [corpus() / "schema/tei_all-4.12.0.rng", corpus() / "tei/tcp-A12461-smith-virginia.xml"]
    teixml = "target/peers/bin/tei-rs"
    commands: dict[str, Command] = {
        "rubrica validate": [rubrica, "validate", "--schema", *files],
        "tei-rs --no-schematron": [teixml, "validate", "--no-schematron", "--schema", *files],
        "jing": ["jing", *files],
    }
    compare("Validate 1.4 MB of TEI under tei_all", commands, scratch)


def cost(command: Command, out: Path, runs: int = 5) -> tuple[float, float]:
    """The median seconds and megabytes, each time with nothing at `out`."""
    results = []
    for _ in range(runs):
        shutil.rmtree(out, ignore_errors=True)
        start = time.perf_counter()
        megabytes = peak_megabytes([*command, out])
        results.append((time.perf_counter() - start, megabytes))
    return sorted(results)[runs // 2]


def growth(rubrica: Path, scratch: Path) -> None:
    def report(title: str, first: Command, second: Command, runs: int = 5) -> None:
        (old_time, old_size), (seconds, size) = (
            cost([rubrica, *command], scratch / "out", runs) for command in (first, second)
        )
        ratios = f"{seconds / old_time:5.2f} x the time, {size / old_size:5.2f} x the memory"
        print(f"  {title:40}{ratios} ({seconds:.1f} s, {size:.0f} MB)", flush=True)

    small, large = abbyy(scratch / "small.xml", 5), abbyy(scratch / "large.xml", 50)
    books = [abbyy(scratch / "0.xml")] + [scratch / f"{number}.xml" for number in range(1, 40)]
    for path in books[1:]:
        path.hardlink_to(books[0])
    few, many = books[:4], books
    print(f"Cores and size. The large book has {large.stat().st_size / 1e9:.2f} GB of ABBYY XML")
    each: Command = ["encode", "--each", *many]
    report(
        "--each, one thread against two", [*each, "--jobs=2", "--out"], [*each, "--jobs=1", "--out"]
    )
    lint = f"xmllint --noout --stream {small}"
    pair = [cost(["sh", "-c", f"{lint} {sign} {lint}; wait"], scratch / "out")[0] for sign in ";&"]
    print(f"  {'two xmllints, in turn against at once':40}{pair[0] / pair[1]:5.2f} x the time")
    local = ["--database-url=", "--files-url=", "--library"]
    for verb, target in [("encode", ["--out"]), ("import", local)]:
        report(f"{verb}, ten times the pages", [verb, small, *target], [verb, large, *target], 3)
        first: Command = [verb, "--each", *few, *target]
        report(f"{verb}, ten times the books", first, [verb, "--each", *many, *target], 3)


def main() -> None:
    for benchmark in [encode, validate, growth]:
        with TemporaryDirectory() as scratch:
            benchmark(Path(sys.argv[1]), Path(scratch))


if __name__ == "__main__":
    main()

"""Times Rubrica beside its peers on files of RUBRICA_CORPUS, and prints the ratios."""

import gzip
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

Command = Sequence[str | Path]


def peak_megabytes(command: Command) -> float:
    run = subprocess.run(["/usr/bin/time", "-f%M", *command], capture_output=True, check=True)
    return int(run.stderr.splitlines()[-1]) / 1024


def compare(title: str, commands: Mapping[str, Command], scratch: Path) -> None:
    """The first of the commands is Rubrica's, and the rest are its peers."""
    results = scratch / "times.json"
    lines = [shlex.join(map(str, command)) for command in commands.values()]
    subprocess.run(
        ["hyperfine", "-N", "--warmup=3", "--min-runs=15", f"--export-json={results}", *lines],
        capture_output=True,
        check=True,
    )
    medians = [result["median"] for result in json.loads(results.read_text())["results"]]
    print(title)
    for (name, command), median in zip(commands.items(), medians, strict=True):
        figures = f"{median * 1000:6.0f} ms {peak_megabytes(command):5.0f} MB"
        print(f"  {name:28}{figures} {median / medians[0]:6.2f} x Rubrica's time")


def encode(rubrica: Path, corpus: Path, scratch: Path) -> None:
    book = scratch / "book.xml"
    packed = corpus / "abbyy/fr6-ia-compositionserie00dowa_abbyy.gz"
    book.write_bytes(gzip.decompress(packed.read_bytes()))
    commands: dict[str, Command] = {
        "rubrica encode": [rubrica, "encode", book, "--out", scratch / "out"],
        "xmllint --noout --stream": ["xmllint", "--noout", "--stream", book],
    }
    compare(f"Encode {book.stat().st_size / 1e6:.0f} MB of ABBYY XML", commands, scratch)


def validate(rubrica: Path, corpus: Path, scratch: Path) -> None:
    files = [corpus / "schema/tei_all-4.12.0.rng", corpus / "tei/tcp-A12461-smith-virginia.xml"]
    teixml = "target/peers/bin/tei-rs"
    commands: dict[str, Command] = {
        "rubrica validate": [rubrica, "validate", "--schema", *files],
        "tei-rs --no-schematron": [teixml, "validate", "--no-schematron", "--schema", *files],
        "jing": ["jing", *files],
    }
    compare("Validate 1.4 MB of TEI under tei_all", commands, scratch)


def main() -> None:
    corpus = os.environ.get("RUBRICA_CORPUS")
    if not corpus:
        sys.exit("Set RUBRICA_CORPUS to the folder of real files; see docs/development.md.")
    for benchmark in [encode, validate]:
        with TemporaryDirectory() as scratch:
            benchmark(Path(sys.argv[1]), Path(corpus), Path(scratch))


if __name__ == "__main__":
    main()

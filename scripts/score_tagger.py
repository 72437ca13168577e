"""Print the tagger's figures of docs/tagging.md: accuracy, linking, learning and speed.

Usage: score_tagger.py RUBRICA FOLDER, where FOLDER has the SET-train.jsonl and SET-dev.jsonl files.
The models that the learning curve trains are thrown away: their data may not be shipped.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

SETS = ["litbank", "wotr", "hipe2020", "topres19th"]
EARTH_KM = 6371
NEAR_KM = 161
Entity = dict[str, Any]


def run(*words: object) -> str:
    return subprocess.run(
        [str(word) for word in words], check=True, capture_output=True, text=True
    ).stdout


def row(table: str, start: str) -> list[str]:
    return next(line for line in table.splitlines() if line.startswith(start)).split()


def entities(lines: str) -> list[list[Entity]]:
    return [json.loads(line)["entities"] for line in lines.split("\n") if line]


def kilometres(a: Entity, b: Entity) -> float:
    north, south, apart = map(math.radians, (a["lat"], b["lat"], a["lon"] - b["lon"]))
    cosine = math.sin(north) * math.sin(south) + math.cos(north) * math.cos(south) * math.cos(apart)
    return EARTH_KM * math.acos(min(1.0, cosine))


def linking(program: str, gold: Path) -> None:
    found = entities(run(program, "tag", "--jsonl", gold))
    distances: list[float | None] = []
    for marked, own in zip(entities(gold.read_text("utf-8")), found, strict=True):
        for place in (entity for entity in marked if "lat" in entity):
            linked = (
                e
                for e in own
                if "lat" in e and e["start"] < place["end"] and place["start"] < e["end"]
            )
            distances.append(next((kilometres(place, entity) for entity in linked), None))
    near = [distance <= NEAR_KM for distance in distances if distance is not None]
    share = sum(near) / len(distances)
    print(f"Of {len(distances)} places, {share:.1%} are linked within {NEAR_KM} km")
    print(f"Of {len(near)} links, {near.count(False) / len(near):.1%} are wrong")


def curve(program: str, folder: Path, scratch: Path) -> None:
    documents = (folder / "topres19th-train.jsonl").read_text("utf-8").split("\n")
    for count in (10, 50, 200):
        (scratch / "taught.jsonl").write_text("\n".join(documents[:count]), "utf-8")
        run(program, "train", scratch / "taught.jsonl", "--out", scratch / "model")
        table = run(
            program, "evaluate", folder / "topres19th-dev.jsonl", "--model", scratch / "model"
        )
        print(f"After {count} documents: overlap F1 {row(table, 'all')[-1]}")


def seconds(*words: object) -> float:
    def once() -> float:
        start = time.perf_counter()
        run(*words)
        return time.perf_counter() - start

    return min(once() for _ in range(3))


def speed(program: str, folder: Path, scratch: Path) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    lines = "".join((folder / f"{name}-dev.jsonl").read_text("utf-8") for name in SETS) * 10
    (scratch / "all.jsonl").write_text(lines, "utf-8")
    words = sum(len(json.loads(line)["text"].split()) for line in lines.split("\n") if line)
    taken = seconds(program, "tag", "--jsonl", scratch / "all.jsonl", "--out", scratch / "tagged")
    print(f"{words / taken:,.0f} words a second on one core")
    letters = str.maketrans("0123456789", "aeilmnorst")
    names = (f"K{str(n).translate(letters)} Head,place,{n},46.5,-63.2\n" for n in range(1_000_000))
    (scratch / "list.csv").write_text("name,type,id,latitude,longitude\n" + "".join(names))
    (scratch / "one.jsonl").write_text('{"text": "At Kei Head."}')
    taken = seconds(
        program, "tag", "--jsonl", scratch / "one.jsonl", "--gazetteer", scratch / "list.csv"
    )
    print(f"A million names load in {taken:.1f} s")


def main() -> None:
    program, folder = sys.argv[1], Path(sys.argv[2])
    for name in SETS:
        table = run(program, "evaluate", folder / f"{name}-dev.jsonl")
        total, high = row(table, "all"), row(table, "cert=high")[1]
        print(f"{name}: overlap F1 {total[-1]}, strict F1 {total[5]}, cert=high {high} right")
    linking(program, folder / "wotr-dev.jsonl")
    with tempfile.TemporaryDirectory() as scratch:
        curve(program, folder, Path(scratch))
        speed(program, folder, Path(scratch))


if __name__ == "__main__":
    main()

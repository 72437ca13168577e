"""Writes lexicon.tsv: what sort of word each English word is, and how common as a name."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

WORDNET = Path("/usr/share/wordnet")
SPELLINGS = [Path("/usr/share/dict/american-english"), Path("/usr/share/dict/british-english")]
HEADING = """\
# From WordNet 3.0, SCOWL and the United States census of 1990. See README.md beside this file.
# part of speech, sense, how common, sort of proper name, forename, surname; then the words
"""
PARTS = {"1": 1, "2": 2, "3": 3, "5": 3, "4": 4}
UNKNOWN_PART = 5
ENDINGS = {
    1: [("s", ""), ("es", ""), ("ies", "y"), ("men", "man")],
    2: [("s", ""), ("es", ""), ("ies", "y"), ("ed", ""), ("ed", "e"), ("ing", ""), ("ing", "e")],
    3: [("er", ""), ("est", ""), ("er", "e"), ("est", "e")],
    4: [],
}
# A noun under one of these has a sense of its own, past WordNet's 45 broad ones.
NARROW = [
    *["building", "way", "body_of_water", "geological_formation", "land", "region", "organization"],
    *["craft", "publication", "leader", "serviceman", "relative", "structure", "facility"],
]
# The sort of a proper name, by WordNet's broad sense: person, place, feature, group, time.
PROPER = {18: 1, 15: 2, 17: 3, 14: 4, 28: 5}
PEOPLE, ADJECTIVE, OTHER, LISTED = 6, 7, 8, 9


@dataclass
class Synset:
    sense: int
    words: list[str]
    parents: list[str]
    is_instance: bool


def synsets(name: str) -> dict[str, Synset]:
    found = {}
    for line in (WORDNET / f"data.{name}").read_text().splitlines():
        if not line.startswith(" "):
            cells = line.split(" | ")[0].split()
            words = [word.split("(")[0] for word in cells[4 : 4 + 2 * int(cells[3], 16) : 2]]
            parents = [cells[at + 1] for at, cell in enumerate(cells) if cell in ("@", "@i")]
            found[cells[0]] = Synset(int(cells[1]), words, parents, "@i" in cells)
    return found


def ancestors(nouns: dict[str, Synset], own: Synset) -> Iterator[str]:
    yield own.words[0]
    for parent in own.parents[:1]:
        yield from ancestors(nouns, nouns[parent])


def senses() -> tuple[dict[str, list[tuple[int, int, int]]], dict[str, int]]:
    """For each common word its uses, part and sense, commonest first; and each name's sort."""
    tables = [{}, *map(synsets, ["noun", "verb", "adj", "adv"])]
    rows = [line.split() for line in (WORDNET / "index.sense").read_text().splitlines()]
    common: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    proper: dict[str, int] = {}
    for key, offset, _, uses in sorted(rows, key=lambda row: (-int(row[3]), int(row[2]), row[0])):
        word, part = key.split("%")[0], PARTS[key.split("%")[1][0]]
        own = tables[part][offset]
        if word in own.words:
            above = ancestors(tables[1], own) if part == 1 else iter([])
            narrow = next((45 + NARROW.index(name) for name in above if name in NARROW), own.sense)
            common[word].append((int(uses), part, narrow))
        else:
            sort = PROPER.get(own.sense, OTHER) if part == 1 else ADJECTIVE
            proper.setdefault(word, PEOPLE if sort == 1 and not own.is_instance else sort)
    return common, proper


def census(*lists: str) -> dict[str, int]:
    """From 1 for a rare name to 3 for a common one."""
    shares: Counter[str] = Counter()
    for name in lists:
        for line in (files("names") / name).read_text().splitlines()[:50_000]:
            shares[line.split()[0].lower()] += round(1000 * float(line.split()[1]))
    least = (2, 10) if len(lists) == 1 else (8, 60)
    return {name: 1 + sum(share >= own for own in least) for name, share in shares.items()}


def main() -> None:
    common, proper = senses()
    irregular: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for part, name in enumerate(["noun", "verb", "adj"], 1):
        for line in (WORDNET / f"{name}.exc").read_text().splitlines():
            irregular[line.split()[0]].append((part, line.split()[1]))
    spelt = {word for path in SPELLINGS for word in path.read_text().split() if word.isalpha()}
    forenames, surnames = census("dist.male.first", "dist.female.first"), census("dist.all.last")

    def usage(word: str) -> tuple[int, int, int]:
        stems = [(part, word) for part in ENDINGS] + irregular[word]
        for part, endings in ENDINGS.items():
            stems += [(part, word[: -len(old)] + new) for old, new in endings if word.endswith(old)]
        found = [own for part, stem in stems for own in common.get(stem, []) if own[1] == part]
        uses = sum(own[0] for own in found)
        if word not in spelt and (uses == 0 or word not in common):
            return 0, 0, 0
        _, part, sense = max(found, key=lambda own: own[0], default=(0, UNKNOWN_PART, 0))
        return part, sense, sum(uses >= least for least in (1, 8, 50))

    def sort(word: str) -> int:
        plural = proper.get(word.removesuffix("s")) in (PEOPLE, ADJECTIVE)
        listed = LISTED if word.title() in spelt else 0
        return proper.get(word, PEOPLE if plural and word not in surnames else listed)

    words = {word.lower() for word in spelt} | set(forenames) | set(surnames)
    words |= {word for word, own in proper.items() if own in (2, 3, 4) or "_" not in word}
    groups: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for word in sorted(word for word in words if word.isascii() and len(word) > 1):
        facts = (*usage(word), sort(word), forenames.get(word, 0), surnames.get(word, 0))
        groups[facts].append(word)
    lines = (
        f"{' '.join(map(str, facts))}\t{' '.join(groups[facts])}\n" for facts in sorted(groups)
    )
    Path(__file__).with_name("lexicon.tsv").write_text(HEADING + "".join(lines), "utf-8")


if __name__ == "__main__":
    main()

"""Writes marc8.tsv: the Library of Congress MARC-8 code tables, as pymarc tabulates them."""

from pathlib import Path

from pymarc.marc8_mapping import CODESETS

HEADING = """\
# MARC-8 code tables, Library of Congress, https://www.loc.gov/marc/specifications/
# Rebuild with build_marc8.py, which takes the values from the pymarc package.
# A row is a set's escape letter, a first code, and the code points of that code and those after it.
# A "+" marks a combining character. Codes are in hexadecimal, without their high bits.
"""


def main() -> None:
    rows: list[str] = []
    for letter, table in sorted(CODESETS.items()):
        previous = -2
        for code, (point, combining) in sorted(table.items()):
            if code <= 0x20 or 0x80 <= code <= 0x9F:
                continue
            low = code & 0x7F7F7F
            if low != previous + 1:
                rows.append(f"{chr(letter)}\t{low:X}")
            rows[-1] += f"\t{point:X}{'+' if combining else ''}"
            previous = low
    Path(__file__).with_name("marc8.tsv").write_text(HEADING + "\n".join(rows) + "\n")


if __name__ == "__main__":
    main()

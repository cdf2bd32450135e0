#!/usr/bin/env python3
"""Prints docs/catalogue.md from what `headwater list` says.

tests/write_catalogue.py build/bin/headwater > docs/catalogue.md
"""

import itertools
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any

Entry = dict[str, Any]

OPENING = """# Catalogue

Written by `tests/write_catalogue.py` from what `headwater list` prints.

## Distributions

Check the last three columns when you move a model: libraries differ over rate and scale, and over
the ends of a range. Positions are those of one variate. [Distributions](distributions.md) has
examples, the methods, and how far the tails reach on each engine."""

ENGINES = """## Engines

The counts are for the example, with the default spacing. [Engines](engines.md) explains the grades,
seeding and spacing."""


def code(text: str) -> str:
    return f"`{text}`" if text else ""


def parameters(entry: Entry) -> str:
    def describe(one: Entry) -> str:
        default = f"={one['default_value']}" if one["default_value"] else ""
        optional = "" if one["required"] or default else ", optional"
        return f"`{one['name']}{default}`: {one['range']}{optional}"

    return "<br>".join(map(describe, entry["parameters"]))


def law_row(law: Entry) -> dict[str, str]:
    return {
        "Law": f"`{law['name']}`<br>{law['summary']}",
        "Parameters": parameters(law),
        "Positions": law["positions"],
        "NumPy": code(law["numpy"]),
        "SciPy": code(law["scipy"]),
        "R": code(law["r"]),
    }


def engine_row(engine: Entry) -> dict[str, str]:
    example = "" if engine["example"] == engine["name"] else f"<br>Example: `{engine['example']}`"
    return {
        "Engine": f"`{engine['name']}`<br>{engine['summary']}",
        "Parameters": parameters(engine) + example,
        "Grade": engine["grade"].removeprefix("ENGINE_GRADE_").lower().replace("_", "-"),
        "Period": engine["period"],
        "Streams, substreams, positions": ", ".join(
            engine[count] for count in ("streams", "substreams", "positions")
        ),
        "Positions a word": str(engine["positions_per_word"] or ""),
        "`--like`": ", ".join(engine["likes"]),
    }


def tables(program: str, kind: str, row_of: Callable[[Entry], dict[str, str]]) -> Iterator[str]:
    entries = json.loads(subprocess.check_output([program, "list", kind, "--json"]))
    families = list(dict.fromkeys(entry["family"] for entry in entries))
    for family in families:
        rows = [row_of(entry) for entry in entries if entry["family"] == family]
        lines = [rows[0].keys(), ["---"] * len(rows[0]), *(row.values() for row in rows)]
        yield f"### {family}"
        yield "\n".join(
            "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
        )


def main(program: str) -> None:
    laws, engines = (
        tables(program, "distributions", law_row),
        tables(program, "engines", engine_row),
    )
    print("\n\n".join(itertools.chain([OPENING], laws, [ENGINES], engines)))


if __name__ == "__main__":
    main(sys.argv[1])

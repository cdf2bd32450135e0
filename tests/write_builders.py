#!/usr/bin/env python3
"""Prints the C++ client's builders from what `headwater list` says.

tests/write_builders.py build/bin/headwater > client/include/headwater/builders.h
"""

import json
import re
import subprocess
import sys
import textwrap
from typing import Any

Entry = dict[str, Any]

# These have choices or several forms, and so are in distributions.h.
BY_HAND = {
    *("normal", "exponential", "gamma", "geometric", "discrete", "empirical", "sum", "rejection"),
    *("sample", "brownian", "geometric_brownian"),
}
NAMES = {"f": "FisherF"}
TYPES = {
    r"a list of .* specs": "absl::Span<const v1::Distribution>",
    r"a list of .* integers,": "absl::Span<const int64_t>",
    r"a list of ": "absl::Span<const double>",
    r"a spec": "const v1::Distribution&",
    r"an integer": "int64_t",
    r"": "double",
}

OPENING = """\
// A builder for each plain law, with the catalogue's parameters in its order. A choice is set on
// the result, as by WithMethod. Written by tests/write_builders.py.
#pragma once

#include <cmath>

#include "headwater/internal/build.h"

// clang-format off
namespace headwater {
"""
CLOSING = """}  // namespace headwater
// clang-format on"""


def type_of(parameter: Entry) -> str:
    return next(kind for start, kind in TYPES.items() if re.match(start, parameter["range"]))


def default_of(parameter: Entry) -> str:
    if parameter["default_value"]:
        return str(parameter["default_value"]).replace("inf", "HUGE_VAL")
    return "{}" if "Span" in type_of(parameter) and not parameter["required"] else ""


def wrapped(start: str, items: list[str], end: str) -> str:
    line = start + ", ".join(item.replace(" ", "~") for item in items) + end.replace(" ", "~")
    return textwrap.fill(line, 100, subsequent_indent=" " * 6).replace("~", " ")


def builder(law: Entry) -> str:
    parameters = [
        one
        for one in law["parameters"]
        if not one["range"].startswith("one of") and (one["required"] or default_of(one))
    ]
    declared, given = [], []
    for place, one in enumerate(parameters):
        name, kind = one["name"], type_of(one)
        may_default = all(map(default_of, parameters[place:]))
        declared.append(f"{kind} {name}" + (f" = {default_of(one)}" if may_default else ""))
        given.append(f'{{"{name}", {"&" * kind.endswith("&")}{name}}}')
    function = NAMES.get(law["name"], law["name"].title().replace("_", ""))
    lines = [
        textwrap.fill(f"{law['summary']}.", 100, initial_indent="// ", subsequent_indent="// "),
        wrapped(f"inline v1::Distribution {function}(", declared, ") {"),
        wrapped(f'  return internal::Build("{law["name"]}", {{', given, "});"),
    ]
    return "\n".join([*lines, "}\n"])


def main(program: str) -> None:
    laws = json.loads(subprocess.check_output([program, "list", "distributions", "--json"]))
    print(OPENING, *(builder(law) for law in laws if law["name"] not in BY_HAND), CLOSING, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])

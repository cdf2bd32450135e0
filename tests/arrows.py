#!/usr/bin/env python3
"""Checks that each folder's sources include only what docs/development.md lets them."""

import re
import subprocess
import sys
from pathlib import Path

CONTRACT = ("headwater/v1/", "google/protobuf/")
PUBLIC = ("headwater/", "google/protobuf/")
GRPC = ("grpc/", "grpcpp/")
# These need nothing of core linked.
HEADERS_ALONE = ("core/base/locks.h", "core/base/utf8.h")
IN_PROCESS = ("client/local/", "client/src/", "proto/mapping/", "core/", *PUBLIC)

# The longest folder that holds a file gives what it may include, besides its own folder.
ALLOWED: dict[str, tuple[str, ...]] = {
    "core/": (),
    "proto/": ("core/", *CONTRACT),
    "server/": ("core/", "proto/mapping/", *CONTRACT, *GRPC),
    "client/": PUBLIC,
    "client/src/": (*PUBLIC, *HEADERS_ALONE),
    "client/src/remote/": ("client/src/", *PUBLIC, *GRPC, *HEADERS_ALONE),
    "client/local/": IN_PROCESS,
    "client/python/": IN_PROCESS,
    "client/c/": ("core/", "proto/mapping/", *PUBLIC),
    "client/sample_file/": ("core/",),
    "client/cli/": ("client/sample_file/", "core/", "proto/mapping/", *PUBLIC),
}
GOVERNED = ("core/", "proto/", "server/", "client/", "tests/", *PUBLIC, *GRPC)


def owner(path: str) -> str:
    return max((folder for folder in ALLOWED if path.startswith(folder)), key=len, default="")


def may_include(source: str, header: str) -> bool:
    folder = owner(source)
    if not header.startswith(GOVERNED) or owner(header) == folder:
        return True
    if header.endswith(".grpc.pb.h") or header.startswith("client/src/remote/"):
        return GRPC[0] in ALLOWED[folder] and not header.startswith("client/")
    return header.startswith(ALLOWED[folder])


def main() -> int:
    listing = [
        "git",
        "ls-files",
        "--cached",
        "--others",
        "--exclude-standard",
        "*.h",
        "*.c",
        "*.cc",
    ]
    sources = subprocess.check_output(listing, text=True).splitlines()
    wrong = [
        f"{source}: {owner(source)} may not include {header}"
        for source in sources
        if owner(source) and Path(source).exists()
        for header in re.findall(r'^#include ["<]([^">]+)', Path(source).read_text(), re.M)
        if not may_include(source, header)
    ]
    print(*wrong, sep="\n", end="\n" if wrong else "")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())

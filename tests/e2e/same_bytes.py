"""Runs the programs of tests/languages, and compares what they draw. See tests/same-bytes."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BUILD, ROOT, Server

SOURCE = ROOT / "tests/languages"
KINDS = "fixed", "columns", "keys"
WAYS = "served", "local compute", "no server"
FILE_BYTES = 8 * 200_000
MISSING = "missing"

Digests = dict[tuple[str, str], list[str]]


def run(*command: object, folder: Path, **variables: str) -> bool:
    """Shows the output only of a command that fails."""
    try:
        done = subprocess.run(
            list(map(str, command)),
            cwd=folder,
            env=os.environ | variables,
            capture_output=True,
            text=True,
            timeout=400,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        print(error, file=sys.stderr)
        return False
    if done.returncode != 0:
        print(done.stdout + done.stderr, file=sys.stderr)
    return done.returncode == 0


def build(folder: Path) -> dict[str, list[object]]:
    """The command of each language. One that did not build shows as missing."""
    prefix, library = folder / "prefix", folder / "r"
    library.mkdir()
    run("cmake", "--install", BUILD, "--prefix", prefix, folder=folder)
    run("cmake", SOURCE, "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}", folder=folder)
    run("ninja", "-k0", folder=folder)
    shutil.copytree(ROOT / "client/r", folder / "package")
    found = {"HEADWATER_LIB": f"{BUILD}/lib", "HEADWATER_INCLUDE": f"{prefix}/include"}
    quickly = "--no-docs", "--no-byte-compile", "--preclean"
    run("R", "CMD", "INSTALL", *quickly, "-l", library, "package", folder=folder, **found)
    return {
        "C++": [folder / "draws_cc"],
        "C": [folder / "draws_c"],
        "Fortran": [folder / "draws_f90"],
        "Python": [sys.executable, SOURCE / "draws.py"],
        "R": ["env", f"R_LIBS={library}", "Rscript", SOURCE / "draws.R"],
        "command line": ["env", f"PATH={prefix}/bin:{os.environ['PATH']}", SOURCE / "draws.sh"],
    }


def draw_calls(server: Server) -> list[str]:
    return re.findall(r'^\w+_total\{.*"Draw(?:Stream)?".*', server.page("/metrics"), re.MULTILINE)


def digest(file: Path) -> str:
    values = file.read_bytes() if file.exists() else b""
    return hashlib.sha256(values).hexdigest() if len(values) == FILE_BYTES else MISSING


def drawn(command: list[object], way: str, server: Server) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder, before = Path(name), draw_calls(server)
        export = [server.folder / "same.json"] if way == "no server" else []
        compute = "local" if way == "local compute" else "server"
        variables = {"HEADWATER_SERVER": server.address, "HEADWATER_COMPUTE": compute}
        if not run(*command, *export, folder=folder, **variables):
            return [MISSING] * len(KINDS)
        if (draw_calls(server) != before) != (way == "served"):
            print(f"{command[-1]}: its values were not made as '{way}' says", file=sys.stderr)
            return [MISSING] * len(KINDS)
        return [digest(folder / kind) for kind in KINDS]


def gather(folder: Path) -> Digests:
    commands = build(folder)
    server = Server(folder / "server")
    try:
        # Not the default seed, which a program would get even if it ignored the server or export.
        server.run("seed", "create", "same", "--seed", 2027)
        (server.folder / "same.json").write_text(server.run("export", "same").stdout)
        return {
            (language, way): drawn(command, way, server)
            for language, command in commands.items()
            for way in WAYS
        }
    finally:
        server.stop()


def report(digests: Digests) -> bool:
    """Prints the table, and returns whether all is there and the same."""
    rows = list(digests.values())
    usual = max(rows, key=rows.count)
    odd = [name for name, row in digests.items() if row != usual or MISSING in row]
    for name, row in {("SHA-256", ""): list(KINDS), **digests}.items():
        cells = "".join(f"{cell[:12]:14}" for cell in row)
        print(f"{name[0]:14}{name[1]:15}{cells}{'<--' * (name in odd)}".rstrip())
    print(f"{len(odd)} of {len(rows)} differ or are missing." if odd else "All are the same.")
    return not odd


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if report(gather(Path(scratch))) else 1)

"""Copies into an unpacked wheel the notices and licences of all that is built into it.

It runs on Debian, and fails rather than leave one out.
"""

import re
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HEADERS_BUILT_IN = ("/usr/include/boost/version.hpp", "/usr/include/nlohmann/json.hpp")
ABOUT = """\
Most files here are Debian's notices for the libraries in this wheel. Each covers a whole source
package, with build scripts, tests and other parts that are not in the wheel. Every licence that
they refer to is here in full, whether or not it applies to a part that is.
"""


def owner(pattern: str) -> str:
    """The Debian package that has such a file."""
    return subprocess.check_output(["dpkg-query", "--search", pattern], text=True).split(":")[0]


def debian_notices(wheel: Path) -> dict[str, str]:
    # auditwheel puts a hash in the name of each library that it copies.
    libraries = [re.sub(r"-[0-9a-f]{8}(?=\.)", "", each.name) for each in wheel.glob("*.libs/*")]
    files = [*(f"*/{name}" for name in libraries), *HEADERS_BUILT_IN]
    notices = {
        package: Path("/usr/share/doc", package, "copyright").read_text()
        for package in set(map(owner, files))
    }
    # Debian keeps the longer licences apart.
    for path in set(
        re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", "".join(notices.values()))
    ):
        notices[Path(path).name] = Path(path).read_text()
    return notices


def quoted(package: str, file: str, first: str, last: str) -> str:
    """The part of a comment in an installed file from one phrase to another."""
    text = Path(str(distribution(package).locate_file(file))).read_text()
    start = text.index(first)
    return re.sub(r"(?m)^(#| \*) ?", "", text[start : text.index(last, start) + len(last)]) + "\n"


def main(wheel: Path) -> None:
    notices = debian_notices(wheel) | {
        "ABOUT": ABOUT,
        "nanobind": distribution("nanobind").read_text("licenses/LICENSE"),
        "robin-map": quoted(
            "nanobind",
            "nanobind/ext/robin_map/include/tsl/robin_map.h",
            "MIT License",
            "DEALINGS IN THE\n * SOFTWARE.",
        ),
        "sobol-direction-numbers": quoted(
            "salib",
            "SALib/sample/sobol_sequence.py",
            "Copyright (c) 2008, Frances Y. Kuo",
            "SUCH DAMAGE.",
        ),
    }
    (records,) = wheel.glob("*.dist-info")
    folder = records / "licenses"
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "NOTICE", folder)
    for name, text in notices.items():
        (folder / f"{name}.txt").write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

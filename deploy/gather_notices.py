"""Gathers the notices and licences of all that is built into a wheel or into the image's programs.

    gather_notices.py wheel UNPACKED_WHEEL
    gather_notices.py image BUILD_FOLDER NEW_FOLDER

It runs on Debian, and fails rather than leave one out.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HEADERS_IN_THE_WHEEL = ("/usr/include/boost/version.hpp", "/usr/include/nlohmann/json.hpp")
ABOUT = """\
Most files here are Debian's notices for the libraries that Headwater is built with. Each covers a
whole source package, with build scripts, tests and other parts that Headwater does not hold. Every
licence that they refer to is here in full, whether or not it applies to a part that it does.
"""


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def debian_notices(patterns: Iterable[str]) -> dict[str, str]:
    """Those of the packages that have such files."""
    owners = output_of("dpkg-query", "--search", *patterns)
    notices = {
        package: Path("/usr/share/doc", package, "copyright").read_text()
        for package in set(re.findall(r"(?m)^([\w.+-]+):", owners))
    }
    # Debian keeps the longer licences apart.
    for path in set(
        re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", "".join(notices.values()))
    ):
        notices[Path(path).name] = Path(path).read_text()
    return notices


def quoted(file: Path, first: str, last: str) -> str:
    """The part of a comment from one phrase to another."""
    text = file.read_text()
    start = text.index(first)
    return re.sub(r"(?m)^(#| \*) ?", "", text[start : text.index(last, start) + len(last)]) + "\n"


def sobol_licence() -> str:
    """Boost ships the numbers without their licence. SALib quotes it in full."""
    with tempfile.TemporaryDirectory() as folder:
        install = ["install", "--quiet", "--no-compile", "--no-deps", "--root-user-action=ignore"]
        output_of(sys.executable, "-m", "pip", *install, "--target", folder, "salib==1.6.0")
        source = Path(folder, "SALib/sample/sobol_sequence.py")
        return quoted(source, "Copyright (c) 2008, Frances Y. Kuo", "SUCH DAMAGE.")


def write(notices: dict[str, str], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "NOTICE", folder)
    for name, text in (
        notices | {"ABOUT": ABOUT, "sobol-direction-numbers": sobol_licence()}
    ).items():
        (folder / f"{name}.txt").write_text(text)


def gather_for_wheel(wheel: Path) -> None:
    # auditwheel puts a hash in the name of each library that it copies.
    libraries = [re.sub(r"-[0-9a-f]{8}(?=\.)", "", each.name) for each in wheel.glob("*.libs/*")]
    nanobind = distribution("nanobind")
    robin_map = Path(str(nanobind.locate_file("nanobind/ext/robin_map/include/tsl/robin_map.h")))
    notices = debian_notices([*(f"*/{name}" for name in libraries), *HEADERS_IN_THE_WHEEL]) | {
        "nanobind": nanobind.read_text("licenses/LICENSE"),
        "robin-map": quoted(robin_map, "MIT License", "DEALINGS IN THE\n * SOFTWARE."),
    }
    (records,) = wheel.glob("*.dist-info")
    write(notices, records / "licenses")


def gather_for_image(build: Path, folder: Path) -> None:
    """For every header that was compiled in. A shared library's package brings its own notice."""
    headers = set(re.findall(r"(?m)^ +(/usr/\S+)$", output_of("ninja", "-C", build, "-t", "deps")))
    write(debian_notices(set(map(os.path.normpath, headers))), folder)


if __name__ == "__main__":
    {"wheel": gather_for_wheel, "image": gather_for_image}[sys.argv[1]](*map(Path, sys.argv[2:]))

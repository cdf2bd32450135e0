"""A spelling that one command takes works in every command where it has a meaning."""

import json
import re
import subprocess

import pytest
from harness import BIN, headwater

TOY = "lcg(a=13,m=64)"
# One use of each command, which prints the same when it is repeated.
USES = {
    "seed create": ["habit"],
    "seed show": ["habit"],
    "seed list": ["habit"],
    "checkout": ["habit/x"],
    "claim": ["habit/x", "--worker", "w"],
    "draw": ["habit/y", "-n", 3],
    "cursor show": ["habit/x"],
    "cursor advance": ["habit/x", "--positions", 0],
    "cursor reset": ["habit/x"],
    "cursor holds": ["habit"],
    "cursor release": ["habit", "--advance", 1],
    "health": ["habit/x"],
    "retest": ["habit/x", "-n", 4096, "--only", "gap"],
    "usage": ["habit/x"],
    "export": ["habit"],
    "import": ["habit.json"],
    "quantile": ["normal", 0.5, 0.975],
    "analyze": [TOY],
    "discrepancy": ["sample.txt"],
    "test": ["sample.txt"],
    "fit": ["sample.txt", "--only", "normal"],
    "list": ["tests"],
    "ping": [],
}
# A command that has one option of a group has them all.
TOGETHER = [
    {"-n", "--count"},
    {"--dist", "--distribution"},
    {"--engine", "--seed", "--state", "--x0", "--like", "--spacing"},
    {"--column", "--sheet", "--delimiter", "--decimal", "--encoding", "--skip-lines"},
]


def help_of(command):
    return headwater(*command.split(), "--help").stdout


def commands_under(group=""):
    listed = help_of(group).lower().partition("subcommands:\n")[2].partition("\n\n")[0]
    names = re.findall(r"^  (\w+)", listed, re.MULTILINE)
    return [leaf for name in names for leaf in commands_under(f"{group} {name}")] or [group.strip()]


@pytest.fixture(scope="module")
def folder(server, tmp_path_factory):
    path = tmp_path_factory.mktemp("habit")
    (path / "sample.txt").write_text(server.run("draw", "habit/y", "-n", 60).stdout)
    server.run("claim", "habit/x", "--worker", "w")
    server.run("cursor", "reset", "habit/x")
    (path / "habit.json").write_text(server.run("export", "habit").stdout)
    return path


@pytest.fixture
def run(server, folder):
    return lambda *words, **options: server.run(*words, cwd=folder, **options)


def test_every_command_has_a_use_here():
    assert sorted(commands_under()) == sorted(USES)


@pytest.mark.parametrize("command", USES)
def test_options_come_in_their_groups(command):
    text = help_of(command)
    # Releases of CLI11 differ in their blanks.
    names = ",".join(re.findall(r"^ {2,10}(-[\w-]+(?:, *-[\w-]+)*)", text, re.MULTILINE))
    options = set(re.split(", *", names))
    assert options >= {"--json", "--format", "-o", "--output"}
    for group in TOGETHER:
        assert options & group in (set(), group)
    assert ("--stream" in options) == ("SEED_ID/NAME" in text)
    assert headwater("help", *command.split()).stdout == text


@pytest.mark.parametrize("command", USES)
def test_json_has_two_spellings_and_goes_to_a_file(run, command, tmp_path):
    use = [*command.split(), *USES[command]]
    printed = run(*use, "--json").stdout
    assert isinstance(json.loads(printed), dict | list)
    (tmp_path / "out").write_text(printed + "and more")
    assert run(*use, "--format", "json", "-o", tmp_path / "out").stdout == ""
    assert (tmp_path / "out").read_text() == printed
    # `fit` ends with a spec that repeats the file's options.
    assert run(*use, "--format", "text").stdout.replace(";format=text", "") == run(*use).stdout


@pytest.mark.parametrize(
    ("released", "guessed"),
    [
        ("test sample.txt --count 20", "test sample.txt -n 2e1"),
        ("fit sample.txt --count 32 --only normal", "fit sample.txt -n 32 --dist normal"),
        ("discrepancy sample.txt --count 20", "discrepancy sample.txt -n 20"),
        ("discrepancy minstd -n 16", "discrepancy minstd --count 16"),
        ("discrepancy minstd -n 16 --position 3", "discrepancy --engine minstd -n 16 --skip 3"),
        ("discrepancy minstd -n 9 --like reference --seed 5", "discrepancy minstd -n 9 --state 5"),
        (f"analyze {TOY} --state 2", f"analyze --engine {TOY} --x0 2"),
        (f"analyze {TOY} --state 2", f"analyze {TOY} --like reference --seed 2"),
        ("quantile normal 0.1 0.9", "quantile --dist normal 0.1 0.9"),
        ("quantile normal 0.1", "quantile 0.1 --distribution normal"),
        ("draw a/0 -n 2 --seed 1000000", "draw --stream a/0 --count 2 --seed 1e6 --like none"),
        ("draw a/0 -n 2 --seed 4294967296", "draw a/0 -n 2 --seed 2^32"),
        ("draw habit/y -n 2 --from habit.json", "draw habit/y -n 2 --from -"),
        ("cursor advance habit/x --positions 0", "cursor advance habit/x -n 0"),
        ("seed show habit", "seed show --id habit"),
        ("list distributions", "list laws"),
    ],
)
def test_a_guessed_spelling_gives_what_the_released_one_does(run, folder, released, guessed):
    expected = run(*released.split()).stdout
    assert expected
    assert run(*guessed.split(), input=(folder / "habit.json").read_text()).stdout == expected


def test_analyze_takes_a_seed_as_x0_unless_it_is_told_to_hash_it():
    def period(*flags):
        return json.loads(headwater("analyze", TOY, "--seed", 4, *flags, "--json").stdout)["period"]

    # 4, 52, 36, 20 and then 4 again. A hashed seed lies on the longest cycle.
    assert (period(), period("--like", "none")) == ("4", "16")


def test_retest_takes_the_options_of_test():
    retest = ["retest", "old/0", "-n", 4096, "--only", "hyperplanes,gap", "--fail-on-rejection"]
    weak = headwater(*retest, "--engine", "randu", "--json", check=False)
    assert weak.returncode == 1
    assert {result["test"] for result in json.loads(weak.stdout)["tests"]} == {"hyperplanes", "gap"}
    assert headwater(*retest, check=False).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("list tests --format xml", "must be text or json"),
        ("draw habit/y -n 1 --json --format csv", "json: cannot go with"),
        ("quantile normal", "U is required"),
        ("quantile --dist normal gamma 0.5", "U: must be a number"),
        ("discrepancy", "source is required"),
        ("discrepancy sample.txt --engine minstd -n 5", "engine: cannot go with"),
        ("analyze minstd --like reference", "like: needs --seed"),
        ("draw a/0 -n 1 --seed 2.14748e+09", "seed: must be a decimal integer"),
        ("usage -x/0", "put -- before a name"),
        ("test sample.txt -o sample.txt", "output: would overwrite"),
        ("discrepancy sample.txt -o ./sample.txt", "output: would overwrite"),
        ("import habit.json -o habit.json", "output: would overwrite"),
        ("export unknown -o habit.json", "NOT_FOUND"),
        ("export unknown -o new.json", "NOT_FOUND"),
        ("cursor advance habit/x -n 5 -o absent/out", "output: cannot write"),
    ],
)
def test_a_refusal_changes_no_file_and_no_cursor(run, folder, arguments, words):
    def files():
        return {path: path.read_bytes() for path in folder.iterdir()}

    before = files()
    done = run(*arguments.split(), check=False)
    assert (done.returncode != 0, done.stdout) == (True, "")
    assert words in done.stderr
    assert files() == before
    assert run("cursor", "show", "habit/x").stdout == "0\n"


def test_json_has_large_numbers_as_strings(run):
    claim = ["claim", "habit/x", "--worker", "w"]
    assert json.loads(run(*claim, "--json").stdout)["substream"] == run(*claim).stdout.strip()
    run("cursor", "reset", "far/x", "--position", "2^63", "--substream", 4)
    moved = json.loads(
        run("cursor", "advance", "far/x", "-n", 1, "--substream", 4, "--json").stdout
    )
    assert moved == {"stream": "far/x", "substream": "4", "position": str(2**63)}


def test_an_export_may_come_through_a_pipe(folder):
    script = f"'{BIN}/headwater' draw habit/y -n 60 --from <(cat habit.json)"
    drawn = subprocess.check_output(["bash", "-c", script], cwd=folder, text=True)
    assert drawn == (folder / "sample.txt").read_text()

"""The short form of the fault campaign, and proof that its checker can fail."""

import os
import runpy
import struct
import subprocess
import sys

import pytest
from harness import ROOT

CHECKER = runpy.run_path(str(ROOT / "tests/faults/checker.py"))
FINDINGS = {
    "lost-writes": ["lost claim", "doubled range"],
    "unheld-backup": ["doubled range"],
    "no-flush": ["lost claim"],
    "changed-value": [f"changed value ({kind})" for kind in ("uniforms", "columns", "keys")],
    "endless-freeze": ["hung worker", "no recovery"],
    "deaf-listener": ["no recovery"],
    "endless-work": ["abandoned work"],
}


def campaign(*arguments):
    command = [ROOT / "tests/faults/run", *arguments]
    environment = {**os.environ, "PYTHON": sys.executable}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_one_fault_of_each_kind_changes_nothing():
    done = campaign("--faults", "28", "--scenes", "2")
    assert done.returncode == 0, done.stdout + done.stderr
    for kind in ["lost power", "restored backup", "restored stale copy", "descriptor shortage"]:
        assert done.stdout.count(f" {kind}\n") == 2
    for kind in ["failed flush", "long-frozen replica", "values (keys)", "values (local)"]:
        assert f" {kind}\n" in done.stdout


@pytest.fixture(scope="module")
def planted():
    done = campaign("--faults", "0", "--plant", *FINDINGS)
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("bug", FINDINGS)
def test_a_planted_bug_is_caught(planted, bug):
    for finding in FINDINGS[bug]:
        assert f"\n{bug}: {finding}: " in planted, planted


def test_the_checker_names_each_kind_of_wrong():
    def kinds(check, *arguments):
        return [finding.split(":")[0] for finding in CHECKER[check](*arguments)]

    claim, move = CHECKER["Claim"], CHECKER["Move"]
    twins = [claim("a", 9, 1), claim("b", 9, 2)]
    assert kinds("check_claims", [], twins) == ["doubled claim"]
    first = move(0, 0, 5, "a")
    assert kinds("check_moves", [first, first], {0: 5}) == []
    assert kinds("check_moves", [first], {}) == ["lost range"]
    assert kinds("check_moves", [first, move(0, 6, 9, "b")], {0: 9}) == ["skipped range"]
    assert kinds("check_moves", [first, move(0, 5, 9, "a")], {0: 9}) == ["doubled move"]
    later, passed_over = move(0, 7, 9, "b"), [move(0, 3, 7, "")]
    assert kinds("check_moves", [first, later], {0: 9}, passed_over) == []
    assert kinds("check_moves", [first, later], {0: 10}, passed_over) == ["skipped range"]
    assert kinds("check_moves", [first, move(0, 4, 9, "b")], {0: 9}, passed_over) == [
        "doubled range"
    ]
    truth = struct.pack("<4d", 0.1, 0.2, 0.3, 0.4)
    assert kinds("check_values", truth[:8] + truth[16:], truth, 0, 3) == ["gap"]
    assert kinds("check_values", truth[:16], truth, 0, 3) == ["gap"]

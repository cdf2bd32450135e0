"""The short form of the fault campaign, and proof that its checker can fail."""

import os
import runpy
import struct
import subprocess
import sys

import pytest
from harness import ROOT

CHECKER = runpy.run_path(str(ROOT / "tests/faults/checker.py"))


def campaign(*arguments):
    command = [ROOT / "tests/faults/run", *arguments]
    environment = {**os.environ, "PYTHON": sys.executable}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_one_fault_of_each_kind_changes_nothing():
    done = campaign("--faults", "10")
    assert done.returncode == 0, done.stdout + done.stderr
    for kind in ["kill -9", "full disk", "failed write", "PostgreSQL restart", "rolling restart"]:
        assert f"1 {kind}" in done.stdout


@pytest.mark.parametrize(
    ("bug", "findings"),
    [("lost-writes", ["lost claim", "doubled range"]), ("changed-value", ["changed value"])],
)
def test_a_planted_bug_is_caught(bug, findings):
    done = campaign("--faults", "0", "--plant", bug)
    assert done.returncode == 1
    for finding in findings:
        assert f"\n{finding}: " in done.stdout, done.stdout + done.stderr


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
    truth = struct.pack("<4d", 0.1, 0.2, 0.3, 0.4)
    assert kinds("check_values", truth[:8] + truth[16:], truth, 0, 3) == ["gap"]
    assert kinds("check_values", truth[:16], truth, 0, 3) == ["gap"]

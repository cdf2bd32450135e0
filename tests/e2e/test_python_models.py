"""The two examples of docs/agents.md."""

import re
import runpy
import subprocess
import sys

import headwater as hw
import numpy as np
import pytest
from harness import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")
EXAMPLES = ROOT / "client/python/examples"


def output_of(example, *arguments):
    command = [sys.executable, EXAMPLES / example, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, check=False)
    assert done.returncode == 0, done.stderr
    assert "same keys" not in done.stderr
    return done.stdout


def test_the_epidemic_is_the_same_served_and_agrees_with_numpy(served_client):
    simulate = runpy.run_path(EXAMPLES / "epidemic.py")["simulate"]
    output = output_of("epidemic.py", "--places", 20_000)
    infected, people, peak = map(int, re.findall(r"\d+", output.splitlines()[0]))
    rng = served_client.checkout("epidemic/cases").reader(0)
    assert simulate(rng, 20_000, 120) == (people, infected, peak)
    # Over NumPy's seeds, the share has a standard deviation of about 0.004.
    numpys = simulate(np.random.default_rng(1), 20_000, 120)
    assert infected / people == pytest.approx(numpys[1] / numpys[0], abs=0.02)


def test_the_vaccine_trial_is_the_same_on_any_workers_and_keys_save_replications():
    *runs, needs, saving = output_of("vaccine.py", "--replications", 24).splitlines()
    assert [run.split()[1] for run in runs] == ["1", "2", "7"]
    (result,) = {run.partition(":")[2] for run in runs}
    keyed, keyed_error, plain, plain_error = map(float, re.findall(r"[\d.]+", result))
    assert keyed > 2 * keyed_error
    assert abs(keyed - plain) < 2 * (keyed_error + plain_error)
    _, keys, sequence = map(int, re.findall(r"\d+", needs))
    assert 2 * keys < sequence
    assert saving == f"keys save {sequence - keys} replications"


def test_an_agents_fate_is_the_same_served(served_client):
    infections = runpy.run_path(EXAMPLES / "vaccine.py")["infections"]
    served, local = (each.checkout("trial/agents") for each in (served_client, hw.connect_local()))
    assert infections(served, 3, True, True) == infections(local, 3, True, True)

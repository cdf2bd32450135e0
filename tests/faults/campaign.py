"""Inflicts seeded faults on servers under load, and checks all that their clients were told.

The seed fixes the faults and their order; where each falls among the requests is left to chance.
The exit status is 1 if the checker finds anything.
"""

import argparse
import multiprocessing
import random
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import headwater as hw
from checker import History
from deployments import OneServer, TwoReplicas
from faults import COMMON_FAULTS, LONG_FAULTS
from planted import BUGS
from scene import Scene

DEPLOYMENTS = {"sqlite": OneServer, "postgresql": TwoReplicas}
ROUNDS_FOR_EACH_LONG_FAULT = 8
# The true values end where more faults than this might take a cursor.
MOST_FAULTS_IN_A_SCENE = 2000
FINDINGS_SHOWN = 3


@dataclass
class Outcome:
    faults: Counter[str] = field(default_factory=Counter)
    checked: Counter[str] = field(default_factory=Counter)
    findings: list[str] = field(default_factory=list)


def deal(store: str, count: int, seed: int) -> list[str]:
    """As from packs of cards, so that a short run meets every kind."""
    chance, dealt = random.Random(seed), []
    for turn in range(count):
        has_long = turn % ROUNDS_FOR_EACH_LONG_FAULT == 0
        pack = [*COMMON_FAULTS[store], *(LONG_FAULTS[store] if has_long else ())]
        dealt += chance.sample(pack, len(pack))
    return dealt[:count]


def inflict(scene: Scene, store: str, kinds: list[str], outcome: Outcome) -> None:
    """Most faults fall while the workers are still getting over the one before."""
    faults, findings = COMMON_FAULTS[store] | LONG_FAULTS[store], scene.history.findings
    for number, kind in enumerate(kinds):
        scene.stir()
        outcome.faults[kind] += 1
        try:
            faults[kind](scene)
            if kind in LONG_FAULTS[store] or scene.chance.random() < 1 / 3:
                scene.settle()
        except Exception:
            findings.append(f"no recovery: {traceback.format_exc()}")
        if findings:
            findings.append(f"last faults: {', '.join(kinds[: number + 1][-4:])}")
            return


def play(store: str, kinds: list[str], seed: str, bug: str | None) -> Outcome:
    warnings.simplefilter("ignore", hw.HeadwaterWarning)
    warnings.simplefilter("error", hw.HealthWarning)
    outcome, history = Outcome(), History()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="headwater-faults-")))
        scene = Scene(stack, folder, DEPLOYMENTS[store](stack, folder), seed, history)
        scene.settle()
        inflict(scene, store, kinds, outcome)
        if bug:
            BUGS[bug](scene)
        if not history.findings:
            scene.settle()
        if not any(each.startswith(("hung worker", "no recovery")) for each in history.findings):
            scene.load.settle(scene.patience)
            scene.check_ledger()
        outcome.findings = history.findings.copy()
    outcome.checked = Counter(
        {
            "claims": len(set(history.claims)),
            "cursor ranges": len(set(history.moves)),
            **{f"values ({kind})": count for kind, count in sorted(history.values.items())},
            "unflushed sectors lost": scene.deployment.disk.sectors_lost,
        }
    )
    return outcome


def report(title: str, outcomes: list[Outcome]) -> int:
    """Returns the number of findings."""
    faults = sum((each.faults for each in outcomes), Counter())
    checked = sum((each.checked for each in outcomes), Counter())
    print(f"{title}: {faults.total()} faults")
    for counts in (sorted(faults.items()), checked.items()):
        print(*(f"{count:>15,} {kind}\n" for kind, count in counts), sep="", end="")
    seen: Counter[str] = Counter()
    for finding in (finding for each in outcomes for finding in each.findings):
        kind = finding.split(":")[0]
        seen[kind] += 1
        if seen[kind] <= FINDINGS_SHOWN:
            print(f"{title}: {finding}")
    return seen.total()


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/faults/run", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="default: 200")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--store", choices=DEPLOYMENTS, help="default: half of the faults on each")
    parser.add_argument(
        "--scenes", type=int, default=4, help="1 to 16, side by side on each store (default: 4)"
    )
    parser.add_argument(
        "--plant", choices=BUGS, nargs="+", help="bugs to be caught, each in a scene of its own"
    )
    options = parser.parse_args()
    if not 1 <= options.scenes <= 16:
        parser.error("--scenes: must be 1 to 16")
    most = MOST_FAULTS_IN_A_SCENE * (1 if options.plant else options.scenes)
    if not 0 <= options.faults <= most:
        parser.error(f"--faults: must be 0 to {most}")
    return options


def main() -> int:
    options = parse_options()
    plays = {}
    for bug in options.plant or ():
        store = options.store or "sqlite"
        plays[bug] = [(store, deal(store, options.faults, options.seed), str(options.seed), bug)]
    stores = [] if options.plant else [options.store] if options.store else list(DEPLOYMENTS)
    for i, store in enumerate(stores):
        kinds = deal(store, (options.faults + i) // len(stores), options.seed)
        plays[store] = [
            (store, kinds[k :: options.scenes], f"{options.seed}/{k}", None)
            for k in range(options.scenes)
        ]
    scenes = sum(map(len, plays.values()))
    with ProcessPoolExecutor(scenes, multiprocessing.get_context("spawn")) as pool:
        running = {title: [pool.submit(play, *x) for x in each] for title, each in plays.items()}
        findings = sum(report(title, [x.result() for x in each]) for title, each in running.items())
    print(f"{findings} findings")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())

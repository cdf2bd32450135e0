"""Inflicts seeded faults on servers under load, and checks all that their clients were told.

The seed fixes the faults and their order; where each falls among the requests is left to chance.
The exit status is 1 if the checker finds anything.
"""

import argparse
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from scenes import OneServer, Scene, TwoReplicas

SCENES = {"sqlite": OneServer, "postgresql": TwoReplicas}
FINDINGS_SHOWN = 3


def inflict(scene: Scene, count: int) -> Counter[str]:
    """Deals the faults as from a pack of cards, so that a short run meets every kind."""
    faults = scene.faults()
    pack: list[str] = []
    dealt: Counter[str] = Counter()
    while dealt.total() < count and not scene.load.history.findings:
        pack = pack or scene.chance.sample(sorted(faults), len(faults))
        scene.load.await_progress()
        scene.pause()
        dealt[pack[-1]] += 1
        faults[pack.pop()]()
    scene.load.await_progress()
    return dealt


def play(store: str, count: int, seed: int, bug: str | None) -> list[str]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="headwater-faults-")))
        scene = SCENES[store](stack, folder, seed)
        dealt = inflict(scene, count)
        if bug:
            getattr(scene, "plant_" + bug.replace("-", "_"))()
            scene.load.await_progress()
        scene.load.stop()
        history = scene.load.check()
    print(
        f"{store}: {dealt.total()} faults", *(f"{n} {kind}" for kind, n in dealt.items()), sep=", "
    )
    print(
        f"  {len(set(history.claims)):,} claims, {len(set(history.moves)):,} cursor ranges and "
        f"{history.values:,} values checked; {scene.load.retries:,} calls retried",
        flush=True,
    )
    return history.findings


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/faults/run", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="0 to 1000 (default: 200)")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--store", choices=SCENES, help="default: half of the faults on each")
    parser.add_argument(
        "--plant", choices=["lost-writes", "changed-value"], help="a bug to be caught, on SQLite"
    )
    options = parser.parse_args()
    if not 0 <= options.faults <= 1000:
        parser.error("--faults: must be 0 to 1000")
    only = "sqlite" if options.plant else options.store
    stores = [only] if only else list(SCENES)
    findings = []
    for i, store in enumerate(stores):
        findings += play(store, (options.faults + i) // len(stores), options.seed, options.plant)
    seen: Counter[str] = Counter()
    for finding in findings:
        kind = finding.split(":")[0]
        seen[kind] += 1
        if seen[kind] <= FINDINGS_SHOWN:
            print(finding)
    print(f"{len(findings)} findings")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())

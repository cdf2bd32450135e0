"""Fills arrays on one core, beside each peer on each of its engines."""

import argparse
from functools import partial
from statistics import median

import peers
from harness import Server
from running import COUNT, SPECS, Measures, figure, figures, take_turns
from tables import print_table, ratio, spread

OURS = ("ars", "philox4x32")
ZIGGURAT = "ars, ziggurat"
CPP_PEERS = {"libstdc++, mt19937_64": ("standard", {"beta"})}
CPP_PEERS["Abseil, InsecureBitGen"] = ("abseil", {"gamma", "t"})


def contenders() -> Measures:
    """Law by law, so that rivals are close in time."""
    measures: Measures = {}
    packaged = peers.all_peers()
    for law, spec in SPECS.items():
        for engine in OURS:
            measures[engine, law] = partial(figure, "in-process", engine, spec, COUNT // 2)
        if law in ("normal", "exponential"):
            spec = f"{law}(method=ziggurat)"
            measures[ZIGGURAT, law] = partial(figure, "in-process", "ars", spec, COUNT // 2)
        for peer in packaged:
            if law in peer.fills:
                measures[peer.name, law] = partial(peers.rate, peer.fills[law], 0.02)
        for name, (library, lacks) in CPP_PEERS.items():
            if law not in lacks:
                measures[name, law] = partial(figure, "peer", library, law, COUNT // 200)
    return measures


def in_process(_: Server, options: argparse.Namespace) -> None:
    measures = contenders()
    for index, limit in enumerate(("stores", "AES rounds")):
        measures[limit, None] = lambda index=index: figures("limits", 4 * COUNT)[index]
    got = take_turns(measures, options.rounds)

    def best(law: str, *libraries: str) -> str | None:
        names = [name for name, own in got if own == law and name.startswith(libraries)]
        return max(names, key=lambda name: median(got[name, law]), default=None)

    def row(label: str, library: str) -> list[str]:
        names = {law: best(law, library) for law in SPECS}
        return [label, *(spread(got[name, law]) if name else "" for law, name in names.items())]

    libraries = ("Randompack", "oneMKL", "NumPy", *CPP_PEERS)
    rows = [[engine, *(spread(got[engine, law]) for law in SPECS)] for engine in OURS]
    rows += [row(name, name) for name in (ZIGGURAT, *libraries, "NumPy, PCG64")]
    print_table("One core, each library's best engine, millions a second", ["", *SPECS], rows)

    limits = {name: rates for (name, law), rates in got.items() if law is None and min(rates) > 0}
    rows = []
    for law in SPECS:
        rival = best(law, *libraries)
        over_rival = [ratio(got[engine, law], got[rival, law]) for engine in OURS]
        over_limits = [ratio(got["ars", law], rates) for rates in limits.values()]
        rows.append([law, rival, *over_rival, *over_limits])
    headings = ["Law", "Best peer", *(f"{engine} over it" for engine in OURS)]
    headings += [f"ars over {name} alone, {spread(rates)}" for name, rates in limits.items()]
    print_table("One core, as ratios", headings, rows)

"""Measures Headwater beside its peers. Contenders take turns within each round."""

import argparse
import os
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

import headwater
import numpy as np
import peers
from harness import BIN, Server
from overload import costly, crowd, memory
from running import figures, fresh_server
from tables import against, chart, print_table, ratios, spread

SPECS = {
    "uniform": "uniform",
    "normal": "normal",
    "exponential": "exponential",
    "gamma": "gamma(shape=2.5)",
    "beta": "beta(a=2,b=5)",
    "t": "student_t(df=5)",
    "poisson": "poisson(mean=30)",
}
SIMPLE, COSTLY = list(SPECS)[:3], list(SPECS)[3:]
MESSAGE_KIB = (128, 256, 512, 1024, 2048)
COUNT = 100_000_000

Measures = dict[object, Callable[[], float]]


def figure(*arguments: object) -> float:
    return figures(*arguments)[0]


def take_turns(measures: Measures, rounds: int) -> dict[object, list[float]]:
    samples = defaultdict(list)
    for _ in range(rounds):
        for name, measure in measures.items():
            samples[name].append(measure())
    return samples


@contextmanager
def baseline(*arguments: object) -> Iterator[str]:
    command = [BIN / "speed_baseline", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def draw_raw(address: str, spec: str, count: int) -> tuple[float, float]:
    """Values a second to /dev/null, start-up included, and the command's peak megabytes."""
    command = [BIN / "headwater", "--server", address, "draw", "speed/raw", "-n", str(count)]
    command += ["--dist", spec, "--format", "raw", "--substream", str(time.monotonic_ns())]
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", "sh", "-c", 'exec "$@" >/dev/null', "sh", *command],
        capture_output=True,
        check=True,
        timeout=600,
    )
    return count / (time.perf_counter() - start), int(done.stderr.split()[-1]) / 1024


def python_rate(address: str, law: str) -> float:
    reader = headwater.connect(address).checkout("speed/python").reader(time.monotonic_ns())
    draw = {
        "uniform": reader.random,
        "normal": reader.standard_normal,
        "exponential": reader.standard_exponential,
        "gamma": partial(reader.gamma, 2.5),
        "beta": partial(reader.beta, 2, 5),
        "t": partial(reader.standard_t, 5),
        "poisson": partial(reader.poisson, 30),
    }[law]
    return peers.rate(partial(draw, size=4_000_000), 0.2)


def served(server: Server, options: argparse.Namespace) -> None:
    numpy = peers.numpy_peer(np.random.PCG64)
    with ExitStack() as stack:
        limits = {kib: stack.enter_context(baseline("constant", kib << 10)) for kib in MESSAGE_KIB}
        plain = stack.enter_context(baseline("plain"))
        measures: Measures = {"plain": partial(figure, "plain", plain, COUNT // 10)}
        for kib, address in limits.items():
            measures["C++", kib] = partial(figure, "served", address, "uniform", COUNT, 0)
            measures["raw", kib] = lambda address=address: draw_raw(address, "uniform", COUNT)[0]
        for law, spec in SPECS.items():
            measures["C++", law] = partial(figure, "served", server.address, spec, COUNT, 0)
            measures["raw", law] = lambda spec=spec: draw_raw(server.address, spec, COUNT)[0]
            measures["Python", law] = partial(python_rate, server.address, law)
            measures["NumPy", law] = partial(peers.rate, numpy.fills[law])
        got = take_turns(measures, options.rounds)

    clients = {"C++": "C++ client", "raw": "`draw --format raw`"}
    best = {
        who: max(MESSAGE_KIB, key=lambda kib, who=who: median(got[who, kib])) for who in clients
    }
    rows = [
        [law, *(spread(got[who, law]) for who in (*clients, "Python", "NumPy"))] for law in SPECS
    ]
    rows.append(
        ["the limit", *(f"{spread(got[w, best[w]])} at {best[w]} KiB" for w in best), "", ""]
    )
    rows.append(["plain server, normal", spread(got["plain"]), "", "", ""])
    headings = ["Law", *clients.values(), "Python client", "NumPy in process"]
    print_table("Served, millions of values a second", headings, rows)

    def compare(name: str, ours: object, theirs: object, target: float) -> list[str]:
        return [name, *against(ratios(got[ours], got[theirs]), target)]

    rows = [compare("C++ client over the plain server: normal", ("C++", "normal"), "plain", 4)]
    for who, name in clients.items():
        rows += [
            compare(f"{name} over the limit: {law}", (who, law), (who, best[who]), 0.7)
            for law in SPECS
        ]
    goals = [("C++", "normal", 1.3), *(("C++", law, 2.5) for law in COSTLY)]
    for who, law, target in [*goals, *(("Python", law, 1.5) for law in COSTLY)]:
        rows.append(compare(f"{who} client over NumPy: {law}", (who, law), ("NumPy", law), target))
    print_table("Served, against the targets", ["Measure", "Ratio", "Target", ""], rows)
    if options.chart:
        series = {"Served to C++": "C++", "Served to Python": "Python", "NumPy in process": "NumPy"}
        medians = {n: {law: median(got[who, law]) for law in SPECS} for n, who in series.items()}
        options.chart.write_text(chart(medians))


def in_process(_: Server, options: argparse.Namespace) -> None:
    ours = "**Headwater**"
    measures: Measures = {
        (ours, law): partial(figure, "in-process", spec, COUNT // 4) for law, spec in SPECS.items()
    }
    packaged = peers.all_peers()
    for peer in packaged:
        measures |= {(peer.name, law): partial(peers.rate, f) for law, f in peer.fills.items()}
    for name, library, lacks in [
        ("libstdc++, mt19937_64", "standard", {"beta"}),
        ("Abseil, InsecureBitGen", "abseil", {"gamma", "t"}),
    ]:
        for law in SPECS.keys() - lacks:
            measures[name, law] = partial(figure, "peer", library, law, COUNT // 100)
    got = take_turns(measures, options.rounds)

    names = list(dict.fromkeys(name for name, _ in got))
    rows = [[n, *(spread(got[n, law]) if (n, law) in got else "" for law in SPECS)] for n in names]
    print_table("In process on one core, millions of values a second", ["", *SPECS], rows)
    rows = []
    for law in SPECS:
        rivals = [peer.name for peer in packaged if peer.like_for_like] if law in SIMPLE else names
        rivals = [name for name in rivals if name != ours and (name, law) in got]
        best = max(rivals, key=lambda name, law=law: median(got[name, law]))
        ratio = ratios(got[ours, law], got[best, law])
        rows.append([law, best, *against(ratio, 1.0 if law in SIMPLE else 1.5)])
    print_table(
        "In process, against the targets", ["Law", "Best peer", "Ratio", "Target", ""], rows
    )


def small(server: Server, options: argparse.Namespace) -> None:
    got = take_turns(
        {
            "ours": partial(figure, "buffered", server.address, COUNT // 2),
            "theirs": partial(figure, "peer-one-at-a-time", COUNT // 10),
        },
        options.rounds,
    )
    with baseline("constant", 8000) as empty:
        pairs = [figures("unary", 2000, server.address, empty) for _ in range(options.rounds)]
    draws, calls = zip(*pairs, strict=True)
    rows = [
        [
            "One normal at a time, millions a second; peer: `std::normal_distribution`",
            *(spread(got[who]) for who in ("ours", "theirs")),
            *against(ratios(got["ours"], got["theirs"]), 2),
        ],
        [
            "A unary draw of 1,000 normals, microseconds; peer: an empty call",
            *(spread(times, 1e-6) for times in (draws, calls)),
            *against(ratios(draws, calls), 1.3, at_most=True),
        ],
    ]
    print_table("Small draws", ["Measure", "Headwater", "Peer", "Ratio", "Target", ""], rows)


def growth(server: Server, options: argparse.Namespace) -> None:
    works = {f"10^{exponent} normals": (10**exponent, 0) for exponent in (6, 7, 8, 9)}
    works["10^8 normals at position 2^63"] = (10**8, 2**63)
    peaks = {}
    for name, (count, _) in works.items():  # A peak only rises, so the sizes come in order.
        client = draw_raw(server.address, "normal", count)[1]
        peaks[name] = [f"{server.peak_megabytes():.0f}", f"{client:.0f}"]

    def cost(count: int, position: int) -> float:
        return 1 / figure("served", server.address, "normal", count, position)

    got = take_turns({name: partial(cost, *work) for name, work in works.items()}, options.rounds)
    rows = [
        [name, spread(costs, 1e-9, 1), spread(ratios(costs, got["10^8 normals"]), 1, 2)]
        + peaks[name]
        for name, costs in got.items()
    ]
    headings = ["Draw", "Nanoseconds a value", "Over 10^8", "Server's peak MB", "`draw`'s peak MB"]
    print_table("Growth with a draw's size", headings, rows)


def streams(_: Server, __: argparse.Namespace) -> None:
    counts = (10, 1000, 100_000)
    with ExitStack() as stack:
        servers = {count: stack.enter_context(fresh_server()) for count in counts}
        pairs = [word for count, each in servers.items() for word in (each.address, count)]
        turns = figures("many-streams", counts[-1], *pairs)
        costs = [turns[i :: len(counts)] for i in range(len(counts))]
        rows = [
            [
                f"{count:,}",
                spread(own, 1e-9, 1),
                spread(ratios(own, costs[0]), 1, 2),
                f"{servers[count].peak_megabytes():.0f}",
            ]
            for count, own in zip(counts, costs, strict=True)
        ]
    headings = ["Streams", "Nanoseconds a value", "Over 10 streams", "Server's peak MB"]
    print_table("Growth with the number of streams", headings, rows)


def readers(server: Server, _: argparse.Namespace) -> None:
    count, loads = 1000, [(30, 1000), (3, 200_000)]
    rows = []
    for calls, size in loads:
        errors, middle, tail, rate = figures("many-readers", server.address, count, calls, size)
        times = [f"{1000 * seconds:.0f}" for seconds in (middle, tail)]
        rows.append(
            [
                f"{size:,}",
                f"{errors:.0f}",
                *times,
                f"{rate / 1e6:.0f}",
                f"{server.peak_megabytes():.0f}",
            ]
        )
    headings = ["Values a call", "Errors", "Median ms", "99th percentile ms", "Millions a second"]
    print_table(f"{count:,} readers at once, with no pause", [*headings, "Server's peak MB"], rows)


def main() -> None:
    usual = (served, in_process, small, growth, streams, readers)
    parts = {part.__name__: part for part in (*usual, crowd, costly, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--chart", type=Path, help="write the served rates to this SVG file")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"PART must be one of {', '.join(parts)}; got {unknown.pop()}")
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "mkl", "randompack"))
    print(f"{os.cpu_count()} cores; {versions}; median (least-greatest) of {options.rounds} rounds")
    for name in options.parts or [part.__name__ for part in usual]:
        with fresh_server() as server:
            parts[name](server, options)


if __name__ == "__main__":
    main()

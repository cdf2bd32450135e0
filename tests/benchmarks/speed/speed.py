"""Measures Headwater beside its peers. Contenders take turns within each round."""

import argparse
import os
import signal
import subprocess
import time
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
from one_core import in_process
from overload import costly, crowd, memory
from running import COUNT, SPECS, Measures, figure, figures, fresh_server, take_turns
from tables import chart, print_table, ratio, spread

MESSAGE_KIB = (128, 256, 512, 1024, 2048)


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


def in_its_turn(server: Server, measure: Callable[..., float], *arguments: object) -> float:
    """An idle server spends its monitor's savings on deep tests, which would slow its rivals."""
    server.process.send_signal(signal.SIGCONT)
    rate = measure(server.address, *arguments)
    server.process.send_signal(signal.SIGSTOP)
    return rate


def cpp_rate(address: str, spec: str) -> float:
    return figure("served", address, spec, COUNT, 0)


def served(philox: Server, options: argparse.Namespace) -> None:
    numpy = peers.numpy_peer(np.random.PCG64)

    with ExitStack() as stack:
        ars = stack.enter_context(fresh_server(engine="ars"))
        unix = stack.enter_context(fresh_server(engine="ars", unix=True))
        plain = stack.enter_context(baseline("plain"))
        for server in (philox, ars, unix):
            stack.callback(server.process.send_signal, signal.SIGCONT)
        limits = {kib: stack.enter_context(baseline("constant", kib << 10)) for kib in MESSAGE_KIB}
        measures: Measures = {kib: partial(cpp_rate, at, "uniform") for kib, at in limits.items()}
        for law, spec in SPECS.items():
            measures["Philox", law] = partial(in_its_turn, philox, cpp_rate, spec)
            measures["C++", law] = partial(in_its_turn, ars, cpp_rate, spec)
            measures["Python", law] = partial(in_its_turn, ars, python_rate, law)
            measures["NumPy", law] = partial(peers.rate, numpy.fills[law])
        others: Measures = {
            "C++ over a Unix socket": partial(in_its_turn, unix, cpp_rate, "normal"),
            "Python over a Unix socket": partial(in_its_turn, unix, python_rate, "normal"),
            "`draw --format raw`": partial(
                in_its_turn, ars, lambda address: draw_raw(address, "normal", COUNT)[0]
            ),
            "The plain server": partial(figure, "plain", plain, COUNT // 10),
        }
        got = take_turns(measures | others, options.rounds)

    kib = max(MESSAGE_KIB, key=lambda kib: median(got[kib]))
    rows = [
        [
            law,
            spread(got["C++", law]),
            ratio(got["C++", law], got[kib]),
            ratio(got["C++", law], got["NumPy", law]),
            ratio(got["Python", law], got["C++", law]),
            ratio(got["Python", law], got["NumPy", law]),
            ratio(got["Philox", law], got["C++", law]),
        ]
        for law in SPECS
    ]
    headings = ["Law", "C++, millions a second", "Over the limit", "Over NumPy in process"]
    headings += ["Python over C++", "Python over NumPy", "Philox over `ars`"]
    print_table(f"Served on ars; the limit is {spread(got[kib])} at {kib} KiB", headings, rows)
    rows = [[name, spread(got[name]), ratio(got[name], got["C++", "normal"])] for name in others]
    print_table("Normals in other ways", ["", "Millions a second", "Over C++ on TCP"], rows)
    if options.chart:
        series = {"Served to C++": "C++", "Served to Python": "Python", "NumPy in process": "NumPy"}
        medians = {n: {law: median(got[who, law]) for law in SPECS} for n, who in series.items()}
        options.chart.write_text(chart(medians))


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
            ratio(got["ours"], got["theirs"]),
        ],
        [
            "A unary draw of 1,000 normals, microseconds; peer: an empty call",
            *(spread(times, 1e-6) for times in (draws, calls)),
            ratio(draws, calls),
        ],
    ]
    print_table("Small draws", ["Measure", "Headwater", "Peer", "Ratio"], rows)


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
        [name, spread(costs, 1e-9, 1), ratio(costs, got["10^8 normals"])] + peaks[name]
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
                ratio(own, costs[0]),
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

"""Measures Python in process beside NumPy and C++. Contenders take turns within each round."""

import argparse
import subprocess
import tempfile
import time
import timeit
from functools import partial

import clinic
import headwater
import numpy as np
from harness import BIN, Server
from tables import print_table, ratio, spread

LARGE = {
    "uniform": lambda rng, out: rng.random(out=out),
    "normal": lambda rng, out: rng.standard_normal(out=out),
    "exponential": lambda rng, out: rng.standard_exponential(out=out),
    "gamma(shape=2.5)": lambda rng, out: rng.standard_gamma(2.5, out=out),
}
LARGE_SIZE = 1 << 20
# `x` is new at each call, from 0.1 to 1000.
SINGLE = [
    "rng.random()",
    "rng.normal()",
    "rng.exponential(2.0)",
    "rng.integers(10)",
    "rng.poisson(3.0)",
    "rng.gamma(2.5)",
    "rng.random(); rng.normal(1.0, 2.0); rng.exponential(2.0); rng.poisson(3.0)",
    "rng.normal(x, x)",
    "rng.exponential(x)",
    "rng.poisson(x)",
    "rng.binomial(1000, x / 2000)",
    "rng.gamma(x)",
]


def take_turns(measures, rounds):
    """For each measure, its figure in each round. The first round only warms up."""
    return list(zip(*[[each() for each in measures] for _ in range(rounds + 1)][1:], strict=True))


def rate(work, values, calls=1):
    work()  # As the C++ measure does, or whoever goes first would warm the cache for the others.
    return values * calls / timeit.timeit(work, number=calls)


def cpp_rate(law):
    command = [BIN / "speed_measure", "in-process", "philox4x32", law]
    command += [str(10 * LARGE_SIZE), str(LARGE_SIZE)]
    return float(subprocess.check_output(command))


def large(streams, rounds):
    out, rows = np.empty(LARGE_SIZE), []
    for law, fill in LARGE.items():
        rngs = *(stream.reader(0) for stream in streams), np.random.default_rng(1)
        fills = [partial(fill, rng, out) for rng in rngs]
        measures = [partial(rate, each, out.size, 10) for each in fills]
        cpp, local, audited, numpy = take_turns([partial(cpp_rate, law), *measures], rounds)
        rows.append(
            [law, *map(spread, (numpy, cpp, local)), ratio(local, cpp), ratio(audited, local)]
        )
    headings = ["Law", "NumPy", "C++", "Python", "Python / C++", "Audited / not"]
    print_table("Millions a second, into an array of 2^20", headings, rows)


def single(streams, rounds):
    parameters, rows = 10 ** np.random.default_rng(1).uniform(-1, 3, 20_000), []

    def loop_rate(rng, statement):
        names = {"rng": rng, "parameters": parameters.tolist()}
        loop = timeit.Timer(f"for x in parameters: {statement}", globals=names)
        return len(parameters) / loop.timeit(1)

    for statement in SINGLE:
        method = "direct" if "gamma(x)" in statement else None
        rngs = *(stream.reader(1, method=method) for stream in streams), np.random.default_rng(1)
        local, audited, numpy = take_turns([partial(loop_rate, r, statement) for r in rngs], rounds)
        name = f"`{statement}`{', direct' if method else ''}"
        rows.append([name, spread(numpy, digits=1), ratio(local, numpy), ratio(audited, numpy)])
    headings = ["Call", "NumPy, millions a second", "No server / NumPy", "Audited / NumPy"]
    print_table("One number at a time", headings, rows)


def bits(streams, rounds):
    out, rows = np.empty(LARGE_SIZE), []
    for law in "uniform", "normal":
        sources = *(stream.bit_generator(2) for stream in streams), np.random.PCG64(1)
        fills = [partial(LARGE[law], np.random.Generator(each), out) for each in sources]
        local, audited, numpy = take_turns([partial(rate, f, out.size, 5) for f in fills], rounds)
        rows.append([law, spread(numpy), ratio(local, numpy), ratio(audited, numpy)])
    headings = ["Law", "PCG64, millions a second", "No server / PCG64", "Audited / PCG64"]
    print_table("NumPy's samplers on a bit generator", headings, rows)


def model(streams, rounds):
    def seconds(sources):
        start = time.perf_counter()
        clinic.mean_wait(5000, *sources())
        return time.perf_counter() - start

    sources = [lambda stream=each: [stream.reader(k) for k in (3, 4, 5)] for each in streams]
    sources.append(partial(clinic.numpy_generators, 0))
    local, audited, numpy = take_turns([partial(seconds, each) for each in sources], rounds)
    headings = ["NumPy, ms", "No server / NumPy", "Audited / NumPy"]
    row = [spread(numpy, 1e-3), ratio(local, numpy), ratio(audited, numpy)]
    print_table("The time that the SimPy clinic takes for 5,000 patients", headings, [row])


def main():
    parts = {part.__name__: part for part in (large, single, bits, model)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        try:
            with headwater.connect(server.address, compute="local") as audited:
                clients = headwater.connect_local(), audited
                for client in clients:
                    client.create_seed("speed")
                for name in options.parts:
                    parts[name]([each.checkout("speed/python") for each in clients], options.rounds)
        finally:
            server.stop()


if __name__ == "__main__":
    main()

"""The peers that come as Python packages, each set up as its own manual advises."""

import ctypes
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import randompack

# Every contender fills a buffer of this size again and again, as speed_measure does.
BUFFER = 1 << 15
MEANS = {
    "uniform": 0.5,
    "normal": 0,
    "exponential": 1,
    "gamma": 2.5,
    "beta": 2 / 7,
    "t": 0,
    "poisson": 30,
}
# All of its pseudo-random engines, by their numbers in mkl_vsl_defines.h.
MKL_ENGINES = {"MCG31": 1, "R250": 2, "MRG32K3A": 3, "MCG59": 4, "WH": 5, "MT19937": 8}
MKL_ENGINES |= {"MT2203": 9, "SFMT19937": 13, "ARS5": 15, "PHILOX4X32X10": 16}

Fill = Callable[[], np.ndarray]


class Peer(NamedTuple):
    name: str
    fills: dict[str, Fill]


def numpy_peer(engine: type[np.random.BitGenerator]) -> Peer:
    rng, out = np.random.Generator(engine(1)), np.empty(BUFFER)
    fills = {
        "uniform": lambda: rng.random(out=out),
        "normal": lambda: rng.standard_normal(out=out),
        "exponential": lambda: rng.standard_exponential(out=out),
        "gamma": lambda: rng.standard_gamma(2.5, out=out),
        "beta": lambda: rng.beta(2, 5, BUFFER),
        "t": lambda: rng.standard_t(5, BUFFER),
        "poisson": lambda: rng.poisson(30, BUFFER),
    }
    return Peer(f"NumPy, {engine.__name__}", fills)


def randompack_peer(engine: str) -> Peer:
    rng, out = randompack.Rng(engine), np.empty(BUFFER)
    rng.seed(1)
    fills = {
        "uniform": lambda: rng.unif(out=out),
        "normal": lambda: rng.normal(out=out),
        "exponential": lambda: rng.exp(out=out),
        "gamma": lambda: rng.gamma(shape=2.5, out=out),
        "beta": lambda: rng.beta(a=2, b=5, out=out),
        "t": lambda: rng.t(nu=5, out=out),
    }
    return Peer(f"Randompack, {engine}", fills)


def mkl_peer(name: str, number: int) -> Peer:
    mkl = ctypes.CDLL(str(next(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))))
    mkl.MKL_Set_Threading_Layer(1)  # Sequential.
    stream = ctypes.c_void_p()
    assert mkl.vslNewStream(ctypes.byref(stream), number << 20, 1) == 0

    def fill(function: str, method: int, *parameters: float, dtype: type = np.float64) -> Fill:
        out = np.empty(BUFFER, dtype)
        arguments = (method, stream, BUFFER, ctypes.c_void_p(out.ctypes.data))
        arguments += tuple(map(ctypes.c_double, parameters))
        call = getattr(mkl, function)

        def run() -> np.ndarray:
            assert call(*arguments) == 0
            return out

        return run

    inverse_cdf = 2
    fills = {
        "uniform": fill("vdRngUniform", 0, 0, 1),
        "normal": fill("vdRngGaussian", inverse_cdf, 0, 1),
        "exponential": fill("vdRngExponential", 0, 0, 1),
        "gamma": fill("vdRngGamma", 0, 2.5, 0, 1),
        "beta": fill("vdRngBeta", 0, 2, 5, 0, 1),
        "poisson": fill("viRngPoisson", 0, 30, dtype=np.int32),
    }
    return Peer(f"oneMKL, {name}", fills)


def all_peers() -> list[Peer]:
    peers = [numpy_peer(engine) for engine in (np.random.PCG64, np.random.SFC64, np.random.Philox)]
    peers += [randompack_peer(engine) for engine in dict(randompack.engines())]
    peers += [mkl_peer(name, number) for name, number in MKL_ENGINES.items()]
    for peer in peers:
        for law, fill in peer.fills.items():
            mean = fill().mean()
            assert abs(mean - MEANS[law]) < 0.02 * (1 + MEANS[law]), (peer.name, law, mean)
    return peers


def rate(fill: Fill, seconds: float = 0.04) -> float:
    """Values a second."""
    fill()
    start, values = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - start) < seconds:
        values += fill().size
    return values / elapsed

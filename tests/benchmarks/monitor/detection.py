"""Measures how many values one real server serves of each engine before it fails the stream.

python tests/benchmarks/monitor/detection.py [ENGINE[@SPACING]...] [--most 26] [--busy 2]

It doubles what has been served, and each time waits for the tests that fall due, for up to 30 s.
With a spacing it serves streams 0 and 1, and waits for evidence that names both. With no engine it
runs those that docs/health.md says are caught. Exits with 1 if one is not failed.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "e2e"))
from harness import BIN, Server
from health_soak import STRONG_ENGINES

LCG_48 = "lcg(a=25214903917,c=11,m=2^48)"
LCG_64 = "lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)"
ENGINES = [
    "randu",
    "minstd",
    LCG_48,
    LCG_64,
    "lcg(a=302875106592253,m=2^59)",
    "lcg(a=2307085864,m=9223372036854775783)",
    "fibonacci(r=3,s=31,op=add,m=2^32)",
    "fibonacci(r=24,s=55,op=add,m=2^32)",
    "fibonacci(r=273,s=607,op=add,m=2^32)",
    "fibonacci(r=103,s=250,op=xor,m=2^32)",
    "fibonacci(r=418,s=1279,op=subtract,m=2^64)",
    "fibonacci(r=24,s=55,op=multiply,m=2^48)",
    "mrg(a=[-1,26403],m=2^31-1)",
    "mrg(a=[2001982722,1412284257,1155380217,1668339922],m=2^31-1)",
    "wichmann_hill",
    "ecuyer1988",
    "ecuyer1988@1152921324218225919",
    f"combined(of=[{LCG_48},{LCG_64}])@{3 * 2**60}",
]
PATIENCE = 30


def draw_command(server: Server, stream: str, *options: object) -> list[str]:
    words = [BIN / "headwater", "--server", server.address, "draw", stream, "--format", "raw"]
    return [str(word) for word in [*words, *options]]


@contextlib.contextmanager
def busy_with_sound_streams(server: Server, count: int) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for number in range(count):
            engine = STRONG_ENGINES[number % len(STRONG_ENGINES)]
            server.run("seed", "create", f"busy-{number}", "--engine", engine)
            command = draw_command(server, f"busy-{number}/0", "-n", "2^50", "--dist", "normal")
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
            stack.callback(process.kill)
        yield


def wait_for_verdict(server: Server, streams: list[str]) -> str:
    """The test that failed them all, or nothing once no test is waiting."""
    deadline = time.monotonic() + PATIENCE
    while True:
        healths = [server.rpc("MonitorService/GetHealth", stream=name).health for name in streams]
        tests = [
            [found.test for found in health.evidence if len(streams) == 1 or found.other_stream]
            for health in healths
            if health.status == 4  # HEALTH_STATUS_FAILED
        ]
        if len(tests) == len(streams) and all(tests):
            return str(tests[0][0])
        if not any(health.waiting_tests for health in healths) or time.monotonic() > deadline:
            return ""
        time.sleep(0.002)


def measure(server: Server, seed: str, subject: str, most: int) -> bool:
    engine, _, spacing = subject.partition("@")
    server.run(
        "seed", "create", seed, "--engine", engine, *(["--spacing", spacing] * bool(spacing))
    )
    streams = [f"{seed}/{index}" for index in range(2 if spacing else 1)]
    served = 0
    for power in range(9, most + 1):
        for stream in streams:
            command = draw_command(server, stream, "-n", 2**power - served, "--position", served)
            done = subprocess.run(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False
            )
            if done.returncode != 0:
                print(f"| `{subject}` | not in {served} | | {done.stderr.splitlines()[-1]} |")
                return False
        served = 2**power
        start = time.monotonic()
        if test := wait_for_verdict(server, streams):
            print(
                f"| `{subject}` | 2^{power} | {time.monotonic() - start:.3f} | {test} |", flush=True
            )
            return True
    print(f"| `{subject}` | not in 2^{most} | | |", flush=True)
    return False


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("engines", nargs="*", default=ENGINES)
    parser.add_argument("--most", type=int, default=26, help="gives up at 2 to this power")
    parser.add_argument("--busy", type=int, default=0, help="sound streams drawn at full speed")
    parser.add_argument("--monitor-cpu", default="0.05", help="for the server")
    given = parser.parse_args()
    print("| Engine | Values served | Seconds after the last | By |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, "--monitor-cpu", given.monitor_cpu)
        try:
            with busy_with_sound_streams(server, given.busy):
                time.sleep(3 if given.busy else 0)  # Until their own tests crowd the queue.
                failed = [
                    measure(server, f"seed-{number}", subject, given.most)
                    for number, subject in enumerate(given.engines)
                ]
        finally:
            server.kill()
    return 0 if all(failed) else 1


if __name__ == "__main__":
    sys.exit(main())

"""What can befall a scene. Each fault is over when its function returns."""

import os
import resource
import signal
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import grpc
from callers import OWN_CONNECTION
from harness import Server, call
from infrastructure import Proxy, paused, thread_states
from restores import restore_backup, restore_stale_copy
from scene import Scene
from truth import STREAM

Fault = Callable[[Scene], None]

# Longer than a client waits for a silent server, and than a server waits for its database.
LONG_FREEZE_SECONDS = 10
# Each takes several seconds of CPU time.
COSTLY_LAW = "sum(of=rejection(x=[0,1],density=[1,1],envelope=uniform,bound=1000),n=65536)"
COSTLY_CALLS = 10
CPU_SECONDS_AFTER_ABANDONING = 2


def kill(scene: Scene) -> None:
    server = scene.chance.choice(scene.servers)
    scene.deployment.kill(server)
    scene.pause()
    server.start()


def roll(scene: Scene) -> None:
    for server in scene.servers:
        if (status := server.stop()) != 0:
            scene.history.findings.append(f"unclean stop: exit status {status}")
        server.start()
        scene.stir()


def cut(scene: Scene, proxy: Proxy | None = None) -> None:
    """Holds the traffic first, so that requests are carried out and their replies lost."""
    proxy = proxy or scene.chance.choice(scene.proxies)
    proxy.flowing.clear()
    scene.pause()
    proxy.cut()
    proxy.flowing.set()


def fail_disk(scene: Scene, how: str) -> None:
    """Half of the time, the server is killed or loses power before the disk is mended."""
    deployment, retries = scene.deployment, scene.stub.retries
    deployment.disk.fail(how)
    if not scene.comes_true(lambda: scene.stub.retries > retries or scene.load.urge()):
        scene.history.findings.append(f"unnoticed failure: no claim failed with the disk at {how}")
    ending = scene.chance.choice(["", "", "killed", "no power"])
    if ending:
        deployment.kill_store()
    deployment.disk.mend()
    if ending == "no power":
        deployment.disk.lose_power(deployment.data, scene.chance, 0.9)
    if ending:
        deployment.start_store()


def lose_power(scene: Scene, shares_kept: tuple[float, ...] = (0, 0.5, 0.95)) -> None:
    deployment = scene.deployment
    deployment.kill_store()
    deployment.disk.lose_power(deployment.data, scene.chance, scene.chance.choice(shares_kept))
    deployment.start_store()


def restart_postgres(scene: Scene) -> None:
    scene.deployment.postgres.stop(scene.chance.choice([signal.SIGINT, signal.SIGQUIT]))
    scene.pause()
    scene.deployment.postgres.start()


def freeze_server(scene: Scene) -> None:
    with paused([scene.chance.choice(scene.servers).process.pid]):
        scene.pause(0.5)


def freeze_store(scene: Scene, seconds: float | None = None) -> None:
    with scene.deployment.frozen_store():
        time.sleep(seconds or scene.chance.uniform(0, 0.5))


def freeze_replica_until_left(scene: Scene) -> None:
    with paused([scene.chance.choice(scene.servers).process.pid]):
        scene.load.settle(scene.patience)


@contextmanager
def short_of_descriptors(server: Server) -> Iterator[None]:
    """More callers come than the server may open files for."""
    process = server.process.pid
    usual = resource.prlimit(process, resource.RLIMIT_NOFILE)
    few = len(os.listdir(f"/proc/{process}/fd")) + 4
    with ExitStack() as stack:
        resource.prlimit(process, resource.RLIMIT_NOFILE, (few, usual[1]))
        stack.callback(resource.prlimit, process, resource.RLIMIT_NOFILE, usual)
        for address in [server.address, server.http] * 30:
            host, port = address.split(":")
            stack.enter_context(socket.create_connection((host, int(port)), timeout=10))
        yield


def run_out_of_descriptors(scene: Scene) -> None:
    index = scene.chance.randrange(len(scene.servers))
    with short_of_descriptors(scene.servers[index]):
        cut(scene, scene.proxies[index])
        scene.pause(0.3)


def is_asleep(server: Server) -> bool:
    """One look can miss work as it passes from one thread to another."""
    return all("R" not in thread_states(server.process.pid) for _ in range(10))


def abandon_costly_calls(scene: Scene, abandon: Callable[[Any], object] | None = None) -> None:
    """Their work must end with them, which it has once all the server's threads are asleep."""
    server = scene.chance.choice(scene.servers)
    draw = {"stream": STREAM, "count": 1, "distribution": {"spec": COSTLY_LAW}}
    with grpc.insecure_channel(server.address, OWN_CONNECTION) as channel:
        grpc.channel_ready_future(channel).result(scene.patience)
        under_way = server.cpu_seconds() + 0.1
        calls = [
            call(channel, "StreamService/DrawStream", draw | {"substream": i})
            for i in range(COSTLY_CALLS)
        ]
        scene.comes_true(lambda: server.cpu_seconds() > under_way)
        for each in calls:
            abandon(each) if abandon else each.cancel()
        limit = server.cpu_seconds() + CPU_SECONDS_AFTER_ABANDONING
        scene.comes_true(lambda: is_asleep(server) or server.cpu_seconds() > limit)
        if server.cpu_seconds() > limit:
            scene.history.findings.append("abandoned work: it went on after its callers had left")


EITHER_STORE: dict[str, Fault] = {
    "kill -9": kill,
    "rolling restart": roll,
    "cut connection": cut,
    "frozen server": freeze_server,
    "lost power": lose_power,
    "descriptor shortage": run_out_of_descriptors,
    "abandoned calls": abandon_costly_calls,
    "restored backup": restore_backup,
    "restored stale copy": restore_stale_copy,
}
COMMON_FAULTS: dict[str, dict[str, Fault]] = {
    "sqlite": EITHER_STORE
    | {
        "full disk": partial(fail_disk, how="full"),
        "failed write": partial(fail_disk, how="write"),
        "failed flush": partial(fail_disk, how="flush"),
    },
    "postgresql": EITHER_STORE
    | {
        "cut database connection": lambda scene: cut(scene, scene.deployment.database_proxy),
        "PostgreSQL restart": restart_postgres,
        "frozen PostgreSQL": freeze_store,
    },
}
LONG_FAULTS: dict[str, dict[str, Fault]] = {
    "sqlite": {"long-frozen server": partial(freeze_store, seconds=LONG_FREEZE_SECONDS)},
    "postgresql": {
        "long-frozen replica": freeze_replica_until_left,
        "long-frozen PostgreSQL": partial(freeze_store, seconds=LONG_FREEZE_SECONDS),
    },
}

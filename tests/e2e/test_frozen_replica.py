"""Both clients leave a replica that is stopped by SIGSTOP, whatever they were doing."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
from either_client import CLIENTS
from harness import Server, wait_until
from headwater._assembly import Assembly
from infrastructure import paused
from name_server import NameServer

pytestmark = pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")

MOMENTS = ["idle", "in_a_call", "in_mid_stream", "connecting", "auditing"]
CASES = list(itertools.product(CLIENTS, ["list", "name"], MOMENTS))
BIG = 4_000_000  # More than a connection's buffers hold.
PING_SECONDS = 3


def stream_of(kind, way, moment):
    return f"frozen/{kind[0]}-{way}-{moment}"


class Scene:
    """Clients start on the first replica, as the second is not there yet. Then it freezes."""

    def __init__(self, folder, stack):
        self.stack = stack
        self.first = Server(folder / "first", listen="127.0.0.2:0")
        stack.callback(self.first.kill)
        self.port = self.first.address.rpartition(":")[2]
        self.ready, self.frozen = threading.Semaphore(0), threading.Event()
        stack.callback(self.frozen.set)
        self.names = []
        self.to_pause = threading.local()

    def client(self, kind, way, moment):
        server = f"{self.first.address},127.0.0.3:{self.port}"
        if way == "name":
            self.names.append(names := NameServer())
            self.stack.callback(names.stop)
            names.hosts, server = ["127.0.0.2"], names.target(self.port)
        compute = "local" if moment == "auditing" else "server"
        # Only pings, or the time allowed for a connection, can end a wait in time.
        made = CLIENTS[kind](server, stream_of(kind, way, moment), compute, reply_timeout=600)
        return self.stack.enter_context(closing(made))

    def pause(self):
        self.ready.release()
        self.frozen.wait()

    def act(self, client, kind, moment):
        if moment != "connecting":
            client.do("checkout")
        if moment != "in_mid_stream":
            self.pause()
        elif kind == "python":
            self.to_pause.now = True
            return client.do("read", BIG)
        else:  # From its second read on, a reader has a stream of replies open.
            client.do("read", BIG)
            client.do("read", BIG)
            self.pause()
            return client.do("read", 2 * BIG)
        return client.do("read", 5)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frozen")
    with ThreadPoolExecutor(len(CASES)) as pool, ExitStack() as stack:
        scene, add = Scene(folder, stack), Assembly.add

        def add_and_pause(assembly, reply):
            add(assembly, reply)
            if vars(scene.to_pause).pop("now", False):
                scene.pause()

        stack.enter_context(pytest.MonkeyPatch.context()).setattr(Assembly, "add", add_and_pause)
        outcomes = {}
        idle_until = time.monotonic() + PING_SECONDS
        for case in sorted(CASES, key=lambda case: MOMENTS.index(case[2])):
            outcomes[case] = pool.submit(scene.act, scene.client(*case), case[0], case[2])
            assert scene.ready.acquire(timeout=60), outcomes[case].result(0)
        second = Server(folder / "second", listen=f"127.0.0.3:{scene.port}")
        stack.callback(second.kill)
        for case in CASES:
            second.rpc("StreamService/Checkout", stream=stream_of(*case))
        for names in scene.names:
            names.hosts.append("127.0.0.3")
        time.sleep(max(idle_until - time.monotonic(), 0))
        stack.enter_context(paused([scene.first.process.pid]))
        scene.frozen.set()
        yield second, outcomes


@pytest.mark.parametrize(("kind", "way", "moment"), CASES)
def test_a_client_moves_to_the_other_replica(played, kind, way, moment):
    second, outcomes = played
    stream, outcome = stream_of(kind, way, moment), outcomes[kind, way, moment].result(40)
    wait_until(lambda: second.rpc("MonitorService/GetHealth", stream=stream).health.served_values)

    reads = [5] if moment != "in_mid_stream" else [BIG] if kind == "python" else [2 * BIG] * 2
    with closing(CLIENTS["python"](second.address, stream)) as direct:
        assert outcome == [direct.do("read", count) for count in reads][-1]

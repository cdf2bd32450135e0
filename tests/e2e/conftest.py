import headwater as hw
import pytest
from harness import Server
from infrastructure import Postgres


@pytest.fixture
def start_server(tmp_path):
    """Starts servers with the given flags, each with its own ledger unless `store` is given."""
    servers = []

    def start(*flags, **options):
        servers.append(Server(tmp_path / f"server{len(servers)}", *flags, **options))
        return servers[-1]

    yield start
    for started in servers:
        started.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A default server that the tests of one file share."""
    shared = Server(tmp_path_factory.mktemp("server"))
    yield shared
    assert shared.stop() == 0, shared.log()


@pytest.fixture(scope="module", params=["served", "audited", "local"])
def client(request, server):
    """A Python client of each kind. The last knows nothing of `server`, but has its defaults."""
    compute = {"served": "server", "audited": "local"}.get(request.param)
    with hw.connect(server.address, compute=compute) if compute else hw.connect_local() as made:
        yield made


@pytest.fixture(scope="module")
def served_client(server):
    with hw.connect(server.address, compute="server") as made:
        yield made


@pytest.fixture(scope="session")
def postgres():
    """A private PostgreSQL, in which `new_store()` makes an empty ledger."""
    with Postgres() as shared:
        yield shared


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    """An empty store of each kind."""
    if request.param == "sqlite":
        return str(tmp_path / "ledger.db")
    return request.getfixturevalue("postgres").new_store()

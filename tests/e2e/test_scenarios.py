"""Both clients against the scripted servers of scenarios.toml."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
import tomllib
from either_client import CLIENTS, outcome_of
from scripted_server import Script

pytestmark = pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")

DEFAULTS = {
    "action": "draw",
    "count": 500_000,
    "timeouts": {},
    "replicas": 1,
    "methods": ["Draw", "DrawStream"],
    "strict_about_pings": False,
    "error": "",
    "reason": "",
    "says": "",
    "calls": [1, 100],
    "visited": None,
    "connections": None,
    "long_waits": 0,
}
WRITTEN = tomllib.loads(Path(__file__).with_name("scenarios.toml").read_text())
SCENARIOS = {name: DEFAULTS | fields for name, fields in WRITTEN.items()}


def waits(scenario):
    return scenario["timeouts"] or any("delay" in step for step in scenario["steps"])


def play(server, name, kind):
    scenario = SCENARIOS[name]
    settings = (scenario[key] for key in ("steps", "methods", "replicas", "strict_about_pings"))
    with closing(Script(server, *settings)) as script:
        client = CLIENTS[kind](script.address, f"{kind[0]}/{name}", **scenario["timeouts"])
        with closing(client):
            return client, client.do(scenario["action"], scenario["count"]), script.calls


@pytest.fixture(scope="module")
def played_together(request, server):
    """The chosen scenarios that wait, all at once, and Python's warnings."""
    chosen = [
        (item.callspec.params["name"], item.callspec.params["kind"])
        for item in request.session.items
        if item.path == request.path
    ]
    slow = [(name, kind) for name, kind in chosen if waits(SCENARIOS[name])]
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(100) as pool:
        warnings.simplefilter("always")
        return {case: pool.submit(play, server, *case) for case in slow}, caught


@pytest.mark.parametrize("kind", CLIENTS)
@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(server, played_together, name, kind):
    scenario, (played, caught) = SCENARIOS[name], played_together
    assert scenario.keys() == {"steps", *DEFAULTS}
    client, outcome, calls = (
        played[name, kind].result() if waits(scenario) else play(server, name, kind)
    )

    assert (outcome.code, outcome.reason) == (scenario["error"], scenario["reason"]), outcome
    assert scenario["says"] in outcome.message
    if not scenario["error"]:
        stream = f"{kind[0]}/{name}"
        server.rpc("StreamService/ResetCursor", stream=stream, request_id="again")
        assert outcome == outcome_of(
            "python", server.address, stream, scenario["action"], scenario["count"]
        )
    bounds = scenario["calls"] if isinstance(scenario["calls"], list) else [scenario["calls"]]
    assert bounds[0] <= len(calls) <= bounds[-1]
    assert scenario["visited"] in (None, len({replica for replica, _ in calls}))
    assert scenario["connections"] in (None, len({peer for _, peer in calls}))
    if waits(scenario):
        assert len(client.long_waits(caught)) == scenario["long_waits"]

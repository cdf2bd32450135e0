"""What served draws from Python cost in calls, and in values that are fetched for nothing."""

import re

import headwater as hw
import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore:created the seed")


@pytest.fixture
def stream(server, request):
    with hw.connect(server.address, compute="server") as client:
        yield client.checkout(f"trips/{re.sub(r'[^a-z0-9]', '-', request.node.name)}")


def draw_calls(server):
    text = server.page("/metrics")
    return sum(map(float, re.findall(r"^headwater_calls_total.*Draw.* (\S+)$", text, re.M)))


def test_a_loop_of_scalars_takes_few_calls(server, stream):
    before, rng = draw_calls(server), stream.reader(0)
    pairs = [(rng.normal(), rng.poisson(3)) for _ in range(10_000)]
    assert 0 < draw_calls(server) - before < 12
    assert [type(value) for value in pairs[-1]] == [float, int]
    normals, counts = zip(*pairs, strict=True)
    assert_array_equal(normals, stream.draw("normal", 20_000, substream=0)[::2])
    assert_array_equal(counts, stream.draw("poisson(mean=3)", 20_000, substream=0)[1::2])


@pytest.mark.filterwarnings("ignore:.*small draws")
@pytest.mark.parametrize(
    ("laws", "most_values", "most_calls"), [(20, 40, 200), (65, 70, 3000), (256, 25, 3000)]
)
def test_reading_ahead_wastes_little(server, stream, laws, most_values, most_calls):
    before, rng = draw_calls(server), stream.reader(0)
    means = np.arange(3000) % laws
    drawn = [rng.normal(mean) for mean in means.tolist()]
    assert len(drawn) <= stream.health().served_values <= most_values * len(drawn)
    assert draw_calls(server) - before <= most_calls
    assert_array_equal(drawn, stream.reader(0).normal(means))


def test_a_rare_law_among_common_ones_is_read_ahead(server, stream):
    before, rng = draw_calls(server), stream.reader(0)
    for turn in range(40_000):
        rng.exponential() if turn % 200 else rng.normal()
    assert draw_calls(server) - before < 20


def test_many_small_round_trips_get_one_warning(stream):
    rng = stream.reader(0)
    with pytest.warns(hw.HeadwaterWarning, match='compute="local"') as caught:
        for mean in range(2100):
            rng.normal(mean)
    assert [each.filename for each in caught] == [__file__]


def test_columns_and_keys_take_a_few_large_calls(server, stream):
    before, ids = draw_calls(server), np.arange(10**6)
    stream.at(ids, 1, substream=0).binomial(ids, ids / 10**6)
    assert draw_calls(server) - before < 30


def test_long_texts_are_split_under_the_message_limit(stream):
    names = [f"{number:0200}" for number in range(70_000)]
    drawn = stream.at(names, substream=0).random()
    assert drawn[-1] == stream.at(names[-1], substream=0).random()

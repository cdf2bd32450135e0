"""Served values against docs/addresses.md, coded afresh here with hashlib and SciPy."""

import hashlib
import json

import numpy as np
import pytest
from scipy import stats

MASK = 2**32 - 1


def sha_word(text):
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")


def philox_word(key, substream, position):
    counter = (substream << 64) + position // 2
    c = [counter >> shift & MASK for shift in (0, 32, 64, 96)]
    k = [key & MASK, key >> 32 & MASK]
    for _ in range(10):
        p0, p1 = 0xD2511F53 * c[0], 0xCD9E8D57 * c[2]
        c = [p1 >> 32 ^ c[1] ^ k[0], p1 & MASK, p0 >> 32 ^ c[3] ^ k[1], p0 & MASK]
        k = [k[0] + 0x9E3779B9 & MASK, k[1] + 0xBB67AE85 & MASK]
    return c[2] | c[3] << 32 if position % 2 else c[0] | c[1] << 32


def stream_index(name):
    return int(name) if name.isdigit() else 2**62 + sha_word(f"headwater/stream/{name}") % 2**62


def expected_words(seed_id, name, substream, position, count):
    key = sha_word(f"headwater/state/{sha_word(seed_id)}/0") + stream_index(name)
    return [philox_word(key, substream, position + i) for i in range(count)]


def uniforms_of(words):
    return np.array([((word >> 12) + 0.5) * 2.0**-52 for word in words])


def drawn(server, *arguments):
    return json.loads(server.run("draw", *arguments, "--format", "json").stdout)


@pytest.mark.parametrize(
    ("name", "substream", "position"),
    [
        ("paths", 0, 0),
        ("0", 0, 1),
        ("17", 3, 2**33 - 51),  # The counter's low word carries within the draw.
        (str(2**62 - 1), 2**64 - 1, 2**63 + 1),
        ("A.b_c=d-9", 2**63, 2**64 - 101),
    ],
)
def test_values_follow_the_definition(server, name, substream, position):
    where = [f"pricing-2027/{name}", "-n", 101, "--substream", substream, "--position", position]
    words = expected_words("pricing-2027", name, substream, position, 101)
    u = uniforms_of(words)
    assert drawn(server, *where, "--dist", "bits") == words
    assert drawn(server, *where, "--dist", "uint64") == words
    assert drawn(server, *where) == list(u)
    assert drawn(server, *where, "--antithetic") == list(1 - u)
    normals = drawn(server, *where, "--dist", "normal(mean=0,sd=3)")
    np.testing.assert_allclose(normals, stats.norm.ppf(u, 0, 3), rtol=1e-12, atol=1e-12)
    gaps = drawn(server, *where, "--dist", "exponential(rate=4)")
    np.testing.assert_allclose(gaps, -np.log1p(-u) / 4, rtol=1e-12)
    narrow = drawn(server, *where, "--dist", "exponential(rate=4)", "--dtype", "float32")
    assert np.array_equal(np.float32(narrow), np.float32(gaps))


def test_descriptor_and_claim_follow_the_definition(server):
    descriptor = json.loads(server.run("checkout", "pricing-2027/paths", "--json").stdout)
    value, index = sha_word("pricing-2027"), stream_index("paths")
    seed = hashlib.sha256(f"headwater/seed/philox4x32/{value}///".encode()).hexdigest()[:32]
    stream = hashlib.sha256(f"headwater/descriptor/{seed}/{index}".encode()).hexdigest()[:32]
    assert descriptor["definition"]["value"] == str(value)
    assert (int(descriptor["index"]), descriptor["fingerprint"]) == (index, stream)
    claimed = server.run("claim", "pricing-2027/paths", "--worker", "task-1").stdout
    assert int(claimed) == 2**63 + sha_word("headwater/worker/task-1") % 2**63


@pytest.mark.parametrize(
    ("state", "words"),
    [
        # Random123's published known answers for philox4x32 with ten rounds.
        ([0, 0], [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        ([MASK] * 6, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            [0xA4093822, 0x299F31D0, 0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_philox_known_answers(server, state, words):
    seed = f"known-{state[0]}"
    server.run("seed", "create", seed, "--state", ",".join(map(str, state)))
    bits = drawn(server, f"{seed}/0", "-n", 64, "--dist", "bits")
    assert bits[:2] == [words[0] | words[1] << 32, words[2] | words[3] << 32]


def test_near_seeds_are_unrelated(server):
    firsts = {}
    for value in range(100):
        server.rpc("SeedService/CreateSeed", id=f"near-{value}", definition={"value": str(value)})
        for name in "01":
            server.rpc("StreamService/Checkout", stream=f"near-{value}/{name}")
            draw = server.rpc(
                "StreamService/Draw", stream=f"near-{value}/{name}", count=1, plain=True
            )
            firsts[value, name] = draw.reals[0]
    assert len(set(firsts.values())) == 200
    zeroth = [firsts[value, "0"] for value in range(100)]
    assert stats.kstest(zeroth, "uniform").pvalue > 1e-4
    assert stats.pearsonr(zeroth[1:], zeroth[:-1]).pvalue > 1e-4

"""The contract of Draw, DrawStream and the cursor calls, as a client of bare stubs sees it."""

import functools
import uuid
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from grpc import StatusCode

NORMAL = {"normal": {"mean": 1.5, "sd": 3}}


@pytest.fixture
def stream(server):
    name = f"calls/{uuid.uuid4().hex}x"
    server.rpc("StreamService/Checkout", stream=name)
    return name


def draw(server, stream, **fields):
    return server.rpc("StreamService/Draw", stream=stream, **fields)


def draw_next(server, stream, request_id, **fields):
    fields["stream"] = stream
    return server.rpc("StreamService/DrawNext", draw=fields, request_id=request_id)


def refusal(action):
    with pytest.raises(grpc.RpcError) as caught:
        action()
    return caught.value.code(), caught.value.details()


@pytest.mark.parametrize("engine", ["philox4x32", "mrg32k3a", "mt19937"])
@pytest.mark.parametrize(
    "spec",
    ["normal", "normal(method=box_muller)", "integers(low=1,high=6)", "dirichlet(alpha=[1,2,3])"],
)
def test_any_split_gives_the_same_values(server, engine, spec):
    server.rpc("SeedService/CreateSeed", id=engine, definition={"engine": engine})
    stream, law = f"{engine}/1", {"spec": spec}
    server.rpc("StreamService/Checkout", stream=stream)
    whole = draw(server, stream, count=2000, distribution=law, position=5)
    in_turn, by_skipping, position, done = b"", b"", 5, 0
    for count in (1, 1, 1, 5, 8, 769, 0, 1215):
        reply = draw(server, stream, count=count, distribution=law, position=position)
        in_turn, position = in_turn + reply.data, reply.next_position
        skipped = draw(
            server, stream, count=count, distribution=law, position=5, first_variate=done
        )
        by_skipping, done = by_skipping + skipped.data, done + count
    assert in_turn == by_skipping == whole.data
    assert position == whole.next_position == 5 + 2000 * whole.positions_per_variate


def test_a_stream_passes_default_limits_and_resumes(server, stream):
    fields = {"stream": stream, "distribution": NORMAL}
    replies = list(server.rpc("StreamService/DrawStream", count=10**7, **fields))
    assert sum(reply.count for reply in replies) == 10**7
    assert [r.position for r in replies[1:]] == [r.next_position for r in replies[:-1]]
    resumed = server.rpc(
        "StreamService/DrawStream", position=replies[2].next_position, count=300_000, **fields
    )
    assert b"".join(r.data for r in resumed) == b"".join(r.data for r in replies[3:9])[:2_400_000]


@pytest.mark.parametrize(
    ("spec", "dtype", "field", "code"),
    [
        ("normal", 0, "reals", "<f8"),
        ("normal", 2, "reals", "<f4"),
        ("poisson(mean=3)", 0, "integers", "<i8"),
        ("poisson(mean=3)", 1, "reals", "<f8"),
        ("bits", 0, "words", "<u8"),
    ],
)
def test_plain_numbers_equal_the_bytes(server, stream, spec, dtype, field, code):
    fields = {"count": 50, "distribution": {"spec": spec}, "dtype": dtype}
    packed, plain = draw(server, stream, **fields), draw(server, stream, plain=True, **fields)
    assert list(getattr(plain, field)) == np.frombuffer(packed.data, code).tolist()
    assert (plain.data, plain.count) == (b"", 50)


def test_typed_and_text_laws_agree(server, stream):
    typed = {"truncated": {"of": NORMAL, "low": 0}}
    text = {"spec": " truncated( low=0, of=normal(sd=3,mean=1.5) )"}
    assert draw(server, stream, count=9, distribution=typed).data == (
        draw(server, stream, count=9, distribution=text).data
    )


def test_the_last_position_is_served_and_no_further(server, stream):
    last = draw(server, stream, position=2**64 - 2, count=2)
    assert (last.exhausted, len(last.data)) == (True, 16)
    code, message = refusal(lambda: draw(server, stream, position=2**64 - 2, count=3))
    assert (code, "count: must be from 0 to 2" in message) == (StatusCode.OUT_OF_RANGE, True)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"stream": "no-slash"}, "INVALID_ARGUMENT", "SEED_ID/NAME"),
        ({"stream": "calls/a b"}, "INVALID_ARGUMENT", "1 to 128 characters"),
        ({"stream": "calls/never"}, "NOT_FOUND", "calls/never"),
        ({"fingerprint": "0" * 32}, "FAILED_PRECONDITION", "fingerprint"),
        ({"count": 393_217}, "INVALID_ARGUMENT", "count: must be from 0 to 393216"),
        ({"count": 2**64 - 1, "position": 2}, "OUT_OF_RANGE", "count"),
        ({"first_variate": 2**64 - 1, "position": 1}, "OUT_OF_RANGE", "first_variate"),
        ({"dtype": 9}, "INVALID_ARGUMENT", "dtype"),
        ({"dtype": 3}, "INVALID_ARGUMENT", "dtype: must be float64 or float32"),
        ({"dtype": 1, "distribution": {"spec": "bits"}}, "INVALID_ARGUMENT", "would round"),
        ({"distribution": {"spec": "nromal"}}, "INVALID_ARGUMENT", "did you mean 'normal'"),
        ({"distribution": {"spec": "normal(sdd=1)"}}, "INVALID_ARGUMENT", "did you mean 'sd'"),
        ({"distribution": {"normal": {"sd": -1}}}, "INVALID_ARGUMENT", "normal.sd: must be"),
        ({"distribution": {"normal": {"mean": np.nan}}}, "INVALID_ARGUMENT", "normal.mean"),
        ({"distribution": {"gamma": {}}}, "INVALID_ARGUMENT", "gamma.shape"),
        (
            {"antithetic": True, "distribution": {"normal": {"method": "ziggurat"}}},
            "INVALID_ARGUMENT",
            "antithetic",
        ),
        (
            {"count": 5, "count_in_values": True, "distribution": {"spec": "permutation(n=3)"}},
            "INVALID_ARGUMENT",
            "multiple of 3",
        ),
    ],
)
def test_bad_requests_are_refused_by_name(server, stream, fields, code, words):
    request = {"stream": stream, "count": 1, **fields}
    got, message = refusal(lambda: server.rpc("StreamService/Draw", **request))
    assert (got.name, words in message) == (code, True), message
    assert draw(server, stream, count=1).count == 1


def test_a_law_from_a_newer_client_is_not_served_as_another(server, stream):
    unknown_law = b"\x3a\x03\xc2\x3e\x00"  # distribution { 1000: {} }
    request = b"\x0a" + bytes([len(stream)]) + stream.encode() + unknown_law
    call = server.channel.unary_unary("/headwater.v1.StreamService/Draw")
    code, message = refusal(lambda: call(request, timeout=10))
    assert (code, "newer than this server" in message) == (StatusCode.INVALID_ARGUMENT, True)


def test_a_newer_clients_option_is_refused_and_not_dropped(server, stream):
    def field(number, content):
        return bytes([number << 3 | 2, len(content)]) + content

    named, unknown = field(1, stream.encode()), field(15, b"new")
    flat = ["Checkout", "Claim", "Draw", "AdvanceCursor", "ResetCursor", "GetCursor"]
    for method, request in [
        *((f"StreamService/{name}", named + unknown) for name in flat),
        ("StreamService/DrawNext", field(1, named) + field(2, b"id") + unknown),
        ("StreamService/DrawNext", field(1, named + unknown) + field(2, b"id")),
        ("SeedService/CreateSeed", field(1, b"newer") + unknown),
        ("SeedService/CreateSeed", field(1, b"newer") + field(2, unknown)),
    ]:
        call = server.channel.unary_unary(f"/headwater.v1.{method}")
        code, message = refusal(functools.partial(call, request, timeout=10))
        assert (code, "newer than this server" in message) == (StatusCode.INVALID_ARGUMENT, True)


def test_cursor_moves_are_idempotent(server, stream):
    first = draw_next(server, stream, "a", count=3, distribution=NORMAL)
    second = draw_next(server, stream, "b", count=2, distribution=NORMAL)
    assert first.data + second.data == draw(server, stream, count=5, distribution=NORMAL).data
    assert draw_next(server, stream, "a", count=3, distribution=NORMAL).data == first.data
    other = refusal(lambda: draw_next(server, stream, "a", count=4, distribution=NORMAL))
    assert other[0] == StatusCode.ALREADY_EXISTS
    for _ in range(2):
        moved = server.rpc(
            "StreamService/AdvanceCursor", stream=stream, positions=10, request_id="c"
        )
        assert (moved.position, moved.cursor.position) == (5, 15)
    server.rpc("StreamService/ResetCursor", stream=stream, position=3, request_id="d")
    assert draw_next(server, stream, "e", count=2, distribution=NORMAL).data == second.data
    server.rpc("StreamService/ResetCursor", stream=stream, position=3, request_id="d")
    assert server.rpc("StreamService/GetCursor", stream=stream).cursor.position == 5
    assert server.rpc("StreamService/GetCursor", stream=stream, substream=1).cursor.position == 0


def test_a_refused_move_leaves_the_cursor(server, stream):
    server.rpc("StreamService/ResetCursor", stream=stream, position=2**64 - 2, request_id="a")
    assert refusal(lambda: draw_next(server, stream, "b", count=3))[0] == StatusCode.OUT_OF_RANGE
    assert "request_id" in refusal(lambda: draw_next(server, stream, "", count=1))[1]
    assert "position" in refusal(lambda: draw_next(server, stream, "c", count=1, position=1))[1]
    assert draw_next(server, stream, "d", count=2).exhausted
    assert server.rpc("StreamService/GetCursor", stream=stream).cursor.exhausted
    assert refusal(lambda: draw_next(server, stream, "e", count=1))[0] == StatusCode.OUT_OF_RANGE


def test_a_reserved_range_may_be_of_any_size(server, stream):
    def take(request_id, count, **fields):
        wanted = {"stream": stream, "count": count, "distribution": NORMAL}
        return server.rpc("StreamService/DrawNext", draw=wanted, request_id=request_id, **fields)

    huge = take("a", 10**15, reserve_only=True)
    assert (huge.position, huge.next_position, huge.count, huge.data) == (0, 10**15, 10**15, b"")
    assert take("b", 3, reserve_only=True).position == 10**15
    expected = draw(server, stream, position=10**15, count=3, distribution=NORMAL)
    assert take("b", 3).data == expected.data


def test_racing_cursor_draws_tile_the_substream(server, stream):
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda i: draw_next(server, stream, f"r{i}", count=7), range(80)))
    replies.sort(key=lambda reply: reply.position)
    assert b"".join(reply.data for reply in replies) == draw(server, stream, count=560).data


def test_the_catalogue_works_as_listed(server, stream):
    catalogue = server.rpc("CatalogueService/ListCatalogue")
    assert catalogue.engines[0].name == "philox4x32"
    assert all(engine.streams for engine in catalogue.engines)
    assert catalogue.tests
    for law in catalogue.distributions:
        for example in law.examples:
            assert draw(server, stream, count=2, distribution={"spec": example}).count == 2

"""`draw --each` and `--key`, and the manual's definition of a key's address."""

import hashlib
import struct

import grpc
import pytest


def drawn(server, *options, **more):
    return server.run("draw", "rows/x", *options, **more).stdout.splitlines()


def philox(counter):
    """Philox4x32-10 of Salmon et al. under the manual's key, on 128-bit numbers."""
    c = [counter >> shift & 0xFFFFFFFF for shift in (0, 32, 64, 96)]
    k0, k1 = 0x85A308D3, 0x243F6A88
    for _ in range(10):
        high0, low0 = divmod(0xD2511F53 * c[0], 1 << 32)
        high1, low1 = divmod(0xCD9E8D57 * c[2], 1 << 32)
        c = [high1 ^ c[1] ^ k0, low1, high0 ^ c[3] ^ k1, low0]
        k0, k1 = (k0 + 0x9E3779B9) % 2**32, (k1 + 0xBB67AE85) % 2**32
    return sum(word << 32 * place for place, word in enumerate(c))


def address_by_the_manual(parts, substream):
    state = philox(len(parts) * 2**64 + substream)
    for part in parts:
        if isinstance(part, str):
            digest = hashlib.sha256(f"headwater/key/{part}".encode()).digest()
            part = int.from_bytes(digest[:16], "little")
        state = philox(state ^ part % 2**128)
    high, low = divmod(state, 2**64)
    return high | 2**63, (low | 2**63) & -(2**20)


@pytest.mark.parametrize("where", [[], ["--local"]], ids=["served", "local"])
@pytest.mark.parametrize(
    "parts", [(0,), (17, 3), (3, 17), (-1,), (2**64 - 1,), ("007", "é", -(2**63), "x")], ids=str
)
def test_a_key_has_the_values_at_the_manuals_address(server, parts, where):
    substream, position = address_by_the_manual(parts, 5)
    key = [f"--key={part}" for part in parts]
    assert drawn(server, "-n", 3, "--substream", 5, "--position", 2, *key, *where) == drawn(
        server, "-n", 3, "--substream", substream, "--position", position + 2
    )


def test_digits_can_be_asked_for_as_a_word(server):
    substream, position = address_by_the_manual(["17"], 0)
    (expected,) = drawn(server, "-n", 1, "--substream", substream, "--position", position)
    for part in "text:17", "text:[17,42]", "text:[17,007]":
        assert drawn(server, "--key", part)[0] == expected


@pytest.mark.parametrize("where", [[], ["--local"]], ids=["served", "local"])
def test_columns_and_keys_come_from_lists_and_files(server, tmp_path, where):
    agents = tmp_path / "agents.csv"
    agents.write_text("id,name,rate,rest\n8,ann,0.5,1\n3,bo,20,1\n5,cy,0,1\n")
    rates = ["0.5", "20", "0"]
    singles = [
        drawn(server, "-n", 1, "--skip", i, "--dist", f"poisson(mean={rate})")[0]
        for i, rate in enumerate(rates)
    ]
    for column in ("[0.5,20,0]", f"@{agents}:rate"):
        assert drawn(server, "--dist", "poisson", "--each", f"mean={column}", *where) == singles
    for part, items in [(f"@{agents}:id", "835"), (f"@{agents}:name", ["ann", "bo", "cy"])]:
        alone = [drawn(server, "--key", item, "--key", "day")[0] for item in items]
        assert drawn(server, "--key", part, "--key", "day", *where) == alone
        assert drawn(server, "--key", f"[{','.join(items)}]", "--key", "day", *where) == alone
    by_rows = ["--dist", "multinomial(n=9)", *where]
    assert drawn(server, *by_rows, "--each", "p=[[0.5,1],[20,1],[0,1]]") == drawn(
        server, *by_rows, "--each", f"p=@{agents}:rate", "--each", f"p=@{agents}:rest"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--dist normal --each sd=[1,-2]", "got -2 (index 1)"),
        ("--dist normal --each sd=[1,2] --each mean=[1]", "'mean' must have 2 rows"),
        ("--dist normal --each sd=[1,2] -n 3", "'sd' must have 3 rows"),
        ("--dist normal --each sd=[1,x]", "each: sd must be a list"),
        ("--dist normal --each sd", "each: must be PARAMETER=COLUMN"),
        ("--dist normal --each sd=[1] --next", "next: takes no --each"),
        ("--key 1.5", "key: a part must be an integer"),
        ("--key [17,007]", "all integers or all words; got 17 and '007'"),
        ("--key caf\udce9", "key: a text must be UTF-8"),
        ("--key [1,,3]", "key: a part must be an integer"),
        ("--key [1,2] --key [1,2,3]", "as many as the others (2); got 3"),
        ("--key [1,2] -n 3", "count: must be a multiple of 2"),
        ("--key 1 --key 2 --key 3 --key 4 --key 5", "1 to 4 parts"),
    ],
)
def test_a_refusal_gives_the_cause_and_no_value(server, options, message):
    done = server.run("draw", "rows/x", *options.split(), check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


def test_a_late_bad_row_leaves_the_output_file_alone(server, tmp_path):
    (tmp_path / "rates.csv").write_text("rate\n" + "1\n" * 200_000 + "-1\n")
    (tmp_path / "out").write_text("kept")
    each = ["--each", f"mean=@{tmp_path}/rates.csv:rate", "-o", tmp_path / "out"]
    done = server.run("draw", "rows/x", "--dist", "poisson", *each, check=False)
    assert "(index 200000)" in done.stderr
    assert (tmp_path / "out").read_text() == "kept"


def test_a_cursor_tells_requests_apart_by_their_columns(server):
    server.run("checkout", "rows/cursor")

    def draw_next(*means):
        column = {"parameter": "mean", "data": struct.pack("<2d", *means)}
        law = {"distribution": {"spec": "normal"}, "columns": [column]}
        draw = {"stream": "rows/cursor", "count": 2, **law}
        return server.rpc("StreamService/DrawNext", draw=draw, request_id="once")

    assert draw_next(1, 2).data == draw_next(1, 2).data
    with pytest.raises(grpc.RpcError) as refusal:
        draw_next(1, 3)
    assert refusal.value.code() == grpc.StatusCode.ALREADY_EXISTS

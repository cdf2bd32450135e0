"""The contract alone is enough: for Go by generated stubs, and for others by reflection."""

import json
import os
import shutil
import subprocess

import pytest
from google.protobuf import descriptor_pool, message_factory
from grpc_reflection.v1alpha import reflection_pb2
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from harness import ROOT

SERVICES = {f"headwater.v1.{name}Service" for name in ("Stream", "Seed", "Monitor", "Catalogue")}
GO_TOOLS = [
    "google.golang.org/protobuf/cmd/protoc-gen-go",
    "google.golang.org/grpc/cmd/protoc-gen-go-grpc",
    "github.com/fullstorydev/grpcurl/cmd/grpcurl",
]


def run(*command, check=True, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=540, **options)
    assert not check or done.returncode == 0, done.stderr
    return done


def numbers(text):
    return [float(word) for word in text.split()]


@pytest.fixture(scope="module")
def go_bin(tmp_path_factory):
    module = tmp_path_factory.mktemp("go") / "client"
    shutil.copytree(ROOT / "tests/e2e/go_client", module)
    programs = module / "bin"
    # Unoptimised and without debugging information, which builds much faster from cold.
    build = ["go", "build", "-trimpath", "-gcflags=all=-N -l -dwarf=false", "-o", f"{programs}/"]
    environment = os.environ | {"CGO_ENABLED": "0", "PATH": f"{programs}:{os.environ['PATH']}"}
    run(*build, *GO_TOOLS, cwd=module, env=environment)

    protos = [str(path.relative_to(ROOT / "proto")) for path in (ROOT / "proto").rglob("*.proto")]
    package = ",".join(f"M{proto}=example.com/client/headwater/v1" for proto in protos)
    outputs = [f"--{plugin}_out=paths=source_relative,{package}:." for plugin in ("go", "go-grpc")]
    run("protoc", f"-I{ROOT / 'proto'}", *outputs, *protos, cwd=module, env=environment)
    run(*build, ".", cwd=module, env=environment)
    return programs


# What main.go draws, for the command line. Its calls of 20,000 rows end within a key's variates.
GO_DRAWS = {
    "fixed": (300_000, 300_000, "-n 300000 --dist gamma(shape=2.5)"),
    "columns": (
        45_000,
        90_000,
        "--dist multinomial --each n=@rows.csv:n --each p=@rows.csv:a --each p=@rows.csv:b",
    ),
    "keys": (
        15_000,
        45_000,
        "--dist normal --each mean=@rows.csv:mean --position 5"
        " --key @agents.csv:id --key @agents.csv:ward --key 7",
    ),
}


@pytest.mark.parametrize("model", GO_DRAWS)
def test_go_stubs_give_the_bytes_of_the_command_line(server, go_bin, model, tmp_path):
    count, values, flags = GO_DRAWS[model]
    rows = (f"{i % 7},{1 + 2 * i % 3},{1 + (2 * i + 1) % 3},{i % 40 / 4}" for i in range(45_000))
    (tmp_path / "rows.csv").write_text("\n".join(["n,a,b,mean", *rows]))
    agents = (f"{3 * i - 5},ward{i % 11}" for i in range(15_000))
    (tmp_path / "agents.csv").write_text("\n".join(["id,ward", *agents]))

    command = [go_bin / "client", server.address, "go/x", "worker-1", model, str(count)]
    drawn = subprocess.check_output(command, timeout=90)
    substream = server.run("claim", "go/x", "--worker", "worker-1").stdout.strip()
    draw = ["draw", "go/x", "--substream", substream, "--format", "raw", *flags.split()]
    assert len(drawn) == 8 * values
    assert drawn == server.run(*draw, cwd=tmp_path, text=False).stdout


@pytest.fixture
def grpcurl(server, go_bin):
    def call(*arguments, request=None, **options):
        data = ["-d", json.dumps(request)] if request else []
        return run(go_bin / "grpcurl", "-plaintext", *data, server.address, *arguments, **options)

    return call


def test_grpcurl_reaches_the_health_service(grpcurl):
    assert json.loads(grpcurl("grpc.health.v1.Health/Check").stdout) == {"status": "SERVING"}


def test_grpcurl_lists_describes_and_calls(server, grpcurl):
    assert set(grpcurl("list").stdout.split()) >= SERVICES | {"grpc.health.v1.Health"}
    assert "first_variate" in grpcurl("describe", "headwater.v1.DrawRequest").stdout

    grpcurl("headwater.v1.StreamService/Checkout", request={"stream": "curl/x"})
    request = {"stream": "curl/x", "count": 3, "distribution": {"normal": {"sd": 2}}, "plain": True}
    reply = json.loads(grpcurl("headwater.v1.StreamService/Draw", request=request).stdout)
    expected = server.run("draw", "curl/x", "-n", 3, "--dist", "normal(sd=2)").stdout
    assert reply["reals"] == numbers(expected)

    request["distribution"] = {"normal": {"sd": -1}}
    refused = grpcurl("headwater.v1.StreamService/Draw", request=request, check=False)
    assert "InvalidArgument" in refused.stderr
    assert "sd" in refused.stderr


def test_the_manuals_request_with_a_column_and_keys(server, grpcurl):
    page = (ROOT / "docs/writing-a-client.md").read_text().partition("## Columns and keys")[2]
    request = json.loads(page.partition("-d '")[2].partition("'")[0])
    flags = ["--dist", "poisson", "--each", "mean=[0.5,20]", "--key", "[ann,bob]"]
    expected = server.run("draw", request["stream"], *flags).stdout
    reply = json.loads(grpcurl("headwater.v1.StreamService/Draw", request=request).stdout)
    assert reply["integers"] == expected.split()


def test_python_reflection_lists_and_calls(server):
    database = ProtoReflectionDescriptorDatabase(server.channel)
    assert set(database.get_services()) >= SERVICES
    service = descriptor_pool.DescriptorPool(database).FindServiceByName(
        "headwater.v1.StreamService"
    )

    def call(name, **fields):
        method = service.methods_by_name[name]
        request = message_factory.GetMessageClass(method.input_type)(**fields)
        stub = server.channel.unary_unary(f"/{service.full_name}/{name}")
        reply = stub(request.SerializeToString(), timeout=30)
        return message_factory.GetMessageClass(method.output_type).FromString(reply)

    call("Checkout", stream="reflected/x")
    reals = call("Draw", stream="reflected/x", count=4, plain=True).reals
    assert list(reals) == numbers(server.run("draw", "reflected/x", "-n", 4).stdout)


def test_reflection_answers_in_version_1_too(server):
    # The two versions differ in nothing but their package.
    stub = server.channel.stream_stream(
        "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
        reflection_pb2.ServerReflectionRequest.SerializeToString,
        reflection_pb2.ServerReflectionResponse.FromString,
    )
    (reply,) = stub(iter([reflection_pb2.ServerReflectionRequest(list_services="")]), timeout=30)
    assert {service.name for service in reply.list_services_response.service} >= SERVICES

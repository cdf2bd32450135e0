"""Replicas that stand before a real server, and misbehave as scenarios.toml tells them to."""

import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
from google.protobuf import message_factory
from harness import descriptors


def message(name, **fields):
    described = descriptors().FindMessageTypeByName(f"headwater.v1.{name}")
    return message_factory.GetMessageClass(described)(**fields)


class Script:
    """Each call of a method in `methods` takes the next step, on whichever replica it arrives."""

    def __init__(self, backend, steps, methods, replicas=1, strict_about_pings=False, hosts=()):
        """With `hosts`, there is a replica on each, and all have the same port."""
        self.backend, self.steps, self.methods = backend, steps, methods
        self.calls = []  # The replica of each, and the caller's end of its connection.
        self.lock = threading.Lock()
        options = [("grpc.http2.max_ping_strikes", int(strict_about_pings))]
        self.servers, addresses, port = [], [], 0
        for index, host in enumerate(hosts or ["127.0.0.1"] * replicas):
            server = grpc.server(ThreadPoolExecutor(4), [Replica(self, index)], options=options)
            port = server.add_insecure_port(f"{host}:{port if hosts else 0}")
            server.start()
            self.servers.append(server)
            addresses.append(f"{host}:{port}")
        self.address = ",".join(addresses)

    def close(self):
        for server in self.servers:
            server.stop(0)

    def answer(self, replica, path, request, context):
        service, method = path[1:].split("/")
        step = {}
        if method in self.methods:
            with self.lock:
                step = self.steps[min(len(self.calls), len(self.steps) - 1)]
                self.calls.append((replica, context.peer()))
        ended = threading.Event()
        context.add_callback(ended.set)
        if ended.wait(step.get("delay", 0)):
            return
        stops = "code" in step or "stall" in step
        order = step.get("replies", [] if stops else None)
        if order != []:
            replies = list(self.backend.channel.unary_stream(path)(request, timeout=30))
            kind = descriptors().FindMethodByName(f"{service}.{method}").output_type.name
            # The later value of a field wins, and a repeated field grows.
            at = step.get("at", 0)
            replies[at] += message(kind, **step.get("change", {})).SerializeToString()
            replies[at] += bytes.fromhex(step.get("append", ""))
            yield from replies if order is None else (replies[index] for index in order)
        if "stall" in step:
            ended.wait(60)
        elif "code" in step:
            refuse(context, **step)


def refuse(context, code, text="scripted", retry=None, reason="UNSPECIFIED", **_):
    if retry:
        if isinstance(reason, str):
            reason = f"ERROR_REASON_{reason}"
        status = message("ErrorStatus", code=grpc.StatusCode[code].value[0])
        detail = message("ErrorDetail", reason=reason, retry=f"RETRY_ADVICE_{retry}")
        status.details.add().Pack(message("Cursor"))  # A type that clients must skip.
        status.details.add().Pack(detail)
        context.set_trailing_metadata([("grpc-status-details-bin", status.SerializeToString())])
    context.abort(grpc.StatusCode[code], text)


class Replica(grpc.GenericRpcHandler):
    def __init__(self, script, index):
        self.script, self.index = script, index

    def service(self, call):
        return grpc.unary_stream_rpc_method_handler(
            lambda request, context: self.script.answer(self.index, call.method, request, context)
        )

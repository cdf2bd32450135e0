"""A name server of the tests' own, on loopback."""

import socket
import struct
import threading

NAME = b"\x08replicas\x04test\x00"


class NameServer:
    """Gives `hosts` as the A records of replicas.test (RFC 1035)."""

    def __init__(self):
        self.hosts = []
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.address = self.socket.getsockname()
        self.thread = threading.Thread(target=self._serve)
        self.thread.start()

    def target(self, port):
        """What a client is given as its server."""
        return f"dns://127.0.0.1:{self.address[1]}/replicas.test:{port}"

    def _serve(self):
        while (asked := self.socket.recvfrom(512))[0]:
            query, client = asked
            question = query[12 : query.index(b"\x00", 12) + 5]
            hosts = list(self.hosts) if question.lower() == NAME + b"\x00\x01\x00\x01" else []
            head = query[:2] + struct.pack("!5H", 0x8180, 1, len(hosts), 0, 0)
            record = struct.pack("!3HIH", 0xC00C, 1, 1, 0, 4)
            answers = b"".join(record + socket.inet_aton(host) for host in hosts)
            self.socket.sendto(head + question + answers, client)

    def stop(self):
        self.socket.sendto(b"", self.address)
        self.thread.join()
        self.socket.close()

"""The image's addresses on hosts with one family of addresses, each in a network namespace."""

import os
import re
import subprocess
import sys

import pytest
from harness import ROOT

WITHOUT_IPV6_SOCKETS = """
#include <errno.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>
int socket(int family, int type, int protocol) {
  if (family != AF_INET6) return syscall(SYS_socket, family, type, protocol);
  errno = EAFNOSUPPORT;
  return -1;
}
"""
ASK_BOTH_PORTS = """
import os, sys
from harness import Server
host, folder, preload, *flags = sys.argv[1:]
server = Server(folder, "--insecure", *flags, env=os.environ | {"LD_PRELOAD": preload})
try:
    server.address, server.http = f"{host}:50051", f"{host}:8080"
    print(server.run("ping").stdout, server.page("/healthz"), sep="", end="")
finally:
    server.kill()
"""
NAMESPACE = ["unshare", "--map-root-user", "--net"]
IPV4 = "ip address add 192.0.2.1/32 dev lo && echo 1 >/proc/sys/net/ipv6/conf/all/disable_ipv6"
IPV6 = "ip address add 2001:db8::1/128 dev lo nodad"


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("set_up", "host", "kernel_has_ipv6"),
    [(IPV6, "[2001:db8::1]", True), (IPV4, "192.0.2.1", True), (IPV4, "192.0.2.1", False)],
    ids=["ipv6", "ipv4", "no-ipv6-sockets"],
)
def test_the_images_ports_answer(tmp_path, set_up, host, kernel_has_ipv6):
    inside = [*NAMESPACE, "sh", "-c", f'ip link set lo up && {set_up} && exec "$@"', "sh"]
    if subprocess.run([*inside, "true"], capture_output=True, check=False).returncode != 0:
        pytest.skip("this user may not set up a network namespace")
    preload = "" if kernel_has_ipv6 else tmp_path / "without_ipv6.so"
    if preload:
        compiler = ["cc", "-shared", "-fPIC", "-x", "c", "-o", preload, "-"]
        subprocess.run(compiler, input=WITHOUT_IPV6_SOCKETS, text=True, check=True)
    entry_point = re.search(r"(?m)^ENTRYPOINT .*", (ROOT / "Dockerfile").read_text())[0]
    flags = re.findall('"([^"]+)"', entry_point)[1:]
    path = os.pathsep.join([str(ROOT / "tests/e2e"), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [*inside, sys.executable, "-c", ASK_BOTH_PORTS, host, tmp_path, preload, *flags],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert done.stdout == "serving\nok\n", done.stderr

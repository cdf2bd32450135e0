"""What an address stands for, and the way to it. C++'s address.cc has the same rules."""

import ipaddress
import os
import re
from urllib.parse import quote


def socket_path_of(address: str) -> str:
    """The PATH of unix:PATH, and otherwise "". In unix:50051, "unix" is a host."""
    found = re.fullmatch(r"unix:(?![0-9]*\Z)(?:/+(?=/))?(.+)", address, re.DOTALL)
    return found[1] if found else ""


def target_of(address: str) -> str:
    """The address as gRPC takes it."""
    if path := socket_path_of(address):
        return f"unix:{quote(os.fsencode(path))}"
    return address if address.startswith("dns://") else f"dns:///{address}"


def may_be_several(address: str) -> bool:
    """Whether the host is a DNS name, and so perhaps that of replicas or of a load balancer."""
    host = _host_of(address)
    return not socket_path_of(address) and host != "localhost" and not _is_in_network(host, host)


def proxy_variable_for(address: str) -> str:
    """The variable whose HTTP proxy leads to the address, or "" to go straight there."""
    # gRPC takes the first that is set, even to nothing, and would go on to http_proxy.
    for name in "grpc_proxy", "https_proxy":
        if name in os.environ:
            return name if os.environ[name] and not _is_exempt(address) else ""
    return ""


def proxy_hint(address: str) -> str:
    """For the error when the address has never answered."""
    if name := proxy_variable_for(address):
        return f". Calls go through the proxy in {name}, unless NO_PROXY has the host"
    if os.environ.get("http_proxy") and not _is_exempt(address):
        return ". Calls do not use http_proxy: set grpc_proxy if they need it"
    return ""


def _is_exempt(address: str) -> bool:
    if socket_path_of(address):
        return True
    get = os.environ.get
    listed = get("no_grpc_proxy") or f"{get('no_proxy', '')},{get('NO_PROXY', '')}"
    host = _host_of(address)
    for entry in f"{listed},localhost,127.0.0.0/8,::1".lower().replace(",", " ").split():
        domain = "." + entry.removeprefix("*").removeprefix(".")
        is_named = any(f".{name}".endswith(domain) for name in (host, _host_and_port(address)))
        if entry == "*" or is_named or _is_in_network(host, entry):
            return True
    return False


def _is_in_network(host: str, network: str) -> bool:
    try:
        return ipaddress.ip_address(host) in ipaddress.ip_network(network.strip("[]"), strict=False)
    except ValueError:
        return False


def _host_and_port(address: str) -> str:
    """Without a "dns://NAME_SERVER/" in front."""
    return address.rpartition("/")[2].lower()


def _host_of(address: str) -> str:
    return _host_and_port(address).rpartition(":")[0].strip("[]")

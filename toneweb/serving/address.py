"""The socket that `serve` listens on, and the names it answers to."""

import errno
import socket

import psutil

from analysis.prosody.errors import InputError

EVERYWHERE = ("0.0.0.0", "::")


def listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}; give --port a number up to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use; stop the program that has it, or give another with --port."
            ) from None
        if error.errno == errno.EACCES:
            raise InputError(f"Port {port} is not allowed; give --port 1024 or more.") from None
        raise InputError(
            f"“{host}” is not an address of this machine; give --host 0.0.0.0 to listen on all."
        ) from None


def names(host: str) -> list[str]:
    """What browsers may call a server that listens on `host`, as ALLOWED_HOSTS spells it."""
    if host not in EVERYWHERE:
        hosts = [host]
    else:
        hosts = [
            address.address.partition("%")[0]
            for addresses in psutil.net_if_addrs().values()
            for address in addresses
            if address.family in (socket.AF_INET, socket.AF_INET6)
        ]
        hosts.append(host)
    machine = socket.gethostname()
    return [*map(_bracketed, hosts), machine, f"{machine}.local"]


def url(host: str, port: int) -> str:
    """Where a browser on this machine finds the server."""
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{_bracketed(local)}:{port}"


def network_urls(host: str, port: int) -> list[str]:
    """Where other machines find a server that listens on every IPv4 address."""
    if host != "0.0.0.0":
        return []
    return [
        url(address.address, port)
        for addresses in psutil.net_if_addrs().values()
        for address in addresses
        if address.family == socket.AF_INET and not address.address.startswith(("127.", "169.254."))
    ]


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host

"""Ports on loopback."""

import socket

LOOPBACK = "127.0.0.1"


def free_port(wanted: int = 0) -> int:
    """Return any free port, or the wanted one; raise OSError if that is taken."""
    with socket.create_server((LOOPBACK, wanted)) as server:
        return int(server.getsockname()[1])

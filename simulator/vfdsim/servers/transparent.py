"""A transparent gateway: the line's bytes on a TCP connection, unchanged."""

from ..line import SimLine
from .tcp import Connection, TappedConnection, TcpServer


class _Passthrough(TappedConnection):
    def from_client(self, data: bytes) -> None:
        self.tap.send(data)

    def from_line(self, data: bytes) -> None:
        self.send(data)


class SocketServer(TcpServer):
    scheme = "socket"

    def _connection(self) -> Connection:
        return _Passthrough(self)


async def serve_socket(
    line: SimLine, port: int | None = 0, idle_timeout: float | None = None, one_client: bool = False
) -> SocketServer:
    return await SocketServer(line, idle_timeout, one_client).listen(port)

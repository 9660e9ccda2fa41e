"""A loopback listener with the bad habits of small gateways."""

import asyncio
from abc import ABC, abstractmethod
from typing import Self, cast

from ..line import SimLine
from .pipe import join
from .server import Server

HOST = "127.0.0.1"
_MOST_UNSENT = 65536


class TcpServer(Server):
    scheme: str

    def __init__(
        self, line: SimLine, idle_timeout: float | None = None, one_client: bool = False
    ) -> None:
        self.line = line
        self.idle_timeout = idle_timeout
        self.one_client = one_client
        self.port = 0
        self.connections = 0
        """How many were ever accepted."""
        self.clients: set[Connection] = set()
        self._mute = False
        self._serving = False
        self._listener: asyncio.Server | None = None

    @abstractmethod
    def _connection(self) -> "Connection":
        """Make the protocol for one client."""

    async def listen(self, port: int | None) -> Self:
        """Start serving. With no port, `connect` is the only way in."""
        self._serving = True
        if port is not None:
            loop = asyncio.get_running_loop()
            self._listener = await loop.create_server(self._connection, HOST, port)
            self.port = self._listener.sockets[0].getsockname()[1]
        return self

    async def connect(self, protocol: asyncio.Protocol) -> None:
        """Connect a client in memory."""
        join(protocol, self._connection())

    @property
    def url(self) -> str:
        return f"{self.scheme}://{HOST}:{self.port}"

    @property
    def mute(self) -> bool:
        """Setting it makes the present connections go dead in silence; new ones work."""
        return self._mute

    @mute.setter
    def mute(self, mute: bool) -> None:
        self._mute = mute
        for client in self.clients:
            client.dead = mute

    def admits_another(self) -> bool:
        one_client = self.one_client or self.line.faults.one_client
        return self._serving and not (one_client and any(not c.dead for c in self.clients))

    def drop_clients(self) -> None:
        for client in tuple(self.clients):
            client.drop()

    async def close(self) -> None:
        self._serving = False
        self.drop_clients()
        if self._listener is not None:
            self._listener.close()
            await self._listener.wait_closed()
        await asyncio.sleep(0)  # transports close their sockets on the loop's next turn


class Connection(asyncio.Protocol, ABC):
    def __init__(self, server: TcpServer) -> None:
        self.dead = False
        self._server = server
        self._transport: asyncio.Transport
        self._idle: asyncio.TimerHandle | None = None

    @abstractmethod
    def from_client(self, data: bytes) -> None:
        """Take bytes from a live connection."""

    def opened(self) -> None:
        """Called once the client is admitted."""

    def closed(self) -> None:
        """Called once an admitted client has gone."""

    def send(self, data: bytes) -> None:
        if self.dead or self._transport.is_closing():
            return
        if self._transport.get_write_buffer_size() < _MOST_UNSENT:
            self._transport.write(data)

    def drop(self) -> None:
        self._leave()
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if not self._server.admits_another():
            transport.close()
            return
        self._server.connections += 1
        self._server.clients.add(self)
        self._restart_idle_timer()
        self.opened()

    def data_received(self, data: bytes) -> None:
        line = self._server.line
        self.dead = self.dead or line.happens(line.faults.mute)
        if not self.dead:
            self._restart_idle_timer()
            self.from_client(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._leave()

    def _leave(self) -> None:
        if self._idle is not None:
            self._idle.cancel()
        if self in self._server.clients:
            self._server.clients.remove(self)
            self.closed()

    def _restart_idle_timer(self) -> None:
        if self._idle is not None:
            self._idle.cancel()
        if timeout := self._server.idle_timeout or self._server.line.faults.idle_close:
            self._idle = asyncio.get_running_loop().call_later(timeout, self._idled)

    def _idled(self) -> None:
        if not self.dead:
            self.drop()


class TappedConnection(Connection):
    """A client that is itself a master on the line."""

    def opened(self) -> None:
        self.tap = self._server.line.attach(self.from_line)

    def closed(self) -> None:
        self.tap.close()

    @abstractmethod
    def from_line(self, data: bytes) -> None:
        """Pass on what the adapter received."""

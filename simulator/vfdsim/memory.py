"""An asyncio transport that reaches a line with no operating system in between."""

import asyncio

from .tap import Tap


class MemoryTransport(asyncio.Transport):
    def __init__(self, protocol: asyncio.Protocol, tap: Tap) -> None:
        super().__init__()
        self._loop = asyncio.get_running_loop()
        self._protocol = protocol
        self._tap = tap

    def write(self, data: bytes | bytearray | memoryview) -> None:
        self._tap.send(bytes(data))

    def get_protocol(self) -> asyncio.BaseProtocol:
        return self._protocol

    def get_write_buffer_size(self) -> int:
        return 0

    def can_write_eof(self) -> bool:
        return False

    def is_closing(self) -> bool:
        return self._tap.closed

    def close(self) -> None:
        self.lose(None)

    def abort(self) -> None:
        self.lose(None)

    def lose(self, error: Exception | None) -> None:
        """End the connection, and tell the protocol why."""
        if not self._tap.closed:
            self._tap.close()
            self._loop.call_soon(self._protocol.connection_lost, error)

"""A connection between two protocols in memory, which also works on the virtual clock."""

import asyncio


class _End(asyncio.Transport):
    other: "_End"

    def __init__(self, protocol: asyncio.Protocol) -> None:
        super().__init__()
        self._loop = asyncio.get_running_loop()
        self._protocol = protocol
        self._closed = False

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if not self._closed:
            self._loop.call_soon(self.other._receive, bytes(data))

    def get_write_buffer_size(self) -> int:
        return 0

    def is_closing(self) -> bool:
        return self._closed

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._loop.call_soon(self._protocol.connection_lost, None)
            self._loop.call_soon(self.other.close)

    def abort(self) -> None:
        self.close()

    def _receive(self, data: bytes) -> None:
        if not self._closed:
            self._protocol.data_received(data)


def join(client: asyncio.Protocol, server: asyncio.Protocol) -> None:
    near, far = _End(client), _End(server)
    near.other, far.other = far, near
    client.connection_made(near)
    server.connection_made(far)

"""A Modbus TCP gateway, which like real ones knows only standard Modbus RTU."""

import asyncio
import struct
from contextlib import suppress
from typing import Self

from ..line import FRAME_GAP, SimLine
from ..rtu import is_intact, seal
from .tcp import Connection, TcpServer

_HEADER = struct.Struct(">HHH")  # transaction, protocol, length of the rest
_NO_PATH, _NO_RESPONSE = 0x0A, 0x0B
_MOST_WAITING = 64


class _Client(Connection):
    def __init__(self, gateway: "ModbusTcpServer") -> None:
        super().__init__(gateway)
        self._requests = gateway.requests
        self._pending = b""

    def from_client(self, data: bytes) -> None:
        self._pending += data
        while len(self._pending) >= _HEADER.size:
            transaction, protocol, length = _HEADER.unpack_from(self._pending)
            if protocol != 0 or not 2 <= length <= 254 or self._requests.full():
                self.drop()
                return
            end = _HEADER.size + length
            if len(self._pending) < end:
                return
            self._requests.put_nowait((self, transaction, self._pending[_HEADER.size : end]))
            self._pending = self._pending[end:]


class ModbusTcpServer(TcpServer):
    scheme = "modbus"

    def __init__(self, line: SimLine, timeout: float) -> None:
        super().__init__(line)
        self.timeout = timeout
        """How long a drive may take, beyond the wire time of the request and its reply."""
        self.requests: asyncio.Queue[tuple[Connection, int, bytes]] = asyncio.Queue(_MOST_WAITING)
        self._heard = bytearray()
        self._news = asyncio.Event()

    def _connection(self) -> Connection:
        return _Client(self)

    async def listen(self, port: int | None) -> Self:
        await super().listen(port)
        self._tap = self.line.attach(self._hear)
        self._worker = asyncio.create_task(self._forward())
        return self

    async def close(self) -> None:
        self._tap.close()
        self._worker.cancel()
        await asyncio.wait([self._worker])
        await super().close()

    def _hear(self, data: bytes) -> None:
        if len(self._heard) < 512:
            self._heard += data
            self._news.set()

    async def _forward(self) -> None:
        while True:
            client, transaction, request = await self.requests.get()
            reply = await self._exchange(request)
            if request[0]:
                client.send(_HEADER.pack(transaction, 0, len(reply)) + reply)
            await asyncio.sleep(FRAME_GAP * self.line.settings.character_time)

    async def _exchange(self, request: bytes) -> bytes:
        frame, faults = seal(request), self.line.faults
        # A gateway's own transceiver is wired so that it does not hear itself.
        echo = len(frame) if faults.echo else 0
        words = min(int.from_bytes(request[4:6]), 125) if request[1] in (3, 4) else 0
        wire_time = (len(frame) + 8 + 2 * words) * self.line.settings.character_time
        self._heard.clear()
        self._tap.send(frame)
        with suppress(TimeoutError):
            async with asyncio.timeout(wire_time + 2 * faults.latency + self.timeout):
                while (reply := _standard_reply(request, bytes(self._heard[echo:]))) is None:
                    self._news.clear()
                    await self._news.wait()
                return reply
        return bytes([request[0], request[1] | 0x80, _NO_PATH if faults.no_path else _NO_RESPONSE])


def _standard_reply(request: bytes, heard: bytes) -> bytes | None:
    if len(heard) < 5 or heard[0] != request[0] or heard[1] & 0x7F != request[1]:
        return None
    if heard[1] & 0x80:
        length = 5
    elif heard[1] <= 4:
        length = 5 + heard[2]
    else:
        length = 8
    return heard[: length - 2] if len(heard) >= length and is_intact(heard[:length]) else None


async def serve_modbus_tcp(
    line: SimLine, port: int | None = 0, timeout: float = 0.1
) -> ModbusTcpServer:
    return await ModbusTcpServer(line, timeout).listen(port)

"""A bare master for talking to simulated drives in raw frames."""

import asyncio
import functools
import struct

from vfdsim import SimLine, make_drive
from vfdsim.clock import run_virtual
from vfdsim.rtu import seal


def virtual(test):
    """Run an async test on the virtual clock."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        run_virtual(test(*args, **kwargs))

    return run


def request(function, register, word, address=1):
    return seal(struct.pack(">BBHH", address, function, register, word))


class Refused(Exception):
    """Carries the code of a long refusal, as `code 4`."""


class Bench(asyncio.Protocol):
    def __init__(self, model="inovance_md380", *, line=None, **options):
        self.line = line or SimLine([make_drive(model, **options)])
        self.drive = self.line.drives[0] if self.line.drives else None
        self.arrivals = []
        self.losses = []
        self.transport = self.line.connect(self)

    def data_received(self, data):
        self.arrivals.append((asyncio.get_running_loop().time(), data))

    def connection_lost(self, exc):
        self.losses.append(exc)

    async def exchange(self, frame, wait=0.1):
        self.arrivals.clear()
        self.transport.write(frame)
        await asyncio.sleep(wait)
        return b"".join(data for _, data in self.arrivals)

    async def _ask(self, frame):
        reply = await self.exchange(frame)
        assert seal(reply[:-2]) == reply
        if reply[2:4] == b"\x80\x01":
            raise Refused(f"code {reply[5]}")
        return reply

    async def read(self, register, count=1):
        reply = await self._ask(request(3, register, count))
        words = struct.unpack(f">{count}H", reply[4:-2])
        return words[0] if count == 1 else list(words)

    async def write(self, register, value):
        return int.from_bytes((await self._ask(request(6, register, value & 0xFFFF)))[4:6])

    async def run_at(self, hertz):
        await self.write(0x1000, round(hertz * 200))
        await self.write(0x2000, 1)
        await asyncio.sleep(2)

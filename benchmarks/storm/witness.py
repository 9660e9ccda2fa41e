"""Stand at both ends of the wire, and write down what passes."""

import asyncio
from collections.abc import Callable
from functools import partial

from vfdsim import SimLine
from vfdsim.settings import LineSettings
from vfdsim.station import Reply

from .frames import addressee, words_given, written
from .logbook import History, Logbook, Truth, Write


class Cable(asyncio.Transport, asyncio.Protocol):
    """Passes everything on, between the library's protocol and the simulated line."""

    def __init__(self, protocol: asyncio.Protocol, wire: SimLine, book: Logbook) -> None:
        super().__init__()
        self._protocol = protocol
        self._book = book
        self._inner = wire.connect(self)
        protocol.connection_made(self)

    def write(self, data: bytes | bytearray | memoryview) -> None:
        book, frame = self._book, bytes(data)
        address = addressee(frame)
        book.totals["exchanges"] += 1
        book.note(address, b">" + frame)
        if address not in book.drives:
            book.accuse("writes", None, f"a request for nobody: {frame.hex(' ')}")
        elif (change := written(frame)) is not None:
            history = book.drives[address]
            act, value = history.model.understand(*change)
            history.writes.append(Write(frame, act, value, book.moment()))
            book.totals["writes"] += 1
            book.note(address, f"sent {act} {value:g}")
        self._inner.write(frame)

    def is_closing(self) -> bool:
        return self._inner.is_closing()

    def abort(self) -> None:
        self._inner.abort()

    def data_received(self, data: bytes) -> None:
        self._book.note(None, b"<" + data)
        self._protocol.data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._protocol.connection_lost(exc)


def listen_in(history: History, book: Logbook, latency: float) -> None:
    """Note what a drive hears and what it answers, whether or not the answer arrives."""
    sim = history.sim
    vars(sim)["hear"] = partial(_hear, sim.hear, sim.address, book, latency)


def _hear(
    hear: Callable[[bytes, LineSettings], Reply | None],
    address: int,
    book: Logbook,
    latency: float,
    frame: bytes,
    settings: LineSettings,
) -> Reply | None:
    if addressee(frame) != address:
        return hear(frame, settings)
    history, now = book.drives[address], book.time()
    sim, model = history.sim, history.model
    sim.forced[model.dyed] = 100 + (int(now * 2) + address * 41) % 1300
    taken = len(sim.writes)
    if (reply := hear(frame, settings)) is None:
        return None
    for write in reversed(history.writes if written(frame) else ()):
        if write.frame == frame and write.sent.time + latency < now:
            write.refused = len(sim.writes) == taken
            if not write.refused:
                write.heard, write.after = now, Truth.of(sim)
                book.note(address, f"heard {write.act}: {write.after}"[:100])
            break
    words = words_given(frame, reply.data)
    history.words.update(words.items())
    for register, key, meaning in model.meanings:
        if register in words:
            history.given[key, meaning(words[register])].append(now)
    return reply

"""Withhold the values that polls have been kept from (rule 9).

Counting missed polls is not enough: commands and stops go first, so on a bad line a poll may
wait for long without ever being missed.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable

from ..profiles import Pace
from .presence import MISSES
from .registers import Registers

_OLDEST = 20.0  # Twice the four laps of 31 drives at 9600 baud. A slower line gets longer.


class Freshness:
    """Drops the words of quickly changing values when they have grown old."""

    def __init__(self, registers: Registers, on_drop: Callable[[], None]) -> None:
        self._registers = registers
        self._on_drop = on_drop
        self._watched = {
            register
            for source in registers.profile.readings.values()
            if source.pace in (Pace.FAST, Pace.STATUS)
            for register in source.own_registers
        }
        self._timer: asyncio.TimerHandle | None = None

    def watch(self, interval: float) -> None:
        """Begin to watch a drive that is polled at this interval."""
        slowness = max(9600 / self._registers.line.settings.baudrate, 1)
        self._look(MISSES * interval + _OLDEST * slowness)

    def close(self) -> None:
        """Stop watching."""
        if self._timer is not None:
            self._timer.cancel()

    def _look(self, life: float) -> None:
        loop, words = asyncio.get_running_loop(), self._registers.words
        now, read_at = loop.time(), self._registers.read_at
        ends = {register: read_at[register] + life for register in self._watched & words.keys()}
        stale = [register for register, end in ends.items() if end <= now]
        for register in stale:
            del words[register], ends[register]
        self._timer = loop.call_at(min(ends.values(), default=now + life), self._look, life)
        if stale:
            self._on_drop()

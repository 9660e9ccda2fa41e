"""What stands between a drive and its use, with what to set on the keypad."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from ..drive import Drive
from ..drive.registers import Terms
from ..errors import NoReply
from ..notices import Notice
from ..profiles import Need

_SAMPLE_READS = 40
_BAD_SHARE = 0.05
_SHORTEST_TIMEOUT = 3.0  # One lost reply keeps a drive's polls waiting for over a second.


@dataclass(frozen=True)
class Advice:
    """One thing that was found."""

    topic: str
    """`commands`, `bus_timeout`, `error_rate`, `keypad`, or the key that cannot be set."""
    notice: Notice
    serious: bool
    """It stands in the way of something that most users want. Otherwise it is a note."""
    fix: Need | None = None
    """The one parameter write that mends it, if that is known for sure."""


def review(drive: Drive) -> list[Advice]:
    """Return advice on the settings, from what an online drive's polls have read."""
    found = [] if drive.options.read_only else list(_sources(drive))
    found += _timeout(drive)
    if not drive.options.read_only:
        found += [
            Advice("keypad", Notice.of("advice", text=t), False) for t in drive.profile.advice
        ]
    return found


def review_line(drive: Drive, failed: int, answered: int) -> list[Advice]:
    """Return advice on a line's error rate, from some count of exchanges."""
    total = failed + answered
    if total < _SAMPLE_READS or failed <= total * _BAD_SHARE:
        return []
    notice = Notice.of("noisy_line", port=drive.line.port, percent=round(100 * failed / total))
    return [Advice("error_rate", notice, True)]


async def examine(drive: Drive) -> list[Advice]:
    """Read a drive that is not polled otherwise, and measure its line. Raises like `Drive.read`."""
    await drive.read(everything=True)
    registers, record = drive.parts.registers, drive.line.record
    block = (drive.profile.readings["frequency"].register,)
    requests, replies = record.requests, record.replies
    # Each silence costs over a second, so the count ends as soon as the verdict is clear.
    while (sent := record.requests - requests) < _SAMPLE_READS:
        if (failed := sent - (record.replies - replies)) > 2 * _SAMPLE_READS * _BAD_SHARE:
            notice = Notice.of("noisy_line", port=drive.line.port, percent=100 * failed // sent)
            return [*review(drive), Advice("error_rate", notice, True)]
        with contextlib.suppress(NoReply):
            await registers.read(block, Terms())
    answered = record.replies - replies
    return review(drive) + review_line(drive, sent - answered, answered)


def _sources(drive: Drive) -> Iterator[Advice]:
    profile = drive.profile
    uses = {"commands": profile.command_needs}
    uses |= {key: number.needs for key, number in profile.numbers.items()}
    uses |= {key: output.needs for key, output in profile.outputs.items()}
    for topic, needs in uses.items():
        for need in needs:
            if (unmet := drive.parts.values.unmet([need])) is None:
                continue
            key = profile.keys.get(topic)
            code = "ignores_commands" if key is None else "ignores_key"
            sure = not need.parameter.assumed
            notice = Notice.of(
                code if sure else "may_ignore_key", drive=drive.name, key=topic, **unmet.details
            )
            yield Advice(topic, notice, key is None or not key.rare, need if sure else None)


def _timeout(drive: Drive) -> list[Advice]:
    seconds = drive.parts.values.setting("bus_timeout")
    if seconds is None or seconds >= _SHORTEST_TIMEOUT or (drive.options.read_only and not seconds):
        return []
    name = drive.profile.parameters.name_of(drive.profile.settings["bus_timeout"].register)
    code = "timeout_short" if seconds else "timeout_off"
    notice = Notice.of(code, drive=drive.name, parameter=name, seconds=seconds)
    return [Advice("bus_timeout", notice, bool(seconds))]

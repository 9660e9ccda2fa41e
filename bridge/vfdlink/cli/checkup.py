"""Examine a drive, and say what stands in the way."""

import asyncio
from collections.abc import Iterator, Sequence

from vfdbus import Drive, DriveOptions
from vfdbus.commissioning import Advice, examine

from .lifetime import unless_ending
from .readout import heading
from .target import Target, find_drive, using
from .terminal import Failure, say, say_json


async def check_up(target: Target, ending: asyncio.Event, *, as_json: bool) -> None:
    """Do what `vfdlink doctor` does."""
    drive = await unless_ending(ending, find_drive(target, DriveOptions(), writes=False))
    async with using(drive):
        advice = await unless_ending(ending, examine(drive))
        if as_json:
            say_json([_advice_json(each) for each in advice], indent=2)
        else:
            say("\n".join(_report(drive, advice)))
    if count := sum(each.serious for each in advice):
        raise Failure(f"{count} {'thing stands' if count == 1 else 'things stand'} in the way.")


def _report(drive: Drive, advice: Sequence[Advice]) -> Iterator[str]:
    record = drive.line.record
    yield from heading(drive)
    yield f"The line: {record.replies} of {record.requests} requests were answered."
    for title, serious in (("To mend:", True), ("Notes:", False)):
        if found := [f"- {each.notice}" for each in advice if each.serious is serious]:
            yield from ("", title, *found)
        elif serious:
            yield "\nNothing that can be read from the drive stands in the way."


def _advice_json(advice: Advice) -> dict[str, object]:
    return {
        "topic": advice.topic,
        "serious": advice.serious,
        "message": str(advice.notice),
        "parameter": advice.fix and advice.fix.parameter.name,
        "value": advice.fix and advice.fix.value,
    }

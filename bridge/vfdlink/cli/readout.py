"""Read a drive and show its state, once or live."""

import asyncio
import contextlib
import sys
from collections.abc import Callable, Iterator
from functools import partial

from vfdbus import Drive, DriveOptions

from ..state import stamped, state_of
from .lifetime import Interrupted, unless_ending
from .target import Target, find_drive, using
from .terminal import say, say_json, tell

_WATCH_INTERVAL = 0.5


async def read_out(target: Target, ending: asyncio.Event, *, as_json: bool, watch: bool) -> None:
    """Do what `vfdlink status` does."""
    drive = await unless_ending(ending, find_drive(target, DriveOptions(read_only=True)))
    async with using(drive):
        await unless_ending(ending, drive.read())
        if not watch:
            _print_json(drive, indent=2) if as_json else _print_text(drive)
            return
        with _display(drive, as_json) as show, contextlib.suppress(Interrupted):
            await unless_ending(ending, _watch(drive, show))


async def _watch(drive: Drive, show: Callable[[], None]) -> None:
    changed = asyncio.Event()
    drive.on_change(changed.set)
    drive.start_polling(_WATCH_INTERVAL)
    shown, absence = None, None
    while True:
        if drive.absence != absence:
            absence = drive.absence
            tell(str(absence or "The drive answers again."))
        if (state := state_of(drive)) != shown:
            shown = state
            show()
        await changed.wait()
        changed.clear()


@contextlib.contextmanager
def _display(drive: Drive, as_json: bool) -> Iterator[Callable[[], None]]:
    if as_json:
        yield partial(_print_json, drive)
    elif not sys.stdout.isatty():
        yield partial(_print_text, drive, end="\n")
    else:
        from rich.columns import Columns
        from rich.console import Group
        from rich.live import Live
        from rich.text import Text

        def redraw() -> None:
            # All keys in one column would not fit on a screen.
            rows = Columns(map(Text, _rows(drive)), padding=(0, 3), equal=True, column_first=True)
            live.update(Group(*map(Text, _heading(drive)), rows), refresh=True)

        with Live(auto_refresh=False) as live:
            yield redraw


def _print_json(drive: Drive, indent: int | None = None) -> None:
    say_json(stamped(state_of(drive), drive), indent)


def _print_text(drive: Drive, end: str = "") -> None:
    say("\n".join([*_heading(drive), *_rows(drive)]) + end)


def _heading(drive: Drive) -> list[str]:
    place = f"at address {drive.address} on {drive.line.port} ({drive.line.settings})"
    return [f"{drive.profile.name} {place}", *map(str, drive.problems.values())]


def _rows(drive: Drive) -> Iterator[str]:
    width = max(map(len, drive.keys))
    for key, value in drive.readings.items():
        if value is None:
            text = "unknown"
        elif isinstance(value, bool):
            text = "on" if value else "off"
        else:
            text = f"{value} {drive.profile.keys[key].unit or ''}".rstrip()
        yield f"{key:{width}}  {text}"

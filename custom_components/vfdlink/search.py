"""Finds the drive that a config flow asks for, by reads alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from homeassistant.core import HomeAssistant

from .errors import Obstacle
from .lib.vfdbus import Drive, LineSettings, Profile, VfdError
from .lib.vfdbus.drive import Value
from .lib.vfdbus.errors import NoReply, WrongModel
from .lib.vfdbus.line import Port
from .lines import shared_lines


@dataclass(frozen=True)
class Query:
    """What the user said about a drive. None is what was left empty."""

    port: Port
    profiles: Sequence[Profile]
    address: int | None
    baudrate: int | None
    format: str | None

    @property
    def first_address(self) -> int:
        """Where the search begins: without an address, at the one that drives ship with."""
        return 1 if self.address is None else self.address


@dataclass(frozen=True)
class Found:
    """A drive that answered, and fits its profile."""

    port: Port
    settings: LineSettings
    address: int
    profile: Profile
    readings: Mapping[str, Value]


async def find_drive(hass: HomeAssistant, query: Query) -> Found:
    """Try each profile at one address. Raises `VfdError` or `Obstacle`."""
    lines, address = shared_lines(hass), query.first_address
    in_use = await lines.settings_of(query.port)
    failures: list[VfdError] = []
    for profile in query.profiles:
        if address not in profile.addresses:
            continue
        usual = in_use or profile.factory_line
        settings = LineSettings(query.baudrate or usual.baudrate, query.format or usual.format)
        async with lines.use(query.port, settings) as line, Drive(line, profile, address) as drive:
            try:
                readings = await drive.read()
            except (NoReply, WrongModel) as error:
                failures.append(error)
            else:
                # The line's spelling of the port is the one that is known to work.
                port = await hass.async_add_executor_job(line.port.stable)
                return Found(port, settings, address, profile, readings)
    raise _verdict(failures, address)


def _verdict(failures: Sequence[VfdError], address: int) -> Exception:
    if not failures:
        return Obstacle("address_invalid")
    misfits = [error.notice.details for error in failures if isinstance(error, WrongModel)]
    if len(failures) > 1 and len(misfits) == len(failures):
        seen = "; ".join(f"{misfit['model']}: {misfit['seen']}" for misfit in misfits)
        return Obstacle("model_unknown", address=address, seen=seen)
    # A profile that got no answer may yet be the right one.
    return next((error for error in reversed(failures) if isinstance(error, NoReply)), failures[0])

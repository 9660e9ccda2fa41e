"""The one drive that a command names: PORT --address N [--model ID] and the line settings."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import partial
from typing import Self

from vfdbus import Drive, DriveOptions, Line, LineSettings, Profile, VfdError, load_profiles
from vfdbus.drive import Memory
from vfdbus.errors import NoReply, WrongModel
from vfdbus.line import Port
from vfdbus.text.schema import choice, integer

from ..config import fields
from .arguments import checked
from .terminal import Failure


@dataclass(frozen=True)
class Target:
    """What is None was not given."""

    port: Port
    address: int
    profile: Profile | None
    baudrate: int | None
    format: str | None

    @classmethod
    def parse(
        cls, port: str, address: str, model: str | None, baudrate: str | None, form: str | None
    ) -> Self:
        """Check the arguments, or end the command."""
        profiles = load_profiles()
        profile = None if model is None else profiles[checked("--model", choice(profiles), model)]
        addresses = partial(fields.address, profile=profile) if profile else integer(1, 247)
        return cls(
            checked("PORT", fields.port, port),
            checked("--address", addresses, address),
            profile,
            None if baudrate is None else checked("--baudrate", fields.baudrate, baudrate),
            None if form is None else checked("--format", fields.line_format, form),
        )

    def settings(self, profile: Profile) -> LineSettings:
        """Return the line settings, where need be those that the model ships with."""
        factory = profile.factory_line
        return LineSettings(self.baudrate or factory.baudrate, self.format or factory.format)


async def find_drive(target: Target, options: DriveOptions, memory: Memory | None = None) -> Drive:
    """Return the drive, not yet read, for `using`."""
    line, profile = await _find_model(target)
    return Drive(line, profile, target.address, options=options, memory=memory)


@contextlib.asynccontextmanager
async def using(drive: Drive) -> AsyncIterator[None]:
    """Close the drive and its line afterwards, and end the command if either fails."""
    try:
        async with drive.line, drive:
            yield
    except VfdError as error:
        raise Failure(error) from None


async def _find_model(target: Target) -> tuple[Line, Profile]:
    """Try each profile, by reads alone."""
    if target.profile is not None:
        return Line(target.port, target.settings(target.profile)), target.profile
    profiles = [p for p in load_profiles().values() if target.address in p.addresses]
    misfits, silence = [], None
    for settings in dict.fromkeys(map(target.settings, profiles)):
        async with contextlib.AsyncExitStack() as unless_found:
            line = await unless_found.enter_async_context(Line(target.port, settings))
            for profile in (p for p in profiles if target.settings(p) == settings):
                try:
                    await Drive(line, profile, target.address).read()
                except WrongModel as error:
                    misfits.append(f"As {profile.id}: {error.notice.details['seen']}.")
                except NoReply as error:
                    silence = error
                except VfdError as error:
                    raise Failure(error) from None
                else:
                    unless_found.pop_all()
                    return line, profile
    if silence and not misfits:
        raise Failure(silence)
    heading = f"What answers at address {target.address} is no known model. Check the address."
    raise Failure("\n".join([heading, *misfits]))

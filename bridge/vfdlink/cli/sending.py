"""Send one command from a process that then exits, and say truly how things are left."""

import asyncio

from vfdbus import Drive, DriveOptions, Profile, Result, Status
from vfdbus.drive import Memory
from vfdbus.drive.command import Command, parse_command

from ..request import Request
from .lifetime import first_of, unless_ending
from .target import Target, find_drive, using
from .terminal import BAD_USAGE, FAILED, Failure, say, tell

_STOP_OVERDUE = 3.0
_USERS_FAULT = {"out_of_range", "reverse_not_allowed"}
_PROMISES_TO_REPEAT = {"stop_unacknowledged", "stop_waiting"}


async def send(
    target: Target, request: Request, options: DriveOptions, ending: asyncio.Event
) -> None:
    """Do what `vfdlink set` does."""
    memory = Memory()
    try:
        drive = await unless_ending(ending, find_drive(target, options, memory))
    except Failure as failure:
        outcome = "The command was not sent. If the motor must stop, stop it by hand."
        raise Failure(f"{failure}\n{outcome}", failure.status) from None
    async with using(drive):
        command = _understand(request, drive.profile)
        if command.stop is None:
            # A poll explains a silent drive best, but a stop must not depend on one.
            await unless_ending(ending, drive.read())
        sending = asyncio.create_task(request.send(drive))
        await first_of(ending, sending)
        if command.stop is None and command.jog is not None and memory.get("stop"):
            if sending.done() and sending.result().status is Status.OK:
                tell(f"Jogging for {command.jog:g} s. Ctrl-C stops it sooner.")
            await _see_jog_out(drive, command.jog, ending)
    result = await sending
    if memory.get("stop") or ("stop_given_up" in drive.problems and not drive.absence):
        raise Failure(_undelivered(drive, result))
    _report(result)


def _understand(request: Request, profile: Profile) -> Command:
    command = parse_command(request.values, profile, "The drive")
    if command.stop is None and (error := request.flaw or command.error):
        raise Failure(error, BAD_USAGE)
    return command


async def _see_jog_out(drive: Drive, seconds: float, ending: asyncio.Event) -> None:
    overdue = asyncio.get_running_loop().call_later(
        seconds + _STOP_OVERDUE,
        tell,
        "The drive has not acknowledged the end of the jog, so the motor may be running. "
        "The stop is repeated while this command runs, for up to ten minutes.",
    )
    settled = asyncio.create_task(drive.settled())
    await first_of(ending, settled)
    settled.cancel()
    overdue.cancel()


def _undelivered(drive: Drive, result: Result) -> str:
    code = result.error and result.error.code
    if drive.line.error is not None:
        cause = f"The stop could not be sent. {drive.line.error}"
    elif code == "command_refused":
        cause = str(result.error)
    elif code == "stop_waiting":
        cause = (
            f"The stop could not be sent: address {drive.address} does not answer on "
            f"{drive.line.port} ({drive.line.settings}), so its model is not confirmed."
        )
    else:
        cause = "The drive has not acknowledged the stop."
    return f"{cause}\nThe motor may be running, and nothing will try again: stop it by hand."


def _report(result: Result) -> None:
    error = result.error
    if error is None:
        if result.warning is not None:
            tell(str(result.warning))
        say("ok")
    elif error.code in _PROMISES_TO_REPEAT:
        raise Failure("The drive took the stop late, and its effect was not read. Check the pump.")
    elif error.code == "shutting_down":
        raise Failure("Interrupted. The command was not sent.")
    else:
        users = result.status is Status.REJECTED and error.code in _USERS_FAULT
        hint = "\nHere that is --allow-reverse." if error.code == "reverse_not_allowed" else ""
        raise Failure(f"{result.status}: {error}{hint}", BAD_USAGE if users else FAILED)

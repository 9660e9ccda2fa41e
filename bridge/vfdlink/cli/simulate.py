"""`vfdlink simulate`."""

from __future__ import annotations

import asyncio
import itertools
import logging
import re
import shlex
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from .arguments import checked
from .lifetime import run_loop
from .terminal import BAD_USAGE, Failure, say, start_logging, tell

if TYPE_CHECKING:
    from vfdsim import Server, SimLine


def command(
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="ID",
            help="Default: inovance_md380. Given several times, the addresses take them in turn.",
        ),
    ] = None,
    addresses: Annotated[
        str | None,
        typer.Option(
            "--addresses",
            "--address",
            metavar="LIST",
            help="Such as 1-3,7. Default: one for each --model, from 1.",
        ),
    ] = None,
    factory: Annotated[
        bool, typer.Option("--factory", help="As the drives ship, not set up to obey the bus.")
    ] = False,
    standard: Annotated[
        bool, typer.Option("--standard", help="Standard Modbus in place of the factory dialect.")
    ] = False,
    old_firmware: Annotated[
        bool, typer.Option("--old-firmware", help="With the older firmware's habits.")
    ] = False,
    baudrate: Annotated[int, typer.Option("--baudrate", metavar="N", help="Of the line.")] = 9600,
    form: Annotated[str, typer.Option("--format", metavar="F", help="Of the line.")] = "8N2",
    link: Annotated[
        str | None,
        typer.Option("--link", metavar="PATH", help="A stable name for the pseudo-terminal."),
    ] = None,
    listen: Annotated[
        int | None,
        typer.Option(
            "--listen",
            metavar="PORT",
            min=0,
            max=65535,
            help="Be a transparent gateway on this loopback port; 0 takes a free one.",
        ),
    ] = None,
    modbus_tcp: Annotated[
        bool, typer.Option("--modbus-tcp", help="Be a Modbus TCP gateway on a loopback port.")
    ] = False,
) -> None:
    """Simulate drives on a pseudo-terminal or a loopback port.

    The first line of output is the port.
    """
    from vfdsim import SimLine, make_drive

    from .keyboard import HINT, take_commands

    names = [model.lower() for model in models or ["inovance_md380"]]
    numbers = checked("--addresses", _addresses, addresses or f"1-{len(names)}")
    if len(numbers) < len(names):
        raise Failure("--addresses: give at least one address for each --model.", BAD_USAGE)
    if listen is None and (modbus_tcp or sys.platform == "win32"):
        listen = 0
    if link is not None and listen is not None:
        raise Failure("--link names a pseudo-terminal, so it cannot go with a gateway.", BAD_USAGE)

    async def serve(ending: asyncio.Event) -> None:
        try:
            drives = [
                make_drive(model, address, not factory, standard, old_firmware)
                for address, model in zip(numbers, itertools.cycle(names))
            ]
            line = SimLine(drives, baudrate, form)
        except ValueError as error:
            raise Failure(error, BAD_USAGE) from None
        async with await _serve(line, link, listen, modbus_tcp) as server:
            say(f"{server.url}\n{_example(server.url, line)}")
            if modbus_tcp and not standard:
                tell("Such a gateway cannot carry the factory dialect: add --standard to read it.")
            tell(HINT)
            take_commands(drives)
            await ending.wait()

    start_logging(logging.WARNING)
    run_loop(serve)


def _addresses(text: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r" *([0-9]{1,3}) *(?:- *([0-9]{1,3}) *)?", part)
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]) <= 247:
            raise ValueError("write addresses from 1 to 247, such as 1-3,7.")
        numbers += range(int(span[1]), int(span[2] or span[1]) + 1)
    return list(dict.fromkeys(numbers))


async def _serve(line: SimLine, link: str | None, listen: int | None, modbus_tcp: bool) -> Server:
    from vfdsim import serve_modbus_tcp, serve_pty, serve_socket

    if listen is None and line.settings.parity != "N":
        raise Failure("A pseudo-terminal cannot carry parity. Add --listen 0.", BAD_USAGE)
    try:
        if listen is None:
            return await serve_pty(line, link)
        return await (serve_modbus_tcp(line, listen) if modbus_tcp else serve_socket(line, listen))
    except OSError as error:
        place = (link or "a pseudo-terminal") if listen is None else f"port {listen}"
        raise Failure(f"Cannot serve on {place} ({error.strerror}). Choose another.") from None


def _example(url: str, line: SimLine) -> str:
    drive = line.drives[0]
    return (
        f"vfdlink status {shlex.quote(url)} --address {drive.address} --model {drive.model} "
        f"--baudrate {line.baudrate} --format {line.format}"
    )

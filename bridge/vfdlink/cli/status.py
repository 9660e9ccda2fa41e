"""`vfdlink status`."""

import logging
from functools import partial
from typing import Annotated

import typer

from .arguments import Address, Baudrate, Format, Model, PortName
from .lifetime import run_loop
from .terminal import start_logging


def command(
    port: PortName,
    address: Address,
    model: Model = None,
    baudrate: Baudrate = None,
    form: Format = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Go on until Ctrl-C.")] = False,
) -> None:
    """Show a drive's readings. This writes nothing to it."""
    from .readout import read_out
    from .target import Target

    start_logging(logging.CRITICAL)
    target = Target.parse(port, address, model, baudrate, form)
    run_loop(partial(read_out, target, as_json=as_json, watch=watch))

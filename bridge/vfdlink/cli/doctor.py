"""`vfdlink doctor`."""

import logging
from functools import partial

from .arguments import Address, AsJson, Baudrate, Binary, Format, Model, PortName, ProfileFiles
from .lifetime import run_loop
from .terminal import start_logging


def command(
    port: PortName,
    address: Address,
    model: Model = None,
    baudrate: Baudrate = None,
    form: Format = None,
    profile_files: ProfileFiles = None,
    binary: Binary = False,
    as_json: AsJson = False,
) -> None:
    """Say what to set on a drive's keypad, and check its line. This writes nothing to it."""
    from .checkup import check_up
    from .target import Target

    start_logging(logging.CRITICAL)
    target = Target.parse(port, address, model, baudrate, form, profile_files, binary)
    run_loop(partial(check_up, target, as_json=as_json))

"""The bridge as a process of its own."""

import asyncio
import contextlib
import logging
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from typing import Any

from .config_file import read_config
from .lifetime import exit_within, run_loop
from .systemd import logs_to_journal, supervised
from .terminal import Failure, start_logging

_LOGGER = logging.getLogger(__name__)

# Ports are opened and looked up in threads, which start only when none is idle. asyncio's own
# limit is as low as five, and so many hanging ports would keep all others shut.
_THREADS_PER_LINE = 16


def serve(file: str, *, debug: bool = False) -> None:
    """Run the bridge until a signal comes."""
    start_logging(logging.DEBUG if debug else logging.INFO)
    try:
        run_loop(partial(_serve, file))
    except Failure as failure:
        if not logs_to_journal():
            raise
        _LOGGER.error("%s", failure)
        sys.exit(failure.status)


async def _serve(file: str, ending: asyncio.Event) -> None:
    # Here, so that a signal during these slow imports is already handled.
    _import_serialx_without_esphome()
    from vfdbus.line import PortKind

    from ..bridge import Bridge
    from ..version import release

    config = read_config(file)
    if any(line.port.kind is PortKind.ESPHOME for line in config.lines):
        with contextlib.suppress(ImportError):  # The port's own error names what to install.
            import_module("serialx.platforms.serial_esphome")
    _LOGGER.info("vfdlink %s serves %s under %s/", release(), file, config.mqtt.base_topic)
    threads = ThreadPoolExecutor(_THREADS_PER_LINE * len(config.lines), "port")
    asyncio.get_running_loop().set_default_executor(threads)
    async with Bridge(config) as bridge, supervised(lambda: bridge.health.alive):
        await ending.wait()
    _LOGGER.info("The bridge has ended")
    exit_within(0.25)


def _import_serialx_without_esphome() -> None:
    """It would load ESPHome's client wherever that is installed: 10 MB, which few sites use."""
    modules: dict[str, Any] = sys.modules
    if modules.setdefault("aioesphomeapi", None) is None:
        try:
            import_module("serialx")
        finally:
            del modules["aioesphomeapi"]

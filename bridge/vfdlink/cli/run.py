"""`vfdlink run`."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

import typer

from .arguments import ConfigFile, read_config
from .lifetime import exit_within, run_loop
from .systemd import logs_to_journal, supervised
from .terminal import Failure, start_logging

_LOGGER = logging.getLogger(__name__)

# Ports are opened and looked up in threads, which start only when none is idle. asyncio's own
# limit is as low as five, and so many hanging ports would keep all others shut.
_THREADS_PER_LINE = 16

Debug = Annotated[bool, typer.Option("--debug", help="Also log every frame. Secrets stay hidden.")]


def command(file: ConfigFile, debug: Debug = False) -> None:
    """Run the MQTT bridge.

    Ctrl-C or SIGTERM ends it. That ends a jog, and otherwise leaves the pumps as they are.
    """

    async def serve(ending: asyncio.Event) -> None:
        # Here, so that a signal during these slow imports is already handled.
        from ..bridge import Bridge
        from ..version import release

        config = read_config(file)
        _LOGGER.info("vfdlink %s serves %s under %s/", release(), file, config.mqtt.base_topic)
        threads = ThreadPoolExecutor(_THREADS_PER_LINE * len(config.lines), "port")
        asyncio.get_running_loop().set_default_executor(threads)
        async with Bridge(config) as bridge, supervised(lambda: bridge.health.alive):
            await ending.wait()
        _LOGGER.info("The bridge has ended")
        exit_within(0.25)

    start_logging(logging.DEBUG if debug else logging.INFO)
    try:
        run_loop(serve)
    except Failure as failure:
        if not logs_to_journal():
            raise
        _LOGGER.error("%s", failure)
        raise typer.Exit(failure.status) from None

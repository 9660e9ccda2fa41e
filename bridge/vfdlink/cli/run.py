"""`vfdlink run`."""

import asyncio
import logging

from .arguments import ConfigFile, read_config
from .lifetime import exit_within, run_loop
from .terminal import start_logging

_LOGGER = logging.getLogger(__name__)


def command(file: ConfigFile) -> None:
    """Run the MQTT bridge.

    Ctrl-C or SIGTERM ends it. That ends a jog, and otherwise leaves the pumps as they are.
    """

    async def serve(ending: asyncio.Event) -> None:
        # Here, so that a signal during these slow imports is already handled.
        from ..bridge import Bridge
        from ..version import release

        config = read_config(file)
        _LOGGER.info("vfdlink %s serves %s under %s/", release(), file, config.mqtt.base_topic)
        async with Bridge(config):
            await ending.wait()
        _LOGGER.info("The bridge has ended")
        exit_within(0.25)

    start_logging(logging.INFO)
    run_loop(serve)

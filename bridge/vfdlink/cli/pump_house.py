"""The demo: two simulated pumps, a broker and a bridge, all on loopback."""

import asyncio
import contextlib
import logging
import socket
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from amqtt.broker import Broker  # type: ignore[import-untyped]
from amqtt.errors import BrokerError  # type: ignore[import-untyped]

from vfdbus import LineSettings, load_profiles
from vfdbus.line import Port
from vfdsim import SimLine, make_drive, serve_socket

from ..bridge import Bridge
from ..config import Config, DriveConfig, LineConfig, MqttConfig
from .keyboard import HINT, take_commands
from .lifetime import Interrupted, exit_within, unless_ending
from .terminal import Failure, say, tell

_HOST = "127.0.0.1"
_PUMPS = (("well_pump", "inovance_md380", 1), ("booster_pump", "inovance_md320", 2))
_WELCOME = """\
The broker is at mqtt://{host}:{port}, with well_pump (address 1) and booster_pump (address 2).
In another terminal, try:

  mosquitto_sub -h {host} -p {port} -v -t 'vfdlink/#'
  mosquitto_pub -h {host} -p {port} -t vfdlink/well_pump/set -m '{{"setpoint": 40, "run": "on"}}'
  mosquitto_pub -h {host} -p {port} -t vfdlink/well_pump/set/run -m OFF
"""


async def run_demo(mqtt_port: int | None, ending: asyncio.Event) -> None:
    """Do what `vfdlink demo` does."""
    port = free_port(MqttConfig.port) if mqtt_port is None else mqtt_port or free_port(0)
    line = SimLine(make_drive(model, address) for _, model, address in _PUMPS)
    profiles = load_profiles()
    drives = tuple(DriveConfig(name, profiles[model], address) for name, model, address in _PUMPS)
    with tempfile.TemporaryDirectory(prefix="vfdlink-demo-") as folder:
        async with _broker(port), await serve_socket(line) as gateway:
            settings = LineSettings(line.baudrate, line.format)
            lines = (LineConfig(Port.parse(gateway.url), settings, drives),)
            async with Bridge(Config(MqttConfig(_HOST, port), lines, Path(folder))) as bridge:
                with contextlib.suppress(Interrupted):
                    await unless_ending(ending, bridge.announced.wait())
                    say(_WELCOME.format(host=_HOST, port=port))
                    tell(HINT)
                    take_commands(line.drives)
                    await ending.wait()
    exit_within(0.25)


def free_port(preferred: int) -> int:
    """Return that loopback port if it is free, or else any that is."""
    try:
        probe = socket.create_server((_HOST, preferred))
    except OSError:
        probe = socket.create_server((_HOST, 0))
    with probe:
        return int(probe.getsockname()[1])


@contextlib.asynccontextmanager
async def _broker(port: int) -> AsyncIterator[None]:
    logging.getLogger("amqtt").setLevel(logging.CRITICAL)  # It logs each client that hangs up.
    broker = Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": f"{_HOST}:{port}"}},
            "plugins": {
                "amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}
            },
        }
    )
    try:
        await broker.start()
    except BrokerError:
        raise Failure(
            f"The broker cannot listen on port {port}. Choose another with --mqtt-port."
        ) from None
    try:
        yield
    finally:
        with contextlib.suppress(TimeoutError):  # It waits for clients that are still connected.
            await asyncio.wait_for(broker.shutdown(), 0.5)

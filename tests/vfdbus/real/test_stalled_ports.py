"""What is stuck in a stalled connection must not reach a drive when the network returns."""

import asyncio
import socket
from contextlib import suppress

import pytest

from tests.vfdbus.bench import until
from vfdbus.line import LineSettings, Port
from vfdbus.line.connection import Connection, PortOpener
from vfdsim import SimLine, serve_esphome, serve_modbus_tcp, serve_rfc2217, serve_socket

START = b"the start"


async def stall(serve, close):
    """Return what the gateway reads after a stall."""
    async with await serve(SimLine()) as server:
        lost, arrived = asyncio.Event(), bytearray()
        connection = Connection(lambda _: None, lost.set)
        await PortOpener(Port.parse(server.url), LineSettings())(connection)
        await until(lambda: server.clients)
        [client] = server.clients
        client.from_client = arrived.extend
        # On loopback, only a full window keeps bytes in the sender's kernel.
        client._transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_RCVBUF, 4096
        )
        client._transport.pause_reading()
        for _ in range(10):
            connection.write(bytes(30_000))
        connection.write(START)
        if not close:
            with suppress(TimeoutError):
                await asyncio.wait_for(lost.wait(), 40)
        else:
            await connection.close()
        client._transport.resume_reading()
        await until(lambda: not server.clients or START in arrived)
        await connection.close()
        return bytes(arrived)


@pytest.mark.parametrize("close", [True, False], ids=["closed", "left open"])
async def test_a_start_that_is_stuck_is_dropped(close):
    serves = (serve_socket, serve_modbus_tcp, serve_rfc2217, serve_esphome)
    arrivals = await asyncio.gather(*(stall(serve, close) for serve in serves))
    assert [s.__name__ for s, data in zip(serves, arrivals, strict=True) if START in data] == []

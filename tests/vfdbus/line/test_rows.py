"""Every fault of a line, for both protocols and each kind of link, on the virtual clock."""

import pytest

from tests.vfdbus.bench import MD380, virtual
from tests.vfdbus.line.rows import ON_A_GATEWAY, ON_ANY_PORT, ON_MODBUS_TCP, SUNFAR, site_of
from vfdsim import serve_modbus_tcp, serve_socket


async def serial(wire):
    async def opener(protocol):
        wire.connect(protocol)

    return None, "/dev/simulated", opener


async def wifi(wire):
    wire.faults.latency = 0.02
    server = await serve_socket(wire, None)
    return server, "socket://127.0.0.1:1", server.connect


async def modbus_tcp(wire):
    server = await serve_modbus_tcp(wire, None)
    return server, "modbus://127.0.0.1", server.connect


CASES = [
    pytest.param(serve, model, row, id=f"{serve.__name__}-{model}-{row.__name__}")
    for serve, models, rows in (
        (serial, (MD380, SUNFAR), ON_ANY_PORT),
        (wifi, (MD380, SUNFAR), ON_ANY_PORT + ON_A_GATEWAY),
        (modbus_tcp, (MD380,), ON_ANY_PORT + ON_A_GATEWAY + ON_MODBUS_TCP),
    )
    for model in models
    for row in rows
]


@pytest.mark.parametrize(("serve", "model", "row"), CASES)
@virtual
async def test_it_holds(serve, model, row):
    async with site_of(model, serve, standard=serve is modbus_tcp) as site:
        await row(site)

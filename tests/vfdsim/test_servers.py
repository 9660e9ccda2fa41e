import asyncio
from contextlib import asynccontextmanager

import pytest
import serialx

from tests.vfdsim.bench import request
from vfdsim import (
    SimLine,
    make_drive,
    serve_esphome,
    serve_modbus_tcp,
    serve_pty,
    serve_rfc2217,
    serve_socket,
)

# 0xFF has to be escaped in Telnet, and a terminal that is not raw alters 0x0D.
WRITE = request(6, 0x1000, 0x0DFF)


@pytest.fixture
def line():
    return SimLine([make_drive("inovance_md380")])


@asynccontextmanager
async def port(url, baudrate=9600, **settings):
    reader, writer = await serialx.open_serial_connection(url, baudrate=baudrate, **settings)
    try:
        yield reader, writer
    finally:
        writer.close()
        await writer.wait_closed()


async def acknowledges(reader, writer):
    writer.write(WRITE)
    return await asyncio.wait_for(reader.readexactly(8), 10) == WRITE


@pytest.mark.parametrize("serve", [serve_pty, serve_socket, serve_rfc2217, serve_esphome])
async def test_a_serial_client_can_come_and_go(line, serve):
    async with await serve(line) as server:
        for _ in range(3):
            async with port(server.url) as client:
                assert await acknowledges(*client)
    assert line.drives[0].writes == [(0x1000, 0x0DFF)] * 3


@pytest.mark.parametrize(
    ("serve", "settings"),
    [
        (serve_pty, {"baudrate": 19200}),
        (serve_pty, {"baudrate": 12345}),
        (serve_rfc2217, {"baudrate": 19200}),
        (serve_rfc2217, {"parity": serialx.Parity.EVEN}),
        (serve_esphome, {"parity": serialx.Parity.EVEN}),
    ],
)
async def test_wrong_settings_reach_no_drive(line, serve, settings):
    arrived = asyncio.Event()
    line.on_request = lambda _: arrived.set()
    async with await serve(line) as server, port(server.url, **settings) as (_, writer):
        writer.write(WRITE)
        await arrived.wait()
    assert line.drives[0].writes == []


async def test_a_replugged_adapter_returns_under_its_link(line, tmp_path):
    link = tmp_path / "adapter"
    async with await serve_pty(line, link) as server:
        await server.unplug()
        assert not link.is_symlink()
        await server.replug()
        async with port(str(link)) as client:
            assert await acknowledges(*client)
    assert not link.is_symlink()


async def test_a_link_never_replaces_a_file(line, tmp_path):
    notes = tmp_path / "notes"
    notes.write_text("keep")
    with pytest.raises(FileExistsError):
        await serve_pty(line, notes)
    assert notes.read_text() == "keep"


async def test_a_gateway_closes_an_idle_connection(line):
    async with await serve_socket(line, idle_timeout=0.05) as server, port(server.url) as client:
        assert await client[0].read() == b""


async def test_a_single_client_gateway_that_goes_mute(line):
    async with await serve_socket(line, one_client=True) as server, port(server.url) as first:
        assert await acknowledges(*first)
        async with port(server.url) as second:
            assert await second[0].read() == b""
        server.mute = True
        first[1].write(request(6, 0x2000, 1))
        async with port(server.url) as third:
            assert await acknowledges(*third)
        assert (server.connections, line.drives[0].run_command) == (2, False)


async def test_a_modbus_gateway_carries_only_standard_replies():
    line = SimLine(
        [make_drive("inovance_md380", 1, standard=True), make_drive("inovance_md380", 2)]
    )
    exchanges = {
        "0001 0000 0006 01 03 3000 0001": "0001 0000 0005 01 03 02 0003",
        "0002 0000 0006 01 03 2000 0001": "0002 0000 0003 01 83 02",
        "0003 0000 0006 02 03 3000 0001": "0003 0000 0003 02 83 0B",
        "0004 0000 0006 09 03 3000 0001": "0004 0000 0003 09 83 0B",
        "0005 0000 0006 02 06 2000 0001": "0005 0000 0006 02 06 2000 0001",
    }
    expected = bytes.fromhex("".join(exchanges.values()))
    async with await serve_modbus_tcp(line, timeout=0.5) as server:
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
        writer.write(bytes.fromhex("".join(exchanges)))
        assert await reader.readexactly(len(expected)) == expected
        writer.close()
        await writer.wait_closed()
    assert all(frame.gap_ok for frame in line.log)

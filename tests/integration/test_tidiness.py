"""On each kind of port, an entry neither blocks nor leaves anything behind, nor fills the log."""

import asyncio
import logging
from pathlib import Path

import pytest
from homeassistant import block_async_io
from homeassistant.setup import async_setup_component

from tests.integration.pump_house import BAUDRATE, RUN, until
from vfdsim import serve_modbus_tcp, serve_pty, serve_socket


@pytest.fixture(params=[serve_pty, serve_socket, serve_modbus_tcp])
async def port(site, request):
    site.pump.set("Pd-05", 1)
    async with await request.param(site.line) as server:
        yield server.url
        for entry in site.hass.config_entries.async_entries("vfdlink"):
            await site.hass.config_entries.async_unload(entry.entry_id)


@pytest.mark.usefixtures("disable_block_async_io")
async def test_no_blocking_call_and_no_task_left(site, port, monkeypatch, caplog):
    hass = site.hass
    assert await async_setup_component(hass, "vfdlink", {})
    await hass.async_block_till_done(wait_background_tasks=True)
    tasks = asyncio.all_tasks()
    monkeypatch.setattr(block_async_io, "_IN_TESTS", False)  # Or it would overlook files.
    monkeypatch.setattr("homeassistant.util.loop._PREVIOUSLY_REPORTED", set())
    block_async_io.enable()

    found = await site.search(port=port, address=1, model="inovance_md380", baudrate=BAUDRATE)
    entry = (await site.answer(found, name="Well pump"))["result"]
    await site.shows(RUN, "off")
    await hass.config_entries.async_reload(entry.entry_id)
    await site.shows(RUN, "off")
    await hass.config_entries.async_unload(entry.entry_id)
    await hass.async_block_till_done()

    assert asyncio.all_tasks() <= tasks
    assert "blocking call" not in caplog.text
    Path(__file__).read_bytes()  # noqa: ASYNC240
    assert "blocking call to read_bytes" in caplog.text


async def test_a_night_takes_two_lines_of_the_log(site, port, caplog, monkeypatch):
    for pause in ("_AFTER_MISS", "_BETWEEN_PROBES"):
        monkeypatch.setattr(f"custom_components.vfdlink.lib.vfdbus.drive.poller.{pause}", 0.1)
    record = (await site.add(port=port)).runtime_data.drive.line.record
    caplog.clear()
    site.pump.power_off()
    await site.shows(RUN, "unavailable")
    await until(lambda before=record.requests: record.requests > before)
    site.pump.power_on()
    await site.shows(RUN, "off")
    ours = [r for r in caplog.records if r.name.startswith("custom_") and r.levelno >= logging.INFO]
    assert [r.getMessage().partition(":")[0] for r in ours] == [
        "Well pump is offline",
        "Well pump is back",
    ]


@pytest.mark.parametrize("scheme", ["socket", "modbus"])
async def test_set_up_does_not_wait_for_a_gateway(site, monkeypatch, scheme):
    reached = asyncio.Event()

    async def never(*_, **__):
        await reached.wait()
        raise ConnectionRefusedError

    monkeypatch.setattr(site.hass.loop, "create_connection", never)
    entry = await site.load(site.entry(port=f"{scheme}://127.0.0.1:{site.gateway.port}"))
    await site.hass.async_block_till_done()
    assert (site.state(RUN), entry.runtime_data.drive.line.error) == ("unavailable", None)
    reached.set()
    await until(lambda: entry.runtime_data.drive.line.error)

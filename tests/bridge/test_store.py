"""What outlasts the bridge."""

import asyncio
import json
import signal

import pytest

from tests.bridge.rig import COMMAND_REGISTER, STOP, until, writes
from vfdbus.line import Port
from vfdlink.bridge.store import Store

PORT = Port.parse("/dev/serial/by-id/usb-FTDI_example")
MODEL = "inovance_md380"
PENDING = {"kind": "stop", "until": 2e9}


async def test_a_setpoint_lost_in_a_power_cut_is_restored_by_the_next_start(site):
    bridge, client = await site.up()
    await client.command(setpoint=37.5)
    await until(lambda: site.saved().get("setpoint") == 37.5)
    await bridge.end(signal.SIGKILL)
    site.pump.power_off()
    site.pump.power_on()

    _, client = await site.up()
    await client.shows(setpoint=0, running=False)
    assert (await client.command(run="on"))["status"] == "ok"
    assert (site.pump.setpoint, site.pump.run_command) == (37.5, True)


async def test_an_undelivered_stop_outlasts_a_crash(site):
    bridge, client = await site.up()
    await client.command(setpoint=40, run="on")
    site.line.faults.drop_requests = 1
    client.publish("well/set/run", "OFF")
    await until(lambda: "stop" in site.saved())
    await bridge.end(signal.SIGKILL)
    site.line.faults.drop_requests = 0
    assert site.pump.run_command

    await site.launch()
    await until(lambda: not site.pump.run_command and "stop" not in site.saved())
    assert writes(site.line)[-1] == (COMMAND_REGISTER, STOP)


async def test_a_folder_that_cannot_be_written_is_reported_once(site):
    (site.folder / "vfdlink-state").write_text("in the way")
    bridge, client = await site.up()
    for command in ({"setpoint": 40}, {"run": "off"}, {"run": "off"}):
        assert (await client.command(**command))["status"] == "ok"
    assert await bridge.end(signal.SIGTERM) == 0
    assert bridge.err.count("Cannot keep state") == 1


async def save(folder, **facts):
    store = Store(folder)
    memory = await store.memory(PORT, 1, MODEL)
    for name, value in facts.items():
        memory.set(name, value)
    await store.close(30)
    (file,) = folder.iterdir()
    return file


async def recall(folder, port=PORT, address=1, model=MODEL):
    store = Store(folder)
    memory = await store.memory(port, address, model)
    await store.close(30)
    return memory.get("setpoint")


async def test_memory_belongs_to_one_port_address_and_model(tmp_path):
    file = await save(tmp_path, setpoint=40)
    assert await recall(tmp_path) == 40
    assert await recall(tmp_path, port=Port.parse("/dev/other")) is None
    assert await recall(tmp_path, model="inovance_md320") is None
    file.rename(str(file).replace("-1-inovance", "-2-inovance"))
    assert await recall(tmp_path, address=2) is None


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: "",
        lambda text: text[:40],
        lambda text: "[]",
        lambda text: "[" * 100_000,
        lambda text: text.replace("40", "NaN"),
        lambda text: text.replace('"version": 1', '"version": 2'),
    ],
)
async def test_a_damaged_file_is_reported_once(tmp_path, caplog, spoil):
    file = await save(tmp_path, setpoint=40)
    file.write_text(spoil(file.read_text()))
    assert [await recall(tmp_path), await recall(tmp_path)] == [None, None]
    assert caplog.text.count("set aside") == 1


async def test_a_slider_waits_and_a_stop_does_not(tmp_path, monkeypatch):
    store = Store(tmp_path)
    written = []
    write = store.write
    monkeypatch.setattr(store, "write", lambda *a: written.append(a[1]["memory"]) or write(*a))
    monkeypatch.setattr("vfdlink.bridge.store._SOON", 3600)
    memory = await store.memory(PORT, 1, MODEL)
    for step in range(200):
        memory.set("setpoint", 20 + step / 10)
        await asyncio.sleep(0)
    assert written == []
    memory.set("stop", PENDING)
    assert [facts["stop"] for facts in written] == [PENDING]
    memory.set("stop", None)
    await until(lambda: len(written) == 2)
    await store.close(30)
    (file,) = tmp_path.glob("*")
    assert json.loads(file.read_text())["memory"] == {"version": 1, "setpoint": 39.9}

"""Every value is the drive's, and fresh."""

import asyncio
import logging

import pytest

from tests.vfdbus.bench import MD320, MD380, bench, line_on, requests, until, virtual
from vfdbus import Drive, load_profiles
from vfdbus.errors import NoReply
from vfdsim import SimLine, make_drive


@pytest.mark.parametrize("model", [MD380, MD320])
@pytest.mark.parametrize("standard", [False, True])
@pytest.mark.parametrize("old_firmware", [False, True])
@virtual
async def test_a_running_pump_in_each_dialect(model, standard, old_firmware):
    sim = make_drive(model, standard=standard, old_firmware=old_firmware)
    sim.inputs, sim.analog_inputs, sim.energy = 0b1000000101, [1.5, 10, -2.25], 1234
    async with bench(sim, model=model) as b:
        await b.run_at(40)
        wanted = {
            "state": "forward",
            "running": True,
            "frequency": 40,
            "setpoint": 40,
            "speed": 2320,
            "current": 6.18,
            "voltage": 304,
            "fault": "none",
            "fault_code": 0,
            "energy": 1234,
            "ai1": 1.5,
            "ai2": 10,
            "ai3": -2.25,
        }
        assert {key: b[key] for key in wanted} == wanted
        assert [n for n in range(1, 11) if b[f"di{n}"]] == [1, 3, 10]
        assert 500 < b["dc_voltage"] < 560
        assert 1 < b["power"] < 4
        assert None not in b.drive.readings.values()


@virtual
async def test_a_drive_at_factory_settings_is_read():
    async with bench(make_drive(MD380, ready=False)) as b:
        b.sim.keypad_start()
        await until(lambda: b["frequency"] == 50, 60)
        assert (b["state"], b["speed"], b["setpoint"]) == ("forward", 2900, None)


@pytest.mark.parametrize(
    ("kilowatts", "keypad"),
    [(0.75, {}), (4, {"Pd-06": 1}), (55, {}), (75, {}), (400, {}), (4, {"P1-03": 90})],
)
@virtual
async def test_current_has_the_scale_of_the_drives_size(kilowatts, keypad):
    async with bench(make_drive(MD380, kilowatts=kilowatts), keypad=keypad) as b:
        await b.run_at(50)
        assert b["current"] == pytest.approx(b.sim.current, abs=0.06)


@virtual
async def test_the_user_overrides_scales_and_nameplate():
    async with bench(scales={"Current": "0,1"}, rated_speed=1450, rated_frequency=50) as b:
        await b.run_at(40)
        assert (b["current"], b["speed"]) == (61.8, 1160)


@virtual
async def test_a_scale_changed_on_the_keypad_is_followed():
    async with bench() as b:
        await b.run_at(40)
        b.sim.set("Pd-06", 1)
        assert await until(lambda: b["current"] == 6.2) < 12


@pytest.mark.parametrize(
    ("register", "word", "key", "value"),
    [
        (0x1004, 0xFFFF, "current", None),
        (0x1001, 0xFFFF, "speed", None),
        (0x1002, 40000, "dc_voltage", None),
        (0x1005, 0xFFFF, "power", -0.1),
        (0xF707, 900, "temperature", None),
        (0xF70E, 0xFFFF, "energy", 65535),
        (0x3000, 9, "state", None),
        (0x3000, 9, "running", None),
        (0x8000, 77, "fault", "unlisted"),
        (0x8000, 0xFFFF, "fault", None),
    ],
)
@virtual
async def test_what_cannot_be_true_is_unknown(register, word, key, value):
    async with bench() as b:
        b.sim.forced[register] = word
        await asyncio.sleep(12)
        assert b[key] == value
        assert b.drive.online


@pytest.mark.parametrize(
    ("register", "lost"),
    [
        (0x1005, {"power"}),
        (0x1020, {"auxiliary_frequency_raw"}),
        (0xF708, set()),
        (0xF016, set()),
        (0xF105, {"speed"}),
    ],
)
@pytest.mark.parametrize("standard", [False, True])
@virtual
async def test_a_register_that_a_clone_lacks_costs_only_its_reading(register, lost, standard):
    sim = make_drive(MD380, standard=standard)
    sim.missing.add(register)
    async with bench(sim) as b:
        await b.run_at(40)
        await asyncio.sleep(30)
        assert {key for key, value in b.drive.readings.items() if value is None} == lost
        sim.missing.clear()
        await until(lambda: None not in b.drive.readings.values(), 70)


@pytest.mark.parametrize("missed", [1, 2, 3])
@virtual
async def test_three_missed_polls_make_a_drive_offline(missed):
    async with bench(interval=5) as b:
        await b.run_at(40)
        await asyncio.sleep(2)
        seen, polls = set(), []
        b.drive.on_change(lambda: seen.add((b.drive.online, b["frequency"])))

        def is_lost(data):
            polls.extend([data] if data[2:4] == b"\x10\x00" else [])
            return len(polls) <= missed and b.drive.online

        b.lose_replies_to(is_lost)
        await asyncio.sleep(30)
        assert seen == ({(True, 40)} if missed < 3 else {(True, 40), (False, None)})


@virtual
async def test_one_reading_that_stays_unanswered_becomes_unknown():
    async with bench() as b:
        b.lose_replies_to(lambda data: data[2:4] == b"\x80\x00")
        await asyncio.sleep(1.5)
        assert b["fault"] == "none"
        assert await until(lambda: b["fault"] is None) < 5
        assert (b.drive.online, b["frequency"]) == (True, 0)


@virtual
async def test_a_night_off_logs_two_lines_and_ends_within_ten_seconds(caplog):
    caplog.set_level(logging.INFO)
    async with bench() as b:
        await b.switch_off()
        assert "A and B" in str(b.drive.absence)
        assert b.drive.problems == {}
        await asyncio.sleep(600)
        b.sim.power_on()
        assert await until(lambda: b.drive.online) < 10
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"]


@virtual
async def test_one_read_explains_a_silent_drive():
    wire = SimLine([make_drive(MD380, 2)])
    async with line_on(wire) as line, Drive(line, load_profiles()[MD380], 1) as drive:
        with pytest.raises(NoReply, match=r"address 1 on /dev/simulated \(9600 8N2\)"):
            await drive.read()
    assert {frame.data[1] for frame in requests(wire)} == {3}

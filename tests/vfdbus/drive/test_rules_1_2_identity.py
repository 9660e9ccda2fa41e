"""Nothing is written unasked, and nothing at all to a drive that does not fit its profile."""

import asyncio

import pytest

from tests.vfdbus.bench import JOG, MD320, MD380, STOP, bench, is_write, requests, until, virtual
from vfdsim import make_drive

EVERY_COMMAND = [
    {"run": "on", "setpoint": 30},
    {"run": "off"},
    {"command": "coast"},
    {"command": "reset"},
    {"jog": 1},
    {"relay1": "on"},
    {"ao1": 50},
]


@pytest.mark.parametrize("model", [MD380, MD320])
@virtual
async def test_start_up_reconnect_power_cut_and_shutdown_write_nothing(model):
    async with bench(model=model) as b:
        b.wire.disconnect()
        await asyncio.sleep(30)
        await b.switch_off()
        await b.switch_on()
        b.sim.trip(11)
        await asyncio.sleep(30)
    assert {frame.data[1] for frame in requests(b.wire)} == {3}


@virtual
async def test_shutdown_and_restart_leave_a_pump_running():
    async with bench() as b:
        await b.run_at(40)
    async with bench(b.sim) as again:
        assert again["state"] == "forward"
    assert b.sim.writes == []
    assert b.sim.frequency == 40


@virtual
async def test_shutdown_ends_a_jog():
    async with bench() as b:
        assert await b.send(jog=10) == "ok"
    assert b.sim.writes == [JOG, STOP]
    assert await b.send(run="on") == "rejected shutting_down"


@virtual
async def test_commands_cut_short_by_a_shutdown_get_their_result():
    async with bench() as b:
        waiting = [b.later(setpoint=40, run="on"), b.later(relay1="on")]
        await asyncio.sleep(0.01)
    assert await asyncio.gather(*waiting) == ["rejected shutting_down"] * 2
    assert b.sim.writes == []


@pytest.mark.parametrize("wait", [0, 5])
@pytest.mark.parametrize(
    ("model", "real", "seen"),
    [
        (MD380, MD320, "it refuses register 0x7002"),
        (MD320, MD380, "it answers register 0x7002"),
    ],
)
@virtual
async def test_the_wrong_model_is_never_written_to(model, real, seen, wait):
    async with bench(make_drive(real), model=model, wait=False) as b:
        await asyncio.sleep(wait)
        for command in EVERY_COMMAND:
            result = await b.drive.command(command)
            assert result.status == "rejected"
            assert seen in str(result.error)
        assert not b.drive.online
        assert set(b.drive.readings.values()) == {None}
        assert "wrong_model" in b.drive.problems
    assert not any(is_write(frame.data) for frame in requests(b.wire))


@pytest.mark.parametrize(
    ("register", "word", "seen"),
    [
        (0x3000, 7, "register 0x3000 is 7, not from 1 to 3"),
        (0xFD02, 9, "Pd-02 is 9, not its address 1"),
        (0xF00A, 3, "P0-10 is 3, not from 500 to 64000"),
        (0x1002, 0, "its twin register 0x1002 is 0"),
    ],
)
@virtual
async def test_a_near_miss_is_told_by_what_was_seen(register, word, seen):
    sim = make_drive(MD380)
    sim.forced[register] = word
    async with bench(sim, wait=False) as b:
        await until(lambda: b.drive.absence)
        assert seen in str(b.drive.absence)
        sim.forced.clear()
        await until(lambda: b.drive.online)


@virtual
async def test_identity_is_checked_again_after_the_drive_was_away():
    async with bench() as b:
        await b.switch_off()
        other = b.wire.drives[0] = make_drive(MD320)
        await until(lambda: b.drive.absence.code == "wrong_model")
        for command in EVERY_COMMAND:
            assert await b.send(**command) == "rejected wrong_model"
    assert other.writes == []


@virtual
async def test_identity_is_checked_again_after_a_replug_between_two_polls():
    async with bench(interval=60) as b:
        b.wire.disconnect()
        other = b.wire.drives[0] = make_drive(MD320)
        assert await b.send(relay1="on") == "rejected wrong_model"
    assert other.writes == []


@virtual
async def test_one_missed_poll_is_enough_to_check_again():
    async with bench(interval=10) as b:
        b.sim.power_off()
        await until(lambda: b.line.record.timeouts == 2)
        other = b.wire.drives[0] = make_drive(MD320)
        assert await b.send(relay1="on") == "rejected wrong_model"
    assert other.writes == []


@virtual
async def test_read_only_sends_nothing_and_offers_no_control():
    async with bench(read_only=True) as b:
        for command in EVERY_COMMAND:
            assert await b.send(**command) == "rejected read_only"
        assert {feature.role for feature in b.drive.features} == {"sensor", "flag", "event"}
        assert b.drive.settable == ()
    assert b.sim.writes == []


@virtual
async def test_a_replug_in_the_middle_of_a_command_ends_it():
    async with bench(interval=60) as b:
        command = b.later(setpoint=40, relay1="on")
        await until(lambda: b.sim.writes)
        b.wire.disconnect()
        assert await command != "ok"
        assert b.sim.writes == [(0x1000, 8000)]

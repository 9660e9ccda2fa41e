"""Values are refused, never clamped; reverse needs leave; a jog ends; a start has a speed."""

import asyncio

import pytest

from tests.vfdbus.bench import JOG, REVERSE, RUN, STOP, bench, now, until, virtual
from vfdbus.drive import Memory


@pytest.mark.parametrize(
    ("keypad", "hertz", "word"),
    [
        ({}, 50, 10000),
        ({}, "42,5 Hz", 8500),
        ({}, 0, 0),
        ({"P0-10": 6000, "P0-12": 6000}, 45, 7500),
        ({"P0-10": 6000, "P0-12": 6000}, 40, 6667),
        ({"P0-22": 1, "P0-10": 4000, "P0-12": 4000}, 100, 2500),
    ],
)
@virtual
async def test_a_setpoint_is_a_share_of_the_maximum_as_it_is_now(keypad, hertz, word):
    async with bench() as b:
        for name, value in keypad.items():
            b.sim.set(name, value)
        assert await b.send(setpoint=hertz) == "ok"
        assert b.sim.writes == [(0x1000, word)]
        assert b["setpoint"] == pytest.approx(b.sim.setpoint, abs=0.005)


@pytest.mark.parametrize(
    ("setup", "low", "high"),
    [
        ({"keypad": {"P0-12": 4500, "P0-14": 2000}}, 20, 45),
        ({"min_frequency": 30, "max_frequency": 48}, 30, 48),
        ({"keypad": {"P0-14": 2000}, "min_frequency": 10, "max_frequency": 70}, 20, 50),
    ],
)
@virtual
async def test_a_setpoint_past_a_limit_is_refused(setup, low, high):
    async with bench(**setup) as b:
        assert b.drive.limits("setpoint") == (low, high)
        for hertz in (low - 0.01, high + 0.01, 0):
            result = await b.drive.command({"setpoint": hertz, "run": "on", "relay1": "on"})
            assert (result.status, b.sim.writes) == ("rejected", [])
            assert f"from {low} to {high} Hz" in str(result.error)
        assert [await b.send(setpoint=hertz) for hertz in (low, high)] == ["ok", "ok"]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ({"setpoint": -30}, "reverse_not_allowed"),
        ({"direction": "reverse"}, "reverse_not_allowed"),
        ({"direction": "reverse", "run": "on", "setpoint": 30}, "reverse_not_allowed"),
        ({"direction": "reverse", "jog": 1}, "reverse_not_allowed"),
        ({"jog": -1}, "bad_value"),
        ({"jog": 10.1}, "bad_value"),
        ({"jog": 0}, "bad_value"),
        ({"ao1": 100.1}, "out_of_range"),
        ({"ao1": -1}, "out_of_range"),
        ({"setpoint": float("nan")}, "bad_value"),
        ({"setpoint": True}, "bad_value"),
        ({"setpoint": "1,500"}, "bad_value"),
        ({"setpoint": [30]}, "bad_value"),
        ({"run": 2}, "bad_value"),
        ({"run": None}, "bad_value"),
        ({"command": 8}, "bad_value"),
        ({"run": "on", "jog": 1}, "contradiction"),
        ({"relay1": "on", "Relay1": "off"}, "contradiction"),
        ({"relay9": "on"}, "unknown_key"),
        ({}, "empty_command"),
        ({"run": "on"}, "setpoint_unfit"),
        ({"run": "on", "setpoint": 0}, "setpoint_unfit"),
    ],
)
@virtual
async def test_refused_with_nothing_sent(command, code):
    async with bench() as b:
        assert await b.send(**command) == f"rejected {code}"
        assert b.sim.writes == []


@pytest.mark.parametrize(
    ("word", "options", "code"),
    [
        (0x10000 - 8000, {}, "reverse_not_allowed"),
        (4000, {"min_frequency": 30}, "setpoint_unfit"),
        (10000, {"max_frequency": 45}, "setpoint_unfit"),
        (20000, {}, "unreadable"),
    ],
)
@virtual
async def test_a_start_is_refused_on_a_setpoint_that_somebody_else_left(word, options, code):
    async with bench(**options) as b:
        b.sim.forced[0x1000] = word
        assert await b.send(run="on") == f"rejected {code}"
        assert b.sim.writes == []


@virtual
async def test_reverse_with_leave():
    async with bench(allow_reverse=True) as b:
        assert await b.send(direction="reverse") == "ok"
        assert b.sim.writes == []
        await b.run_at(30)
        assert (b.sim.frequency, b["state"]) == (-30, "reverse")
        assert await b.send(direction="forward") == "ok"
        await until(lambda: b.sim.frequency == 30)
        assert await b.send(setpoint=-20) == "ok"
        await until(lambda: b.sim.frequency == -20)
        assert await b.send(run="on") == "ok"
        await asyncio.sleep(5)
        assert (b.sim.frequency, b["setpoint"]) == (-20, -20)


@virtual
async def test_a_start_after_our_restart_does_not_turn_a_running_motor_round():
    async with bench(allow_reverse=True) as b:
        await b.send(direction="reverse")
        await b.run_at(30)
    async with bench(b.sim, allow_reverse=True) as again:
        assert await again.send(run="on") == "ok"
    assert b.sim.writes == [REVERSE]


@virtual
async def test_a_direction_does_not_restart_a_motor_that_ramps_down():
    async with bench(allow_reverse=True, keypad={"P0-18": 600}) as b:
        await b.run_at(40)
        await b.send(run="off")
        assert await b.send(direction="reverse") == "ok"
    async with bench(b.sim, allow_reverse=True) as again:
        assert again["running"]
        assert await again.send(direction="reverse") == "rejected direction_while_slowing"
    assert b.sim.writes == [STOP]


@pytest.mark.parametrize(("direction", "word"), [("forward", 3), ("reverse", 4)])
@virtual
async def test_a_jog_ends_on_time(direction, word):
    async with bench(allow_reverse=True) as b:
        jog = b.later(jog="10 s", direction=direction)
        await until(lambda: b.sim.jogging)
        began = now()
        assert await jog == "ok"
        assert await b.send(jog=10) == "rejected jog_while_running"
        await until(lambda: not b.sim.run_command)
        assert now() - began == pytest.approx(10, abs=0.07)
        assert b.sim.writes == [(0x2000, word), STOP]


@virtual
async def test_a_start_takes_over_from_a_jog():
    async with bench() as b:
        await b.send(setpoint=40, jog=2)
        assert await b.send(run="on") == "ok"
        await asyncio.sleep(20)
        assert b.sim.writes[1:] == [JOG, STOP, RUN]
        assert b.sim.frequency == 40


@pytest.mark.parametrize("noticed", [True, False])
@virtual
async def test_a_start_restores_a_setpoint_lost_in_a_power_cut(noticed):
    async with bench() as b:
        await b.run_at(42.5)
        if noticed:
            await b.switch_off()
            await b.switch_on()
            assert (b["setpoint"], b.sim.writes) == (0, [])
        else:
            b.sim.power_off()
            b.sim.power_on()
        assert await b.send(run="on") == "ok"
        assert b.sim.writes == [(0x1000, 8500), RUN]


@virtual
async def test_the_setpoint_survives_a_power_cut_that_takes_us_down_too():
    memory = Memory()
    async with bench(memory=memory) as b:
        await b.run_at(42.5)
    async with bench(memory=Memory(memory.saved)) as again:
        assert await again.send(run="on") == "ok"
        assert again.sim.writes == [(0x1000, 8500), RUN]


@virtual
async def test_a_setpoint_of_zero_that_the_user_chose_is_not_replaced():
    async with bench() as b:
        await b.send(setpoint=40)
        await b.send(setpoint=0)
        assert await b.send(run="on") == "rejected setpoint_unfit"


@virtual
async def test_a_direction_does_not_restart_a_motor_that_was_stopped_on_the_keypad():
    async with bench(allow_reverse=True, keypad={"P0-18": 200}) as b:
        await b.run_at(40)
        b.sim.keypad_stop()
        assert await b.send(direction="forward") == "ok"
        assert await b.send(direction="reverse") == "rejected direction_while_slowing"
        assert b.sim.writes == []


@virtual
async def test_the_next_start_takes_the_direction_last_sent_but_not_a_jogs():
    async with bench(allow_reverse=True) as b:
        await b.send(direction="reverse")
        await b.run_at(40)
        b.lose_replies_to(lambda data: data[1:6] == bytes.fromhex("06 20 00 00 01"))
        assert await b.send(direction="forward") == "unknown unacknowledged"
        await b.send(command="coast")
        assert await b.send(jog=1, direction="reverse") == "ok"
        await asyncio.sleep(10)
        await b.send(run="on")
        assert b.sim.writes[-1] == RUN


@pytest.mark.parametrize("command", [{"direction": "reverse"}, {"jog": 1}])
@virtual
async def test_a_sleeping_drive_is_not_taken_for_a_stopped_one(command):
    async with bench(allow_reverse=True, keypad={"P8-49": 3000, "P8-51": 2500}) as b:
        await b.send(setpoint=20, run="on")
        await until(lambda: b.sim.sleeping and not b["running"])
        assert await b.send(**command) == "rejected may_be_asleep"
        await b.send(run="off")
        assert await b.send(**command) == "ok"


@pytest.mark.parametrize(("hertz", "outcome"), [(0, "rejected setpoint_unfit"), (25, "ok")])
@virtual
async def test_a_setpoint_whose_reply_was_lost_is_still_the_users_last(hertz, outcome):
    async with bench() as b:
        await b.send(setpoint=45)
        b.lose_replies_to(lambda data: data[1:4] == b"\x06\x10\x00")
        await b.send(setpoint=hertz)
        b.lose_replies_to(lambda data: False)
        b.sim.power_off()
        b.sim.power_on()
        await asyncio.sleep(5)
        assert await b.send(run="on") == outcome
        assert b.sim.setpoint == hertz


@virtual
async def test_a_setpoint_finer_than_it_is_shown():
    async with bench(keypad={"P0-10": 12000, "P0-12": 12000}) as b:
        assert await b.send(setpoint=42.55, run="on") == "ok"


@virtual
async def test_a_clone_whose_setpoint_cannot_be_read_gets_it_before_each_start():
    async with bench() as b:
        b.wire.on_request = lambda data: setattr(
            b.sim, "missing", {0x1000} if data[1] == 3 else set()
        )
        await asyncio.sleep(3)
        assert [await b.send(setpoint=40, run="on"), await b.send(run="on")] == ["ok", "ok"]
        assert b.sim.writes == [(0x1000, 8000), RUN] * 2
        assert b["setpoint"] is None


@pytest.mark.parametrize("offset", [1.7 + 0.03 * step for step in range(12)])
@virtual
async def test_a_start_just_as_a_jog_ends(offset):
    async with bench() as b:
        await b.send(setpoint=40, jog=2)
        await asyncio.sleep(offset)
        assert await b.send(run="on") == "ok"
        await asyncio.sleep(10)
        assert b.sim.frequency == 40


@virtual
async def test_a_jog_shorter_than_a_slow_links_read_back():
    async with bench(faults={"latency": 0.06}) as b:
        assert await b.send(jog=0.1) == "ok"
        assert b.sim.writes == [JOG, STOP]


@virtual
async def test_a_setpoint_and_a_start_fit_into_three_seconds_on_a_slow_link():
    async with bench(faults={"latency": 0.17}) as b:
        for _ in range(5):
            assert await b.send(setpoint=30, run="on") == "ok"
            await asyncio.sleep(1.3)
